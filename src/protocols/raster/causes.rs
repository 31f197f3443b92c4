//! The causes that only a raster can have. Each function is named after the id of its cause.

use crate::bus::measures::{CLOCK_CYCLE, FRAME_LINES, FRAME_RATE, LINE_CLOCKS, LINE_CYCLE, PICTURE};
use crate::bus::pins::{CLOCK, DISPLAY, FRAME};
use crate::bus::{Applies, Bus, Measure, PictureSize};
use crate::explain::causes::rewiring::Rewiring;
use crate::explain::{Cause, CauseSearch, Outcome, as_typed};
use crate::measure::Extent;
use crate::signal::pins::{Pin, PinSet};
use crate::signal::units::{Unit, show_moment};
use crate::support::text::{counted, list};
use crate::verdict::{Basis, RowResult, Status, Uncertainty};

/// A control pin rests for longer than any frame, up to the capture's end, while the bus runs.
pub(crate) fn dead_pin(search: &CauseSearch) -> Option<Cause> {
    if !search.context.findings.was_display_on {
        return dead_display_pin(search);
    }
    let frame = longest_frame_ns(search)?;
    let pins: PinSet =
        (search.timing_pins() - CLOCK).iter().filter(|&pin| is_dead(search, pin, frame)).collect();
    let running = (search.timing_pins() & search.context.findings.pins.switched) - pins;
    if pins.is_empty() || !running.iter().any(|pin| has_run_a_frame(search, pin)) {
        return None;
    }
    let mut text = format!(
        "{}, while the rest of the bus runs for longer than a frame. Check that the controller drives {}, \
         the pin assignment, the wire and the probe.",
        list(pins.iter().map(|pin| search.silence(pin))),
        if pins.len() == 1 { "it" } else { "them" },
    );
    if search.context.findings.pins.switched.meets(pins) {
        text += " If the bus is being shut down there, leave that out with --to.";
    }
    let cause = search.cause("dead_pin", pins, text, |result| search.is_on(result.row, pins));
    (!cause.checks.is_empty()).then_some(cause)
}

/// The pin that turns the display on never does, so the rows that apply only then are left open.
fn dead_display_pin(search: &CauseSearch) -> Option<Cause> {
    let seen = &search.context.findings.pins;
    let stays_off = !(seen.switched | seen.last_high | seen.undefined).contains(DISPLAY);
    if !stays_off || !search.timing_pins().iter().any(|pin| has_run_a_frame(search, pin)) {
        return None;
    }
    let text = format!(
        "{}, which keeps the display off while the bus runs. Check that the controller turns it on, \
         the pin assignment, the wire and the probe. If it comes on later, capture that.",
        search.silence(DISPLAY)
    );
    let follows =
        |result: &RowResult| result.row.measure.applies != Applies::AtEdges && result.tally.count == 0;
    Some(search.cause("dead_pin", DISPLAY, text, follows)).filter(|cause| !cause.checks.is_empty())
}

/// A bus that rests for most of the capture says nothing of one pin.
fn has_run_a_frame(search: &CauseSearch, pin: Pin) -> bool {
    let bus = &search.context.panel.bus;
    let pulses_a_row = if pin == CLOCK { bus.row_clocks() } else { 1 };
    search.context.findings.pins.rises[pin] > (pulses_a_row * bus.scanned_rows()) as u64
}

fn is_dead(search: &CauseSearch, pin: Pin, frame_ns: f64) -> bool {
    let findings = search.context.findings;
    let seen = &findings.pins;
    let since = seen.last_edges[pin].map_or(search.start_ns, |edge| search.ns(edge));
    let rest = search.end_ns - since;
    // On a bus that is merely slow, its earlier stays were as long.
    let longest_stay =
        seen.pulses[pin].lengths().map(|lengths| search.ns(lengths.longest)).fold(0.0, f64::max);
    let stop = findings.longest_stop.filter(|stop| search.ns(stop.to) > since);
    let stopped = stop.map_or(0.0, |stop| search.ns(stop.to - stop.from));
    let is_known = findings.gaps == 0 && !seen.undefined.contains(pin) && !may_be_missed(search, pin);
    is_known && rest - stopped > frame_ns.max(2.0 * longest_stay) && !may_rest(search, pin)
}

/// Whether its pulses may have fallen between the samples.
fn may_be_missed(search: &CauseSearch, pin: Pin) -> bool {
    let is_brief = search.context.panel.shortest_pulse(pin) < search.context.task.resolution.period_ns();
    let is_lost = |result: &RowResult| matches!(result.basis, Basis::Uncertainty(Uncertainty::LostPulses(lost)) if lost == pin);
    (is_brief && search.may_miss_clocks()) || search.troubled().any(is_lost)
}

