//! The words that every part uses: time, units, pins, levels and voltages.

pub(crate) mod bounds;
pub(crate) mod levels;
pub(crate) mod pins;
pub(crate) mod swing;
pub(crate) mod time;
pub(crate) mod units;
