//! What is known of a capture before its body is read: from the file's header, and from the caller.

use super::channels::Channels;
use crate::signal::time::{Ticks, Timebase};
use crate::support::error::{Error, Result};

/// The note on a capture by an analyzer that is part of the design.
pub(super) const INSIDE_FPGA: &str = "An analyzer inside an FPGA shows the design's clock cycles, not the pins' delays. \
    Each interval is given one cycle of doubt; the timing report must show that the pins' skew is less.";

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Given {
    /// The samples a second, for a file that only numbers them.
    pub rate: Option<f64>,
    /// The length of one tick of a dump, in nanoseconds.
    pub tick_ns: Option<f64>,
}

impl Given {
    pub(super) fn tick_femtoseconds(self) -> Result<Option<i64>> {
        let Some(ns) = self.tick_ns else { return Ok(None) };
        let femtoseconds = ns * 1e6;
        if !(1.0..=1e17).contains(&femtoseconds) {
            return Err(Error::new("--time-scale must be from 1 fs to 100 s")
                .with_help("Give the length of one tick of the file, such as --time-scale 1ns."));
        }
        Ok(Some(femtoseconds.round() as i64))
    }
}

/// What the file says of how it was sampled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum StatedSampling {
    Simulated,
    /// At this many samples a second.
    Stated(f64),
    /// Sampled, at a rate that only its times can tell.
    Unstated,
    /// Its times are sample numbers, and no rate is known.
    Untimed,
}

pub(crate) struct Header {
    /// The format's name in reports.
    pub format: &'static str,
    pub channels: Channels,
    pub timebase: Timebase,
    pub sampling: StatedSampling,
    /// Whether it is taken for a simulation only because nothing names its writer.
    pub may_be_sampled: bool,
    /// The step to which the file's times are rounded, where the header tells.
    pub time_step: Ticks,
    /// Whether its times are counts of that step.
    pub(super) counts_ticks: bool,
    /// Whether a voltage is written only when it changes, and holds until then.
    pub holds_values: bool,
    /// Whether it is a logic analyzer's, whose voltages are often copies of its levels, or inputs left open.
    pub is_mainly_logic: bool,
    pub notes: Vec<String>,
}

impl Header {
    /// The header of an instrument's file, whose times are kept in picoseconds.
    pub(super) fn sampled(format: &'static str, channels: Channels, sampling: StatedSampling) -> Self {
        Self {
            format,
            channels,
            timebase: Timebase::Picoseconds,
            sampling,
            may_be_sampled: false,
            time_step: Ticks(1),
            counts_ticks: false,
            holds_values: false,
            is_mainly_logic: false,
            notes: Vec::new(),
        }
    }

    /// The header of a dump of changes, whose times count in units of so many femtoseconds.
    pub(super) fn dump(
        format: &'static str,
        channels: Channels,
        sampling: StatedSampling,
        femtoseconds: i64,
    ) -> Self {
        let (timebase, time_step) = Timebase::counting(femtoseconds);
        Self {
            timebase,
            time_step: Ticks(time_step),
            counts_ticks: true,
            holds_values: true,
            ..Self::sampled(format, channels, sampling)
        }
    }

    /// The unit in which a simulation counts its times.
    pub fn tick_ns(&self) -> Option<f64> {
        (self.sampling == StatedSampling::Simulated).then(|| self.timebase.ns(self.time_step))
    }

    pub(super) fn note(&mut self, sentence: &str) {
        self.notes.push(sentence.to_owned());
    }
}
