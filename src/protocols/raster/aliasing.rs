//! Whether a raster's clock may be an alias. A true clock has a row's worth of cycles in each line; an alias has fewer.
//!
//! Take a line of 32 µs with 1056 clocks of 33 MHz. At 24 MS/s it has 768 samples, and the clock reads as 9 MHz, which
//! is 288 cycles. A row of 800 would not fit into the samples at all, and 288 is short of it, so this may be an alias.

use crate::bus::measures::LINE_CLOCKS;
use crate::bus::pins::{CLOCK, LINE};
use crate::measure::UsualLine;
use crate::signal::pins::Pin;
use crate::verdict::{CaptureFacts, LONGEST_LINE_PER_ROW};

/// Of fewer lines than this, the usual one may be one that lost its end.
const FEWEST_LINES: usize = 3;
/// An alias with no pulse of one sample has at most a third of the true clock's cycles, and any alias at most half.
const SMOOTH_ALIAS_DIVISOR: f64 = 3.0;
const ALIAS_DIVISOR: f64 = 2.0;

pub(super) fn is_aliased(facts: CaptureFacts) -> bool {
    let may_be_legal = facts.may_alias_a_legal_clock();
    let Some(line) = facts.findings.line else { return may_be_legal };
    if may_be_legal && line.lines < FEWEST_LINES {
        return true;
    }
    let bus = &facts.panel.bus;
    let row_clocks = bus.row_clocks() as f64;
    let most_clocks = facts.panel.maximum(LINE_CLOCKS).unwrap_or(LONGEST_LINE_PER_ROW * row_clocks);
    let has_too_few_samples = facts.ns(line.length) < 2.0 * facts.period_ns() * most_clocks;
    if !may_be_legal && !has_too_few_samples {
        return false;
    }
    // Lines that only their pixels mark may hold a pause of any length, so only the pixels tell.
    if let Some(pin) = bus.link.line_edge().and_then(|edge| edge.pins().single())
        && pin != LINE
    {
        return ALIAS_DIVISOR * clocks_in_pulse(pin, line, facts) <= row_clocks;
    }
    let clocks = line.clocks as f64;
    clocks < row_clocks && (SMOOTH_ALIAS_DIVISOR * clocks <= most_clocks || facts.shows_one_sample(CLOCK))
}

/// The clocks in a pin's shortest pulse, at the rate of the usual line.
fn clocks_in_pulse(pin: Pin, line: UsualLine, facts: CaptureFacts) -> f64 {
    let Some(lengths) = facts.findings.pins.pulses[pin].high else { return 0.0 };
    line.clocks as f64 * facts.ns(lengths.shortest) / facts.ns(line.length)
}
