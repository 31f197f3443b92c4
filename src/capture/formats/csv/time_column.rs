//! Tells the time column by its name.

use super::cells::{power_of, unbracketed};
use crate::signal::units::Unit;

/// What makes a name that of a time, from the surest sign to the weakest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sign {
    /// `Time [s]`
    TimeAndUnit,
    /// `Time`, or `seconds`
    TimeOrUnit,
    /// `x (ms)`
    BracketedUnit,
    /// `t`
    Letter,
    /// `Sample`
    SampleNumber,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct TimeColumn {
    pub index: usize,
    pub sign: Sign,
    /// The power of ten from its unit to nanoseconds, where its name gives a unit.
    pub power: Option<i32>,
    pub counts_samples: bool,
}

impl TimeColumn {
    /// The column that is most plainly the time.
    pub fn among(names: &[String]) -> Option<Self> {
        let columns = names.iter().enumerate().filter_map(|(index, name)| Self::named(index, name));
        columns.min_by_key(|column| column.sign)
    }

    /// The column, if this name is a time's.
    pub fn named(index: usize, name: &str) -> Option<Self> {
        let name = name.to_lowercase();
        let words: Vec<&str> =
            name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let power = words.iter().find_map(|word| time_power(word));
        let sign = match words.as_slice() {
            ["time" | "timestamp" | "zeit" | "temps" | "tiempo" | "tempo", ..] => {
                if power.is_some() {
                    Sign::TimeAndUnit
                } else {
                    Sign::TimeOrUnit
                }
            }
            [unit] if unit.len() > 3 && power.is_some() => Sign::TimeOrUnit,
            [_, unit] if time_power(unit).is_some() && name.ends_with([']', ')']) => Sign::BracketedUnit,
            ["t" | "x"] | ["x", "axis"] => Sign::Letter,
            ["t", _] if power.is_some() => Sign::Letter,
            ["sample" | "samples" | "index"] | ["sample", "number" | "index" | "no"] => Sign::SampleNumber,
            _ => return None,
        };
        Some(Self {
            index,
            sign,
            power,
            counts_samples: sign == Sign::SampleNumber || name.contains("sample"),
        })
    }
}

/// The power of ten from this unit to nanoseconds, if it is a unit of time.
pub(super) fn time_power(word: &str) -> Option<i32> {
    power_of(unbracketed(word), Unit::Nanoseconds)
}
