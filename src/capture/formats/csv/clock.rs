//! How a table's rows get their times, and how that is chosen from the heading and the first rows.

use super::cells::{Quantity, SECONDS, Splitter, lines, quantity, wall_clock};
use super::dialect::Numbering;
use super::heading::{Heading, TimeColumn, time_power};
use crate::capture::header::{INSIDE_FPGA, StatedSampling};
use crate::capture::limits::time_out_of_range;
use crate::capture::sampling::{Digits, Spelling};
use crate::capture::stream::EARLIER;
use crate::signal::time::{Ticks, Timebase};
use crate::signal::units::{Decimal, Unit, is_plausible_rate};
use crate::support::error::{Error, Result};
use crate::support::text::{decode, quote};

/// The power of ten from nanoseconds to ticks.
const NS_TO_TICKS: i32 = 3;
const EXAMINED_ROWS: usize = 1000;
/// A column numbers the rows if so many tenths of its steps are 1. Times of changes are never that regular.
const COUNTING_TENTHS: usize = 9;
/// A sampled bus repeats a row within so many, unless the export has dropped the repeats.
const ROWS_TO_REPEAT: usize = 100;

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

pub(super) struct CsvTiming {
    pub clock: RowClock,
    pub sampling: StatedSampling,
    pub notes: Vec<String>,
}

impl CsvTiming {
    /// `rate` is the caller's, for a table that only counts samples and states no rate.
    pub fn choose(heading: &Heading, body: &[u8], rate: Option<f64>) -> Result<Self> {
        let hertz = heading.preamble.stated_rate().or(rate);
        let period = Timebase::Picoseconds.period_or_tick(hertz);
        let Some(column) = heading.time else {
            return Ok(Self::by_samples(RowClock::Counted { period }, hertz));
        };

        let cells = first_cells(body, heading.separator, column.index);
        if let Some(first) = cells.first()
            && let Some(origin) = wall_clock(first)
        {
            let mut timing = Self::by_times(RowClock::TimeOfDay { origin }, heading);
            timing.notes.push(format!("Times count from the first row, {}.", decode(first)));
            return Ok(timing);
        }
        let times: Vec<Quantity> =
            cells.iter().filter_map(|cell| quantity(cell, Unit::Nanoseconds)).collect();
        match heading.dialect.numbering {
            Numbering::StartAndIncrement => Self::by_sequence(heading),
            Numbering::CutSteps if are_bare_and_whole(&times) => {
                Ok(Self::by_samples(sigrok_clock(&times, hertz, period, body)?, hertz))
            }
            Numbering::Cycles => {
                let step = least_step(&times);
                let first = times.first().map_or(0.0, |time| time.number.to_f64() % step);
                let clock = RowClock::Indexed { first, step, start: 0.0, period };
                Ok(Self { notes: vec![INSIDE_FPGA.to_owned()], ..Self::by_samples(clock, hertz) })
            }
            Numbering::Times | Numbering::CutSteps => Self::by_column(heading, column, &times, hertz),
        }
    }

    fn by_column(
        heading: &Heading,
        column: TimeColumn,
        times: &[Quantity],
        hertz: Option<f64>,
    ) -> Result<Self> {
        let name = &heading.names[column.index];
        let hertz = hertz.or_else(|| heading.preamble.rate_by_interval());
        let period = Timebase::Picoseconds.period_or_tick(hertz);
        let numbered =
            Self::by_samples(RowClock::Indexed { first: 0.0, step: 1.0, start: 0.0, period }, hertz);
        match stated_unit(heading, column) {
            None if column.counts_samples => Ok(numbered),
            _ if count_rows(times) => {
                let note = format!("The column `{name}` only counts the rows, so it is not read as times.");
                Ok(Self { notes: vec![note], ..numbered })
            }
            Some(power) => Ok(Self::by_times(RowClock::written_in(power), heading)),
            None => Self::without_unit(heading, name, times),
        }
    }

    fn by_samples(clock: RowClock, hertz: Option<f64>) -> Self {
        let sampling = hertz.map_or(StatedSampling::Untimed, StatedSampling::Stated);
        Self { clock, sampling, notes: Vec::new() }
    }

    fn by_times(clock: RowClock, heading: &Heading) -> Self {
        let sampling =
            heading.preamble.stated_rate().map_or(StatedSampling::Unstated, StatedSampling::Stated);
        Self { clock, sampling, notes: Vec::new() }
    }

