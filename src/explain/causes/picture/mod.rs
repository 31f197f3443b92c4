//! Why a frame differs from the expected picture. A cause must account for every probed bit of the frame.

mod byte_order;
mod data_lines;
mod depth;
mod lines;
mod mirrored;
mod motion;
mod search;
mod shifted;
mod slipped;
mod stride;
#[cfg(test)]
mod tests;
mod trial;

pub(crate) use search::picture_causes;
