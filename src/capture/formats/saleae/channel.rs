//! What happens on a channel, whether it is digital or analog.

use std::fs::File;
use std::io::{BufReader, Read, Seek};

use crate::capture::limits::time_out_of_range;
use crate::capture::selection::finite_or_nan;
use crate::signal::time::Ticks;
use crate::signal::units::is_plausible_rate;
use crate::support::error::{Error, Result, unreadable};

pub(super) const MAGIC: &[u8] = b"<SALEAE>";
/// A block that starts less than half a sample after the last one ends continues it, with no sample missing.
const MAX_GAP_SAMPLES: f64 = 0.5;

#[derive(Clone, Copy)]
pub(super) struct ChannelEvent {
    pub time: Ticks,
    pub change: ChannelChange,
}

#[derive(Clone, Copy)]
pub(super) enum ChannelChange {
    /// Whether the channel is now high.
    Level(bool),
    Volts(f32),
    /// A stretch of recording ends.
    Stop,
}

/// A channel's file as it is read.
pub(super) trait Events: Send {
    fn next(&mut self) -> Result<Option<ChannelEvent>>;
}

pub(super) fn faulty(message: &str) -> Error {
    Error::new(message).with_help(
        "In Logic 2, choose File > Export Raw Data, and give the folder or the CSV that it writes.",
    )
}

fn ticks(seconds: f64) -> Result<Ticks> {
    Ticks::nearest(seconds * 1e12).ok_or_else(time_out_of_range)
}

pub(super) struct Fields {
    file: BufReader<File>,
    pub is_analog: bool,
    is_version_1: bool,
    /// How many stretches of recording have not been started yet.
    stretches_left: u64,
}

impl Fields {
    /// Reads the file's own header, up to its first stretch.
    pub fn open(file: &File) -> Result<Self> {
        let mut file = file.try_clone().map_err(unreadable)?;
        file.rewind().map_err(unreadable)?;
        let mut fields =
            Self { file: BufReader::new(file), is_analog: false, is_version_1: false, stretches_left: 1 };
        let magic: [u8; 8] = fields.bytes()?;
        let version = u32::from_le_bytes(fields.bytes()?);
        let kind = u32::from_le_bytes(fields.bytes()?);
        if magic != MAGIC || version > 1 || kind > 1 {
            return Err(faulty("this is not a channel in version 0 or 1 of Saleae's export"));
        }
        fields.is_analog = kind == 1;
        fields.is_version_1 = version == 1;
        if fields.is_version_1 {
            fields.stretches_left = fields.count()?;
        }
        Ok(fields)
    }

    /// The slowest rate that any block states. An analog channel without samples has none.
    pub fn slowest_rate(mut self) -> Result<Option<f64>> {
        let mut slowest = None;
        loop {
            let block = if self.is_analog {
                VoltageBlock::read(&mut self)?
                    .map(|block| (Some(block.hertz), block.samples.saturating_mul(4)))
            } else {
                EdgeBlock::read(&mut self)?.map(|block| (block.hertz, block.edges.saturating_mul(8)))
            };
            let Some((hertz, bytes)) = block else { return Ok(slowest) };
            slowest = hertz.into_iter().chain(slowest).reduce(f64::min);
            self.skip(bytes)?;
        }
    }

    pub fn into_events(mut self) -> Result<Box<dyn Events>> {
        if !self.is_analog {
            return Ok(Box::new(Edges { fields: self, block: None }));
        }
        let stretch = VoltageBlock::read(&mut self)?;
        Ok(Box::new(Volts { fields: self, stretch, next_sample: 0 }))
    }

    fn count(&mut self) -> Result<u64> {
        self.bytes().map(u64::from_le_bytes)
    }

    fn float(&mut self) -> Result<f64> {
        self.bytes().map(f64::from_le_bytes)
    }

