//! MIPI DCS: commands, the rules for them, and the picture that they draw into a panel's memory.
//!
//! A link's decoder turns what it samples into [`DcsEvent`]s, and gives them to an [`Interpreter`].

pub(super) mod causes;
pub(crate) mod codes;
mod command;
mod interpreter;
mod memory;
mod painter;
pub(crate) mod pins;
mod registers;
mod remarks;
mod reset;
mod window;

pub(crate) use command::{Byte, DcsEvent, DcsWord, ResetLevel};
pub(crate) use interpreter::Interpreter;
pub(crate) use pins::{RESET_WAIT, SLEEP_WAIT, bindings, remedy};
pub(crate) use registers::Chip;

use super::protocol::Protocol;
use crate::bus::Measure;
use crate::bus::pins::CLOCK;
use crate::explain::{Cause, CauseSearch, Diagnosis};
use crate::panel::Panel;
use crate::verdict::{AliasRule, CaptureFacts, FEWEST_PULSES};

/// A clock that is slower than this share of the sample rate has no alias without pulses of one sample.
const SMOOTH_ALIAS_SHARE: f64 = 0.75;

pub(crate) struct Dcs;

impl AliasRule for Dcs {
    /// There are no lines to count the clock in. Its alias has pulses of one sample, which count as lost pulses, unless
    /// it runs at nearly the sample rate. Then each sample is of another cycle, with its own data.
    fn is_aliased(&self, facts: CaptureFacts) -> bool {
        let may_be_smooth = SMOOTH_ALIAS_SHARE * facts.panel.shortest_cycle() < facts.period_ns();
        facts.may_alias_a_legal_clock() && (may_be_smooth || facts.findings.pins.has_restless_data)
    }

    fn has_too_few_pulses(&self, facts: CaptureFacts) -> bool {
        (1..FEWEST_PULSES).contains(&facts.findings.pins.rises[CLOCK])
    }
}

impl Diagnosis for Dcs {
    fn causes(&self, search: &CauseSearch) -> Vec<Cause> {
        causes::causes(search)
    }

    fn watched_measures(&self) -> Vec<Measure> {
        Vec::new()
    }

    fn enough_to_capture(&self) -> &'static str {
        "commands and their data"
    }

    fn period_without_alias(&self, panel: &Panel) -> Option<f64> {
        Some(SMOOTH_ALIAS_SHARE * panel.shortest_cycle())
    }
}

impl Protocol for Dcs {
    fn can_turn_picture(&self) -> bool {
        true
    }

    fn lists_commands(&self) -> bool {
        true
    }
}
