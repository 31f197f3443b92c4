//! When RESX holds the panel in reset, though it may lose its level on the way.

use super::command::ResetLevel;
use super::measures::RESET_WAIT;
use super::pins::RESET;
use super::remarks::moment;
use crate::measure::{OpenQuestion, Task};
use crate::signal::time::Ticks;

pub(super) enum ResetChange {
    Begins,
    Ends,
}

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
