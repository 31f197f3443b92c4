//! The causes that any bus can have. Each protocol says which of them it looks for, and adds its own.

pub(crate) mod clock_edge;
mod picture;
pub(crate) mod rewiring;
pub(crate) mod time_scale;

pub(crate) use picture::picture_causes;
