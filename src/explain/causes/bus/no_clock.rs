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
    if pulses < 2 || !is_overdue || inquiry.may_miss_clocks() {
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
