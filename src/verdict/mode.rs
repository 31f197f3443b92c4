//! What a mode file can and cannot settle, both as the thing that is checked and as the spec.

use super::policy::Policy;
use super::result::{Basis, RowResult};
use super::status::{Status, Verdict};
use super::tally::Tally;
use crate::bus::Measure;
use crate::signal::pins::PinSet;
use crate::support::error::Result;

/// A capture with so many whole frames shows every polarity that it ever will, since each sync has pulsed twice.
const TELLING_FRAMES: u64 = 2;
/// So does one of this length, which is two frames at 20 Hz.
const TELLING_NS: f64 = 100e6;

/// A mode that was measured as the ideal bus that it describes.
pub(crate) struct ModeFacts {
    /// Whether a mode fixes a measure, whatever controller drives it.
    pub fixes: fn(Measure) -> bool,
    pub has_clock: bool,
    /// Whether it differs from the panel in a way that no row need cover, such as a polarity.
    pub is_misfit: bool,
}

/// Sets aside what only the ideal bus has. A mode that does not fit the panel is not shown to pass anything.
pub(crate) fn restrict_to_mode(results: &mut [RowResult], mode: &ModeFacts, policy: &Policy) {
    for result in results.iter_mut() {
        let measure = result.row.measure;
        (result.status, result.basis) = if !(mode.fixes)(measure) {
            (Status::NotMeasured, Basis::NotInMode)
        } else if !mode.has_clock && !measure.unit.is_count() {
            (Status::Inconclusive, Basis::ModeHasNoClock)
        } else if result.status == Status::Inconclusive && result.tally.count == 0 {
            (Status::Inconclusive, Basis::ModeHasNoPulse)
        } else {
            continue;
        };
        result.tally = Tally::default();
    }
    let fails = results.iter().any(|result| policy.decide(result).status == Status::Fail);
    if !mode.is_misfit || fails {
        return;
    }
    for result in results.iter_mut().filter(|result| matches!(result.status, Status::Pass | Status::Warn)) {
        result.status = Status::Inconclusive;
        result.basis = Basis::ModeIsMisfit;
    }
}

/// A check against a mode that leaves polarities open, made with those that the capture seems to have.
pub(crate) struct GuessedCheck {
    pub verdict: Verdict,
    pub complete_frames: u64,
    pub duration_ns: f64,
}

impl GuessedCheck {
    /// A short capture only suggests its polarities, so it fails only if it does with all others too.
    /// This gives the fewest of the `open` pins with which, turned over, it does not.
    pub fn pins_to_turn(
        &self,
        open: PinSet,
        verdict_if_turned: impl Fn(PinSet) -> Result<Verdict>,
    ) -> Result<Option<PinSet>> {
        let is_short = self.complete_frames < TELLING_FRAMES && self.duration_ns < TELLING_NS;
        if self.verdict != Verdict::Fail || !is_short {
            return Ok(None);
        }
        for turned in subsets(open) {
            if verdict_if_turned(turned)? != Verdict::Fail {
                return Ok(Some(turned));
            }
        }
        Ok(None)
    }
}

/// All but the empty one, the smallest first.
fn subsets(pins: PinSet) -> Vec<PinSet> {
    let mut subsets = Vec::new();
    for pin in pins.iter() {
        let with_pin: Vec<PinSet> = subsets.iter().map(|&others| others | pin).collect();
        subsets.push(pin.alone());
        subsets.extend(with_pin);
    }
    subsets.sort_by_key(|subset| subset.len());
    subsets
}
