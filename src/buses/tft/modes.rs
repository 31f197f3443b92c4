//! A TFT's bus as a mode file describes it.

use super::bus::{
    ENABLE, ENABLE_HOLD, ENABLE_SETUP, FixedPlace, H_ACTIVE, H_BACK_PORCH, H_BLANK, H_DISPLAY, H_FRONT_PORCH,
    H_START, HSYNC_WIDTH, NAME, V_ACTIVE, V_BACK_PORCH, V_BLANK, V_FRONT_PORCH, V_START, VSYNC_WIDTH,
};
use crate::bus::measures::{CLOCK_CYCLE, CLOCK_FREQUENCY, FRAME_LINES, FRAME_RATE, LINE_CLOCKS, LINE_CYCLE};
use crate::bus::pins::{CLOCK, FRAME, LINE};
use crate::bus::{Axis, Bus, ClockEdge, Measure, Mode, Polarity};
use crate::buses::kind::{Modes, Polarities};
use crate::panel::modes::{ModeAxis, ModeFigure, ModeTiming};
use crate::signal::pins::PinSet;

pub(super) const MODES: Modes = Modes { spec, polarities, levels, fixes, misfit, timing };

/// No PLL meets a single figure, so a clock warns and fails beyond these shares of it.
const CLOCK_WARNS: f64 = 0.005;
const CLOCK_FAILS: f64 = 0.05;
/// DE that changes within this share of a cycle from the sampling edge is likely driven by that edge.
const NEAR_EDGE: f64 = 0.2;

const FIXED: &[Measure] = &[
    CLOCK_CYCLE,
    CLOCK_FREQUENCY,
    LINE_CYCLE,
    LINE_CLOCKS,
    FRAME_RATE,
    FRAME_LINES,
    HSYNC_WIDTH,
    H_BACK_PORCH,
    H_START,
    H_ACTIVE,
    H_FRONT_PORCH,
    H_BLANK,
    H_DISPLAY,
    VSYNC_WIDTH,
    V_BACK_PORCH,
    V_START,
    V_ACTIVE,
    V_FRONT_PORCH,
    V_BLANK,
];

fn fixes(measure: Measure) -> bool {
    // Where in a line VSYNC changes, and where in a cycle any pin does, is up to the controller.
    let is_along_a_line = measure.between.is_some_and(|edges| (LINE | ENABLE).contains(edges.pins()));
    is_along_a_line || FIXED.iter().any(|fixed| fixed.is(measure))
}

fn spec(timing: &ModeTiming, id: &str) -> String {
    let mut lines = vec![
        "format_version = 1".to_owned(),
        format!("id = {}", serde_json::Value::from(id)),
        format!("bus = \"{NAME}\""),
        format!("width = {}", timing.horizontal.active.typ),
        format!("height = {}", timing.vertical.active.typ),
        "\n[pins]".to_owned(),
    ];
    lines.extend(pin_lines(timing));
    lines.push("\n[limits]".to_owned());
    lines.extend(timing.clock_hz.map(clock_line));
    for (measure, ModeFigure { min, typ, max }) in counts(timing) {
        let limit =
            if min == max { typ.to_string() } else { format!("{{ min = {min}, typ = {typ}, max = {max} }}") };
        lines.push(format!("{} = {limit}", measure.name));
    }
    lines.extend(edge_lines(timing));
    lines.join("\n") + "\n"
}

/// A mode for a panel that runs from DE alone may give its syncs no length.
fn has_syncs(timing: &ModeTiming) -> bool {
    timing.horizontal.sync.typ > 0 && timing.vertical.sync.typ > 0
}

/// What the mode leaves open stays as usual.
fn pin_lines(timing: &ModeTiming) -> Vec<String> {
    let active = |key, level: Option<Polarity>| Some(format!("{key} = {{ active = \"{}\" }}", level?));
    let sync =
        |key, level| if has_syncs(timing) { active(key, level) } else { Some(format!("{key} = false")) };
    let lines = [
        timing.sampling_edge.map(|edge| format!("clock = {{ edge = \"{edge}\" }}")),
        sync("hsync", timing.hsync),
        sync("vsync", timing.vsync),
        active("enable", timing.enable),
    ];
    lines.into_iter().flatten().collect()
}

fn clock_line(clock: ModeFigure) -> String {
    let bound = |key, hertz: f64| format!("{key} = \"{} MHz\"", hertz.round() / 1e6);
    let typ = clock.typ as f64;
    let bounds = if clock.is_range() {
        vec![bound("min", clock.min as f64), bound("typ", typ), bound("max", clock.max as f64)]
    } else {
        vec![
            bound("min", typ * (1.0 - CLOCK_FAILS)),
            bound("typ", typ),
            bound("max", typ * (1.0 + CLOCK_FAILS)),
            bound("warn_below", typ * (1.0 - CLOCK_WARNS)),
            bound("warn_above", typ * (1.0 + CLOCK_WARNS)),
        ]
    };
    format!("{} = {{ {} }}", CLOCK_FREQUENCY.name, bounds.join(", "))
}

