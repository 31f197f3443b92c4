//! Legal captures of a panel, worked out from its limits. Knows nothing of measuring.

mod range;
mod stn;
mod tft;
mod timeline;
mod write;

use std::io::{self, Write};

use self::range::Limits;
pub(crate) use self::range::conflict;
use self::timeline::Timeline;
pub use self::write::CaptureFormat;
use crate::panel::{Bus, Panel};
use crate::picture::{Image, row_dots};
use crate::support::error::Result;

/// A bus's figures, in steps.
enum Timing {
    Stn(stn::Timing),
    Tft(tft::Timing),
}

/// A bus that meets a panel's limits.
pub(crate) struct Synth<'a> {
    panel: &'a Panel,
    format: CaptureFormat,
    step_ps: i64,
    timing: Timing,
}

impl<'a> Synth<'a> {
    /// Uses whole nanoseconds where they leave room, and finer steps where they do not.
    pub fn new(panel: &'a Panel, format: CaptureFormat) -> Result<Self> {
        let solve = |step_ps| {
            // A table is judged by the grid that its times show, so one edge is moved to show a fine one.
            let limits = Limits { panel, step_ps, data_lag: i64::from(format == CaptureFormat::SaleaeCsv) };
            let timing = match panel.bus {
                Bus::Stn { .. } => Timing::Stn(stn::Timing::solve(&limits)?),
                Bus::Tft { first_line, first_clock } => {
                    Timing::Tft(tft::Timing::solve(&limits, first_line, first_clock)?)
                }
            };
            Ok(Self { panel, format, step_ps, timing })
        };
        let coarsest = if panel.shortest_cycle() >= 50.0 { 1000 } else { 100 };
        solve(coarsest).or_else(|_: crate::Error| solve(1))
    }

    /// Writes `frames` whole frames, with enough before and after them to measure every row.
    pub fn write(&self, frames: u64, picture: &dyn Fn(u64) -> Image, out: &mut dyn Write) -> io::Result<()> {
        let mut sink = write::sink(self.format, self.panel, self.step_ps, out)?;
        let mut drawn: Option<(u64, Image)> = None;
        let mut dots = |frame: u64, row: usize| {
            drawn.take_if(|drawn| drawn.0 != frame);
            row_dots(self.panel, &drawn.get_or_insert_with(|| (frame, picture(frame))).1, row)
        };
        let mut timeline = Timeline::new(&mut *sink);
        match &self.timing {
            Timing::Stn(timing) => timing.play(frames, &mut dots, &mut timeline),
            Timing::Tft(timing) => timing.play(frames, &mut dots, &mut timeline),
        }
    }
}

/// Gives the values that carry a row of a frame.
type Dots<'a> = &'a mut dyn FnMut(u64, usize) -> Vec<u32>;
