//! A digital channel: stretches of recording, each a level and the times at which it turns over.

use super::event::{ChannelChange, ChannelEvent, Events};
use super::fields::Fields;
use crate::signal::time::Ticks;
use crate::signal::units::is_plausible_rate;
use crate::support::error::Result;

struct EdgeBlock {
    start: ChannelEvent,
    end: Ticks,
    edges: u64,
    hertz: Option<f64>,
}

impl EdgeBlock {
    fn read(fields: &mut Fields) -> Result<Option<Self>> {
        if fields.stretches_left == 0 {
            return Ok(None);
        }
        fields.stretches_left -= 1;
        let is_high = u32::from_le_bytes(fields.bytes()?) != 0;
        let hertz = if fields.is_version_1 { Some(fields.float()?) } else { None };
        let start = ChannelEvent { time: fields.time()?, change: ChannelChange::Level { is_high } };
        let end = fields.time()?;
        let edges = fields.count()?;
        Ok(Some(Self { start, end, edges, hertz: hertz.filter(|&hertz| is_plausible_rate(hertz)) }))
    }
}

/// The slowest rate that the file states.
pub(super) fn slowest_rate(mut fields: Fields) -> Result<Option<f64>> {
    let mut slowest = None;
    while let Some(stretch) = EdgeBlock::read(&mut fields)? {
        slowest = stretch.hertz.into_iter().chain(slowest).reduce(f64::min);
        fields.skip(stretch.edges.saturating_mul(8))?;
    }
    Ok(slowest)
}

pub(super) struct Edges {
    fields: Fields,
    last: Option<ChannelEvent>,
    edges_left: u64,
    stretch_end: Ticks,
}

impl Edges {
    pub fn new(fields: Fields) -> Self {
        Self { fields, last: None, edges_left: 0, stretch_end: Ticks::ZERO }
    }

    fn within_stretch(&mut self, since: Ticks, is_high: bool) -> Result<ChannelEvent> {
        if self.edges_left == 0 {
            return Ok(ChannelEvent { time: self.stretch_end.max(since), change: ChannelChange::Stop });
        }
        self.edges_left -= 1;
        Ok(ChannelEvent { time: self.fields.time()?, change: ChannelChange::Level { is_high: !is_high } })
    }

    fn start_stretch(&mut self) -> Result<Option<ChannelEvent>> {
        let Some(stretch) = EdgeBlock::read(&mut self.fields)? else { return Ok(None) };
        self.stretch_end = stretch.end;
        self.edges_left = stretch.edges;
        Ok(Some(stretch.start))
    }
}

impl Events for Edges {
    fn next(&mut self) -> Result<Option<ChannelEvent>> {
        self.last = match self.last {
            Some(ChannelEvent { time, change: ChannelChange::Level { is_high } }) => {
                Some(self.within_stretch(time, is_high)?)
            }
            _ => self.start_stretch()?,
        };
        Ok(self.last)
    }
}
