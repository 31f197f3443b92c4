//! Gathers transfers into commands, and hands those to the rules, the painter and the list.

use super::causes::CommandScorer;
use super::codes::{ADDRESS_MODE, PIXEL_FORMAT, SLEEP_IN, SLEEP_OUT, SOFTWARE_RESET};
use super::command::{Byte, Command, DcsEvent, DcsWord, ResetLevel};
use super::painter::Painter;
use super::pins::{RESET, RESET_WAIT, SLEEP_WAIT, WINDOW};
use super::remarks::{UnknownPixelReason, list_command, list_event};
use super::reset::{ResetChange, ResetLine, StartUp, Wait};
use super::window::WindowRule;
use crate::measure::{Meter, Remarks};
use crate::signal::time::Ticks;

/// Is given all that the panel gets, in order.
pub(crate) struct Interpreter {
    current: Option<Command>,
    reset_line: ResetLine,
    reset_wait: Wait,
    sleep_wait: Wait,
    windows: WindowRule,
    start_up: StartUp,
    painter: Painter,
    scorer: CommandScorer,
    has_begun: bool,
    /// Whether a 36h or a 3Ah has come, or may have come unseen.
    may_be_set_up: bool,
    /// When track was lost. That matters only if more follows.
    lost: Option<Ticks>,
}

impl Interpreter {
    pub fn new() -> Self {
        Self {
            current: None,
            reset_line: ResetLine::default(),
            reset_wait: Wait::new(RESET_WAIT, &[SOFTWARE_RESET]),
            sleep_wait: Wait::new(SLEEP_WAIT, &[SLEEP_IN, SLEEP_OUT]),
            windows: WindowRule::default(),
            start_up: StartUp::default(),
            painter: Painter::default(),
            scorer: CommandScorer::default(),
            has_begun: false,
            may_be_set_up: false,
            lost: None,
        }
    }

    pub fn take(&mut self, event: DcsEvent, time: Ticks, meter: &mut Meter) {
        match event {
            DcsEvent::Command(word) => {
                self.note_write(word, true, meter);
                self.begin(word, time, meter);
            }
            DcsEvent::Data(word) => {
                self.note_write(word, false, meter);
                self.write_data(word, time, meter);
            }
            DcsEvent::Read(word) => {
                self.resume(meter);
                self.current.get_or_insert_with(|| Command::new(time, None)).replies.push(word.low);
            }
            DcsEvent::Reset(level) => self.follow_reset(level, time, meter),
            DcsEvent::Lost => self.lose_track(time, meter),
        }
    }

    fn note_write(&mut self, word: DcsWord, is_command: bool, meter: &Meter) {
        self.resume(meter);
        self.scorer.write(word.low.value, is_command);
        if word.is_unsure {
            self.reset_wait.unsure_write();
            self.sleep_wait.unsure_write();
            self.windows.coverage.is_blurred = true;
        }
    }

    fn write_data(&mut self, word: DcsWord, time: Ticks, meter: &mut Meter) {
        let command = self.current.get_or_insert_with(|| Command::new(time, None));
        if command.takes_pixels() {
            command.pixel_bytes += self.painter.write([word.low, word.high], time, meter);
        } else {
            command.parameters.push(word.low);
        }
    }

    fn follow_reset(&mut self, level: ResetLevel, time: Ticks, meter: &mut Meter) {
        let Some(change) = self.reset_line.follow(level, time) else { return };
        self.resume(meter);
        self.interrupt(meter);
        match change {
            ResetChange::Begins => list_event(time, "reset begins", meter.task),
            ResetChange::Ends => {
                list_event(time, "reset ends", meter.task);
                self.reset_wait.start(time, RESET.alone());
                self.reset(time, meter);
            }
        }
    }

    fn reset(&mut self, time: Ticks, meter: &mut Meter) {
        self.windows.reset(meter);
        self.start_up.reset(time);
        self.painter.reset(meter.task);
    }

    fn lose_track(&mut self, time: Ticks, meter: &mut Meter) {
        if self.has_begun && self.lost.is_none() {
            self.interrupt(meter);
            self.lost = Some(time);
        }
    }

    pub fn finish(&mut self, meter: &mut Meter) -> Remarks {
        self.interrupt(meter);
        let task = meter.task;
        let mut remarks = Remarks { score: self.scorer.score(), ..Remarks::default() };
        remarks.notes.extend(self.start_up.note(task));
        remarks.open.extend(self.reset_line.question(task));
        self.windows.finish(meter, &mut remarks);
        self.painter.finish(meter, &mut remarks);
        for (measure, coverage, absence) in [
            (RESET_WAIT, self.reset_wait.coverage, "The capture has no reset with a command after it."),
            (SLEEP_WAIT, self.sleep_wait.coverage, "The capture has no 10h or 11h with a command after it."),
            (WINDOW, self.windows.coverage, "The capture has no whole 2Ah or 2Bh."),
        ] {
            coverage.tell(measure, absence, task, &mut remarks);
        }
        remarks
    }

    fn resume(&mut self, meter: &Meter) {
        self.has_begun = true;
        if let Some(time) = self.lost.take() {
            list_event(time, "writes may be missing", meter.task);
            self.may_be_set_up = true;
            self.windows.lose_track();
            self.start_up.lose_track();
            self.painter.forget(UnknownPixelReason::Gap);
        }
    }

    fn begin(&mut self, word: DcsWord, time: Ticks, meter: &mut Meter) {
        let code = word.low;
        if self.reset_line.command() {
            self.reset(time, meter);
        }
        let ended = self.current.replace(Command::new(time, Some(code)));
        self.end(ended, meter, |painter, meter| painter.begin(code.seen(), meter));
        if !word.is_unsure {
            self.reset_wait.command(code, time, meter);
            self.sleep_wait.command(code, time, meter);
        }
        self.start_up.command(code);
    }

    /// Ends the current command and all waits, without a next command.
    fn interrupt(&mut self, meter: &mut Meter) {
        let ended = self.current.take().map(|command| Command { is_cut: true, ..command });
        self.end(ended, meter, Painter::flush);
        self.reset_wait.cancel();
        self.sleep_wait.cancel();
    }

    /// A software reset that comes before any setting is taken to be the one that follows power-up.
    fn presume_power_up(&mut self, command: &Command, meter: &mut Meter) {
        match command.code.and_then(Byte::sure) {
            Some(SOFTWARE_RESET) if !self.may_be_set_up => self.reset(command.time, meter),
            Some(ADDRESS_MODE | PIXEL_FORMAT) => self.may_be_set_up = true,
            _ => {}
        }
    }

    /// Carries out a command, and lists it once `draw` has had the chance to learn its pixels' depth.
    fn end(
        &mut self,
        ended: Option<Command>,
        meter: &mut Meter,
        draw: impl FnOnce(&mut Painter, &mut Meter),
    ) {
        let Some(command) = ended else { return draw(&mut self.painter, meter) };
        self.presume_power_up(&command, meter);
        self.windows.command(&command, meter);
        match command.code.and_then(Byte::seen) {
            Some(SOFTWARE_RESET) => self.painter.reset_by_command(meter.task),
            Some(code) => self.painter.set(code, &command.parameters, meter.task),
            None => {}
        }
        if command.code.and_then(Byte::sure) == Some(SOFTWARE_RESET) {
            self.start_up.reset(command.time);
        } else if command.pixel_bytes > 0 {
            self.start_up.draw();
        }
        draw(&mut self.painter, meter);
        list_command(&command, self.painter.depth(), meter.task);
    }
}
