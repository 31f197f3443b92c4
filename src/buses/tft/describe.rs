//! A TFT's mode, from what was counted on its bus.

use super::bus::{
    ENABLE, FixedPlace, H_ACTIVE, H_BACK_PORCH, H_FRONT_PORCH, HSYNC_WIDTH, V_ACTIVE, V_BACK_PORCH,
    V_FRONT_PORCH, VSYNC_WIDTH,
};
use crate::bus::measures::{CLOCK_FREQUENCY, FRAME_LINES, FRAME_RATE, LINE_CLOCKS};
use crate::bus::pins::{DATA, FRAME, LINE};
use crate::bus::{Axis, Bus, Measure};
use crate::buses::observed::{ConstantMeasure, Describer, Observations};
use crate::measure::ValueBin;
use crate::report::{AxisFigures, Figure, Geometry, NOT_SHOWN};

pub(super) const DESCRIBER: Describer =
    Describer { measures: MEASURES, steady: STEADY, clock_rate: CLOCK_FREQUENCY, geometry, notes, spec_keys };

const MEASURES: &[Measure] = &[
    CLOCK_FREQUENCY,
    H_ACTIVE,
    H_FRONT_PORCH,
    HSYNC_WIDTH,
    H_BACK_PORCH,
    LINE_CLOCKS,
    V_ACTIVE,
    V_FRONT_PORCH,
    VSYNC_WIDTH,
    V_BACK_PORCH,
    FRAME_LINES,
    FRAME_RATE,
];

const STEADY: &[ConstantMeasure] = &[
    ConstantMeasure { measure: CLOCK_FREQUENCY, name: "The clock", each: "cycle" },
    ConstantMeasure { measure: LINE_CLOCKS, name: "The length of a line", each: "line" },
    ConstantMeasure { measure: H_ACTIVE, name: "DE's pulse", each: "line" },
    ConstantMeasure { measure: H_FRONT_PORCH, name: "The horizontal front porch", each: "line" },
    ConstantMeasure { measure: HSYNC_WIDTH, name: "HSYNC's pulse", each: "line" },
    ConstantMeasure { measure: H_BACK_PORCH, name: "The horizontal back porch", each: "line" },
    ConstantMeasure { measure: FRAME_LINES, name: "The length of a frame", each: "frame" },
    ConstantMeasure { measure: V_ACTIVE, name: "The picture's height", each: "picture" },
    ConstantMeasure { measure: VSYNC_WIDTH, name: "VSYNC's pulse", each: "frame" },
    ConstantMeasure { measure: V_BACK_PORCH, name: "The vertical back porch", each: "frame" },
];

fn geometry(observed: &Observations) -> Geometry {
    let horizontal = horizontal(observed);
    let vertical = vertical(observed);
    let data_bits = (observed.task.probed & DATA).len() as u32;
    Geometry {
        summary: "TFT".to_owned(),
        has_mode: true,
        width: horizontal.axis().active,
        height: vertical.axis().active,
        is_colour: Some(true),
        data_bits: Some(data_bits).filter(|&bits| bits > 0),
        horizontal,
        vertical,
    }
}

fn horizontal(observed: &Observations) -> AxisFigures {
    let mut parts = AxisFigures {
        sync: observed.figure(HSYNC_WIDTH),
        total: observed.figure(LINE_CLOCKS),
        ..AxisFigures::default()
    };
    if !observed.task.probed.contains(ENABLE) {
        return parts;
    }
    if observed.has_clock() {
        parts.active = observed.figure(H_ACTIVE);
    } else if observed.has_width {
        parts.active = Some(Figure::exactly(observed.task.bus.width));
    }
    parts.front_porch = observed.figure(H_FRONT_PORCH);
    parts.back_porch = observed.figure(H_BACK_PORCH);
    // A pulse of DE that starts within HSYNC's is measured from the line before.
    if let (Some(back_porch), Some(sync), Some(total)) = (parts.back_porch, parts.sync, parts.total)
        && back_porch.0.low >= total.minus(sync).0.low
    {
        parts.back_porch = Some(back_porch.minus(total));
        parts.front_porch = what_remains(parts);
    }
    parts
}

fn vertical(observed: &Observations) -> AxisFigures {
    let mut parts = AxisFigures {
        sync: observed.figure(VSYNC_WIDTH),
        total: observed.figure(FRAME_LINES),
        ..AxisFigures::default()
    };
    // DE marks no rows where it pulses on none of the lines, or on all.
    let all_lines = parts.total.and_then(Figure::value);
    parts.active = rows(observed)
        .filter(|rows| rows.value() != Some(0) && (all_lines.is_none() || rows.value() != all_lines));
    if observed.may_miss_lines() && observed.has_height {
        parts.active = Some(Figure::exactly(observed.task.bus.height));
    }
    parts.back_porch = observed.figure(V_BACK_PORCH);
    parts.front_porch = what_remains(parts);
    parts
}

/// A skipped row cuts a picture in two, and its first piece may be seen once more than the whole.
fn rows(observed: &Observations) -> Option<Figure> {
    let values = observed.values(V_ACTIVE)?;
    let commonest = values.commonest()?;
    let height = observed.task.bus.height as f64;
    let is_whole =
        |bin: &ValueBin| bin.value == height && height > commonest.value && bin.count + 1 >= commonest.count;
    let whole = values.odd_bins().into_iter().find(is_whole).filter(|_| observed.has_height);
    Some(Figure(whole.unwrap_or(commonest).range))
}

/// The front porch that completes the total.
fn what_remains(parts: AxisFigures) -> Option<Figure> {
    Some(parts.total?.minus(parts.active?).minus(parts.sync?).minus(parts.back_porch?))
}

fn notes(observed: &Observations, geometry: &Geometry) -> Vec<String> {
    let probed = observed.task.probed;
    let mut notes = Vec::new();
    if !probed.contains(ENABLE) {
        notes.push(
            "No channel acts as DE, so nothing marks the picture: its size and the porches are unknown.",
        );
    } else if !probed.meets(LINE | FRAME) {
        notes.push("Without both syncs, the blanking cannot be split into porches.");
    } else if geometry.vertical.active.is_none() && geometry.vertical.total.is_some() {
        notes.push("DE does not rest between frames, so the height and the vertical porches are unknown.");
    }
    if is_overlapped(geometry.horizontal.axis()) {
        notes.push("DE's pulse overlaps HSYNC's, so a horizontal porch is negative.");
    }
    if is_overlapped(geometry.vertical.axis()) {
        notes.push("The picture overlaps VSYNC's pulse, so a vertical porch is negative.");
    }
    notes.into_iter().map(str::to_owned).collect()
}

fn is_overlapped(axis: Axis) -> bool {
    let is_negative = |porch: Option<i64>| porch.is_some_and(|porch| porch < 0);
    is_negative(axis.front_porch) || is_negative(axis.back_porch)
}

fn spec_keys(bus: &Bus) -> Vec<String> {
    if bus.pins.has(ENABLE) {
        return Vec::new();
    }
    let stand_in = |key, place: Option<usize>| format!("{key} = {}{NOT_SHOWN}", place.unwrap_or(0));
    vec![stand_in("first_line", FixedPlace::of(bus).line), stand_in("first_clock", FixedPlace::of(bus).clock)]
}
