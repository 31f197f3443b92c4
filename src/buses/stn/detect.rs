//! Tells the pins of an STN from how channels switch, and describes one that has no spec.

use std::cmp::Reverse;

use super::bus::{DOTS, LINE_CLOCK_RATE, LOAD_HIGH, LOWER_DOTS, ROLES, bus};
use crate::bus::measures::{
    CLOCK_CYCLE, CLOCK_HIGH, CLOCK_LOW, FRAME_LINES, FRAME_RATE, LINE_CLOCKS, LINE_CYCLE,
};
use crate::bus::pins::{CLOCK, DATA, FRAME, LINE, Pins};
use crate::bus::{Bus, Measure};
use crate::buses::kind::{ConstantMeasure, Describer, Observations};
use crate::buses::sizes::usual_widths;
use crate::panel::MAX_SIDE;
use crate::report::{AxisFigures, Figure, Geometry};
use crate::signal::pins::PinSet;
use crate::support::error::Result;
use crate::wiring::{
    BusDetector, BusGuess, Confidence, GuessedWiring, Guesser, Trace, commonest, is_no_frame_mark, pick_clock,
};

pub(super) const DETECTOR: BusDetector = BusDetector { stand_ins, read };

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

fn read(view: &GuessedWiring, width: Option<usize>) -> Option<BusGuess> {
    let load = view.over_frames(LINE)?;
    let frame = view.over_frames(FRAME);
    let groups = &view.pins().groups;
    let is_dual_without_data = groups.len() > 1 && groups.iter().any(|group| view.bits(group).is_none());
    if is_dual_without_data || (frame.is_none() && !view.named.contains(LINE)) {
        return None;
    }
    let clock = view.over_lines(CLOCK);
    let loads = view.clocked(LINE, load.brief().is_high);
    let counts = SeenCounts {
        clocks: clock
            .as_ref()
            .zip(loads.as_ref())
            .and_then(|(clock, loads)| commonest(clock.high.counts_between(loads))),
        lines: frame.as_ref().and_then(|frame| commonest(load.brief().counts_between(frame.brief()))),
        scans: groups.len(),
    };
    let probed_bits = groups.iter().filter_map(|group| view.bits(group)).max();
    let mut reading = sized(&counts, probed_bits, width);

    reading.bus.pins.set_active(LINE, load.brief().is_high);
    if let Some(frame) = &frame {
        reading.bus.pins.set_active(FRAME, frame.brief().is_high);
    }
    // Every STN samples as CP falls, however near to that the data changes.
    reading.has_edge = view.samples_on_rise() == Some(false);
    let is_unclocked = clock
        .zip(loads)
        .is_some_and(|(clock, loads)| loads.mostly(|pulse| clock.high.ends_within(pulse) == 0));
    let marks_one_line =
        frame.is_some_and(|frame| frame.brief().mostly(|pulse| load.brief().ends_within(pulse) == 1));
    if is_unclocked && marks_one_line {
        reading.likeness = Confidence::Certain;
    }
    Some(reading)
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

fn sized(counts: &SeenCounts, probed_bits: Option<u32>, given_width: Option<usize>) -> BusGuess {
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
    let pins = pins(counts.scans, bits);
    let has_width = width.is_some() || (counts.clocks.is_some() && layout.width <= MAX_SIDE);
    let has_height = counts.lines.is_some() && layout.height <= MAX_SIDE;
    BusGuess {
        bus: bus(
            width.unwrap_or(layout.width).clamp(1, MAX_SIDE),
            layout.height.min(MAX_SIDE),
            pins,
            is_colour,
        ),
        likeness: Confidence::Possible,
        has_width,
        has_height,
        has_size: has_width && has_height,
        has_edge: false,
        ignored: PinSet::NONE,
        notes,
    }
}

/// FRM is high for fewer lines than this.
const MAX_MARKED_LINES: f64 = 4.0;

pub(super) fn recognise(guesser: &mut Guesser) -> Result<()> {
    pick_clock(guesser)?;
    pick_load(guesser)?;
    let Some(load) = guesser.trace(LINE) else { return Ok(()) };
    let frame = guesser.choose_frame(load.brief(), MAX_MARKED_LINES, &|_, _| true);
    guesser.take(frame)
}

fn pick_load(guesser: &mut Guesser) -> Result<()> {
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
    guesser.take(load)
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
