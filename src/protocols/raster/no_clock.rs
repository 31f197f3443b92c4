//! `no_clock`: the clock never switches, though other pins do.

use crate::bus::pins::CLOCK;
use crate::explain::{Cause, CauseSearch};

/// No pause between frames lasts so many lines.
const MOST_BLANK_LINES: usize = 64;

pub(crate) fn cause(search: &CauseSearch) -> Option<Cause> {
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
