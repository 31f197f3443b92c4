//! A TFT's pins and measures, how a spec file makes a bus of them, and the advice for each measure.

use std::sync::Arc;

use crate::bus::measures::{
    FRAME_CYCLE, FRAME_LINES, FRAME_RATE, LINE_CLOCKS, LINE_CYCLE, LINE_RATE, PICTURE, common_bindings,
};
use crate::bus::pins::{
    CLOCK, Class, DISPLAY_ROLE, FRAME, GroupRole, LINE, Pins, Role, SUPPLY_ROLE, UsualNames, own_pin,
};
use crate::bus::{
    Applies, Bus, Edge, Field, Framing, Link, Measure, MeasureBinding, OwnSettings, Packing,
    ReferenceInterval, Sampling, SupplyMeasures,
};
use crate::explain::Shortfall;
use crate::panel::{CommonKeys, MAX_SIDE, Panel, SpecSyntax};
use crate::signal::pins::{Pin, PinSet};
use crate::signal::units::Unit::{Clocks, Lines, Nanoseconds};
use crate::support::document::TomlTable;
use crate::support::error::Result;
use crate::support::mistakes::Mistakes;

pub(super) const NAME: &str = "tft";

pub(super) const HSYNC_WIDTH: Measure = Measure::new("hsync_width", Clocks);
pub(super) const H_BACK_PORCH: Measure = Measure::new("h_back_porch", Clocks);
pub(super) const H_START: Measure = Measure::new("h_start", Clocks);
pub(super) const H_ACTIVE: Measure = Measure::new("h_active", Clocks).applying(Applies::WhileRunning);
pub(super) const H_FRONT_PORCH: Measure = Measure::new("h_front_porch", Clocks);
pub(super) const H_BLANK: Measure = Measure::new("h_blank", Clocks);
pub(super) const H_DISPLAY: Measure = Measure::new("h_display", Clocks).in_one_unit();
pub(super) const VSYNC_WIDTH: Measure = Measure::new("vsync_width", Lines);
pub(super) const V_BACK_PORCH: Measure = Measure::new("v_back_porch", Lines);
pub(super) const V_START: Measure = Measure::new("v_start", Lines);
pub(super) const V_ACTIVE: Measure = Measure::new("v_active", Lines).applying(Applies::WhileRunning);
pub(super) const V_FRONT_PORCH: Measure = Measure::new("v_front_porch", Lines);
pub(super) const V_BLANK: Measure = Measure::new("v_blank", Lines);
pub(super) const HSYNC_PHASE: Measure = Measure::between_neighbours("hsync_phase", Nanoseconds);
pub(super) const VSYNC_PHASE: Measure = Measure::new("vsync_phase", Nanoseconds);
pub(super) const ENABLE_PHASE: Measure = Measure::between_neighbours("enable_phase", Nanoseconds);
pub(super) const HSYNC_SETUP: Measure = Measure::between_neighbours("hsync_setup", Nanoseconds);
pub(super) const HSYNC_HOLD: Measure = Measure::between_neighbours("hsync_hold", Nanoseconds);
pub(super) const VSYNC_SETUP: Measure = Measure::between_neighbours("vsync_setup", Nanoseconds);
pub(super) const VSYNC_HOLD: Measure = Measure::between_neighbours("vsync_hold", Nanoseconds);
pub(super) const ENABLE_SETUP: Measure = Measure::between_neighbours("enable_setup", Nanoseconds);
pub(super) const ENABLE_HOLD: Measure = Measure::between_neighbours("enable_hold", Nanoseconds);

pub(super) const HSYNC_SAMPLING: Sampling = Sampling::new(LINE.alone(), CLOCK, HSYNC_SETUP, HSYNC_HOLD);
pub(super) const VSYNC_SAMPLING: Sampling = Sampling::new(FRAME.alone(), CLOCK, VSYNC_SETUP, VSYNC_HOLD);
pub(super) const ENABLE_SAMPLING: Sampling = Sampling::new(ENABLE.alone(), CLOCK, ENABLE_SETUP, ENABLE_HOLD);

