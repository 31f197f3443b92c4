//! An STN's pins and measures, how a spec file makes a bus of them, and the advice for each measure.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::bus::measures::{
    FRAME_CYCLE, FRAME_LINES, FRAME_RATE, LINE_CLOCKS, LINE_CYCLE, LINE_RATE, PICTURE, common_bindings,
};
use crate::bus::pins::{
    CLOCK, Class, DATA, DISPLAY, DISPLAY_ROLE, FRAME, GroupRole, LINE, Pins, Role, SUPPLY_ROLE, UsualNames,
    own_pin,
};
use crate::bus::{
    Applies, Bus, Edge, Field, Framing, Link, Measure, MeasureBinding, Packing, Sampling, SupplyMeasures,
};
use crate::explain::Shortfall;
use crate::panel::{CommonKeys, Panel, SpecSyntax};
use crate::signal::pins::{Pin, PinSet};
use crate::signal::units::Unit::{Hertz, Lines, Nanoseconds, Percent};
use crate::support::document::{TomlTable, Value};
use crate::support::error::Result;
use crate::support::mistakes::Mistakes;

pub(super) const NAME: &str = "stn";

pub(super) const INPUTS: PinSet = PinSet::from_bits(DATA.bits() | PinSet::of(&[CLOCK, LINE, FRAME]).bits());

pub(super) const LOAD_HIGH: Measure = Measure::between_neighbours("load_high", Nanoseconds);
pub(super) const LOAD_LOW: Measure = Measure::between_neighbours("load_low", Nanoseconds);
pub(super) const CLOCK_TO_LOAD_FALL: Measure = Measure::between_neighbours("clock_to_load_fall", Nanoseconds);
pub(super) const CLOCK_TO_LOAD_RISE: Measure = Measure::new("clock_to_load_rise", Nanoseconds);
pub(super) const LOAD_TO_CLOCK: Measure = Measure::new("load_to_clock", Nanoseconds);
pub(super) const FRAME_SETUP: Measure = Measure::between_neighbours("frame_setup", Nanoseconds);
pub(super) const FRAME_HOLD: Measure = Measure::between_neighbours("frame_hold", Nanoseconds);
pub(super) const LINE_CLOCK_RATE: Measure =
    Measure::new("line_clock_rate", Hertz).applying(Applies::WhileDisplayOn);
pub(super) const FRAME_MARKS: Measure =
    Measure::new("frame_marks", Lines).in_one_unit().applying(Applies::WhileDisplayOn);
pub(super) const LOAD_SPREAD: Measure = Measure::new("load_spread", Percent);
pub(super) const LOAD_PAUSE: Measure =
    Measure::new("load_pause", Nanoseconds).applying(Applies::WhileDisplayOn);
pub(super) const POWER_SEQUENCE: Measure = Measure::new("power_sequence", Nanoseconds).in_one_unit();

pub(super) const FRAME_SAMPLING: Sampling = Sampling::new(FRAME.alone(), LINE, FRAME_SETUP, FRAME_HOLD);

const CONTRAST_MEASURES: SupplyMeasures =
    SupplyMeasures::new(CONTRAST, "contrast_level", "contrast_off_level", "contrast_ripple");
const ADJUST_MEASURES: SupplyMeasures =
    SupplyMeasures::new(ADJUST, "adjust_level", "adjust_off_level", "adjust_ripple");

/// A second group of data pins makes it a dual-scan bus.
pub(super) fn bus(width: usize, height: usize, mut pins: Pins, is_colour: bool) -> Bus {
    let mut summary = if is_colour { "colour STN" } else { "monochrome STN" }.to_owned();
    if let [upper, _] = pins.groups.as_mut_slice() {
        upper.role = &UPPER_DOTS;
        summary += ", dual scan";
    }
    let packing = Packing {
        scans: pins.groups.iter().map(|group| Field::split(group, 1)).collect(),
        dots_per_pixel: if is_colour { 3 } else { 1 },
    };
    Bus {
        kind: NAME,
        summary,
        width,
        height,
        packing,

        link: Link {
            samplings: vec![Sampling::DATA, FRAME_SAMPLING],
            gate: PinSet::NONE,
            framing: Framing::Lines(Edge::fall(LINE)),
        },
        may_rest: PinSet::NONE,
        own_settings: Arc::new(()),
        bindings: bindings(&pins),
        reference: None,
        supplies: &[SupplyMeasures::LOGIC, CONTRAST_MEASURES, ADJUST_MEASURES],
        pins,
    }
}

