//! The polarities that a mode leaves open are taken from the capture.

use super::detected::detect_bus;
use super::options::Options;
use super::source::OpenCapture;
use crate::bus::pins::CLOCK;
use crate::panel::Panel;
use crate::report::CaptureReport;
use crate::signal::pins::PinSet;
use crate::support::error::Result;
use crate::support::text::list;
use crate::verdict::Verdict;

/// A capture with so many whole frames, or of this length, shows every polarity that it ever will.
const TELLING_FRAMES: u64 = 2;
const TELLING_NS: f64 = 100e6;

/// Checks the panel with the polarities that were seen. A short capture fails only if it does with all others too.
pub(super) fn check_as_seen(
    panel: &Panel,
    source: &OpenCapture,
    options: &Options,
    check: impl Fn(&Panel) -> Result<CaptureReport>,
) -> Result<CaptureReport> {
    let seen = seen_inverted(panel, source, options);
    let report = check(&with_inverted(panel, seen))?;
    let is_short = report.frames.complete < TELLING_FRAMES && report.duration_ns < TELLING_NS;
    if report.verdict != Verdict::Fail || !is_short || !source.capture.input.can_rewind() {
        return Ok(report);
    }
    // The counts come out the same on either edge of the clock.
    for turned in subsets(panel.open_polarities - CLOCK) {
        let other = check(&with_inverted(panel, seen ^ turned))?;
        if other.verdict != Verdict::Fail {
            return Ok(other);
        }
    }
    // The frames that are saved are those of the last check.
    check(&with_inverted(panel, seen))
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

/// The pins that the capture's start shows the unusual way round.
fn seen_inverted(panel: &Panel, source: &OpenCapture, options: &Options) -> PinSet {
    // What is wrong with the capture or the mappings is told by the check itself.
    match detect_bus(source, options, Some(panel.bus.width)) {
        Ok(detected) if detected.bus.kind == panel.bus.kind => detected.bus.pins.inverted(),
        _ => PinSet::NONE,
    }
}

/// The panel with its open polarities settled, and a note on them.
fn with_inverted(panel: &Panel, inverted: PinSet) -> Panel {
    let mut panel = panel.clone();
    let mut taken = Vec::new();
    for control in &mut panel.bus.pins.controls {
        let pin = control.pin();
        if !panel.open_polarities.contains(pin) {
            continue;
        }
        control.is_inverted = inverted.contains(pin);
        taken.push(match pin {
            CLOCK => format!("{} samples on its {} edge", control.name, control.edge()),
            _ => format!("{} is active {}", control.name, control.polarity()),
        });
    }
    panel.notes.push(format!(
        "What the mode leaves open is not checked, but taken from the capture or else as usual: {}.",
        list(taken)
    ));
    panel
}
