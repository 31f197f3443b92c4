//! Whether a panel that is drawn on after a reset is also woken and switched on.

use super::codes::{DISPLAY_ON, SLEEP_OUT, name};
use super::command::Byte;
use super::remarks::moment;
use crate::measure::Task;
use crate::signal::time::Ticks;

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
        if let Some(session) = &mut self.current {
            session.lacking.retain(|&needed| !code.may_be(needed));
        }
    }

    pub fn draw(&mut self) {
        if let Some(session) = &mut self.current {
            session.has_pixels = true;
        }
    }

    pub fn lose_track(&mut self) {
        self.current = None;
    }

    fn close(&mut self) {
        let dark = self.current.take().filter(|session| session.has_pixels && !session.lacking.is_empty());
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
