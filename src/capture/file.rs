//! An opened capture, and what can be asked of it.

use std::ops::ControlFlow;

use super::formats;
use super::header::{Given, Header, StatedSampling};
use super::limits::{MAX_NAME_BYTES, within};
use super::sampling::{self, SampleRate, Summary};
use super::selection::Selection;
use super::stream::{self, Body, Chunk, Input, Opened, PassSettings};
use crate::signal::time::SampleSpacing;
use crate::support::error::{Error, Result};
use crate::support::order::{InOrder, Ticket};
use crate::support::text::counted;

/// A first guess at the grid is made from so many chunks of this size, whatever the pass proper uses.
const PROBE_CHUNKS: usize = 4;
const PROBE_CHUNK_BYTES: usize = 256 << 10;

/// A capture whose header has been read.
pub(crate) struct Capture {
    pub header: Header,
    pub input: Input,
    body: Box<dyn Body>,
}

impl Capture {
    /// Tells the format by content.
    pub fn open(input: Input, given: Given) -> Result<Self> {
        let input = formats::file_to_read(input)?;
        let Opened { header, body } = formats::open(&input, given)?;
        if given.tick_ns.is_some() && !header.counts_ticks {
            return Err(Error::new("--time-scale is for VCD and FST files, whose times count ticks")
                .with_help("Leave it out. If this file only numbers its samples, give --sample-rate."));
        }
        if header.channels.list.is_empty() {
            return Err(
                Error::new("the capture has no channels").with_help("Dump or export the bus's signals too.")
            );
        }
        let longest_name = header.channels.list.iter().map(|channel| channel.name.len()).max().unwrap_or(0);
        within("the length of a name", longest_name, MAX_NAME_BYTES)?;
        Ok(Self { header, input, body })
    }

    /// Calls `deliver` with every chunk, on several threads. Each thread has its own scratch value.
    ///
    /// Tickets number the chunks from 0, and none is left out before a break or an error.
    pub fn stream<S: Default>(
        &self,
        selection: &Selection,
        pass: &PassSettings,
        deliver: impl Fn(&Chunk, Ticket, &mut S) -> Result<ControlFlow<()>> + Sync,
    ) -> Result<Summary> {
        let reader = self.body.reader(&self.input, selection, pass)?;
        let summary = stream::run(reader, selection, pass, deliver)?;
        Ok(Summary { rates: self.body.rates(selection), ..summary })
    }

    /// Calls `visit` with one chunk after another, while other threads read ahead.
    pub fn stream_in_order(
        &self,
        selection: &Selection,
        pass: &PassSettings,
        visit: impl FnMut(&Chunk) -> ControlFlow<()> + Send,
    ) -> Result<Summary> {
        let visit = InOrder::new(visit);
        self.stream(selection, pass, |chunk, ticket, (): &mut ()| {
            Ok(visit.in_turn(ticket, |visit| visit(chunk)))
        })
    }

    /// What was odd about the file in a pass, as sentences.
    pub fn remarks(&self, summary: &Summary) -> Vec<String> {
        let mut remarks = Vec::new();
        if let Some(line) = summary.cut_at_line {
            remarks.push(format!("The file breaks off in line {line}, and is read up to there."));
        }
        if summary.repeated_times > 0 {
            let rows = counted(summary.repeated_times, "row");
            remarks.push(format!(
                "The time of the row before is repeated in {rows}; the last values stand. \
                 The times may have lost digits."
            ));
        }
        if self.input.has_grown() {
            remarks.push("The file grew while it was read; what was added is not checked.".to_owned());
        }
        remarks
    }

    /// Whether the sample period has to be found from the times.
    pub fn infers_spacing(&self, given: Option<SampleRate>) -> bool {
        given.is_none() && self.header.sampling == StatedSampling::Unstated
    }

    /// The period in nanoseconds of the grid that the times of a pass lie on, if they show one.
    pub fn apparent_period_ns(&self, summary: &Summary) -> Option<f64> {
        let period = sampling::apparent_period(&self.header, &summary.steps)?;
        Some(period / self.header.timebase.ticks_per_ns())
    }

    /// The resolution as far as the start of the file shows it.
    pub fn first_spacing(
        &self,
        given: Option<SampleRate>,
        selection: &Selection,
        pass: &PassSettings,
    ) -> Result<SampleSpacing> {
        let is_simulated = given.is_none() && self.header.sampling == StatedSampling::Simulated;
        if is_simulated || given == Some(SampleRate::Exact) {
            return Ok(SampleSpacing::EXACT);
        }
        let summary = self.probe(selection, pass)?;
        self.spacing(given, &summary, !selection.lanes.is_empty())
    }

    /// A pass over the first chunks that are within the window.
    fn probe(&self, selection: &Selection, pass: &PassSettings) -> Result<Summary> {
        let pass = PassSettings {
            jobs: 1,
            chunk_bytes: PROBE_CHUNK_BYTES,
            keep_of_pipe: u64::MAX,
            gathers_steps: true,
            ..*pass
        };
        let mut chunks = 0;
        self.stream_in_order(selection, &pass, |chunk| {
            chunks += usize::from(chunk.end.is_some());
            if chunks == PROBE_CHUNKS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    }

    /// The resolution that a pass shows. Voltages have a row for each sample, which settles it.
    pub fn spacing(
        &self,
        given: Option<SampleRate>,
        summary: &Summary,
        has_voltages: bool,
    ) -> Result<SampleSpacing> {
        sampling::spacing(given, &self.header, summary, has_voltages)
    }
}
