//! What a dump declares before its changes, which means the same in VCD and in FST.

use super::hierarchy::Hierarchy;
use super::writer::Writer;
use crate::capture::channels::Channels;
use crate::capture::given::Given;
use crate::capture::header::{Header, INSIDE_FPGA, Sampling};
use crate::capture::limits::time_out_of_range;
use crate::capture::selection::Selection;
use crate::signal::pins::Pin;
use crate::signal::time::{Ticks, Timebase};
use crate::support::error::Result;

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
pub(super) struct Names {
    pub plain: &'static str,
    pub from_vivado_ila: &'static str,
}

/// How to read a dump's times.
#[derive(Clone, Copy)]
pub(super) struct TimeAxis {
    /// The ticks in one unit of the file's times.
    pub scale: i64,
    /// What the file calls time 0.
    pub zero: Ticks,
    /// A signal that is high where nothing was recorded.
    gap_signal: Option<u32>,
}

impl Declarations {
    pub fn finish(self, names: Names, given: Given) -> Result<(Header, TimeAxis)> {
        let channels = self.hierarchy.finish();
        let gap_signal = vivado_gap_signal(&channels);
        let is_ila = gap_signal.is_some();
        // Vivado's logic analyzer claims a timescale of 1 ps, but numbers its samples.
        let timescale = if is_ila { None } else { self.femtoseconds };
        let (femtoseconds, sampling) = match (given.tick_femtoseconds()?.or(timescale), given.rate) {
            (Some(femtoseconds), _) if is_ila => (femtoseconds, Sampling::Stated(1e15 / femtoseconds as f64)),
            (Some(femtoseconds), _) => (femtoseconds, self.writer.sampling(&channels)),
            (None, Some(hertz)) => (Timebase::Femtoseconds.period(hertz).round() as i64, Sampling::Simulated),
            (None, None) => (1000, Sampling::Untimed),
        };
        let format = if is_ila { names.from_vivado_ila } else { names.plain };
        let mut header = Header::dump(format, channels, sampling, femtoseconds);
        header.may_be_sampled = sampling == Sampling::Simulated && !self.writer.is_known_simulator();
        if is_ila {
            header.note(INSIDE_FPGA);
        }
        let scale = header.time_step.0;
        let zero = Ticks::checked(i128::from(self.zero) * i128::from(scale)).ok_or_else(time_out_of_range)?;
        Ok((header, TimeAxis { scale, zero, gap_signal }))
    }
}

impl TimeAxis {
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
