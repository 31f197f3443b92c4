//! The oracle's rules for every bus. All sample as the clock falls.

use super::sheet::{Sheet, Truth};
use super::trace::{Span, Times, Trace};

/// A simulation that ties DISP high has this long to define its other pins.
const GRACE_NS: f64 = 2000.0;

pub fn clock_and_data(trace: &Trace, sheet: &mut Sheet) {
    let clock = trace.controls[0];
    let falls = trace.falls(clock);
    for span in trace.cycles(&falls) {
        sheet.span("clock_cycle", span, Span::length);
    }
    for span in trace.spans_at(clock, '1') {
        sheet.span("clock_high", span, Span::length);
    }
    for span in trace.spans_at(clock, '0') {
        sheet.span("clock_low", span, Span::length);
    }
    for span in trace.cycles(&trace.rises(clock)) {
        sheet.span("clock_frequency", span, Span::rate);
        if let Some(fall) = falls.after(span.from).filter(|_| span.is_whole) {
            sheet.value("clock_duty", 100.0 * (fall - span.from) / span.length());
        }
    }
    setup_and_hold("data", &trace.changes(&trace.data_pins()), &falls, sheet);
}

pub fn setup_and_hold(name: &str, changes: &Times, edges: &Times, sheet: &mut Sheet) {
    let setup = format!("{name}_setup");
    let hold = format!("{name}_hold");
    for &change in &changes.0 {
        if let Some(edge) = edges.after(change) {
            sheet.value(&setup, edge - change);
        }
        if let Some(edge) = edges.at_or_before(change) {
            sheet.value(&hold, change - edge);
        }
    }
}

/// `dots` are the sampling edges that certainly take a dot of the picture.
pub fn defined_levels(trace: &Trace, dots: &[f64], sheet: &mut Sheet) {
    let clocks = trace.falls(trace.controls[0]);
    for pin in trace.controls {
        for span in trace.spans_at(pin, 'z') {
            sheet.note("defined_levels", floating_control(trace, span, &clocks));
        }
    }
    if trace.floats("DISP") {
        let is_lost = trace.stays("DISP").windows(2).any(|pair| pair[0].level == '1' && pair[1].level == 'z');
        sheet.note("defined_levels", if is_lost { Truth::Broken } else { Truth::Open });
    }
    let is_framed = !trace.controls.iter().any(|pin| trace.floats(pin));
    for pin in trace.data_pins() {
        for span in trace.spans_at(pin, 'z') {
            for &clock in clocks.within(span) {
                let line_around = Span::cut((clock - trace.line).max(0.0), clock + trace.line);
                let is_shown = is_framed && dots.contains(&clock) && trace.is_lit(line_around);
                sheet.note("defined_levels", if is_shown { Truth::Broken } else { Truth::Open });
            }
        }
    }
}

fn floating_control(trace: &Trace, span: Span, clocks: &Times) -> Truth {
    let parts = trace.lit_parts(span);
    let is_start = span.from == 0.0;
    if parts.is_empty() {
        return Truth::Kept;
    }
    if !is_start {
        let is_seen = parts.iter().any(|part| part.length() > 0.0);
        return if is_seen { Truth::Broken } else { Truth::Open };
    }
    let is_overdue = trace.has_display() && parts.iter().any(|part| part.length() > GRACE_NS);
    let others_run = parts.iter().any(|&part| clocks.count(part) > 16.0);
    if is_overdue || others_run { Truth::Broken } else { Truth::Open }
}

/// The longest time for which no control line moves with the display on, once the bus has started.
pub fn longest_stop(trace: &Trace) -> f64 {
    let changes = trace.changes(trace.controls);
    let mut longest: f64 = 0.0;
    for span in trace.cycles(&changes) {
        let has_started = changes.count(Span::cut(0.0, span.from)) > 32.0;
        if has_started || trace.has_display() {
            longest = trace.lit_parts(span).iter().map(|part| part.length()).fold(longest, f64::max);
        }
    }
    longest
}
