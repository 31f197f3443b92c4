//! Tells the pins of an STN from how channels switch, and describes one that has no spec.

use std::cmp::Reverse;

use super::bus::{CLOCK_TO_LOAD_RISE, DOTS, FRAME_MARKS, LINE_CLOCK_RATE, LOAD_HIGH, LOWER_DOTS, ROLES, bus};
use crate::bus::measures::{
    CLOCK_CYCLE, CLOCK_HIGH, CLOCK_LOW, FRAME_LINES, FRAME_RATE, LINE_CLOCKS, LINE_CYCLE,
};
use crate::bus::pins::{CLOCK, DATA, FRAME, Group, LINE, Pins};
use crate::bus::{Bus, Measure};
use crate::buses::guess::{BusDetector, BusGuess, Confidence};
use crate::buses::observed::{ConstantMeasure, Describer, Observations};
use crate::buses::sizes::usual_widths;
use crate::panel::MAX_SIDE;
use crate::report::{AxisFigures, Figure, Geometry};
use crate::wiring::{Guesser, Proposal, Trace, is_no_frame_mark, pick_clock};

pub(super) const DETECTOR: BusDetector =
    BusDetector { stand_ins, recognise, first_guess, measures: &[CLOCK_TO_LOAD_RISE, FRAME_MARKS], refine };

fn stand_ins() -> Vec<Bus> {
    vec![bus(8, 2, pins(1, 8), false), bus(8, 2, pins(2, 8), false)]
}

fn pins(scans: usize, bits: u32) -> Pins {
    let mut pins = Pins::usual(ROLES, &["CP", "LOAD", "FRM", "DISP"]);
    if scans == 1 {
        pins.add_group(&DOTS, "D", bits);
    } else {
        pins.add_group(&DOTS, "UD", bits);
        pins.add_group(&LOWER_DOTS, "LD", bits);
    }
    pins
}

/// One way to read a line's clocks as pixels.
#[derive(Clone, Copy)]
struct DotFormat {
    bits: u32,
    is_colour: bool,
}

impl DotFormat {
    fn dots_per_pixel(self) -> usize {
        if self.is_colour { 3 } else { 1 }
    }

    fn width(self, clocks: usize) -> usize {
        clocks * self.bits as usize / self.dots_per_pixel()
    }

    fn fits(self, width: usize, clocks: usize) -> bool {
        (width * self.dots_per_pixel()).div_ceil(self.bits as usize) == clocks
    }
}

/// What the control lines show.
struct SeenCounts {
    clocks: Option<usize>,
    lines: Option<usize>,
    scans: usize,
}

fn first_guess(proposal: &Proposal) -> Option<BusGuess> {
    let groups = &proposal.pins().groups;
    if groups.len() > 1 && groups.iter().any(|group| proposal.bits(group).is_none()) {
        return None;
    }
    let mut pins = pins(groups.len(), 8);
    pins.set_active(LINE, proposal.trace(LINE)?.brief().is_high);
    pins.set_active(FRAME, proposal.trace(FRAME).is_none_or(|frame| frame.brief().is_high));
    Some(BusGuess::new(bus(8, 2, pins, false), proposal))
}

fn refine(guess: &mut BusGuess, observed: &Observations, width: Option<usize>) {
    let count =
        |measure| Some(observed.values(measure)?.commonest()?.value as usize).filter(|&count| count > 0);
    let groups = &observed.task.bus.pins.groups;
    let counts = SeenCounts { clocks: count(LINE_CLOCKS), lines: count(FRAME_LINES), scans: groups.len() };
    let top_bit = |group: &Group| {
        Some((observed.task.probed & group.pins()).iter().last()?.index() as u32 + 1 - group.shift)
    };
    choose_size(guess, &counts, groups.iter().filter_map(top_bit).max(), width);
    // Every STN samples as CP falls, however near to that the data changes.
    guess.has_edge = observed.suits_other_edge() == Some(false);

    // A TFT's clock runs on through its sync pulses, and its VSYNC may last several lines.
    let is_unclocked = observed
        .values(CLOCK_TO_LOAD_RISE)
        .and_then(|times| times.commonest())
        .is_some_and(|time| time.value >= 0.0);
    let is_unmistakable = is_unclocked && observed.steady(FRAME_MARKS) == Some(1);
    let confidence = if is_unmistakable { Confidence::Certain } else { Confidence::Possible };
    guess.weigh_as_raster(
        observed,
        &[LINE_CLOCKS, FRAME_LINES, FRAME_MARKS],
        usize::from(is_unmistakable),
        confidence,
    );
}

/// The formats that have room for the data lines that were probed.
fn formats(probed_bits: Option<u32>) -> Vec<DotFormat> {
    let mut widths = vec![4, 8, 2, 1];
    widths.retain(|&bits| bits >= probed_bits.unwrap_or(0));
    widths.into_iter().flat_map(|bits| [true, false].map(|is_colour| DotFormat { bits, is_colour })).collect()
}