pub(super) fn bindings(pins: &Pins) -> Vec<MeasureBinding> {
    let rise = Edge::rise;
    let fall = Edge::fall;
    let mut bindings = common_bindings(pins);
    bindings.extend(CONTRAST_MEASURES.bindings());
    bindings.extend(ADJUST_MEASURES.bindings());
    bindings.extend([
        LINE_CYCLE.on(LINE).with_edges(fall(LINE), fall(LINE)),
        LINE_RATE.on(LINE),
        LINE_CLOCKS.on(CLOCK | LINE),
        FRAME_LINES.on(LINE | FRAME),
        FRAME_RATE.on(LINE | FRAME).with_edges(rise(FRAME), rise(FRAME)),
        FRAME_CYCLE.on(LINE | FRAME),
        LOAD_HIGH.on(LINE).with_edges(rise(LINE), fall(LINE)),
        LOAD_LOW.on(LINE).with_edges(fall(LINE), rise(LINE)),
        CLOCK_TO_LOAD_FALL.on(CLOCK | LINE).with_edges(fall(CLOCK), fall(LINE)),
        CLOCK_TO_LOAD_RISE.on(CLOCK | LINE).with_edges(fall(CLOCK), rise(LINE)),
        LOAD_TO_CLOCK.on(CLOCK | LINE).min_relative_to("- tWLPH").with_edges(fall(LINE), rise(CLOCK)),
        FRAME_SETUP.on(LINE | FRAME),
        FRAME_HOLD.on(LINE | FRAME),
        LINE_CLOCK_RATE.on(CLOCK | LINE),
        FRAME_MARKS.on(LINE | FRAME),
        LOAD_SPREAD.on(LINE),
        LOAD_PAUSE.on(LINE),
        POWER_SEQUENCE.on(PinSet::NONE),
        PICTURE.on(CLOCK | LINE | FRAME).and_any_of(pins.data()),
    ]);
    bindings
}

pub(super) const CONTRAST: Pin = own_pin(0);
/// A second LCD voltage, on a panel that takes both a drive voltage and one that adjusts it.
pub(super) const ADJUST: Pin = own_pin(1);

pub(super) const ROLES: &[Role] = &[
    Role::new(CLOCK, "clock", "clock", Class::Timing)
        .named("cp cl2 cp2 xck xscl scp fpshift shfclk pclk pixclk dclk dotclk", "clk clock ck shift"),
    Role::new(LINE, "load", "line latch", Class::Timing)
        .named("load cl1 cp1 lp fpline lclk hsync", "line latch hs"),
    Role::new(FRAME, "frame", "first line marker", Class::Timing)
        .named("frm flm yd fpframe vsync", "frame fp vs"),
    DISPLAY_ROLE,
    SUPPLY_ROLE,
    Role::new(CONTRAST, "contrast", "contrast voltage", Class::Power).named("vcont vcon vee vlcd vadj", ""),
    Role::new(ADJUST, "adjust", "adjust voltage", Class::Power).named("vcont vcon vadj", ""),
];

pub(super) const DOTS: GroupRole = GroupRole {
    key: "data",
    is_colour: false,
    names: UsualNames { specific: "fpdat", generic: "d data dat db" },
};
/// What [`DOTS`] becomes on a dual-scan panel.
pub(super) const UPPER_DOTS: GroupRole =
    GroupRole { names: UsualNames { specific: "hd ud du upper upperdata", generic: "" }, ..DOTS };
pub(super) const LOWER_DOTS: GroupRole = GroupRole {
    key: "lower_data",
    is_colour: false,
    names: UsualNames { specific: "ld dl lower lowerdata", generic: "" },
};

pub(super) const SYNTAX: SpecSyntax = SpecSyntax {
    name: NAME,
    keys: &["colour", "lit", "grey_bits"],
    roles: ROLES,
    groups: &[DOTS, LOWER_DOTS],
    usual_pins,
    required_pins: |_| &["clock", "load", "frame", "data"],
    inseparable_pins: PinSet::NONE,
    group_bits,
    bindings,
    bus: read_bus,
    shortest_pulse,
};

/// The lowest drive voltage of the KCG047 at 25 °C. The contrast voltage counts as on near it.
const USUAL_CONTRAST_VOLTS: f64 = 1.3;

/// Those of Kyocera's KCG047.
fn usual_pins() -> Pins {
    let mut pins = Pins::usual(ROLES, &["CP", "LOAD", "FRM", "DISP", "VDD", "VCONT"]);
    pins.set_aliases(CLOCK, "CL2 XCK CP2 XSCL FPSHIFT");
    pins.set_aliases(LINE, "CL1 LP CP1 FPLINE");
    pins.set_aliases(FRAME, "FLM YD FPFRAME");
    pins.set_aliases(DISPLAY, "DISPOFF LCDPWR");
    for contrast in pins.controls.iter_mut().filter(|control| control.pin() == CONTRAST) {
        contrast.level = Some(USUAL_CONTRAST_VOLTS);
    }
    pins.add_group(&DOTS, "D", 8);
    pins.groups[0].aliases = vec!["FPDAT".to_owned(), "DB".to_owned()];
    pins
}

