//! What was counted on an 8080 bus.

use crate::bus::measures::{CLOCK_HIGH, CLOCK_LOW, LAUNCH_CYCLE};
use crate::buses::observed::Describing;
use crate::report::Geometry;

pub(super) const DESCRIBING: Describing = Describing {
    measures: &[LAUNCH_CYCLE, CLOCK_LOW, CLOCK_HIGH],
    steady: &[],
    clock_rate: LAUNCH_CYCLE,
    geometry: |observed| Geometry { summary: observed.task.bus.summary.clone(), ..Geometry::default() },
    notes: |_, _| Vec::new(),
    spec_keys: |_| Vec::new(),
};
