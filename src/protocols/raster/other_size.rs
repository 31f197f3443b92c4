//! `other_size`: the bus is a sound one, for a panel of another size.

use crate::bus::measures::{CLOCK_CYCLE, FRAME_LINES, LINE_CLOCKS, LINE_CYCLE, PICTURE};
use crate::bus::{Bus, Measure, PictureSize};
use crate::explain::causes::bus::rewiring::Rewiring;
use crate::explain::{Cause, CauseSearch, Outcome};
use crate::signal::pins::PinSet;
use crate::signal::units::Unit;
use crate::support::text::{counted, list};
use crate::verdict::Status;

/// A side that is out by no more than this count, or this share, is a slip in one figure of the right mode.
const SLIP: usize = 2;
const SLIP_SHARE: usize = 32;
/// A line is at most so many times as long as its picture.
const MOST_LINE_PER_ROW: f64 = 3.0;
const FEWEST_ROWS: u64 = 4;

/// The measures that give a picture's size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SizeMeasures {
    pub row_clocks: Measure,
    pub rows: Measure,
}

pub(crate) fn cause(search: &CauseSearch, rewiring: &Rewiring, size: SizeMeasures) -> Option<Cause> {
    let panel = search.context.panel;
    let bus = &panel.bus;
    let outcome = &rewiring.outcome;

    let across = PictureSide::of(search, outcome, [size.row_clocks, LINE_CLOCKS], bus.row_clocks())?;
    let down = PictureSide::of(search, outcome, [size.rows, FRAME_LINES], bus.scanned_rows())?;
    let both_differ = across.error() >= SLIP && down.error() >= SLIP;
    if !(both_differ || across.is_far_out() || down.is_far_out())
        || !fills_its_lines(outcome, size.row_clocks)
    {
        return None;
    }
    let mut text = format!(
        "The bus is a steady one with {}, but {} is {}×{}. Set the controller to the panel's mode: \
         its size, its blanking and its clock.",
        size_text(bus, across.seen, down.seen),
        panel.id,
        bus.width,
        bus.height
    );
    if let (Some(row_clocks), Some(rows)) = (across.seen, down.seen) {
        let fitting = search.trials.fitting_panels(&rewiring.change, PictureSize { row_clocks, rows });
        if !fitting.is_empty() {
            text += &format!(" It fits {}, so check --panel too.", list(fitting));
        }
    }
    let cause = search.cause("other_size", PinSet::NONE, text, |result| {
        is_part_of_mode(result.row.measure) && result.status != Status::Inconclusive
    });
    (!cause.checks.is_empty()).then_some(cause)
}

/// The picture's width in clocks, or its height in lines.
struct PictureSide {
    seen: Option<usize>,
    wanted: usize,
    fails: bool,
}

impl PictureSide {
    /// The measures are the side's own, and that with the blanking. None where the side varies.
    fn of(search: &CauseSearch, outcome: &Outcome, measures: [Measure; 2], wanted: usize) -> Option<Self> {
        let values = outcome.figure(measures[0]).filter(|figure| figure.is_sure).map(|figure| figure.values);
        if values.is_some_and(|values| values.low != values.high || values.low < 1.0) {
            return None;
        }
        let mut rows =
            search.failing().map(|result| result.row).filter(|row| measures.contains(&row.measure));
        let fails = rows.any(|row| outcome.status(row) == Some(Status::Fail));
        Some(Self { seen: values.map(|values| values.low as usize), wanted, fails })
    }

    /// By how much it is out, if a row minds.
    fn error(&self) -> usize {
        self.seen.filter(|_| self.fails).map_or(0, |seen| seen.abs_diff(self.wanted))
    }

    fn is_far_out(&self) -> bool {
        self.error() > SLIP.max(self.wanted / SLIP_SHARE)
    }
}

/// A stray pulse says nothing of the width, nor does a brief one that only marks the start of each row.
fn fills_its_lines(outcome: &Outcome, row_clocks: Measure) -> bool {
    let Some(row) = outcome.figure(row_clocks).filter(|row| row.is_sure) else {
        return true;
    };
    let line = outcome.figure(LINE_CLOCKS).map_or(row.values.low, |line| line.values.low);
    row.count >= FEWEST_ROWS && (row.values.low..=MOST_LINE_PER_ROW * row.values.low).contains(&line)
}

/// "a picture of 480×272".
fn size_text(bus: &Bus, row_clocks: Option<usize>, rows: Option<usize>) -> String {
    let packing = &bus.packing;
    let width = row_clocks.map(|clocks| clocks * packing.dots_per_clock() / packing.dots_per_pixel);
    let height = rows.map(|rows| rows * packing.scans.len());
    let picture = match (width, height) {
        (Some(width), Some(height)) => format!("a picture of {width}×{height}"),
        (Some(width), None) => format!("a picture {width} pixels wide"),
        (None, _) => format!("a picture of {}", counted(height.unwrap_or(0) as u64, "row")),
    };
    match row_clocks {
        // The wires do not say how many dots a clock carries.
        Some(clocks) if row_clocks != width => {
            format!("{clocks} clocks a line, which on this panel makes {picture}")
        }
        _ => picture,
    }
}

fn is_part_of_mode(measure: Measure) -> bool {
    matches!(measure.unit, Unit::Clocks | Unit::Lines | Unit::Hertz)
        || [CLOCK_CYCLE, LINE_CYCLE, PICTURE].contains(&measure)
}
