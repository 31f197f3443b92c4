//! What a dump declares before its changes, which means the same in VCD and in FST.

use super::hierarchy::Hierarchy;
use super::writer::{AnalyzerCycle, Writer};
use crate::capture::channels::Channels;
use crate::capture::given::Given;
use crate::capture::header::{Header, INSIDE_FPGA, StatedSampling};
use crate::capture::limits::time_out_of_range;
use crate::capture::selection::Selection;
use crate::signal::pins::Pin;
use crate::signal::time::{Ticks, Timebase};
use crate::support::error::{Error, Result};

/// A tick is a whole number of femtoseconds, which may stretch the times by this share: about a crystal's error.
const MAX_SCALE_ERROR: f64 = 1e-4;

#[derive(Default)]
pub(super) struct Declarations {
    pub hierarchy: Hierarchy,
    pub writer: Writer,
    /// The timescale.
    pub femtoseconds: Option<i64>,
    /// What is added to each time, in the file's units.
    pub zero: i64,
}

/// A format's names in reports.
pub(super) struct FormatNames {
    pub plain: &'static str,
    pub from_vivado_ila: &'static str,
}

/// How to read a dump's times.
#[derive(Clone, Copy)]
pub(super) struct DumpTimes {
    /// The ticks in one unit of the file's times.
    pub scale: i64,
    /// What the file calls time 0.
    pub zero: Ticks,
    /// A signal that is high where nothing was recorded.
    gap_signal: Option<u32>,
}

impl Declarations {
    pub fn finish(self, names: FormatNames, given: Given) -> Result<(Header, DumpTimes)> {
        let channels = self.hierarchy.finish();
        let gap_signal = vivado_gap_signal(&channels);
        let is_ila = gap_signal.is_some();
        // Vivado's logic analyzer claims a timescale of 1 ps, but numbers its samples.
        let cycle = if is_ila { Some(AnalyzerCycle::Ticks(1)) } else { self.writer.cycle() };
        let timescale = if cycle.is_some() { None } else { self.femtoseconds };
        let (femtoseconds, sampling) = match (given.tick_femtoseconds()?.or(timescale), cycle) {
            (Some(tick), None) => (tick, self.writer.sampling(&channels)),
            (Some(tick), Some(AnalyzerCycle::Unknown)) => (tick, StatedSampling::Unstated),
            (Some(tick), Some(AnalyzerCycle::Ticks(ticks))) => {
                (tick, StatedSampling::Stated(1e15 / (tick as f64 * ticks as f64)))
            }
            (None, Some(AnalyzerCycle::Unknown)) => return Err(made_up_times()),
            (None, Some(AnalyzerCycle::Ticks(ticks))) => by_rate(given.rate, ticks)?,
            (None, None) => by_rate(given.rate, 1)?,
        };
        let format = if is_ila { names.from_vivado_ila } else { names.plain };
        let mut header = Header::dump(format, channels, sampling, femtoseconds);
        header.may_be_sampled = sampling == StatedSampling::Simulated && !self.writer.is_known_simulator();
        if cycle.is_some() {
            header.note(INSIDE_FPGA);
        }
        let scale = header.time_step.0;
        let zero = Ticks::checked(i128::from(self.zero) * i128::from(scale)).ok_or_else(time_out_of_range)?;
        Ok((header, DumpTimes { scale, zero, gap_signal }))
    }
}

/// The femtoseconds in a tick, where so many ticks stand for one sample at this rate.
fn by_rate(hertz: Option<f64>, ticks_a_sample: i64) -> Result<(i64, StatedSampling)> {
    let Some(hertz) = hertz else { return Ok((1000, StatedSampling::Untimed)) };
    let tick = Timebase::Femtoseconds.period(hertz) / ticks_a_sample as f64;
    if ticks_a_sample > 1 && (tick - tick.round()).abs() > MAX_SCALE_ERROR * tick {
        return Err(made_up_times());
    }
    Ok((tick.round() as i64, StatedSampling::Simulated))
}

fn made_up_times() -> Error {
    Error::new("an analyzer inside an FPGA wrote this dump, so its times rest on a period that was typed in")
        .with_help(
            "Export it as CSV, and give the analyzer's clock as --sample-rate. \
         If the period was the true one, confirm the file's timescale instead, as in --time-scale 1ps.",
        )
}

impl DumpTimes {
    /// The selection, and the signal that marks the gaps.
    pub fn with_gaps(&self, selection: &Selection) -> Selection {
        let mut selection = selection.clone();
        if let Some(signal) = self.gap_signal {
            selection.tap(signal, 0, Pin::GAP.alone());
        }
        selection
    }
}

/// The signal that marks the gaps, if Vivado's logic analyzer wrote the dump.
fn vivado_gap_signal(channels: &Channels) -> Option<u32> {
    let named = |name: &str| channels.list.iter().find(|channel| &*channel.name == name);
    named("_TRIGGER")?;
    named("_WINDOW")?;
    Some(named("_GAP")?.signal)
}
