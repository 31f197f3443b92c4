//! How a table's rows get their times.

use super::cells::quantity;
use crate::capture::limits::time_out_of_range;
use crate::capture::sampling::{Digits, Spelling};
use crate::capture::stream::EARLIER;
use crate::signal::time::Ticks;
use crate::signal::units::{Decimal, Unit};
use crate::support::error::{Error, Result};
use crate::support::text::quote;

/// The power of ten from nanoseconds to ticks.
pub(super) const NS_TO_TICKS: i32 = 3;
/// That from seconds to nanoseconds.
pub(super) const SECONDS: i32 = 9;

#[derive(Clone, Copy, Debug)]
pub(super) enum RowClock {
    /// The column holds times; this power of ten makes them ticks.
    Written { power: i32 },
    /// The column holds dates and times of day, counted from this one, in nanoseconds.
    TimeOfDay { origin: i128 },
    /// The column's value is `first` at the time `start`, and grows by `step` in each `period`.
    Indexed { first: f64, step: f64, start: f64, period: f64 },
    /// Each row is one `period` after the last. Until its chunk is placed, its time is its number there.
    Counted { period: f64 },
}

impl RowClock {
    /// A column of times, in a unit that is this power of ten of nanoseconds.
    pub fn written_in(unit_power: i32) -> Self {
        Self::Written { power: unit_power + NS_TO_TICKS }
    }

    /// The time of a chunk's row with this index and this number in its time column, if it is in range
    /// and after `last`.
    #[inline(always)]
    pub fn time_after(
        self,
        row: u64,
        number: Option<Decimal>,
        last: Ticks,
        digits: &mut Digits,
    ) -> Option<Ticks> {
        match self {
            Self::Written { power } => {
                let number = number?;
                let written = number.shifted(power);
                let time = Ticks::checked(written.round()?.into())?;
                if time <= last {
                    return None;
                }
                let is_padded = number.exponent < 0 && number.mantissa % 10 == 0;
                digits.add(Spelling { place: written.exponent, is_padded }, time, 1);
                Some(time)
            }
            Self::Indexed { first, step, start, period } => {
                let samples = ((number?.to_f64() - first) / step).round();
                let time = Ticks::nearest(start + samples * period)?;
                (time > last).then_some(time)
            }
            Self::Counted { .. } => Some(Ticks(row as i64)),
            Self::TimeOfDay { .. } => None,
        }
    }

    /// The time of a chunk's row with this index and this cell in its time column.
    pub fn time(self, row: u64, cell: &[u8], digits: &mut Digits) -> Result<Ticks> {
        let not_a_number = || {
            Error::new(format_args!("the time {} is not a number", quote(cell)))
                .with_help("Export the capture again.")
        };
        let time = match self {
            Self::Counted { .. } => self.time_after(row, None, EARLIER, digits),
            Self::TimeOfDay { origin } => {
                let nanoseconds = wall_clock(cell).ok_or_else(not_a_number)? - origin;
                Ticks::checked(nanoseconds * 1000)
            }
            Self::Written { .. } | Self::Indexed { .. } => {
                let written = quantity(cell, Unit::Nanoseconds).ok_or_else(not_a_number)?;
                let clock = match (self, written.power) {
                    (Self::Written { .. }, Some(own_power)) => Self::written_in(own_power),
                    _ => self,
                };
                clock.time_after(row, Some(written.number), EARLIER, digits)
            }
        };
        time.ok_or_else(|| time_out_of_range().about(quote(cell)))
    }
}

/// An ISO 8601 date and time in nanoseconds, taken as UTC where it has no offset.
pub(super) fn wall_clock(cell: &[u8]) -> Option<i128> {
    if !cell.contains(&b':') {
        return None;
    }
    let parser = jiff::fmt::temporal::DateTimeParser::new();
    let timestamp = match parser.parse_timestamp(cell) {
        Ok(timestamp) => timestamp,
        Err(_) => jiff::tz::Offset::UTC.to_timestamp(parser.parse_datetime(cell).ok()?).ok()?,
    };
    Some(timestamp.as_nanosecond())
}
