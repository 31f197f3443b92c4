//! A mode file as the spec: does the wire do what was configured?
//!
//! The mode becomes a spec file, and so an ordinary panel. The polarities that it leaves open are taken from the capture.

use std::borrow::Cow;
use std::path::Path;

use super::options::Options;
use super::plan::Plan;
use super::source::OpenCapture;
use crate::bus::pins::{CLOCK, Class};
use crate::buses::KINDS;
use crate::panel::Panel;
use crate::panel::modes::ModeTiming;
use crate::report::CaptureReport;
use crate::signal::pins::PinSet;
use crate::support::error::Result;
use crate::support::text::{list, printable};
use crate::verdict::GuessedCheck;

/// The panel that holds a capture to the mode of the file `name`. `parse` reads a spec file.
pub(super) fn panel_of_mode(
    name: &str,
    mut timing: ModeTiming,
    parse: impl Fn(&str) -> Result<Panel>,
) -> Result<Panel> {
    let modes = KINDS.iter().find_map(|kind| kind.modes.as_ref()).expect("one kind of bus has modes");
    if timing.has_split_edges {
        // No one edge suits all pins, so the capture decides.
        timing.sampling_edge = None;
    }
    let id = Path::new(name).file_name().map_or(Cow::Borrowed("mode"), |name| name.to_string_lossy());
    let mut panel = parse(&(modes.spec)(&timing, &printable(&id)))?;
    panel.open_polarities = panel.bus.pins.of_class(Class::Timing) - (modes.polarities)(&timing).stated;
    panel.notes = timing.notes;
    Ok(panel)
}

/// Checks a panel whose mode leaves polarities open, with those that were seen. `check` saves the frames in a folder.
pub(super) fn check_as_seen(
    plan: &Plan,
    source: &OpenCapture,
    frames: Option<&Path>,
    check: impl Fn(&Plan, Option<&Path>) -> Result<CaptureReport>,
) -> Result<CaptureReport> {
    let panel = plan.panel;
    let seen = seen_inverted(panel, source, plan.options);
    let check_turned =
        |turned, frames| check(&plan.for_variant(&with_inverted(panel, seen ^ turned)), frames);
    let report = check_turned(PinSet::NONE, frames)?;
    let guessed = GuessedCheck {
        verdict: report.verdict,
        complete_frames: report.frames.complete,
        duration_ns: report.duration_ns,
    };
    // The counts come out the same on either edge of the clock.
    let open = if source.capture.input.can_rewind() { panel.open_polarities - CLOCK } else { PinSet::NONE };
    match guessed.pins_to_turn(open, |turned| Ok(check_turned(turned, None)?.verdict))? {
        Some(turned) => check_turned(turned, frames),
        None => Ok(report),
    }
}

/// The pins that the capture's start shows the unusual way round.
fn seen_inverted(panel: &Panel, source: &OpenCapture, options: &Options) -> PinSet {
    // What is wrong with the capture or the mappings is told by the check itself.
    match source.detect_bus(options, Some(panel.bus.width)) {
        Ok((detected, _)) if detected.bus.kind == panel.bus.kind => detected.bus.pins.inverted(),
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