    /// Rigol's first column is an index, with "Start" and "Increment" in the row of units.
    fn by_sequence(heading: &Heading) -> Result<Self> {
        let ticks = |name: &str| {
            let column = heading.names.iter().position(|other| other.eq_ignore_ascii_case(name))?;
            let seconds = Decimal::parse(heading.unit(column).as_bytes(), b',')?;
            Some(seconds.shifted(SECONDS + NS_TO_TICKS).to_f64())
        };
        match (ticks("start"), ticks("increment")) {
            (Some(start), Some(period)) if is_plausible_rate(1e12 / period) => {
                let clock = RowClock::Indexed { first: 0.0, step: 1.0, start, period };
                Ok(Self::by_samples(clock, Some(1e12 / period)))
            }
            _ => {
                Err(Error::new("the rows are numbered, but the heading gives no usable Start and Increment")
                    .with_help("Save the waveform from the scope again."))
            }
        }
    }

    /// Times are taken for seconds, unless they are whole or the name ends in some unknown unit.
    fn without_unit(heading: &Heading, name: &str, times: &[Quantity]) -> Result<Self> {
        if (times.len() > 1 && are_bare_and_whole(times)) || name.ends_with([']', ')']) {
            return Err(Error::new(format_args!(
                "the column `{name}` has no unit of time that panelcheck knows"
            ))
            .with_help("Name it with its unit, as in `Time [ns]`, or `Sample` if it counts samples."));
        }
        let mut timing = Self::by_times(RowClock::written_in(SECONDS), heading);
        if times.iter().all(|time| time.power.is_none()) {
            timing.notes.push(format!("The column `{name}` names no unit, and is read as seconds."));
        }
        Ok(timing)
    }
}

/// A column's cells in the first rows, but for the empty ones.
fn first_cells(body: &[u8], separator: u8, column: usize) -> Vec<Vec<u8>> {
    let mut splitter = Splitter::new(separator);
    let cells = lines(body).take(EXAMINED_ROWS).map(|line| splitter.split(line).cell(column).to_vec());
    cells.filter(|cell| !cell.is_empty()).collect()
}

fn are_bare_and_whole(times: &[Quantity]) -> bool {
    times.iter().all(|time| time.power.is_none() && time.number.to_f64().fract() == 0.0)
}

fn steps(times: &[Quantity]) -> impl Iterator<Item = f64> {
    times.windows(2).map(|pair| pair[1].number.to_f64() - pair[0].number.to_f64())
}

/// The step that stands for one clock cycle. It is whatever period was typed into the export dialog.
fn least_step(times: &[Quantity]) -> f64 {
    steps(times).filter(|&step| step > 0.0).reduce(f64::min).unwrap_or(1.0)
}

/// Whether they go up by one from row to row, but for the odd row that is missing.
fn count_rows(times: &[Quantity]) -> bool {
    let ones = steps(times).filter(|&step| step == 1.0).count();
    are_bare_and_whole(times) && ones > 1 && 10 * ones >= COUNTING_TENTHS * (times.len() - 1)
}

/// The power of ten of the times' unit: from the column's name, the row of units, or the lines above.
fn stated_unit(heading: &Heading, column: TimeColumn) -> Option<i32> {
    let from_row = time_power(heading.unit(column.index));
    let from_preamble = heading.preamble.setting("horizontal units").and_then(time_power);
    column.power.or(from_row).or(from_preamble)
}

/// sigrok's times only stand for sample numbers: their step is cut to a whole number of some unit.
fn sigrok_clock(times: &[Quantity], hertz: Option<f64>, period: f64, body: &[u8]) -> Result<RowClock> {
    let times: Vec<f64> = times.iter().map(|time| time.number.to_f64()).collect();
    let step = hertz.map_or(1.0, sigrok_step);
    match times.as_slice() {
        [0.0, 0.0, ..] if times.len() > ROWS_TO_REPEAT && !repeats_a_row(body) => {
            Err(Error::new("the rows hold only changes, and all their times are 0")
                .with_help("Export without `dedup`, or give the .sr file itself."))
        }
        [0.0, 0.0, ..] => Ok(RowClock::Counted { period }),
        // Later versions start at 0, and cut each time rather than the step.
        [0.0, ..] | [] => Ok(RowClock::Indexed { first: 0.0, step, start: 0.0, period }),
        [first, ..] => {
            let step = if hertz.is_some() { step.floor() } else { *first };
            Ok(RowClock::Indexed { first: step, step, start: 0.0, period })
        }
    }
}

/// The length of a sample in sigrok's unit: the longest of s, ms, µs and so on in which it is at least 1.
fn sigrok_step(hertz: f64) -> f64 {
    let mut steps = (0..6).map(|power| 1000f64.powi(power) / hertz);
    steps.find(|&step| step >= 1.0).unwrap_or(1.0)
}

fn repeats_a_row(body: &[u8]) -> bool {
    lines(body).zip(lines(body).skip(1)).any(|(row, next)| row == next)
}
