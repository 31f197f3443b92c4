//! The causes `dead_pin` and `no_clock`: a pin that should switch does not.

use crate::bus::measures::{FRAME_LINES, FRAME_RATE, LINE_CLOCKS};
use crate::bus::pins::{CLOCK, FRAME};
use crate::explain::{Cause, CauseSearch};
use crate::signal::pins::{Pin, PinSet};
use crate::support::text::list;
use crate::verdict::{Basis, RowResult, Uncertainty};

/// A control pin rests for longer than any frame, up to the capture's end, while the bus runs.
pub(crate) fn dead_pin(search: &CauseSearch) -> Option<Cause> {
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
    let is_known = findings.gaps == 0
        && findings.was_display_on
        && !seen.undefined.contains(pin)
        && !may_be_missed(search, pin);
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
