//! How a table's rows get their times.

use super::cells::{Splitter, lines, number};
use super::heading::Heading;
use crate::capture::chunk::EARLIER;
use crate::capture::digits::Digits;
use crate::capture::{Sampling, time_out_of_range};
use crate::signal::time::{Ticks, Timebase};
use crate::signal::units::{Decimal, Unit, is_plausible_rate, unit_named};
use crate::support::error::{Error, Result};
use crate::support::text::{decode, quote};

/// The power of ten from nanoseconds to ticks.
const NS_TO_TICKS: i32 = 3;
const SECONDS: i32 = 9;

#[derive(Clone, Copy, Debug)]
pub(super) struct TimeColumn {
    pub index: usize,
    /// The power of ten from its unit to nanoseconds, where its name gives a unit.
    power: Option<i32>,
    counts_samples: bool,
}

impl TimeColumn {
    /// The column that is most plainly the time.
    pub fn among(names: &[String]) -> Option<Self> {
        let ranked = names.iter().enumerate().filter_map(|(index, name)| Self::named(index, name));
        ranked.min_by_key(|(rank, _)| *rank).map(|(_, column)| column)
    }

    /// The column if this name is a time's, with a rank that is lower the surer that is.
    pub fn named(index: usize, name: &str) -> Option<(u8, Self)> {
        let lower = name.to_lowercase();
        let words: Vec<&str> =
            lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let power = words.iter().find_map(|word| time_power(word));
        let rank = match words.as_slice() {
            ["time" | "timestamp" | "zeit" | "temps" | "tiempo" | "tempo", ..] => u8::from(power.is_none()),
            [unit] if unit.len() > 3 && power.is_some() => 1,
            [_, unit] if time_power(unit).is_some() && lower.ends_with([']', ')']) => 2,
            ["t" | "x"] | ["x", "axis"] => 3,
            ["t", _] if power.is_some() => 3,
            ["sample" | "samples" | "index"] | ["sample", "number" | "index" | "no"] => 4,
            _ => return None,
        };
        Some((rank, Self { index, power, counts_samples: rank == 4 || lower.contains("sample") }))
    }
}

