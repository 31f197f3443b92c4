//! Resets and what must follow them: when RESX holds the panel, the pauses that it needs after a reset or a change of
//! sleep, and whether it is woken and switched on before it is drawn on.

use super::codes::{DISPLAY_ON, SLEEP_OUT, name};
use super::command::{Byte, ResetLevel};
use super::pins::{RESET, RESET_WAIT};
use super::remarks::{Coverage, moment};
use crate::bus::Measure;
use crate::measure::{Meter, OpenQuestion, RawValue, Task};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;

/// The time from a reset or a command to the next command.
pub(super) struct Wait {
    measure: Measure,
    /// The commands that start it.
    codes: &'static [u8],
    /// When it started, and the pin that started it in place of a command.
    since: Option<(Ticks, PinSet)>,
    pub coverage: Coverage,
}

impl Wait {
    pub fn new(measure: Measure, codes: &'static [u8]) -> Self {
        Self { measure, codes, since: None, coverage: Coverage::default() }
    }

    pub fn start(&mut self, time: Ticks, pins: PinSet) {
        self.since = Some((time, pins));
    }

    /// Takes a write that may or may not be a command. It neither ends nor starts a wait, but may have done either.
    pub fn unsure_write(&mut self) {
        self.coverage.is_blurred = true;
        self.coverage.is_measured |= self.since.is_some();
    }

    pub fn cancel(&mut self) {
        self.since = None;
    }

    pub fn command(&mut self, code: Byte, time: Ticks, meter: &mut Meter) {
        if let Some((start, pins)) = self.since.take() {
            meter.record(self.measure, RawValue::interval(start, time).on(pins));
            self.coverage.is_measured = true;
        }
        if !self.codes.iter().any(|&own| code.may_be(own)) {
            return;
        }
        match code.sure() {
            Some(_) => self.start(time, PinSet::NONE),
            None => self.coverage.is_blurred = true,
        }
    }
}

pub(super) enum ResetChange {
    Begins,
    Ends,
}

/// RESX, which may lose its level on the way.
#[derive(Default)]
pub(super) struct ResetLine {
    is_held: bool,
    /// When it lost its level, if no reset has been seen to end since.
    lost: Option<Ticks>,
    /// The first such time that a command followed.
    first_unseen: Option<Ticks>,
}

impl ResetLine {
    /// Takes RESX's new level. A reset lasts until that is the inactive one.
    pub fn follow(&mut self, level: ResetLevel, time: Ticks) -> Option<ResetChange> {
        if level == ResetLevel::NotRecorded {
            self.is_held = false;
            return None;
        }
        if level == ResetLevel::Undefined {
            self.lost = Some(time);
            return None;
        }
        let is_held = level == ResetLevel::Active;
        if is_held == self.is_held {
            return None;
        }
        self.is_held = is_held;
        self.lost = None;
        Some(if is_held { ResetChange::Begins } else { ResetChange::Ends })
    }

    /// A command is written. Tells whether that ends a reset whose end was not seen.
    pub fn command(&mut self) -> bool {
        self.first_unseen = self.first_unseen.or(self.lost);
        std::mem::take(&mut self.is_held)
    }

    pub fn question(&self, task: &Task) -> Option<OpenQuestion> {
        let name = task.bus.pins.name(RESET);
        let at = moment(self.first_unseen?, task);
        Some(OpenQuestion {
            measure: RESET_WAIT,
            why: format!("{name} loses its level at {at}, which may hide a reset or its end."),
            remedy: "Drive it, or give it its pull-up in the simulation.".to_owned(),
        })
    }
}

/// Finds the first reset that pixels follow, but no 11h or no 29h.
#[derive(Default)]
pub(super) struct StartUp {
    current: Option<SinceReset>,
    first_dark: Option<SinceReset>,
}

/// From one reset to the next.
struct SinceReset {
    reset: Ticks,
    /// The commands that have not come yet.
    lacking: Vec<u8>,
    has_pixels: bool,
}

impl StartUp {
    pub fn reset(&mut self, time: Ticks) {
        self.close();
        self.current =
            Some(SinceReset { reset: time, lacking: vec![SLEEP_OUT, DISPLAY_ON], has_pixels: false });
    }

    pub fn command(&mut self, code: Byte) {
        if let Some(since_reset) = &mut self.current {
            since_reset.lacking.retain(|&needed| !code.may_be(needed));
        }
    }

    pub fn draw(&mut self) {
        if let Some(since_reset) = &mut self.current {
            since_reset.has_pixels = true;
        }
    }

    pub fn lose_track(&mut self) {
        self.current = None;
    }

    fn close(&mut self) {
        let dark = self
            .current
            .take()
            .filter(|since_reset| since_reset.has_pixels && !since_reset.lacking.is_empty());
        self.first_dark = self.first_dark.take().or(dark);
    }

    pub fn note(&mut self, task: &Task) -> Option<String> {
        self.close();
        let SinceReset { reset, lacking, .. } = self.first_dark.take()?;
        let lacking: Vec<String> =
            lacking.iter().map(|&code| format!("no {code:02X}h ({})", name(code))).collect();
        Some(format!(
            "The reset at {} is followed by pixels, but by {}; until then the panel shows nothing.",
            moment(reset, task),
            lacking.join(" and ")
        ))
    }
}
