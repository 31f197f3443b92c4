//! Decides a capture's sample period: from the caller, else from the header, else from the times (`grid`).

mod grid;
mod steps;

use std::str::FromStr;

use self::grid::{Grid, typical_period};
pub(super) use self::steps::{Digits, Spelling, Steps};
use super::header::{Header, StatedSampling};
use crate::signal::time::{ResolutionSource, SampleSpacing, Ticks, Timebase};
use crate::signal::units::{Unit, parse_rate, show, show_rate};
use crate::support::error::{Error, Result};

/// Times that are rounded to more than a sample have lost digits. The 0.1 % is room for a rate that was rounded.
const MIN_STEPS_PER_SAMPLE: f64 = 0.999;
/// A period this near to a whole number of steps is one but for floating-point error, so no time was rounded.
const FLOAT_ERROR: f64 = 1e-9;

/// How finely a capture was sampled, where the file does not say or is wrong.
///
/// It parses from text such as `100M`, `24 MHz` or `exact`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum SampleRate {
    /// The times are exact, as a simulator's are.
    Exact,
    /// This many samples a second.
    Hertz(f64),
}

impl SampleRate {
    pub(crate) fn hertz(self) -> Option<f64> {
        match self {
            Self::Exact => None,
            Self::Hertz(hertz) => Some(hertz),
        }
    }
}

impl FromStr for SampleRate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("exact") {
            return Ok(Self::Exact);
        }
        parse_rate(text).map(Self::Hertz).ok_or_else(|| {
            Error::new(format_args!("`{text}` is not a sample rate from 1 S/s to 1000 GS/s"))
                .with_help("Write one such as 100M or 24MHz, or `exact` for a simulation.")
        })
    }
}

/// What a pass learned of the file as a whole.
#[derive(Default)]
pub(crate) struct Summary {
    /// The first and last time delivered.
    pub span: Option<(Ticks, Ticks)>,
    /// The line at which the file breaks off, if it does.
    pub cut_at_line: Option<u64>,
    pub repeated_times: u64,
    pub(in crate::capture) steps: Steps,
    pub(in crate::capture) digits: Digits,
    pub(in crate::capture) rates: Option<Rates>,
}

#[cfg(any(test, fuzzing))]
impl Summary {
    /// All that the resolution is worked out from.
    pub fn evidence(&self, sampling: StatedSampling) -> String {
        use StatedSampling::{Simulated, Unstated};
        // The steps of any other file are not used, and a session's fast scan leaves some out.
        let steps = matches!(sampling, Simulated | Unstated).then(|| self.steps.evidence());
        format!("{:?} {steps:?} {:?}", self.span, self.digits.evidence())
    }
}

/// The slowest rates among the channels of a pass, in a file that samples voltages and levels apart.
#[derive(Clone, Copy)]
pub(crate) struct Rates {
    pub voltages: f64,
    pub logic: Option<f64>,
}

impl Rates {
    /// A pass is as coarse as its slowest channel. A given rate cannot make up for voltages that are not there.
    fn slowest(self, given: Option<f64>, header: &Header, uses_voltages: bool) -> (f64, ResolutionSource) {
        let is_stated = matches!(header.sampling, StatedSampling::Stated(_));
        let logic_source = if is_stated { ResolutionSource::File } else { ResolutionSource::Inferred };
        let other = match given {
            Some(hertz) => Some((hertz, ResolutionSource::Flag)),
            None => self.logic.map(|hertz| (hertz, logic_source)),
        };
        match other {
            Some((hertz, source)) if hertz <= self.voltages || !uses_voltages => (hertz, source),
            _ => (self.voltages, ResolutionSource::File),
        }
    }
}

/// `has_every_sample` tells that the file has a row for each sample, rather than for each change.
pub(crate) fn spacing(
    given: Option<SampleRate>,
    header: &Header,
    summary: &Summary,
    has_every_sample: bool,
) -> Result<SampleSpacing> {
    let timebase = header.timebase;
    let written_rounding = summary.digits.rounding();
    let rounding = written_rounding.unwrap_or(header.time_step);
    let grid_at = |hertz| Grid { period: timebase.period(hertz), rounding };
    let (grid, source) = match (given, header.sampling, summary.rates) {
        (Some(SampleRate::Exact), ..) | (None, StatedSampling::Simulated | StatedSampling::Untimed, _) => {
            return Ok(SampleSpacing::EXACT);
        }
        (_, _, Some(rates)) => {
            let (hertz, source) = rates.slowest(given.and_then(SampleRate::hertz), header, has_every_sample);
            (grid_at(hertz), source)
        }
        (Some(SampleRate::Hertz(hertz)), ..) => (grid_at(hertz), ResolutionSource::Flag),
        (None, StatedSampling::Stated(hertz), _) => (grid_at(hertz), ResolutionSource::File),
        (None, StatedSampling::Unstated, _) => {
            (inferred_grid(summary, has_every_sample, rounding, timebase), ResolutionSource::Inferred)
        }
    };

    let steps_per_sample = grid.period / grid.rounding.0 as f64;
    if steps_per_sample < MIN_STEPS_PER_SAMPLE && written_rounding.is_some() {
        return Err(lost_digits(grid, timebase));
    }
    // Rows that share a time show that the grid is only that of the digits.
    let hides_finer_samples =
        summary.repeated_times > 0 && source == ResolutionSource::Inferred && steps_per_sample == 1.0;
    let is_whole = (steps_per_sample - steps_per_sample.round()).abs() < FLOAT_ERROR && !hides_finer_samples;
    // A simulation's times are not rounded to its timescale: they are exact.
    let is_rounded = !is_whole && header.sampling != StatedSampling::Simulated;
    let rounding = if is_rounded { grid.rounding.0 as f64 } else { 0.0 };
    Ok(SampleSpacing { period: grid.period, rounding, source })
}

/// The period of the grid that a dump's times lie on, if that is coarser than the file can count.
pub(crate) fn apparent_period(header: &Header, steps: &Steps) -> Option<f64> {
    let grid = Grid::find(steps, header.time_step, header.timebase)?;
    (grid.period > header.time_step.0 as f64).then_some(grid.period)
}

fn inferred_grid(summary: &Summary, has_every_sample: bool, rounding: Ticks, timebase: Timebase) -> Grid {
    if has_every_sample && let Some(period) = typical_period(&summary.steps) {
        return Grid { period, rounding };
    }
    // A capture with under four times shows no grid; it resolves no more than its length.
    let length = summary.span.map_or(Ticks::ZERO, |(start, end)| end - start);
    let whole_length = Grid { period: length.max(rounding).0 as f64, rounding };
    Grid::find(&summary.steps, rounding, timebase).unwrap_or(whole_length)
}

fn lost_digits(grid: Grid, timebase: Timebase) -> Error {
    let step = timebase.ns(grid.rounding);
    let rate = show_rate(1e9 / (2.0 * step)).replace(' ', "");
    Error::new(format_args!(
        "the times have lost their digits: some are rounded to {}, though samples are {} apart",
        show(step, Unit::Nanoseconds),
        show(grid.period / timebase.ticks_per_ns(), Unit::Nanoseconds),
    ))
    .with_help(format_args!(
        "A spreadsheet does this when it saves. Export the capture again, or judge it no finer than its digits \
         with --sample-rate {rate}."
    ))
}
