//! The rule for windows: each runs forwards, and lies on the panel.
//!
//! A driver may set a window before the orientation that it is meant for. So one that would fit the panel turned the
//! other way is a fault only if pixels come first, or if the panel is never turned.

use super::codes::{ADDRESS_MODE, COLUMNS, ROWS, SOFTWARE_RESET};
use super::command::{Byte, Command};
use super::pins::WINDOW;
use super::registers::{AddressAxis, AddressRange, Orientation};
use super::remarks::{Coverage, moment};
use crate::measure::{Meter, OpenQuestion, RawValue, Remarks};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;
use crate::support::text::counted;

#[derive(Clone, Copy)]
struct WindowSetting {
    time: Ticks,
    axis: AddressAxis,
    span: AddressRange,
    has_fitted: bool,
}

#[derive(Default)]
pub(super) struct WindowRule {
    /// Whether width and height are exchanged, where the capture shows it.
    is_turned: Option<bool>,
    /// Otherwise, the first setting that fits only one way, and whether that is turned.
    telling: Option<(WindowSetting, bool)>,
    /// The columns and the rows in force, unless they have been found faulty.
    settings: [Option<WindowSetting>; 2],
    last_judged: Option<Ticks>,
    first_fault: Option<String>,
    /// The first command with too few parameters, in words.
    first_short: Option<String>,
    /// Why a window could not be judged, for the first such.
    unjudged: Option<String>,
    pub coverage: Coverage,
}

impl WindowRule {
    /// Takes a command that has ended.
    pub fn command(&mut self, command: &Command, meter: &mut Meter) {
        let Some(code) = command.code else { return };
        match code.sure() {
            Some(COLUMNS) => self.set(AddressAxis::Columns, command, meter),
            Some(ROWS) => self.set(AddressAxis::Rows, command, meter),
            Some(SOFTWARE_RESET) => self.reset_by_command(meter),
            Some(ADDRESS_MODE) => match command.parameters.values(Byte::sure) {
                Some([mode]) => self.turn(Orientation::of(mode).is_turned, meter),
                None => self.lose_track(),
            },
            Some(_) if command.pixel_bytes > 0 => self.draw(meter),
            Some(_) => {}
            None => {
                self.coverage.is_blurred |= code.may_be(COLUMNS) || code.may_be(ROWS);
                if [ADDRESS_MODE, SOFTWARE_RESET, COLUMNS, ROWS].into_iter().any(|other| code.may_be(other)) {
                    self.lose_track();
                }
            }
        }
    }

    pub fn reset(&mut self, meter: &mut Meter) {
        self.retire(AddressAxis::Columns, meter);
        self.retire(AddressAxis::Rows, meter);
        self.is_turned = Some(false);
    }

    /// A panel that may be turned may stay so.
    fn reset_by_command(&mut self, meter: &mut Meter) {
        let was_upright = self.is_turned == Some(false);
        self.reset(meter);
        if !was_upright {
            self.lose_track();
        }
    }

    pub fn lose_track(&mut self) {
        if let Some(setting) = self.settings.iter().flatten().find(|setting| !setting.has_fitted) {
            let why =
                format!("The {} fit only a turned panel, and no 36h is seen to turn it.", setting.words());
            self.unjudged.get_or_insert(why);
        }
        self.settings = [None; 2];
        self.is_turned = None;
        self.telling = None;
    }

    fn turn(&mut self, is_turned: bool, meter: &Meter) {
        self.is_turned = Some(is_turned);
        for setting in self.settings.iter_mut().flatten() {
            setting.has_fitted |= setting.fits(is_turned, meter);
        }
    }