fn counts(timing: &ModeTiming) -> Vec<(Measure, ModeFigure)> {
    let ModeTiming { horizontal, vertical, .. } = *timing;
    if !has_syncs(timing) {
        return vec![
            (H_ACTIVE, horizontal.active),
            (H_BLANK, horizontal.blanking()),
            (V_ACTIVE, vertical.active),
            (V_BLANK, vertical.blanking()),
        ];
    }
    vec![
        (H_ACTIVE, horizontal.active),
        (H_FRONT_PORCH, horizontal.front_porch),
        (HSYNC_WIDTH, horizontal.sync),
        (H_BACK_PORCH, horizontal.back_porch),
        (V_ACTIVE, vertical.active),
        (V_FRONT_PORCH, vertical.front_porch),
        (VSYNC_WIDTH, vertical.sync),
        (V_BACK_PORCH, vertical.back_porch),
    ]
}

/// The counts come out the same on either edge of the clock. These only warn, as a long delay looks the same.
fn edge_lines(timing: &ModeTiming) -> Vec<String> {
    let Some(clock) = timing.clock_hz.filter(|_| timing.sampling_edge.is_some()) else { return Vec::new() };
    let ns = NEAR_EDGE * 1e9 / clock.max as f64;
    let line = |measure: Measure| format!("{} = {{ warn_below = \"{ns:.1} ns\" }}", measure.name);
    vec![line(ENABLE_SETUP), line(ENABLE_HOLD)]
}

fn polarities(timing: &ModeTiming) -> Polarities {
    let each = [
        (CLOCK, timing.sampling_edge.map(|edge| edge == ClockEdge::Rising)),
        (LINE, timing.hsync.map(|level| level == Polarity::High)),
        (FRAME, timing.vsync.map(|level| level == Polarity::High)),
        (ENABLE, timing.enable.map(|level| level == Polarity::Low)),
    ];
    let pins = |is_inverted| each.iter().filter(move |each| each.1 == Some(is_inverted)).map(|&(pin, _)| pin);
    Polarities { stated: pins(true).chain(pins(false)).collect(), inverted: pins(true).collect() }
}

/// Each in its usual polarity.
fn levels(timing: &ModeTiming, line: i64, clock: i64) -> PinSet {
    let ModeTiming { horizontal, vertical, .. } = *timing;
    let is_active = |parts: ModeAxis, at: i64| (0..parts.active.typ).contains(&(at - parts.start()));
    let each = [
        (LINE, clock >= horizontal.sync.typ),
        (FRAME, line >= vertical.sync.typ),
        (ENABLE, is_active(horizontal, clock) && is_active(vertical, line)),
    ];
    each.into_iter().filter(|&(_, is_high)| is_high).map(|(pin, _)| pin).collect()
}

fn misfit(timing: &ModeTiming, bus: &Bus) -> Option<String> {
    other_size(timing, bus)
        .or_else(|| other_first_clock(timing.horizontal, bus))
        .or_else(|| other_first_line(timing.vertical, bus))
        .or_else(|| split_edges(timing, bus))
}

fn other_size(timing: &ModeTiming, bus: &Bus) -> Option<String> {
    let width = timing.horizontal.active.typ;
    let height = timing.vertical.active.typ;
    let differs = (width, height) != (bus.width as i64, bus.height as i64);
    differs.then(|| format!("The mode is {width}×{height}, but the panel is {}×{}.", bus.width, bus.height))
}

fn other_first_clock(line: ModeAxis, bus: &Bus) -> Option<String> {
    let first = FixedPlace::of(bus).clock.filter(|_| !bus.pins.has(ENABLE))?;
    let (edge, parts, start) = if FixedPlace::of(bus).is_from_sync_start {
        ("begins", "sync and back porch come to", line.start())
    } else {
        ("ends", "back porch is", line.back_porch.typ)
    };
    (first as i64 != start).then(|| {
        format!(
            "The panel takes a row from {first} clocks after HSYNC {edge}, but the mode's {parts} {start}."
        )
    })
}

fn other_first_line(frame: ModeAxis, bus: &Bus) -> Option<String> {
    let first = FixedPlace::of(bus).line.filter(|&first| first as i64 != frame.start())?;
    Some(format!(
        "The panel starts the picture in line {first}, but the mode's vertical sync and back porch come to {}.",
        frame.start()
    ))
}

fn split_edges(timing: &ModeTiming, bus: &Bus) -> Option<String> {
    let text = "The mode drives the syncs on another edge than the pixels, but the panel samples all on one.";
    (timing.has_split_edges && bus.pins.has(LINE)).then(|| text.to_owned())
}

fn timing(mode: &Mode) -> Option<ModeTiming> {
    let level = |key| mode.active.get(key).copied().flatten();
    Some(ModeTiming {
        hsync: level("hsync"),
        vsync: level("vsync"),
        enable: level("enable"),
        sampling_edge: mode.sampling_edge,
        ..ModeTiming::new(mode.clock_hz.map(rounded), parts(mode.horizontal)?, parts(mode.vertical)?)
    })
}

/// To five digits, which is all that a crystal holds.
fn rounded(hertz: f64) -> ModeFigure {
    let step = 10f64.powi(hertz.log10().floor() as i32 - 4);
    ModeFigure::exactly(((hertz / step).round() * step) as i64)
}

fn parts(axis: Axis) -> Option<ModeAxis> {
    let count = |figure: Option<i64>| figure.filter(|&count| count >= 0).map(ModeFigure::exactly);
    Some(ModeAxis {
        active: count(axis.active)?,
        front_porch: count(axis.front_porch)?,
        sync: count(axis.sync)?,
        back_porch: count(axis.back_porch)?,
    })
}