/// Where the picture is, on a panel that counts lines or clocks itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct FixedPlace {
    /// The line that is row 1.
    pub line: Option<usize>,
    /// The clock of a row's first pixel, where nothing else marks it.
    pub clock: Option<usize>,
    /// Whether that clock is counted from the start of the line's sync pulse, and not from its end.
    pub is_from_sync_start: bool,
}

impl OwnSettings for FixedPlace {}

impl FixedPlace {
    pub fn of(bus: &Bus) -> Self {
        bus.settings()
    }
}

pub(super) fn bus(width: usize, height: usize, pins: Pins, fixed_place: FixedPlace) -> Bus {
    let depths: String = pins.groups.iter().map(|group| group.bits.to_string()).collect();
    Bus {
        kind: NAME,
        summary: format!("TFT, RGB{depths}"),
        width,
        height,
        packing: Packing { scans: vec![pins.groups.iter().map(Field::whole).collect()], dots_per_pixel: 3 },

        supplies: &[SupplyMeasures::LOGIC],
        link: Link {
            samplings: vec![Sampling::DATA, HSYNC_SAMPLING, VSYNC_SAMPLING, ENABLE_SAMPLING],
            gate: PinSet::NONE,
            framing: Framing::Lines(Edge::rise(if pins.has(LINE) { LINE } else { ENABLE })),
        },
        may_rest: if fixed_place.clock.is_some() { ENABLE.alone() } else { PinSet::NONE },
        own_settings: Arc::new(fixed_place),
        bindings: bindings(&pins),
        reference: reference(&pins, fixed_place),
        pins,
    }
}

/// A panel that counts the pixels itself takes a pulse of DE of any length.
fn reference(pins: &Pins, fixed_place: FixedPlace) -> Option<ReferenceInterval> {
    if !pins.has(ENABLE) || fixed_place.line.is_some() {
        return None;
    }
    Some(ReferenceInterval {
        measure: H_ACTIVE,
        pin: ENABLE,
        gives: vec![LINE_CLOCKS, HSYNC_WIDTH, H_START, H_BACK_PORCH, H_FRONT_PORCH, H_BLANK],
        is_timed_apart: !pins.has(LINE),
    })
}

