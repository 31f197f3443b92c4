//! Has a kind of bus solve a panel's limits, and plays the result into a file.

use std::io::{self, Write};

use super::frame_source::FrameSource;
use super::limits::Limits;
use super::search::{Player, Solve, search};
use super::timeline::Timeline;
use super::write::{self, CaptureFormat};
use crate::bus::Bus;
use crate::panel::Panel;
use crate::picture::Image;
use crate::support::error::Result;

/// A bus that meets a panel's limits.
pub(crate) struct Synth<'a> {
    bus: &'a Bus,
    format: CaptureFormat,
    step_ps: i64,
    player: Box<dyn Player>,
}

impl<'a> Synth<'a> {
    /// Uses whole nanoseconds where they leave room, and finer steps where they do not.
    pub fn new(panel: &'a Panel, solve: Solve, format: CaptureFormat) -> Result<Self> {
        // A table is judged by the grid that its times show, so one edge is moved to show a fine one.
        let data_lag = if format == CaptureFormat::SaleaeCsv { 1 } else { 0 };
        let in_steps_of = |step_ps| -> Result<Self> {
            let player = search(Limits { panel, step_ps, data_lag, periods: None, aims: Vec::new() }, solve)?;
            Ok(Self { bus: &panel.bus, format, step_ps, player })
        };
        let coarsest = if panel.shortest_cycle() >= 50.0 { 1000 } else { 100 };
        in_steps_of(coarsest).or_else(|_| in_steps_of(1))
    }

    /// Writes `frames` whole frames, each with the picture that `draw` gives for its number.
    pub fn write(&self, frames: u64, draw: &dyn Fn(u64) -> Image, out: &mut dyn Write) -> io::Result<()> {
        let mut sink = write::sink(self.format, &self.bus.pins, self.step_ps, out)?;
        let mut timeline = Timeline::new(&mut *sink, self.bus.pins.inverted());
        self.player.play(frames, &mut FrameSource::new(self.bus, draw), &mut timeline)
    }
}
