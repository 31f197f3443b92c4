//! A mode file as the spec: does the wire do what was configured?

use std::borrow::Cow;
use std::path::Path;

use crate::bus::pins::Class;
use crate::buses::KINDS;
use crate::panel::Panel;
use crate::panel::modes::ModeTiming;
use crate::support::error::Result;
use crate::support::text::printable;

/// The panel that holds a capture to the mode of the file `name`. `parse` reads a spec file.
pub(super) fn panel(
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