/// Whether the panel finds the picture by itself while this pin is inactive.
fn may_rest(search: &CauseSearch, pin: Pin) -> bool {
    search.context.panel.bus.may_rest.contains(pin) && !search.context.findings.pins.last_high.contains(pin)
}

/// By the spec, at the rate of the lines or the clock that were seen. Failing that, by the frames that were.
fn longest_frame_ns(search: &CauseSearch) -> Option<f64> {
    let panel = search.context.panel;
    let pulses = &search.context.findings.pins.pulses;
    let cycle = |pin: Pin| Some(search.ns(pulses[pin].low?.shortest + pulses[pin].high?.shortest));
    let clocks = panel.maximum(LINE_CLOCKS).unwrap_or(2.0 * panel.bus.row_clocks() as f64);
    let seen_line = search.context.findings.line.map(|line| search.ns(line.length));
    let line = seen_line.or(cycle(CLOCK).map(|cycle| clocks * cycle));
    let rows = panel.bus.scanned_rows() as f64;
    let by_rate = panel.minimum(FRAME_RATE).filter(|&rate| rate > 0.0).map(|rate| 1e9 / rate);
    let by_spec = match (panel.maximum(FRAME_LINES), by_rate) {
        (Some(lines), _) => line.map(|line| lines * line).or(by_rate),
        (None, Some(length)) => Some(length.max(1.25 * rows * line.unwrap_or(0.0))),
        (None, None) => line.map(|line| 2.0 * rows * line),
    };
    by_spec.or(cycle(FRAME))
}

/// No pause between frames lasts so many lines.
const MOST_BLANK_LINES: usize = 64;

/// The clock never switches, though other pins do.
pub(crate) fn no_clock(search: &CauseSearch) -> Option<Cause> {
    let context = search.context;
    let seen = &context.findings.pins;
    if !context.task.probed.contains(CLOCK) || seen.switched.contains(CLOCK) {
        return None;
    }
    let running = search.timing_pins() & seen.switched;
    let pulses = running.iter().map(|pin| seen.rises[pin]).max()?;
    let is_overdue = pulses as usize >= context.panel.bus.scanned_rows().min(MOST_BLANK_LINES)
        || search.failing().any(|result| search.is_on(result.row, CLOCK));
    if pulses < 2 || !is_overdue || search.may_miss_clocks() {
        return None;
    }
    let text = format!(
        "{} never switches, unlike {}. Check that the controller's pixel clock is enabled, \
         that its pin is assigned to it, and that the probe is on it.",
        context.name(CLOCK),
        context.name(running)
    );
    let cause = search.cause("no_clock", CLOCK, text, |result| search.is_on(result.row, CLOCK));
    (!cause.checks.is_empty()).then_some(cause)
}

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

