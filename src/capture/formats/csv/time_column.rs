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
    /// `ms`, in the first column
    Symbol,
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

    /// A column that is known to be the time by something other than its name.
    pub fn known(index: usize, name: &str) -> Self {
        Self::named(index, name).unwrap_or(Self {
            index,
            sign: Sign::Symbol,
            power: None,
            counts_samples: false,
        })
    }

    /// The time in a row such as `Second,Volt,Volt`, if there is a name above each of its other units.
    pub fn by_units(names: &[String], units: &[String]) -> Option<Self> {
        let index = units.iter().position(|unit| time_power(unit).is_some())?;
        let is_voltage = |unit: &str| unit == "Value" || power_of(unbracketed(unit), Unit::Volts).is_some();
        let is_named = |column: usize| names.get(column).is_some_and(|name| !name.is_empty());
        let mut others = (index + 1..units.len()).filter(|&column| !units[column].is_empty());
        let has_channels = others.clone().all(is_named) && others.any(|column| is_voltage(&units[column]));
        has_channels.then(|| Self::known(index, &units[index]))
    }

    /// The column, if this name is a time's.
    pub fn named(index: usize, name: &str) -> Option<Self> {
        let name = name.to_lowercase();
        let words: Vec<&str> =
            name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let power = words.iter().find_map(|word| time_power(word));
        let sign = match words.as_slice() {
            ["time" | "times" | "timestamp" | "zeit" | "temps" | "tiempo" | "tempo", ..] => {
                if power.is_some() { Sign::TimeAndUnit } else { Sign::TimeOrUnit }
            }
            [unit] if unit.len() > 3 && power.is_some() => Sign::TimeOrUnit,
            [_, unit] if time_power(unit).is_some() && name.ends_with([']', ')']) => Sign::BracketedUnit,
            ["in", _] if power.is_some() => Sign::BracketedUnit,
            ["t" | "x"] | ["x", "axis"] => Sign::Letter,
            ["t", _] if power.is_some() => Sign::Letter,
            ["sample" | "samples" | "index"] | ["sample", "number" | "index" | "no"] => Sign::SampleNumber,
            // Elsewhere it is a signal, or the value of a setting.
            [_] if power.is_some() && index == 0 => Sign::Symbol,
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
