//! What was counted on an 8080 bus.

use super::bus::SELECT_WAIT;
use crate::bus::measures::{CLOCK_HIGH, CLOCK_LOW, LAUNCH_CYCLE};
use crate::bus::pins::{CLOCK, DATA};
use crate::buses::kind::{Describer, Observations};
use crate::report::Geometry;
use crate::signal::units::{Unit, show};
use crate::support::text::counted;

pub(super) const DESCRIBER: Describer = Describer {
    measures: &[LAUNCH_CYCLE, CLOCK_LOW, CLOCK_HIGH, SELECT_WAIT],
    steady: &[],
    clock_rate: LAUNCH_CYCLE,
    geometry,
    notes,
    spec_keys: |_| Vec::new(),
};

fn geometry(observed: &Observations) -> Geometry {
    let bus = observed.task.bus;
    let lines = (observed.task.probed & DATA).len();
    Geometry {
        summary: bus.summary.clone(),
        width: observed.has_width.then_some(bus.width as i64),
        data_bits: (lines > 0).then_some(lines as u32),
        ..Geometry::default()
    }
}

fn notes(observed: &Observations, _: &Geometry) -> Vec<String> {
    let bus = observed.task.bus;
    let mut notes = Vec::from_iter(writes(observed));
    notes.push(format!(
        "The bus does not show the panel's size. It is taken to be {}×{}; --width gives another.",
        bus.width, bus.height
    ));
    notes.extend_from_slice(&observed.findings.remarks.notes);
    notes
}

fn writes(observed: &Observations) -> Option<String> {
    let least = |measure| Some(show(observed.values(measure)?.lowest()?.value, Unit::Nanoseconds));
    Some(format!(
        "{} makes {}. At the least, its cycle is {}, and it is low for {} and high for {}.",
        observed.task.bus.pins.name(CLOCK),
        counted(observed.findings.pins.rises[CLOCK], "write"),
        least(LAUNCH_CYCLE)?,
        least(CLOCK_LOW)?,
        least(CLOCK_HIGH)?,
    ))
}