pub(super) fn bindings(pins: &Pins) -> Vec<MeasureBinding> {
    // Without syncs, DE marks the lines and frames. Without DE, the picture has a fixed place.
    let line = if pins.has(LINE) { LINE.alone() } else { CLOCK | ENABLE };
    let frame = if pins.has(FRAME) { FRAME.alone() } else { CLOCK | ENABLE };
    let picture = if pins.has(ENABLE) { ENABLE.alone() } else { PinSet::NONE };

    let rise = Edge::rise;
    let fall = Edge::fall;
    let mut bindings = common_bindings(pins);
    bindings.extend([
        LINE_CYCLE.on(line).with_edges(fall(LINE), fall(LINE)),
        LINE_RATE.on(line),
        LINE_CLOCKS.on(line | CLOCK),
        FRAME_LINES.on(line | frame),
        FRAME_RATE.on(frame).with_edges(fall(FRAME), fall(FRAME)),
        FRAME_CYCLE.on(frame),
        HSYNC_WIDTH.on(CLOCK | LINE).with_edges(fall(LINE), rise(LINE)),
        H_BACK_PORCH.on(CLOCK | LINE | ENABLE).max_relative_to("TH").with_edges(rise(LINE), rise(ENABLE)),
        H_START.on(CLOCK | LINE | ENABLE).with_edges(fall(LINE), rise(ENABLE)),
        H_ACTIVE.on(line | CLOCK | ENABLE).max_relative_to("TH").with_edges(rise(ENABLE), fall(ENABLE)),
        H_FRONT_PORCH.on(picture | CLOCK | LINE).with_edges(fall(ENABLE), fall(LINE)),
        H_BLANK.on(line | CLOCK | ENABLE),
        H_DISPLAY.on(picture | CLOCK | LINE),
        VSYNC_WIDTH.on(LINE | FRAME).with_edges(fall(FRAME), rise(FRAME)),
        V_BACK_PORCH.on(LINE | FRAME | ENABLE).with_edges(rise(FRAME), rise(ENABLE)),
        V_START.on(LINE | FRAME | ENABLE).with_edges(fall(FRAME), rise(ENABLE)),
        V_ACTIVE.on(line | frame | ENABLE),
        V_FRONT_PORCH.on(picture | LINE | FRAME).with_edges(fall(ENABLE), fall(FRAME)),
        V_BLANK.on(line | frame | ENABLE),
        HSYNC_PHASE.on(CLOCK | LINE).max_relative_to("Tc"),
        VSYNC_PHASE.on(CLOCK | LINE | FRAME).min_relative_to("Tc").max_relative_to("TH - THp"),
        ENABLE_PHASE.on(CLOCK | ENABLE).max_relative_to("Tc"),
        HSYNC_SETUP.on(CLOCK | LINE),
        HSYNC_HOLD.on(CLOCK | LINE),
        VSYNC_SETUP.on(CLOCK | FRAME),
        VSYNC_HOLD.on(CLOCK | FRAME),
        ENABLE_SETUP.on(CLOCK | ENABLE),
        ENABLE_HOLD.on(CLOCK | ENABLE),
        PICTURE.on(line | frame | picture | CLOCK).and_any_of(pins.data()),
    ]);
    bindings
}

pub(super) const ENABLE: Pin = own_pin(0);
pub(super) const MIRROR: Pin = own_pin(1);
pub(super) const FLIP: Pin = own_pin(2);

pub(super) const ROLES: &[Role] = &[
    Role::new(CLOCK, "clock", "clock", Class::Timing).named(
        "pclk dclk dotclk dotclock dotck pixclk pixelclk pixelclock clkpix clkpixel pck dck fpshift",
        "clk clock ck",
    ),
    Role::new(LINE, "hsync", "horizontal sync", Class::Timing)
        .usually_low()
        .named("hsync hs hsd hsy fpline", "hd"),
    Role::new(FRAME, "vsync", "vertical sync", Class::Timing)
        .usually_low()
        .named("vsync vs vsd vsy fpframe", "vd"),
    Role::new(ENABLE, "enable", "data enable", Class::Timing)
        .named("de den enab dena dataenable dataen drdy dtmg", "enable"),
    DISPLAY_ROLE,
    Role::new(MIRROR, "mirror", "mirror left to right", Class::Setting).named("rl lr shlr", ""),
    Role::new(FLIP, "flip", "flip top to bottom", Class::Setting).named("ud updn", ""),
    SUPPLY_ROLE,
];

pub(super) const COLOURS: &[GroupRole] = &[
    GroupRole { key: "red", is_colour: true, names: UsualNames { specific: "red", generic: "r" } },
    GroupRole { key: "green", is_colour: true, names: UsualNames { specific: "green grn", generic: "g" } },
    GroupRole { key: "blue", is_colour: true, names: UsualNames { specific: "blue blu", generic: "b" } },
];

pub(super) const SYNTAX: SpecSyntax = SpecSyntax {
    name: NAME,
    keys: &["first_line", "first_clock", "clocks_from"],
    roles: ROLES,
    groups: COLOURS,
    usual_pins,
    required_pins,
    inseparable_pins: PinSet::of(&[LINE, FRAME]),
    group_bits: |_| 1..=8,
    bindings,
    bus: read_bus,
    shortest_pulse,
};

fn usual_pins() -> Pins {
    let mut pins = Pins::usual(ROLES, &["DCLK", "HSYNC", "VSYNC", "DE"]);
    for (role, name) in COLOURS.iter().zip(["R", "G", "B"]) {
        pins.add_group(role, name, 8);
    }
    pins
}

