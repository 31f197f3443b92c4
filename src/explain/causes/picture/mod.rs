//! Why a frame differs from the expected picture. Start at `search.rs`.

mod data_lines;
mod reordered;
mod search;
mod shifted;
#[cfg(test)]
mod tests;
mod trial;

pub(crate) use search::picture_causes;
