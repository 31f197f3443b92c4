//! Decides a capture's sample period: from the caller, else the header, else the times.

use std::ops::ControlFlow;
use std::str::FromStr;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::stream::{Pass, Summary};
use super::{Capture, Sampling, Selection};
use crate::signal::time::{Resolution, ResolutionSource, Ticks};
use crate::signal::units::{Unit, parse_rate, show, show_rate};
use crate::support::error::{Error, Result};

/// A first guess at the grid is made from this much of the file.
const PROBE_BYTES: usize = 1 << 20;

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
        if let Self::Hertz(hertz) = self { Some(hertz) } else { None }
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

impl Capture {
    /// Whether the sample period has to be found from the times.
    pub fn infers_resolution(&self, given: Option<SampleRate>) -> bool {
        given.is_none() && self.header.sampling == Sampling::Unstated
    }

    /// The resolution as far as the start of the file shows it.
    pub fn first_resolution(
        &self,
        given: Option<SampleRate>,
        selection: &Selection,
        pass: &Pass,
    ) -> Result<Resolution> {
        if given == Some(SampleRate::Exact)
            || (given.is_none() && self.header.sampling == Sampling::Simulated)
        {
            return Ok(Resolution::EXACT);
        }
        // The chunk size is fixed here, so that the guess is the same whatever the pass proper uses.
        let probe = Pass {
            jobs: 1,
            chunk_bytes: PROBE_BYTES / 4,
            keep_of_pipe: u64::MAX,
            gathers_steps: true,
            ..*pass
        };
        let chunks = AtomicUsize::new(0);
        let summary = self.stream(selection, &probe, |chunk, _, (): &mut ()| {
            let has_enough = chunk.end.is_some() && chunks.fetch_add(1, Ordering::Relaxed) == 3;
            Ok(if has_enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        self.resolution(given, &summary, !selection.lanes.is_empty())
    }

    /// The resolution that a pass shows. Voltages have a row for each sample, which settles it.
    pub fn resolution(
        &self,
        given: Option<SampleRate>,
        summary: &Summary,
        has_voltages: bool,
    ) -> Result<Resolution> {
        let timebase = self.header.timebase;
        let mut rounding = summary.digits.rounding().unwrap_or(self.header.time_step);
        let (period, source) = match (given, self.header.sampling) {
            (Some(SampleRate::Exact), _) | (None, Sampling::Simulated | Sampling::Untimed) => {
                return Ok(Resolution::EXACT);
            }
            (Some(SampleRate::Hertz(hertz)), _) => (timebase.period(hertz), ResolutionSource::Flag),
            (None, Sampling::Stated(hertz)) => (timebase.period(hertz), ResolutionSource::File),
            (None, Sampling::Unstated) => {
                let typical =
                    summary.steps.typical().filter(|_| has_voltages).map(|period| (period, rounding));
                // A capture with under four times shows no grid; it resolves no more than its length.
                let length = summary.span.map_or(0, |(start, end)| (end - start).0).max(rounding.0);
                let period;
                (period, rounding) = typical
                    .or_else(|| summary.steps.grid(rounding, timebase))
                    .unwrap_or((length as f64, rounding));
                (period, ResolutionSource::Inferred)
            }
        };
        let steps = period / rounding.0 as f64;
        if steps < 0.999 && summary.digits.rounding().is_some() {
            return Err(self.lost_digits(rounding, period));
        }
        // Rows that share a time show that the grid is only that of the digits.
        let hides_finer_samples =
            summary.repeated_times > 0 && source == ResolutionSource::Inferred && steps == 1.0;
        let is_whole = (steps - steps.round()).abs() < 1e-9 && !hides_finer_samples;
        // A simulation's times are not rounded to its timescale: they are exact.
        let is_rounded = !is_whole && self.header.sampling != Sampling::Simulated;
        Ok(Resolution { period, rounding: if is_rounded { rounding.0 as f64 } else { 0.0 }, source })
    }

    fn lost_digits(&self, rounding: Ticks, period: f64) -> Error {
        let timebase = self.header.timebase;
        let step = timebase.ns(rounding);
        Error::new(format_args!(
            "the times have lost their digits: some are rounded to {}, though samples are {} apart",
            show(step, Unit::Nanoseconds),
            show(period / timebase.ticks_per_ns(), Unit::Nanoseconds),
        ))
        .with_help(format_args!(
            "A spreadsheet does this when it saves. Export the capture again, or judge it no finer than its digits \
             with --sample-rate {}.",
            show_rate(1e9 / (2.0 * step)).replace(' ', "")
        ))
    }
}
