//! Counts of clocks where the clock is not probed, or is too fast for the analyzer.
//!
//! One interval of a known count is the reference for the others. If DE's pulse lasts 24 µs on a panel of 800 pixels, a
//! clock is 30 ns, and a sync pulse of 1.44 µs is 48 clocks. Each count has the range that the two lengths leave for it.
//! Such measurements are marked as derived, and `verdict/` uses them only where the clock gives no answer.

mod deriver;
mod length;
#[cfg(test)]
mod tests;

pub(super) use deriver::Deriver;
