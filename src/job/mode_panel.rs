//! A mode file as the spec: does the wire do what was configured?

use std::borrow::Cow;
use std::path::Path;

use super::options::Options;
use super::sighting::sight;
use super::source::Source;
use crate::bus::pins::{CLOCK, Class};
use crate::buses::KINDS;
use crate::panel::Panel;
use crate::panel::modes::Timing;
use crate::support::error::Result;
use crate::support::text::{list, printable};

/// The panel that holds a capture to the mode of the file `name`. `parse` reads a spec file.
pub(super) fn panel(name: &str, timing: Timing, parse: impl Fn(&str) -> Result<Panel>) -> Result<Panel> {
    let modes = KINDS.iter().find_map(|kind| kind.modes.as_ref()).expect("one kind of bus has modes");
    let id = Path::new(name).file_name().map_or(Cow::Borrowed("mode"), |name| name.to_string_lossy());
    let mut panel = parse(&(modes.spec)(&timing, &printable(&id)))?;
    panel.open_polarities = panel.bus.pins.of_class(Class::Timing) - (modes.polarities)(&timing).stated;
    panel.notes = timing.notes;
    Ok(panel)
}

/// The panel with each polarity that it leaves open as the capture has it.
pub(super) fn with_seen_polarities(panel: &Panel, source: &Source, options: &Options) -> Panel {
    // What is wrong with the capture or the mappings is told by the check itself.
    let sighting = sight(source, options, Some(panel.bus.width)).ok();
    let sighting = sighting.filter(|sighting| sighting.bus.kind == panel.bus.kind);
    let mut panel = panel.clone();
    let mut taken = Vec::new();
    for control in &mut panel.bus.pins.controls {
        let pin = control.pin();
        if !panel.open_polarities.contains(pin) {
            continue;
        }
        if let Some(seen) = sighting.as_ref().and_then(|sighting| sighting.bus.pins.get(pin)) {
            control.is_inverted = seen.is_inverted;
        }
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
