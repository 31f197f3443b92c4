//! Counts of clocks where the clock is not seen. One interval of a known count is the reference interval for the others.

mod deriver;
mod group;
mod series;
#[cfg(test)]
mod tests;

pub(super) use deriver::Deriver;
