//! Numbers with units, as datasheets print them: reading and showing.

mod decimal;
mod parse;
mod show;
mod unit;

pub(crate) use decimal::Decimal;
pub(crate) use parse::{is_plausible_rate, parse_quantity, parse_rate, split_quantity, unit_named};
pub(crate) use show::{Scale, show, show_moment, show_rate, show_size};
pub(crate) use unit::Unit;
