//! The mode that was described, for firmware to be set up with.

use crate::buses::KINDS;
use crate::panel::modes::ModeTiming;
use crate::report::Description;
use crate::support::error::{Error, Result};

/// It is an error if the capture leaves a figure open, as firmware needs them all.
pub(crate) fn timing(description: &Description) -> Result<ModeTiming> {
    let refusal = |message: &str, help: &str| Error::new(message).about(&description.path).with_help(help);
    let kind = KINDS.iter().find(|kind| kind.syntax.name == description.bus);
    let Some(modes) = kind.and_then(|kind| kind.modes.as_ref()) else {
        return Err(refusal("this form cannot describe its kind of bus", "Use --as spec."));
    };
    let Some(mut timing) = (modes.timing)(&description.mode).filter(|timing| timing.clock_hz.is_some())
    else {
        return Err(refusal(
            "it does not settle the clock, the size, the syncs and each porch, or a porch is negative",
            "Run `describe` without --as to see what it lacks. A mode takes DE and both syncs, over two frames.",
        ));
    };
    timing.notes.push(format!("Measured by panelcheck from {}.", description.path));
    timing.notes.extend_from_slice(&description.notes);
    if timing.sampling_edge.is_none() {
        timing
            .notes
            .push("The capture does not show the clock's edge: take it from the datasheet.".to_owned());
    }
    Ok(timing)
}
