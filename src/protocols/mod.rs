//! What the words on a link mean. A protocol is shared by every bus that speaks it, and knows none of them.

pub(crate) mod dcs;
mod protocol;
pub(crate) mod raster;
#[cfg(test)]
mod tests;

pub(crate) use protocol::Protocol;
