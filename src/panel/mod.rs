//! A spec file becomes a panel: a [`Bus`](crate::bus::Bus), and its datasheet's limits.

mod description;
mod grammar;
mod limit;
mod row;
mod spec;
mod spec_checks;
mod spec_pins;
mod spec_values;
mod supply;

pub use description::Panel;
pub(crate) use grammar::{Grammar, MAX_SIDE, Outline};
pub(crate) use limit::{Bound, Limit};
pub(crate) use row::{PICTURE_CHECK, Row};
pub(crate) use spec::parse;
pub(crate) use supply::Supply;
