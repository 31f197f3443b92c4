//! `no_clock`: the clock never switches, though other pins do.

use super::inquiry::Inquiry;
use crate::bus::pins::CLOCK;
use crate::explain::causes::cause::Cause;

/// No pause between frames lasts so many lines.
const MOST_BLANK_LINES: usize = 64;

pub(super) fn cause(inquiry: &Inquiry) -> Option<Cause> {
    let review = inquiry.review;
    let seen = &review.findings.pins;
    if !review.task.probed.contains(CLOCK) || seen.switched.contains(CLOCK) {
        return None;
    }
    let running = inquiry.timing_pins() & seen.switched;
    let pulses = running.iter().map(|pin| seen.rises[pin]).max()?;
    let is_overdue = pulses as usize >= review.panel.bus.scanned_rows().min(MOST_BLANK_LINES)
        || inquiry.failing().any(|ruling| inquiry.is_on(ruling.row, CLOCK));
    if pulses < 2 || !is_overdue || may_hide_between_samples(inquiry) {
        return None;
    }
    let text = format!(
        "{} never switches, unlike {}. Check that the controller's pixel clock is enabled, \
         that its pin is assigned to it, and that the probe is on it.",
        review.name(CLOCK),
        review.name(running)
    );
    let cause = inquiry.cause("no_clock", CLOCK, text, |ruling| inquiry.is_on(ruling.row, CLOCK));
    (!cause.checks.is_empty()).then_some(cause)
}

/// An analyzer that is locked to a clock, and no faster than it, always finds it at the same level.
fn may_hide_between_samples(inquiry: &Inquiry) -> bool {
    let review = inquiry.review;
    // A line is rarely over twice as long as its picture.
    let most_clocks = 2.0 * review.panel.bus.row_clocks() as f64;
    let by_line = review.findings.line.map_or(0.0, |line| inquiry.ns(line.length) / most_clocks);
    review.task.gauge.period_ns() > review.panel.shortest_cycle().max(by_line) / 2.0
}