    fn time(&mut self) -> Result<Ticks> {
        ticks(self.float()?)
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.file.read_exact(&mut bytes).map_err(|_| cut_short())?;
        Ok(bytes)
    }

    fn skip(&mut self, bytes: u64) -> Result<()> {
        let bytes = i64::try_from(bytes).map_err(|_| cut_short())?;
        self.file.seek_relative(bytes).map_err(|_| cut_short())
    }
}

fn cut_short() -> Error {
    faulty("the file is cut short")
}

/// What is left to read of one block of a digital channel.
#[derive(Clone, Copy)]
struct EdgeBlock {
    /// The level, and the time since which it holds.
    is_high: bool,
    since: Ticks,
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
        let hertz = hertz.filter(|&hertz| is_plausible_rate(hertz));
        let since = fields.time()?;
        let end = fields.time()?;
        let edges = fields.count()?;
        Ok(Some(Self { is_high, since, end, edges, hertz }))
    }
}

struct Edges {
    fields: Fields,
    block: Option<EdgeBlock>,
}

impl Events for Edges {
    fn next(&mut self) -> Result<Option<ChannelEvent>> {
        match &mut self.block {
            None => self.block = EdgeBlock::read(&mut self.fields)?,
            Some(block) if block.edges == 0 => {
                let time = block.end.max(block.since);
                self.block = None;
                return Ok(Some(ChannelEvent { time, change: ChannelChange::Stop }));
            }
            Some(block) => {
                block.edges -= 1;
                block.since = self.fields.time()?;
                block.is_high = !block.is_high;
            }
        }
        Ok(self
            .block
            .map(|block| ChannelEvent { time: block.since, change: ChannelChange::Level(block.is_high) }))
    }
}

#[derive(Clone, Copy)]
struct VoltageBlock {
    start_seconds: f64,
    /// Of the samples in the file, which may be only some of those taken.
    hertz: f64,
    samples: u64,
}

impl VoltageBlock {
    /// The next stretch that has samples.
    fn read(fields: &mut Fields) -> Result<Option<Self>> {
        while fields.stretches_left > 0 {
            fields.stretches_left -= 1;
            let start_seconds = fields.float()?;
            let taken_hertz = if fields.is_version_1 {
                let _trigger_seconds = fields.float()?;
                fields.float()?
            } else {
                fields.count()? as f64
            };
            let hertz = taken_hertz / fields.count()? as f64;
            let samples = fields.count()?;
            if samples == 0 {
                continue;
            }
            if !is_plausible_rate(hertz) {
                return Err(faulty("it states no usable sample rate"));
            }
            return Ok(Some(Self { start_seconds, hertz, samples }));
        }
        Ok(None)
    }

    fn seconds(&self, sample: u64) -> f64 {
        self.start_seconds + sample as f64 / self.hertz
    }

    fn time(&self, sample: u64) -> Result<Ticks> {
        ticks(self.seconds(sample))
    }

    fn runs_into(&self, next: &Self) -> bool {
        (next.start_seconds - self.seconds(self.samples)) * self.hertz < MAX_GAP_SAMPLES
    }
}

struct Volts {
    fields: Fields,
    stretch: Option<VoltageBlock>,
    next_sample: u64,
}

impl Events for Volts {
    fn next(&mut self) -> Result<Option<ChannelEvent>> {
        let Some(stretch) = self.stretch else { return Ok(None) };
        let time = stretch.time(self.next_sample)?;
        if self.next_sample < stretch.samples {
            self.next_sample += 1;
            let volts = finite_or_nan(f32::from_le_bytes(self.fields.bytes()?));
            return Ok(Some(ChannelEvent { time, change: ChannelChange::Volts(volts) }));
        }
        self.stretch = VoltageBlock::read(&mut self.fields)?;
        self.next_sample = 0;
        if self.stretch.is_some_and(|next| stretch.runs_into(&next)) {
            return self.next();
        }
        Ok(Some(ChannelEvent { time, change: ChannelChange::Stop }))
    }
}
