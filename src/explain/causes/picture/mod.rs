//! Why a frame differs from the expected picture. A cause must account for every probed bit of the frame.

mod data_lines;
mod reordered;
mod search;
mod shifted;
#[cfg(test)]
mod tests;
mod trial;

pub(crate) use search::picture_causes;