fn required_pins(pins: &Pins) -> &'static [&'static str] {
    if pins.has(LINE) || pins.has(FRAME) {
        &["clock", "hsync", "vsync", "red", "green", "blue"]
    } else {
        &["clock", "enable", "red", "green", "blue"]
    }
}

fn read_bus(
    root: &TomlTable,
    CommonKeys { width, height, pins }: CommonKeys,
    mistakes: &mut Mistakes,
) -> Bus {
    let line = mistakes.note(position(root, &pins, "first_line", "7")).flatten();
    let clock = mistakes.note(position(root, &pins, "first_clock", "52")).flatten();
    if clock.is_some() {
        mistakes.note(root.require("first_line", "7"));
    }
    let is_from_sync_start = mistakes.note(is_from_sync_start(root)).unwrap_or(false);
    bus(width, height, pins, FixedPlace { line, clock, is_from_sync_start })
}

fn is_from_sync_start(root: &TomlTable) -> Result<bool> {
    let Some(origin) = root.get("clocks_from") else { return Ok(false) };
    root.require("first_clock", "46")?;
    origin.choice("edges", &[("hsync_start", true), ("hsync_end", false)])
}

/// One figure of the picture's fixed place, which a bus without DE must have.
fn position(root: &TomlTable, pins: &Pins, key: &str, example: &str) -> Result<Option<usize>> {
    if !pins.has(ENABLE) {
        root.require(key, example)?;
    }
    let Some(value) = root.get(key) else { return Ok(None) };
    if !pins.has(LINE) {
        return Err(value.key_place.mistake(
            format_args!("`{key}` counts from the syncs, which this bus does not have"),
            "Remove it, or add the `hsync` and `vsync` pins.",
        ));
    }
    value.integer(0..=MAX_SIDE).map(Some)
}

fn shortest_pulse(panel: &Panel, pin: Pin) -> f64 {
    // A pulse that holds n edges of a faster signal lasts over n − 1 of its cycles.
    let spanning = |count, cycle: f64| (panel.least(count) - 1.0).max(0.0) * cycle;
    let cycle = panel.shortest_cycle();
    match pin {
        LINE => spanning(HSYNC_WIDTH, cycle) + panel.least(HSYNC_SETUP) + panel.least(HSYNC_HOLD),
        FRAME => spanning(VSYNC_WIDTH, cycle * panel.bus.width as f64),
        _ => spanning(H_ACTIVE, cycle).min(cycle),
    }
}

/// What to change where one of these measures fails.
pub(super) fn remedy(shortfall: &Shortfall) -> Option<String> {
    let Shortfall { value, change, pins, .. } = shortfall;
    let direction = shortfall.pick("later", "earlier");
    let phase = |pin| {
        format!(
            "{} changes {value} before {}; move it {change} {direction}, best onto the clock's other edge.",
            pins.name(pin),
            pins.falling(CLOCK)
        )
    };
    Some(match shortfall.measure {
        HSYNC_PHASE => phase(LINE),
        ENABLE_PHASE => phase(ENABLE),
        VSYNC_PHASE => format!(
            "{} {value} before {}'s pulse ends; move it {change} {direction}, best onto the start of that pulse.",
            pins.falling(FRAME),
            pins.name(LINE)
        ),
        V_START => format!(
            "The picture starts after {value} of its frame; start it {change} {}.",
            shortfall.pick("earlier", "later")
        ),
        H_DISPLAY => format!(
            "Only {value} are left in the line for the row's pixels; start them {change} earlier, or lengthen the line."
        ),
        H_ACTIVE if shortfall.worst.measurement.value >= shortfall.seen(LINE_CLOCKS)?.low => {
            format!("{} stays active through a whole line; make it pulse once a line.", pins.name(ENABLE))
        }
        _ => return None,
    })
}
