//! The causes on the bus that any protocol can have. Each protocol says which of them it looks for.

pub(crate) mod clock_edge;
pub(crate) mod rewiring;
pub(crate) mod time_scale;
