//! Devicetree source, as Linux and Zephyr have it: with includes and macros that are not at hand.
//!
//! The crates for it want a whole, preprocessed tree. This reads the structure, and only the values that it needs.

mod cells;
mod panels;
mod timing;
mod tokens;
mod tree;

use super::file::ModeFile;
use super::timing::ModeTiming;
use crate::support::error::Result;

pub(super) fn fits(text: &str) -> bool {
    let starts_cells = |(at, _): (usize, &str)| text[at + 1..].trim_start().starts_with('<');
    let opens_node = |line: &str| line.contains('{') && !line.trim_start().starts_with('#');
    let has_property = text.match_indices('=').any(starts_cells)
        || (text.contains("compatible = \"") && text.contains("};"));
    text.contains("/dts-v1/") || (text.lines().any(opens_node) && has_property)
}

pub(super) fn read(file: ModeFile) -> Result<ModeTiming> {
    let tokens = tokens::scan(file)?;
    let tree = tree::Tree::parse(file, &tokens)?;
    timing::read(file, &tree, panels::pick(file, &tree)?)
}
