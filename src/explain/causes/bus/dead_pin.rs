//! `dead_pin`: a control pin rests for longer than any frame, up to the capture's end, while the bus runs.

use super::inquiry::Inquiry;
use crate::bus::measures::{FRAME_LINES, FRAME_RATE, LINE_CLOCKS};
use crate::bus::pins::{CLOCK, FRAME};
use crate::explain::causes::cause::Cause;
use crate::signal::pins::{Pin, PinSet};
use crate::signal::units::show_moment;
use crate::support::text::list;
use crate::verdict::{Basis, Doubt, Ruling};

pub(super) fn cause(inquiry: &Inquiry) -> Option<Cause> {
    let frame = longest_frame_ns(inquiry)?;
    let pins: PinSet =
        (inquiry.timing_pins() - CLOCK).iter().filter(|&pin| is_dead(inquiry, pin, frame)).collect();
    let running = (inquiry.timing_pins() & inquiry.review.findings.pins.switched) - pins;
    if pins.is_empty() || !running.iter().any(|pin| has_run_a_frame(inquiry, pin)) {
        return None;
    }
    let mut text = format!(
        "{}, while the rest of the bus runs for longer than a frame. Check that the controller drives {}, \
         the pin assignment, the wire and the probe.",
        list(pins.iter().map(|pin| silence(inquiry, pin))),
        if pins.len() == 1 { "it" } else { "them" },
    );
    if inquiry.review.findings.pins.switched.meets(pins) {
        text += " If the bus is being shut down there, leave that out with --to.";
    }
    let cause = inquiry.cause("dead_pin", pins, text, |ruling| inquiry.is_on(ruling.row, pins));
    (!cause.checks.is_empty()).then_some(cause)
}

/// A bus that rests for most of the capture says nothing of one pin.
fn has_run_a_frame(inquiry: &Inquiry, pin: Pin) -> bool {
    let bus = &inquiry.review.panel.bus;
    let pulses_a_row = if pin == CLOCK { bus.row_clocks() } else { 1 };
    inquiry.review.findings.pins.rises[pin] > (pulses_a_row * bus.scanned_rows()) as u64
}

fn is_dead(inquiry: &Inquiry, pin: Pin, frame_ns: f64) -> bool {
    let findings = inquiry.review.findings;
    let seen = &findings.pins;
    let since = seen.last_edges[pin].map_or(inquiry.start_ns, |edge| inquiry.ns(edge));
    let rest = inquiry.end_ns - since;
    // On a bus that is merely slow, its earlier stays were as long.
    let longest_stay =
        seen.pulses[pin].lengths().map(|lengths| inquiry.ns(lengths.longest)).fold(0.0, f64::max);
    let stop = findings.longest_stop.filter(|stop| inquiry.ns(stop.to) > since);
    let stopped = stop.map_or(0.0, |stop| inquiry.ns(stop.to - stop.from));
    let is_known = findings.gaps == 0
        && findings.was_lit
        && !seen.undefined.contains(pin)
        && !may_be_missed(inquiry, pin);
    is_known && rest - stopped > frame_ns.max(2.0 * longest_stay) && !may_rest(inquiry, pin)
}

/// Whether its pulses may have fallen between the samples.
fn may_be_missed(inquiry: &Inquiry, pin: Pin) -> bool {
    let is_brief = inquiry.review.panel.shortest_pulse(pin) < inquiry.review.task.gauge.period_ns();
    let is_lost =
        |ruling: &Ruling| matches!(ruling.basis, Basis::Doubt(Doubt::LostPulses(lost)) if lost == pin);
    (is_brief && inquiry.may_miss_clocks()) || inquiry.troubled().any(is_lost)
}

/// Whether the panel finds the picture by itself while this pin is inactive.
fn may_rest(inquiry: &Inquiry, pin: Pin) -> bool {
    let place = inquiry.review.panel.bus.fixed_place;
    place.clock.is_some()
        && place.unless.contains(pin)
        && !inquiry.review.findings.pins.last_high.contains(pin)
}

/// "VSYNC stays high".
pub(super) fn silence(inquiry: &Inquiry, pin: Pin) -> String {
    let review = inquiry.review;
    let seen = &review.findings.pins;
    let is_high = seen.last_high.contains(pin) != review.panel.bus.pins.inverted().contains(pin);
    let stays = format!("{} stays {}", review.name(pin), if is_high { "high" } else { "low" });
    match seen.last_edges[pin] {
        Some(edge) => format!("{stays} from {} on", show_moment(inquiry.ns(edge))),
        None => stays,
    }
}

/// By the spec, at the pace of the lines or the clock that were seen. Failing that, by the frames that were.
fn longest_frame_ns(inquiry: &Inquiry) -> Option<f64> {
    let panel = inquiry.review.panel;
    let pulses = &inquiry.review.findings.pins.pulses;
    let cycle = |pin: Pin| Some(inquiry.ns(pulses[pin].low?.shortest + pulses[pin].high?.shortest));
    let clocks = panel.maximum(LINE_CLOCKS).unwrap_or(2.0 * panel.bus.row_clocks() as f64);
    let seen_line = inquiry.review.findings.line.map(|line| inquiry.ns(line.length));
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
