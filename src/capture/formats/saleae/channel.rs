//! One channel's file. It holds blocks of recording: a level and the times of its edges, or a rate and voltages.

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
    /// A block of recording ends.
    Stop,
}

/// A channel's file as it is read.
pub(super) trait Events: Send {
    fn next(&mut self) -> Result<Option<ChannelEvent>>;
}

pub(super) fn bad_export(message: &str) -> Error {
    Error::new(message).with_help(
        "In Logic 2, choose File > Export Raw Data, and give the folder or the CSV that it writes.",
    )
}

fn ticks(seconds: f64) -> Result<Ticks> {
    Ticks::nearest(seconds * 1e12).ok_or_else(time_out_of_range)
}

pub(super) struct ChannelReader {
    file: BufReader<File>,
    pub is_analog: bool,
    is_version_1: bool,
    /// How many blocks of recording have not been started yet.
    blocks_left: u64,
}

impl ChannelReader {
    /// Reads the file's own header, up to its first block.
    pub fn open(file: &File) -> Result<Self> {
        let mut file = file.try_clone().map_err(unreadable)?;
        file.rewind().map_err(unreadable)?;
        let mut reader =
            Self { file: BufReader::new(file), is_analog: false, is_version_1: false, blocks_left: 1 };
        let magic: [u8; 8] = reader.bytes()?;
        let version = u32::from_le_bytes(reader.bytes()?);
        let kind = u32::from_le_bytes(reader.bytes()?);
        if magic != MAGIC || version > 1 || kind > 1 {
            return Err(bad_export("this is not a channel in version 0 or 1 of Saleae's export"));
        }
        reader.is_analog = kind == 1;
        reader.is_version_1 = version == 1;
        if reader.is_version_1 {
            reader.blocks_left = reader.count()?;
        }
        Ok(reader)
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
            return Ok(Box::new(Edges { reader: self, block: None }));
        }
        let block = VoltageBlock::read(&mut self)?;
        Ok(Box::new(Volts { reader: self, block, next_sample: 0 }))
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
    bad_export("the file is cut short")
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
    fn read(reader: &mut ChannelReader) -> Result<Option<Self>> {
        if reader.blocks_left == 0 {
            return Ok(None);
        }
        reader.blocks_left -= 1;
        let is_high = u32::from_le_bytes(reader.bytes()?) != 0;
        let hertz = if reader.is_version_1 { Some(reader.float()?) } else { None };
        let hertz = hertz.filter(|&hertz| is_plausible_rate(hertz));
        let since = reader.time()?;
        let end = reader.time()?;
        let edges = reader.count()?;
        Ok(Some(Self { is_high, since, end, edges, hertz }))
    }
}

struct Edges {
    reader: ChannelReader,
    block: Option<EdgeBlock>,
}

impl Events for Edges {
    fn next(&mut self) -> Result<Option<ChannelEvent>> {
        match &mut self.block {
            None => self.block = EdgeBlock::read(&mut self.reader)?,
            Some(block) if block.edges == 0 => {
                let time = block.end.max(block.since);
                self.block = None;
                return Ok(Some(ChannelEvent { time, change: ChannelChange::Stop }));
            }
            Some(block) => {
                block.edges -= 1;
                block.since = self.reader.time()?;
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
    /// The next block that has samples.
    fn read(reader: &mut ChannelReader) -> Result<Option<Self>> {
        while reader.blocks_left > 0 {
            reader.blocks_left -= 1;
            let start_seconds = reader.float()?;
            let taken_hertz = if reader.is_version_1 {
                let _trigger_seconds = reader.float()?;
                reader.float()?
            } else {
                reader.count()? as f64
            };
            let hertz = taken_hertz / reader.count()? as f64;
            let samples = reader.count()?;
            if samples == 0 {
                continue;
            }
            if !is_plausible_rate(hertz) {
                return Err(bad_export("it states no usable sample rate"));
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

    fn is_continued_by(&self, next: &Self) -> bool {
        (next.start_seconds - self.seconds(self.samples)) * self.hertz < MAX_GAP_SAMPLES
    }
}

struct Volts {
    reader: ChannelReader,
    block: Option<VoltageBlock>,
    next_sample: u64,
}

impl Events for Volts {
    fn next(&mut self) -> Result<Option<ChannelEvent>> {
        let Some(block) = self.block else { return Ok(None) };
        let time = block.time(self.next_sample)?;
        if self.next_sample < block.samples {
            self.next_sample += 1;
            let volts = finite_or_nan(f32::from_le_bytes(self.reader.bytes()?));
            return Ok(Some(ChannelEvent { time, change: ChannelChange::Volts(volts) }));
        }
        self.block = VoltageBlock::read(&mut self.reader)?;
        self.next_sample = 0;
        if self.block.is_some_and(|next| block.is_continued_by(&next)) {
            return self.next();
        }
        Ok(Some(ChannelEvent { time, change: ChannelChange::Stop }))
    }
}
