//! A spec file becomes a panel: a [`Bus`](crate::bus::Bus), and its datasheet's limits.

mod description;
pub(crate) mod modes;
mod row;
mod size;
mod spec;
mod spec_pins;
mod spec_row;
mod spec_rows;
mod spec_values;

pub use description::Panel;
pub(crate) use description::Supply;
pub(crate) use description::{CommonKeys, SpecSyntax};
pub(crate) use row::{Bound, RowLimit};
pub(crate) use row::{PICTURE_CHECK, Row};
pub(crate) use size::{MAX_SIDE, Size, Sizing};
pub(crate) use spec::SpecFile;
pub(crate) use spec::parse;
