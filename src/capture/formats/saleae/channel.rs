//! What happens on a channel, whether it is digital or analog.

use std::fs::File;
use std::io::{BufReader, Read, Seek};

use crate::capture::limits::time_out_of_range;
use crate::capture::selection::finite_or_nan;
use crate::signal::time::Ticks;
use crate::signal::units::is_plausible_rate;
use crate::support::error::{Error, Result, unreadable};

pub(super) const MAGIC: &[u8] = b"<SALEAE>";

#[derive(Clone, Copy)]
pub(super) struct ChannelEvent {
    pub time: Ticks,
    pub change: ChannelChange,
}

#[derive(Clone, Copy)]
pub(super) enum ChannelChange {
    Level {
        is_high: bool,
    },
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
    pub is_version_1: bool,
    /// How many stretches of recording have not been started yet.
    pub stretches_left: u64,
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

    pub fn count(&mut self) -> Result<u64> {
        self.bytes().map(u64::from_le_bytes)
    }

    pub fn float(&mut self) -> Result<f64> {
        self.bytes().map(f64::from_le_bytes)
    }

    pub fn time(&mut self) -> Result<Ticks> {
        ticks(self.float()?)
    }

    pub fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.file.read_exact(&mut bytes).map_err(|_| cut_short())?;
        Ok(bytes)
    }

    pub fn skip(&mut self, bytes: u64) -> Result<()> {
        let bytes = i64::try_from(bytes).map_err(|_| cut_short())?;
        self.file.seek_relative(bytes).map_err(|_| cut_short())
    }
}

fn cut_short() -> Error {
    faulty("the file is cut short")
}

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
pub(super) fn slowest_digital_rate(mut fields: Fields) -> Result<Option<f64>> {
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

    /// Whether no sample is missing between this and `next`.
    fn runs_into(&self, next: &Self) -> bool {
        (next.start_seconds - self.seconds(self.samples)) * self.hertz < 0.5
    }
}

/// The slowest rate in the file, if it has any samples.
pub(super) fn slowest_analog_rate(mut fields: Fields) -> Result<Option<f64>> {
    let mut slowest: Option<f64> = None;
    while let Some(stretch) = VoltageBlock::read(&mut fields)? {
        slowest = Some(slowest.map_or(stretch.hertz, |hertz| hertz.min(stretch.hertz)));
        fields.skip(stretch.samples.saturating_mul(4))?;
    }
    Ok(slowest)
}

pub(super) struct Volts {
    fields: Fields,
    stretch: Option<VoltageBlock>,
    next_sample: u64,
}

impl Volts {
    pub fn new(mut fields: Fields) -> Result<Self> {
        let stretch = VoltageBlock::read(&mut fields)?;
        Ok(Self { fields, stretch, next_sample: 0 })
    }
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
