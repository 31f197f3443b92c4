//! A capture that is open, and how it is to be read.

use std::ops::ControlFlow;

use crate::capture::{
    Activity, Capture, Channel, Input, PassSettings, SampleRate, Selection, StatedSampling, Summary, Window,
};
use crate::job::options::Options;
use crate::measure::TimeResolution;
use crate::signal::swing::Swing;
use crate::signal::time::SampleSpacing;
use crate::signal::units::{Unit, show};
use crate::support::error::{Error, Result};
use crate::wiring::SearchArea;

/// How much of a pipe is kept, on disk, for trials and in case its grid turns out finer than its start suggests.
const KEPT_OF_PIPE: u64 = 64 << 20;

/// Two estimates of one sample period differ by less than this share, which comes from the rounding of printed times.
const SAME_SPACING: f64 = 1e-4;

pub(super) struct OpenCapture {
    pub capture: Capture,
    pub pass: PassSettings,
    sample_rate: Option<SampleRate>,
}

/// What a pass gave at the resolution that the whole file shows.
pub(super) struct Settled<T> {
    pub outcome: T,
    pub resolution: TimeResolution,
    pub note: Option<String>,
}

impl OpenCapture {
    pub fn open(input: Input, options: &Options) -> Result<Self> {
        let capture = Capture::open(input, options.given())?;
        if capture.header.sampling == StatedSampling::Untimed {
            let help = "Give the rate that it was sampled at, such as --sample-rate 100M. \
                        For an analyzer inside an FPGA, that is its clock.";
            return Err(Error::new(
                "its times are only sample numbers, as it states no usable timescale or sample rate",
            )
            .with_help([capture.header.notes.as_slice(), &[help.to_owned()]].concat().join(" ")));
        }
        let ticks = |ns| capture.header.timebase.ticks(ns);
        let window = Window { from: options.from_ns.map(ticks), to: options.to_ns.map(ticks) };
        let jobs = options.jobs.map_or(options.pass.jobs, usize::from);
        Ok(Self {
            capture,
            pass: PassSettings { window, jobs, ..options.pass },
            sample_rate: options.sample_rate,
        })
    }

    /// How these channels switch, in the whole window.
    pub fn survey(&self, channels: &[&Channel]) -> Result<Vec<Activity>> {
        let (activities, _) = self.capture.survey(channels, &self.pass)?;
        Ok(activities)
    }

    /// The two levels of a channel of voltages, in the whole window.
    pub fn swing(&self, channel: &Channel) -> Result<Option<Swing>> {
        Ok(self.survey(&[channel])?.first().and_then(|activity| activity.swing))
    }

    /// Where to look for a bus.
    pub fn area(&self, options: &Options) -> Result<SearchArea<'_>> {
        SearchArea::new(&self.capture, self.pass, options.scope.as_deref())
    }

    /// The resolution that the file's start shows.
    pub fn first_resolution(&self, selection: &Selection) -> Result<TimeResolution> {
        let spacing = self.capture.first_spacing(self.sample_rate, selection, &self.pass)?;
        Ok(TimeResolution { timebase: self.capture.header.timebase, spacing })
    }

    /// Makes a pass at the resolution that the file's start shows, and another if the whole file shows a different one.
    pub fn settle<T>(
        &self,
        selection: &Selection,
        run: impl Fn(TimeResolution, &PassSettings) -> Result<T>,
        summary: impl Fn(&T) -> &Summary,
    ) -> Result<Settled<T>> {
        let capture = &self.capture;
        let timebase = capture.header.timebase;
        let infers = capture.infers_spacing(self.sample_rate);
        let pass = PassSettings { gathers_steps: infers, keep_of_pipe: KEPT_OF_PIPE, ..self.pass };
        let first = self.first_resolution(selection)?;
        let outcome = run(first, &pass)?;

        let has_voltages = !selection.lanes.is_empty();
        let whole = TimeResolution {
            timebase,
            spacing: capture.spacing(self.sample_rate, summary(&outcome), has_voltages)?,
        };
        if !differs(whole.spacing, first.spacing) {
            return Ok(Settled { outcome, resolution: first, note: None });
        }
        if capture.input.can_rewind() {
            return Ok(Settled { outcome: run(whole, &pass)?, resolution: whole, note: None });
        }
        // A coarser guess than the truth errs towards inconclusive, and may stand. A finer one may not.
        if whole.spacing.uncertainty() > first.spacing.uncertainty() {
            return Err(Error::new("its later times are coarser than its first")
                .with_help("Save it to a file and check that, or give --sample-rate."));
        }
        let note = format!(
            "Later times lie on a finer grid of {}, but a pipe cannot be read again; give --sample-rate to use it.",
            show(whole.period_ns(), Unit::Nanoseconds)
        );
        Ok(Settled { outcome, resolution: first, note: Some(note) })
    }

    /// The period of a grid coarser than `margin_ns`, if a dump of unknown origin has all its times on one.
    ///
    /// A check keeps only such a file's first steps, so the rest is looked at here, where it can be read again.
    pub fn suspect_period_ns(
        &self,
        selection: &Selection,
        checked: &Summary,
        margin_ns: f64,
    ) -> Result<Option<f64>> {
        let capture = &self.capture;
        if !capture.header.may_be_sampled || self.sample_rate.is_some() {
            return Ok(None);
        }
        let coarse_period =
            |summary| capture.apparent_period_ns(summary).filter(|&period| period > margin_ns);
        let at_start = coarse_period(checked);
        if at_start.is_none() || !capture.input.can_rewind() {
            return Ok(at_start);
        }
        let pass = PassSettings { gathers_steps: true, ..self.pass };
        let whole = capture.stream(selection, &pass, |_, _, (): &mut ()| Ok(ControlFlow::Continue(())))?;
        Ok(coarse_period(&whole))
    }

    /// The first and the last time that a pass covered, in nanoseconds.
    pub fn span(&self, summary: &Summary) -> Result<CheckedSpan> {
        let Window { from, to } = self.pass.window;
        let timebase = self.capture.header.timebase;
        match summary.span {
            Some((start, end)) => {
                Ok(CheckedSpan { start_ns: timebase.ns(start), duration_ns: timebase.ns(end - start) })
            }
            None if from.is_some() || to.is_some() => {
                Err(Error::new("nothing was recorded between --from and --to")
                    .with_help("`panelcheck inspect` shows when the capture starts and ends."))
            }
            None => Err(Error::new("the capture declares channels, but holds no values")
                .with_help("Let the simulation run, or export again.")),
        }
    }
}

pub(super) struct CheckedSpan {
    pub start_ns: f64,
    pub duration_ns: f64,
}

fn differs(one: SampleSpacing, other: SampleSpacing) -> bool {
    (one.uncertainty() - other.uncertainty()).abs() > SAME_SPACING * one.uncertainty()
}
