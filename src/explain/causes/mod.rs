//! The one mistake behind many failures.

pub(crate) mod bus;
mod picture;

pub(crate) use picture::picture_causes;