fn time_power(word: &str) -> Option<i32> {
    unit_named(word.trim_matches(['(', ')', '[', ']']))
        .filter(|unit| unit.0 == Unit::Nanoseconds)
        .map(|unit| unit.1)
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Clock {
    /// The column holds times; this power of ten makes them ticks.
    Written { power: i32 },
    /// The column holds dates and times of day, counted from this one, in nanoseconds.
    TimeOfDay { origin: i128 },
    /// The column's value is `first` at the time `start`, and grows by `step` in each `period`.
    Indexed { first: f64, step: f64, start: f64, period: f64 },
    /// Each row is one `period` after the last.
    Counted { period: f64 },
}

impl Clock {
    /// The time of a row with this number in its time column, if it is in range and after `last`.
    #[inline(always)]
    pub fn time_after(&self, number: Decimal, last: Ticks, digits: &mut Digits) -> Option<Ticks> {
        match *self {
            Self::Written { power } => {
                let written = number.shifted(power);
                let time = Ticks::checked(written.round()?.into()).filter(|&time| time > last)?;
                digits.add(written, number.exponent < 0, time);
                Some(time)
            }
            Self::Indexed { first, step, start, period } => {
                Ticks::nearest(start + ((number.to_f64() - first) / step).round() * period)
                    .filter(|&time| time > last)
            }
            Self::TimeOfDay { .. } | Self::Counted { .. } => None,
        }
    }

    pub fn time(&self, cell: &[u8], digits: &mut Digits) -> Result<Ticks> {
        let refusal = || {
            Error::new(format_args!("the time {} is not a number", quote(cell)))
                .with_help("Export the capture again.")
        };
        let time = match *self {
            Self::TimeOfDay { origin } => {
                Ticks::checked((wall_clock(cell).ok_or_else(refusal)? - origin) * 1000)
            }
            _ => match (number(cell, Unit::Nanoseconds).ok_or_else(refusal)?, self) {
                ((number, Some(power)), Self::Written { .. }) => {
                    Self::Written { power: power + NS_TO_TICKS }.time_after(number, EARLIER, digits)
                }
                ((number, _), _) => self.time_after(number, EARLIER, digits),
            },
        };
        time.ok_or_else(|| time_out_of_range().about(quote(cell)))
    }
}

/// An ISO 8601 date and time in nanoseconds, taken as UTC where it has no offset.
pub(super) fn wall_clock(cell: &[u8]) -> Option<i128> {
    let parser = jiff::fmt::temporal::DateTimeParser::new();
    let local = || jiff::tz::Offset::UTC.to_timestamp(parser.parse_datetime(cell).ok()?).ok();
    cell.contains(&b':')
        .then(|| parser.parse_timestamp(cell).ok().or_else(local))?
        .map(jiff::Timestamp::as_nanosecond)
}

pub(super) struct Timing {
    pub clock: Clock,
    pub sampling: Sampling,
    pub note: Option<String>,
}

/// `rate` is the caller's, for a table that only counts samples and states no rate.
pub(super) fn choose(heading: &Heading, body: &[u8], rate: Option<f64>) -> Result<Timing> {
    let stated = heading.stated_rate();
    let hertz = stated.or(rate);
    let period = hertz.map_or(1.0, |hertz| Timebase::Picoseconds.period(hertz));
    let by_samples =
        |clock| Ok(Timing { clock, sampling: hertz.map_or(Sampling::Untimed, Sampling::Stated), note: None });
    let by_times = |clock, note| {
        Ok(Timing { clock, sampling: stated.map_or(Sampling::Unstated, Sampling::Stated), note })
    };
    let Some(column) = heading.time else { return by_samples(Clock::Counted { period }) };

    let mut splitter = Splitter::new(heading.separator);
    let cells = lines(body).take(1000).map(|line| splitter.split(line.1).cell(column.index).to_vec());
    let cells: Vec<Vec<u8>> = cells.filter(|cell| !cell.is_empty()).collect();
    if let Some(origin) = cells.first().and_then(|cell| wall_clock(cell)) {
        let note = format!("Times count from the first row, {}.", decode(&cells[0]));
        return by_times(Clock::TimeOfDay { origin }, Some(note));
    }
    let numbers: Vec<_> = cells.iter().filter_map(|cell| number(cell, Unit::Nanoseconds)).collect();
    let are_whole = numbers.iter().all(|(number, unit)| number.to_f64().fract() == 0.0 && unit.is_none());
    let unit_cell = heading.units.get(column.index).map_or("", String::as_str);
    if unit_cell.eq_ignore_ascii_case("sequence") {
        return rigol(heading);
    }
    if heading.format(false) == "sigrok-csv" && are_whole {
        return by_samples(sigrok(
            &numbers.iter().map(|number| number.0.to_f64()).collect::<Vec<_>>(),
            hertz,
            period,
            body,
        )?);
    }
    let name = &heading.names[column.index];
    match column.power.or(time_power(unit_cell)).or(heading.setting("horizontal units").and_then(time_power))
    {
        Some(power) => by_times(Clock::Written { power: power + NS_TO_TICKS }, None),
        None if column.counts_samples => {
            by_samples(Clock::Indexed { first: 0.0, step: 1.0, start: 0.0, period })
        }
        None if (are_whole && numbers.len() > 1) || name.ends_with([']', ')']) => {
            Err(Error::new(format_args!("the column `{name}` has no unit of time that panelcheck knows"))
                .with_help("Name it with its unit, as in `Time [ns]`, or `Sample` if it counts samples."))
        }
        None => {
            let is_guess = numbers.iter().all(|number| number.1.is_none());
            let note =
                is_guess.then(|| format!("The column `{name}` names no unit, and is read as seconds."));
            by_times(Clock::Written { power: SECONDS + NS_TO_TICKS }, note)
        }
    }
}

/// Rigol's first column is an index, with "Start" and "Increment" in the row of units.
fn rigol(heading: &Heading) -> Result<Timing> {
    let ticks = |name: &str| {
        let cell =
            heading.units.get(heading.names.iter().position(|other| other.eq_ignore_ascii_case(name))?)?;
        Some(Decimal::parse(cell.as_bytes(), b',')?.shifted(SECONDS + NS_TO_TICKS).to_f64())
    };
    match ticks("start").zip(ticks("increment")) {
        Some((start, period)) if is_plausible_rate(1e12 / period) => Ok(Timing {
            clock: Clock::Indexed { first: 0.0, step: 1.0, start, period },
            sampling: Sampling::Stated(1e12 / period),
            note: None,
        }),
        _ => Err(Error::new("the rows are numbered, but the heading gives no usable Start and Increment")
            .with_help("Save the waveform from the scope again.")),
    }
}

/// sigrok's times only stand for sample numbers: their step is cut to a whole number of some unit.
fn sigrok(times: &[f64], hertz: Option<f64>, period: f64, body: &[u8]) -> Result<Clock> {
    // Its unit is the longest of s, ms, µs and so on in which a sample takes at least 1.
    let step = hertz.map_or(1.0, |hertz| {
        (0..6).map(|power| 1000f64.powi(power) / hertz).find(|&step| step >= 1.0).unwrap_or(1.0)
    });
    match times {
        [0.0, 0.0, ..] => {
            let rows = lines(body).map(|line| line.1);
            if times.len() > 100 && rows.clone().zip(rows.skip(1)).all(|(row, next)| row != next) {
                return Err(Error::new("the rows hold only changes, and all their times are 0")
                    .with_help("Export without `dedup`, or give the .sr file itself."));
            }
            Ok(Clock::Counted { period })
        }
        // Later versions start at 0, and cut each time rather than the step.
        [0.0, ..] | [] => Ok(Clock::Indexed { first: 0.0, step, start: 0.0, period }),
        [first, ..] => {
            let step = if hertz.is_some() { step.floor() } else { *first };
            Ok(Clock::Indexed { first: step, step, start: 0.0, period })
        }
    }
}
