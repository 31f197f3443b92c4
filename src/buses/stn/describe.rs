//! An STN's mode, from what was counted on its bus.

use super::bus::{LINE_CLOCK_RATE, LOAD_HIGH};
use crate::bus::measures::{
    CLOCK_CYCLE, CLOCK_HIGH, CLOCK_LOW, FRAME_LINES, FRAME_RATE, LINE_CLOCKS, LINE_CYCLE,
};
use crate::bus::pins::DATA;
use crate::bus::{Bus, Measure};
use crate::buses::kind::{ConstantMeasure, Describer, Observations};
use crate::report::{AxisFigures, Figure, Geometry};

pub(super) const DESCRIBER: Describer = Describer {
    measures: MEASURES,
    steady: STEADY,
    clock_rate: LINE_CLOCK_RATE,
    geometry,
    notes: |_, _| Vec::new(),
    spec_keys,
};

const MEASURES: &[Measure] =
    &[CLOCK_CYCLE, CLOCK_HIGH, CLOCK_LOW, LINE_CLOCK_RATE, LOAD_HIGH, LINE_CLOCKS, FRAME_LINES, FRAME_RATE];

const STEADY: &[ConstantMeasure] = &[
    ConstantMeasure { measure: LINE_CLOCKS, name: "The length of a line", each: "line" },
    ConstantMeasure { measure: LINE_CYCLE, name: "The time from LOAD to LOAD", each: "line" },
    ConstantMeasure { measure: FRAME_LINES, name: "The length of a frame", each: "frame" },
];

fn geometry(observed: &Observations) -> Geometry {
    let bus = observed.task.bus;
    let clocks = observed.figure(LINE_CLOCKS);
    let mut geometry = Geometry {
        summary: "STN".to_owned(),
        has_mode: true,
        horizontal: AxisFigures { active: clocks, total: clocks, ..AxisFigures::default() },
        vertical: AxisFigures { total: observed.figure(FRAME_LINES), ..AxisFigures::default() },
        ..Geometry::default()
    };
    if observed.has_height {
        geometry.height = Some(bus.height as i64);
        geometry.vertical.active = Some(Figure::exactly(bus.scanned_rows()));
    }
    if observed.has_width {
        geometry.width = Some(bus.width as i64);
        geometry.is_colour = Some(is_colour(bus));
        geometry.summary.clone_from(&bus.summary);
    }
    if observed.task.probed.meets(DATA) {
        geometry.data_bits = Some(bus.packing.dots_per_clock() as u32);
    }
    geometry
}

fn is_colour(bus: &Bus) -> bool {
    bus.packing.dots_per_pixel == 3
}

fn spec_keys(bus: &Bus) -> Vec<String> {
    vec![format!("colour = {}", is_colour(bus))]
}