/// The bus is a sound one, for a panel of another size.
pub(crate) fn other_size(search: &CauseSearch, rewiring: &Rewiring, size: SizeMeasures) -> Option<Cause> {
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

/// One clean frame after one with a fault says nothing of which is the rule.
const FEWEST_CLEAN_FRAMES: u64 = 2;

/// Every violation lies at the capture's start, and what follows is clean.
pub(crate) fn start_up(search: &CauseSearch) -> Option<Cause> {
    let (seen, from) = in_first_line(search).or_else(|| in_first_frame(search))?;
    let text = format!(
        "Every violation lies in {seen}. If the bus was starting there, \
         turn the display on only once it has settled, and check the rest with --from {}.",
        as_typed(&show_moment(from.ceil())),
    );
    Some(search.cause("start_up", PinSet::NONE, text, |result| result.status == Status::Fail))
}

/// Where the violations lie, and the time from which to check. A clock that runs during a reset lengthens this line.
fn in_first_line(search: &CauseSearch) -> Option<(String, f64)> {
    let findings = search.context.findings;
    let first_line = findings.first_line?;
    let is_early = |result: &RowResult| {
        let is_cut = result.worst().is_some_and(|worst| worst.measurement.extent == Extent::Cut);
        is_cut && result.tally.last_violation.is_some_and(|last| last <= first_line)
    };
    // Without a whole line after it, nothing shows that the bus has settled.
    let has_settled = findings.line.is_some();
    let is_confined = search.failing().next().is_some() && search.failing().all(is_early);
    (has_settled && is_confined)
        .then(|| ("a line that began before the capture".to_owned(), search.ns(first_line)))
}

fn in_first_frame(search: &CauseSearch) -> Option<(String, f64)> {
    let findings = search.context.findings;
    let second_frame = findings.frame_starts.get(1)?.time;
    let line = search.ns(findings.line?.length);
    let clean_frames = findings.complete_frames.saturating_sub(1);
    // A row on no pin in particular, such as the order of the supplies, is there to judge the start.
    let judges_start = search.failing().any(|result| !search.is_on(result.row, PinSet::ALL));
    let last = search.failing().map(|result| result.tally.last_violation.unwrap_or(second_frame)).max()?;
    if judges_start || last > second_frame || clean_frames < FEWEST_CLEAN_FRAMES {
        return None;
    }
    // A line early, so that the second frame's start is in view.
    let from = search.ns(last).max(search.ns(second_frame) - line);
    Some((format!("the first frame, and the {} after it have none", counted(clean_frames, "frame")), from))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bus::pins::LINE;
    use crate::explain::fixture::{Fixture, pulses, ticks};
    use crate::measure::Stop;

    #[test]
    fn the_longest_frame_is_the_specs_at_the_pace_that_was_seen() {
        // A line of 4 µs, a clock of 160 ns, or frames of 10 µs.
        for (limits, pace, frame) in [
            ("frame_lines.max = 20", LINE, 80_000.0),
            ("frame_lines.max = 20", CLOCK, 76_800.0),
            ("frame_lines.max = 20\nline_clocks.max = 30", CLOCK, 96_000.0),
            ("frame_lines.max = 20\nframe_rate.min = '10 kHz'", FRAME, 100_000.0),
            ("frame_rate.min = '10 kHz'", LINE, 100_000.0),
            ("frame_rate.min = '50 kHz'", LINE, 30_000.0),
            ("h_active = 12", LINE, 48_000.0),
            ("h_active = 12", FRAME, 10_000.0),
        ] {
            let mut fixture = Fixture::limited(limits);
            match pace {
                LINE => fixture = fixture.with_line(4000),
                CLOCK => fixture.findings.pins.pulses[CLOCK] = pulses([60, 70], [100, 110]),
                _ => fixture.findings.pins.pulses[FRAME] = pulses([9000; 2], [1000; 2]),
            }
            assert_eq!(longest_frame_ns(&fixture.search()), Some(frame), "{limits}");
        }
    }

    #[test]
    fn a_pin_is_dead_after_a_frame_and_twice_its_longest_stay_on_a_running_bus() {
        // VSYNC rests for the last 90 µs, where a frame may take 84 µs.
        type Alteration = fn(&mut Fixture);
        let cases: [(Alteration, bool); 13] = [
            (|_| {}, true),
            (|fixture| fixture.end_ns = 93_000.0, false),
            (|fixture| fixture.findings.pins.pulses[FRAME] = pulses([10, 44_000], [10; 2]), true),
            (|fixture| fixture.findings.pins.pulses[FRAME] = pulses([10, 46_000], [10; 2]), false),
            (
                |fixture| {
                    fixture.findings.longest_stop = Some(Stop { from: ticks(20_000), to: ticks(25_000) })
                },
                true,
            ),
            (
                |fixture| {
                    fixture.findings.longest_stop = Some(Stop { from: ticks(20_000), to: ticks(27_000) })
                },
                false,
            ),
            (|fixture| fixture.findings.longest_stop = Some(Stop { from: ticks(0), to: ticks(9000) }), true),
            (|fixture| fixture.findings.gaps = 1, false),
            (|fixture| fixture.findings.was_display_on = false, false),
            (|fixture| fixture.findings.pins.undefined = FRAME.alone(), false),
            (|fixture| fixture.findings.pins.rises[CLOCK] = 12 * 6, false),
            (
                |fixture| {
                    fixture.result("frame_lines").basis = Basis::Uncertainty(Uncertainty::LostPulses(FRAME))
                },
                false,
            ),
            (
                |fixture| {
                    fixture.result("frame_lines").basis = Basis::Uncertainty(Uncertainty::LostPulses(LINE))
                },
                true,
            ),
        ];
        for (index, (alter, is_dead)) in cases.into_iter().enumerate() {
            let mut fixture = Fixture::tft().with_line(4000).failing("frame_lines");
            fixture.end_ns = 100_000.0;
            fixture.task.probed = CLOCK | FRAME;
            fixture.findings.pins.switched = CLOCK | FRAME;
            fixture.findings.pins.rises[CLOCK] = 12 * 6 + 1;
            fixture.findings.pins.last_edges[FRAME] = Some(ticks(10_000));
            alter(&mut fixture);
            assert_eq!(dead_pin(&fixture.search()).is_some(), is_dead, "case {index}");
        }
    }
}
