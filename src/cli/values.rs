//! Reads the values that both flags and the config file take.

use crate::signal::units::{Unit, parse_quantity};
use crate::support::error::Result;

/// "5", "3.3 V" or "3V3".
pub(super) fn volts(text: &str) -> Result<f64> {
    let with_point = text.trim().to_lowercase().replace('v', ".");
    match with_point.trim_end_matches('.').parse() {
        Ok(volts) => Ok(volts),
        Err(_) => parse_quantity(text, Unit::Volts),
    }
}

/// A time in nanoseconds. Only zero needs no unit.
pub(super) fn moment(text: &str) -> Result<f64> {
    if text.trim() == "0" {
        return Ok(0.0);
    }
    parse_quantity(text, Unit::Nanoseconds)
}

/// `clap` shows only an error's message, so the remedy is put there too.
pub(super) fn explained<T>(parse: fn(&str) -> Result<T>) -> impl Fn(&str) -> Result<T, String> + Clone {
    move |text| parse(text).map_err(|error| format!("{error}. {}", error.remedy().unwrap_or_default()))
}
