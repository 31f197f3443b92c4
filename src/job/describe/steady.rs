//! The part of a capture in which the bus sends one mode. Figures that were counted over all of a capture with a reset, a
//! change of mode or a power-off in it may make up a mode that was never sent.

use std::fmt;

use crate::bus::measures::{FRAME_RATE, LINE_CYCLE};
use crate::bus::pins::Class;
use crate::buses::{Observations, kind_of};
use crate::explain::as_typed;
use crate::measure::{Extent, FrameStart};
use crate::signal::time::Ticks;
use crate::signal::units::{Unit, show, show_moment};
use crate::support::text::list;
use crate::verdict::LONGEST_FRAME_NS;

/// The frames of one mode differ by less than this share, even where the clock's spectrum is spread.
const SAME_MODE: f64 = 0.02;
/// One odd frame is a fault, or the moment of the change. It takes two alike to show a mode.
const FEWEST_FRAMES: usize = 2;

pub(super) struct SteadyPart {
    pub window: Window,
    /// Why the rest is left out, as a sentence.
    pub reason: String,
}

/// An end that is `None` stays where it is.
#[derive(Clone, Copy, Default)]
pub(super) struct Window {
    pub from_ns: Option<f64>,
    pub to_ns: Option<f64>,
}

impl fmt::Display for Window {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let flag = |name, ns: Option<f64>| Some(format!("--{name} {}", as_typed(&show_moment(ns?))));
        let flags = Vec::from_iter(flag("from", self.from_ns).into_iter().chain(flag("to", self.to_ns)));
        formatter.write_str(&flags.join(" "))
    }
}

/// None where all of the capture, up to `end_ns`, is steady. The part may itself have a steadier part.
pub(super) fn steady_part(observed: &Observations, end_ns: f64) -> Option<SteadyPart> {
    observed.task.bus.binding(FRAME_RATE)?;
    let line = observed.findings.line?.length;
    longest_mode(observed, line)
        .or_else(|| before_power_off(observed, line, end_ns))
        .or_else(|| after_reset(observed))
}

fn ns(observed: &Observations, time: Ticks) -> f64 {
    observed.task.resolution.timebase.ns(time)
}

/// The frames from one start to a later one, between which the mode stays the same.
struct ModeSpan {
    first: usize,
    end: usize,
}

fn longest_mode(observed: &Observations, line: Ticks) -> Option<SteadyPart> {
    let starts = &observed.findings.frame_starts;
    let spans = mode_spans(observed, starts);
    let longest = spans.iter().max_by_key(|span| starts[span.end].time - starts[span.first].time)?;
    // The last line before a frame's start may be the next mode's already.
    let window = |span: &ModeSpan| Window {
        from_ns: (span.first > 0).then(|| ns(observed, starts[span.first].time).ceil()),
        to_ns: (span.end + 1 < starts.len()).then(|| ns(observed, starts[span.end].time - line).floor()),
    };
    let text = |span: &ModeSpan| {
        let rate = 1e9 / ns(observed, starts[span.first + 1].time - starts[span.first].time);
        format!("one at {} ({})", show(rate, Unit::Hertz), window(span))
    };
    let others = spans.iter().filter(|span| span.first != longest.first).map(text);
    let reason = format!("The mode changes. Beside the mode that lasts longest, there is {}.", list(others));
    (spans.len() > 1).then(|| SteadyPart { window: window(longest), reason })
}

fn mode_spans(observed: &Observations, starts: &[FrameStart]) -> Vec<ModeSpan> {
    // Pulses that the samples miss would make like frames differ.
    let counts_clocks = i64::from(observed.has_clock());
    let counts_lines = i64::from(!observed.may_miss_lines());
    let figures = |frame: usize| {
        let (start, end) = (starts[frame], starts[frame + 1]);
        let clocks = end.clocks - start.clocks;
        let lines = end.lines - start.lines;
        [(end.time - start.time).0, counts_clocks * clocks, counts_lines * lines]
    };
    let are_alike = |one: usize, other: usize| {
        let mut pairs = figures(one).into_iter().zip(figures(other));
        pairs.all(|(ours, theirs)| ours.abs_diff(theirs) as f64 <= SAME_MODE * ours as f64)
    };
    let frames = Vec::from_iter(0..starts.len().saturating_sub(1));
    let mut spans: Vec<ModeSpan> = Vec::new();
    for run in frames.chunk_by(|&one, &next| are_alike(one, next)).filter(|run| run.len() >= FEWEST_FRAMES) {
        let end = run[0] + run.len();
        match spans.last_mut() {
            Some(span) if are_alike(span.first, run[0]) => span.end = end,
            _ => spans.push(ModeSpan { first: run[0], end }),
        }
    }
    spans
}

/// As the power goes, the pins fall together, which looks like the start of a line and of a frame.
fn before_power_off(observed: &Observations, line: Ticks, end_ns: f64) -> Option<SteadyPart> {
    let timing = observed.task.bus.pins.of_class(Class::Timing);
    let last_edge = timing.iter().filter_map(|pin| observed.findings.pins.last_edges[pin]).max()?;
    let rest_ns = end_ns - ns(observed, last_edge);
    let frame_ns = observed.hertz(FRAME_RATE).map_or(LONGEST_FRAME_NS, |hertz| 1e9 / hertz);
    let window = Window { to_ns: Some(ns(observed, last_edge - line).floor()), ..Window::default() };
    let reason = format!("The bus stands still from {} on.", show_moment(ns(observed, last_edge)));
    (rest_ns > frame_ns).then_some(SteadyPart { window, reason })
}

/// A clock that runs during a reset makes the first line, or a part of it, longer than any other.
fn after_reset(observed: &Observations) -> Option<SteadyPart> {
    let first_line = observed.findings.first_line?;
    let measures = kind_of(observed.task.bus).describer.measures.iter().copied();
    let of_a_line = measures.filter(|measure| measure.unit == Unit::Clocks).chain([LINE_CYCLE]);
    let start_without_excess = |measure| {
        let values = observed.values(measure)?;
        let whole = values.highest()?;
        let mut early = values.extremes().into_iter().filter(|value| value.from < first_line);
        let long = early.find(|value| value.extent == Extent::Cut && value.seen.low > whole.seen.high)?;
        Some(long.to - (whole.to - whole.from)).filter(|&start| start > long.from)
    };
    let start = of_a_line.filter_map(start_without_excess).max()?;
    Some(SteadyPart {
        window: Window { from_ns: Some(ns(observed, start).ceil()), ..Window::default() },
        reason: "A line that began before the capture is longer than the others, as in a reset.".to_owned(),
    })
}