/// A format and a size that go with the counts.
#[derive(Clone, Copy)]
struct SizeGuess {
    format: DotFormat,
    width: usize,
    height: usize,
}

/// The layouts of a usual size. A controller may send a few lines more than the panel has.
fn usual_layouts(counts: &SeenCounts, formats: &[DotFormat]) -> Vec<SizeGuess> {
    let (Some(clocks), Some(lines)) = (counts.clocks, counts.lines) else { return Vec::new() };
    let mut layouts = Vec::new();
    for &format in formats {
        for height in (lines - lines / 12..=lines).rev().map(|rows| rows * counts.scans) {
            let widths = usual_widths(height).iter().filter(|&&width| format.fits(width, clocks));
            layouts.extend(widths.map(|&width| SizeGuess { format, width, height }));
        }
    }
    layouts
}

fn choose_size(
    guess: &mut BusGuess,
    counts: &SeenCounts,
    probed_bits: Option<u32>,
    given_width: Option<usize>,
) {
    let mut formats = formats(probed_bits);
    let mut notes = Vec::new();
    let mut width = given_width;
    if let (Some(given), Some(clocks)) = (given_width, counts.clocks) {
        if formats.iter().any(|format| format.fits(given, clocks)) {
            formats.retain(|format| format.fits(given, clocks));
        } else {
            notes.push(format!(
                "--width {given} is set aside: {clocks} clocks a line do not carry so many pixels."
            ));
            width = None;
        }
    }
    let oddness = |layout: &SizeGuess| {
        let is_as_probed = probed_bits == Some(layout.format.bits) && layout.format.bits >= 4;
        (
            !is_as_probed,
            Reverse(layout.height),
            usual_widths(layout.height).iter().position(|&usual| usual == layout.width),
        )
    };
    let usual = usual_layouts(counts, &formats).into_iter().min_by_key(oddness);
    let is_whole = |format: &&DotFormat| {
        counts
            .clocks
            .is_none_or(|clocks| (clocks * format.bits as usize).is_multiple_of(format.dots_per_pixel()))
    };
    let plain = *formats.iter().find(is_whole).unwrap_or(&formats[0]);
    let layout = usual.unwrap_or(SizeGuess {
        format: plain,
        width: counts.clocks.map_or(8, |clocks| plain.width(clocks)),
        height: counts.lines.unwrap_or(1) * counts.scans,
    });

    let DotFormat { bits, is_colour } = layout.format;
    let look = if is_colour { "colour" } else { "monochrome" };
    if counts.clocks.is_some() && width.is_none() {
        let why = if usual.is_some() { "since that gives a usual size" } else { "as a guess" };
        notes
            .push(format!("The bus is read as {look} with {bits} data bits, {why}; --width overrides this."));
    }
    if let Some(lines) = counts.lines.filter(|&lines| lines * counts.scans != layout.height) {
        notes.push(format!(
            "A frame has {lines} lines; the height is taken to be the usual {}.",
            layout.height
        ));
    }
    let pins = Pins { controls: guess.bus.pins.controls.clone(), ..pins(counts.scans, bits) };
    guess.bus =
        bus(width.unwrap_or(layout.width).clamp(1, MAX_SIDE), layout.height.min(MAX_SIDE), pins, is_colour);
    guess.has_width = width.is_some() || (counts.clocks.is_some() && layout.width <= MAX_SIDE);
    guess.has_height = counts.lines.is_some() && layout.height <= MAX_SIDE;
    guess.has_size = guess.has_width && guess.has_height;
    guess.size_notes = notes;
}

/// FRM is high for fewer lines than this.
const MAX_MARKED_LINES: f64 = 4.0;

fn recognise(guesser: &mut Guesser) {
    pick_clock(guesser);
    pick_load(guesser);
    let Some(load) = guesser.trace(LINE) else { return };
    let frame = guesser.choose_frame(load.brief(), MAX_MARKED_LINES, &|_, _| true);
    guesser.take(frame);
}

fn pick_load(guesser: &mut Guesser) {
    let clock = guesser.trace(CLOCK);
    // Data that no clock samples would be pointless, so a pulse between clocks is LOAD's.
    let is_unclocked = |trace: &Trace| {
        clock.as_ref().is_some_and(|clock| trace.brief().mostly(|pulse| clock.high.ends_within(pulse) == 0))
    };
    // Too few lines to show a steady period.
    let is_glimpse = clock
        .as_ref()
        .zip(guesser.size)
        .is_some_and(|(clock, size)| clock.high.count() < 4 * size.row_clocks);
    let could_be_load =
        |trace: &Trace| guesser.line_period(trace.brief()).is_some() || (is_glimpse && is_unclocked(trace));
    let never_pauses = |trace: &Trace, _: &[&Trace]| trace.brief().pauses() == 0;
    let load = guesser.choose(
        LINE,
        could_be_load,
        &[&|trace, _| is_unclocked(trace), &never_pauses, &is_no_frame_mark],
    );
    guesser.take(load);
}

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