/// The lower half of a dual-scan panel has as many data pins as the upper.
fn group_bits(earlier: &Pins) -> RangeInclusive<usize> {
    match earlier.groups.first() {
        Some(upper) => upper.bits as usize..=upper.bits as usize,
        None => 1..=8,
    }
}

fn read_bus(
    root: &TomlTable,
    CommonKeys { width, height, mut pins }: CommonKeys,
    mistakes: &mut Mistakes,
) -> Bus {
    let is_colour = mistakes.note(root.require("colour", "true").and_then(|value| value.boolean()));
    if !height.is_multiple_of(pins.groups.len()) {
        let place = root.get("height").map_or(root.place.clone(), |value| value.place);
        let help = "Give the height of both halves together.";
        mistakes.add(place.mistake("a dual-scan panel needs an even height", help));
    }
    let lit = root.optional("lit", |level| level.choice("levels", &[("high", false), ("low", true)]));
    pins.is_lit_low = mistakes.note(lit).flatten().unwrap_or(false);
    let grey_bits = mistakes.note(root.optional("grey_bits", |bits| grey_bits(bits, &pins))).flatten();
    let mut bus = bus(width, height, pins, is_colour.unwrap_or(true));
    if let Some(bits) = grey_bits.filter(|&bits| bits > 1) {
        bus.packing.scans = bus.pins.groups.iter().map(|group| Field::split(group, bits)).collect();
        bus.summary += &format!(", {} levels", 1 << bits);
    }
    bus
}

/// One clock carries whole dots.
fn grey_bits(value: &Value, pins: &Pins) -> Result<u32> {
    let bits = value.integer(1..=8)? as u32;
    if let Some(group) = pins.groups.iter().find(|group| !group.bits.is_multiple_of(bits)) {
        let message = format_args!("{} data pins cannot carry dots of {bits} bits", group.bits);
        return Err(value.place.mistake(message, "Make the `bits` of `data` a multiple of `grey_bits`."));
    }
    Ok(bits)
}

fn shortest_pulse(panel: &Panel, pin: Pin) -> f64 {
    match pin {
        LINE => panel.least(LOAD_HIGH).min(panel.least(LOAD_LOW)),
        FRAME => panel.least(FRAME_SETUP) + panel.least(FRAME_HOLD),
        _ => 0.0,
    }
}

/// What to change where one of these measures fails.
pub(super) fn remedy(shortfall: &Shortfall) -> Option<String> {
    let Shortfall { value, change, pins, .. } = shortfall;
    let line = pins.name(LINE);
    let resize = shortfall.pick("shorten", "lengthen");
    let direction = shortfall.pick("earlier", "later");
    Some(match shortfall.measure {
        LINE_CLOCK_RATE => shortfall.clock_rate(),
        LOAD_HIGH => format!("{line} pulses for {value}; {resize} that by {change}."),
        LOAD_LOW => format!("{line} rests for {value}; {resize} that by {change}."),
        CLOCK_TO_LOAD_FALL | CLOCK_TO_LOAD_RISE => {
            format!("{line} comes {value} after the line's last clock; move it {change} {direction}.")
        }
        LOAD_TO_CLOCK => format!(
            "The next line's first clock starts {value} after {}; start it {change} {direction}.",
            pins.falling(LINE)
        ),
        FRAME_MARKS => format!(
            "{} stays active for {value}; end its pulse before {} a second time.",
            pins.name(FRAME),
            pins.falling(LINE)
        ),
        LOAD_SPREAD => format!(
            "{line}'s cycle varies by {value}; keep every line the same length, or some rows will be brighter."
        ),
        LOAD_PAUSE => format!(
            "{line} stops for {value} with the display on, which drives the glass with DC; \
             keep it running, or turn the display off first."
        ),
        POWER_SEQUENCE => format!(
            "{} switch {} out of order; turn on the supply, the inputs, the contrast voltage and then the display, \
             and turn them off in reverse.",
            stage_names(shortfall.worst.measurement.pins, |stage| pins.name(stage)),
            shortfall.excess,
        ),
        _ => return None,
    })
}

/// "VDD and DISP", or "DISP and the inputs", for the pins of a step.
fn stage_names(pins: PinSet, name: impl Fn(PinSet) -> String) -> String {
    let singles = name(pins - INPUTS);
    if pins.meets(INPUTS) { format!("{singles} and the inputs") } else { singles }
}
