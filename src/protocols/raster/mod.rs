//! A raster: a picture that is sent over and over, line by line. STN and RGB buses speak it.

mod aliasing;
pub(super) mod causes;
pub(super) mod rewiring;

pub(crate) use causes::SizeMeasures;

use super::protocol::Protocol;
use crate::bus::Measure;
use crate::bus::measures::{CLOCK_CYCLE, LINE_CLOCKS, LINE_CYCLE};
use crate::explain::causes::clock_edge;
use crate::explain::causes::rewiring::{inverted, swapped};
use crate::explain::causes::time_scale::{self, PeriodRule};
use crate::explain::{Cause, CauseSearch, Diagnosis};
use crate::panel::Panel;
use crate::verdict::{AliasRule, CaptureFacts};

/// A test bench most likely meant the nanosecond, which is 10⁶ fs, or a unit near it.
pub(super) const PERIODS: PeriodRule = PeriodRule { periods: [CLOCK_CYCLE, LINE_CYCLE], likeliest_power: 6 };

pub(crate) struct Raster {
    pub size: SizeMeasures,
    /// Intervals that are negative where a sync covers the picture, and so show its polarity though no row limits them.
    pub gaps: &'static [Measure],
}

impl AliasRule for Raster {
    fn is_aliased(&self, facts: CaptureFacts) -> bool {
        aliasing::is_aliased(facts)
    }

    /// The clocks in a line tell more than their number does.
    fn has_too_few_pulses(&self, _: CaptureFacts) -> bool {
        false
    }
}

impl Diagnosis for Raster {
    fn causes(&self, search: &CauseSearch) -> Vec<Cause> {
        let rewiring = rewiring::find_rewiring(search);
        let mut causes = Vec::from_iter(causes::no_clock(search));
        if let Some(cause) = time_scale::cause(search, &rewiring.outcome, PERIODS) {
            causes.push(cause);
        } else if !rewiring.change.crosses_pins() {
            // A pin's silence is held against a frame's time, so both the times and the pins must be right.
            causes.extend(causes::dead_pin(search));
        }
        causes.extend(swapped(search, &rewiring));
        causes.extend(inverted(search, &rewiring));
        causes.extend(clock_edge::cause(search, &rewiring));
        causes.extend(causes::other_size(search, &rewiring, self.size));
        if causes.iter().all(|cause| cause.checks.is_empty()) {
            causes.extend(causes::start_up(search));
        }
        causes
    }

    fn watched_measures(&self) -> Vec<Measure> {
        [&[LINE_CLOCKS, self.size.row_clocks, self.size.rows], self.gaps].concat()
    }

    fn enough_to_capture(&self) -> &'static str {
        "at least two whole frames"
    }

    fn period_without_alias(&self, _: &Panel) -> Option<f64> {
        None
    }
}

impl Protocol for Raster {
    fn can_turn_picture(&self) -> bool {
        false
    }

    fn lists_commands(&self) -> bool {
        false
    }
}