    fn set(&mut self, axis: AddressAxis, command: &Command, meter: &mut Meter) {
        self.retire(axis, meter);
        let Some(span) = command.parameters.values(Byte::sure).map(AddressRange::of) else {
            let count = command.parameters.count;
            if count >= 4 {
                self.coverage.is_blurred = true;
            } else if !command.is_cut {
                let at = moment(command.time, meter.task);
                let why = format!(
                    "{:02X}h at {at} has {}, where it takes 4.",
                    axis.code(),
                    counted(count, "parameter")
                );
                self.first_short.get_or_insert(why);
            }
            return;
        };
        let mut setting = WindowSetting { time: command.time, axis, span, has_fitted: false };
        self.last_judged = Some(command.time);
        match (setting.fits(false, meter), setting.fits(true, meter), self.is_turned) {
            (false, false, _) => self.fault(setting, meter),
            (.., Some(is_turned)) => {
                setting.has_fitted = setting.fits(is_turned, meter);
                self.settings[axis as usize] = Some(setting);
            }
            (true, true, None) => {}
            (_, needs_turn, None) => {
                // It may suit the orientation that is not known, but must still suit any that is set before it is used.
                self.settings[axis as usize] = Some(WindowSetting { has_fitted: true, ..setting });
                self.tell_orientation(setting, needs_turn, meter);
            }
        }
    }

    /// Of two settings that need opposite orientations, one is wrong.
    fn tell_orientation(&mut self, setting: WindowSetting, needs_turn: bool, meter: &mut Meter) {
        let (earlier, needed_turn) = *self.telling.get_or_insert((setting, needs_turn));
        if needs_turn != needed_turn {
            let words =
                format!("No orientation of the panel holds both {} and {}", earlier.words(), setting.words());
            return self.record(setting, &words, meter);
        }
        let way = if needs_turn { "exchanges" } else { "does not exchange" };
        self.unjudged.get_or_insert_with(|| {
            format!("The {} lie on the panel only if a 36h that the capture does not show {way} width and height.", setting.words())
        });
    }

    fn draw(&mut self, meter: &mut Meter) {
        let Some(is_turned) = self.is_turned else { return };
        for index in 0..self.settings.len() {
            if let Some(setting) = self.settings[index].take_if(|setting| !setting.fits(is_turned, meter)) {
                self.fault(setting, meter);
            }
        }
    }

    fn retire(&mut self, axis: AddressAxis, meter: &mut Meter) {
        if let Some(setting) = self.settings[axis as usize].take().filter(|setting| !setting.has_fitted) {
            self.fault(setting, meter);
        }
    }

    fn fault(&mut self, setting: WindowSetting, meter: &mut Meter) {
        let WindowSetting { axis, span, .. } = setting;
        let length = |is_turned| axis.length(meter.task.bus, is_turned);
        let last = self.is_turned.map_or(length(false).max(length(true)), length) - 1;
        let flaw = if span.first > span.last {
            "which run backwards".to_owned()
        } else if setting.fits(false, meter) || setting.fits(true, meter) {
            format!("but the panel's last is {last} in the orientation that bit 5 of 36h sets")
        } else {
            format!("but the panel has none past {last}")
        };
        self.record(setting, &format!("{:02X}h sets {}, {flaw}", axis.code(), setting.words()), meter);
    }

    fn record(&mut self, setting: WindowSetting, words: &str, meter: &mut Meter) {
        meter.record(WINDOW, RawValue::fault(PinSet::NONE, setting.time));
        self.coverage.is_measured = true;
        self.first_fault.get_or_insert_with(|| {
            format!(
                "{words}. Send the first and then the last (start + size − 1), each with its high byte first."
            )
        });
    }

    pub fn finish(&mut self, meter: &mut Meter, remarks: &mut Remarks) {
        // This judges the settings that are still in force.
        self.reset(meter);
        if let Some(fault) = self.first_fault.take() {
            remarks.first_faults.push((WINDOW, fault));
        } else if let Some(why) = self.first_short.take() {
            let remedy = "Send the first and the last in two bytes each, a byte to a write, on 16 lines too."
                .to_owned();
            remarks.open.push(OpenQuestion { measure: WINDOW, why, remedy });
        } else if let Some(why) = self.unjudged.take() {
            remarks.unused.push((WINDOW, why));
        } else if let Some(time) = self.last_judged {
            // With no fault, one measurement of none stands for all windows.
            meter.record(WINDOW, RawValue::of(0, time, time));
            self.coverage.is_measured = true;
        }
    }
}

impl WindowSetting {
    fn fits(&self, is_turned: bool, meter: &Meter) -> bool {
        self.span.first <= self.span.last && self.span.last < self.axis.length(meter.task.bus, is_turned)
    }

    fn words(&self) -> String {
        self.axis.words(self.span)
    }
}
