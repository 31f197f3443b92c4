//! One digital channel's file: stretches of recording, each a level and the times at which it turns over.

use std::fs::File;
use std::io::{BufReader, Read, Seek};

use crate::capture::limits::time_out_of_range;
use crate::signal::time::Ticks;
use crate::signal::units::is_plausible_rate;
use crate::support::error::{Error, Result, unreadable};

pub(super) const MAGIC: &[u8] = b"<SALEAE>";
const DIGITAL: i32 = 0;
const EXPORT: &str =
    "In Logic 2, choose File > Export Raw Data, and give the folder or the CSV that it writes.";

pub(super) struct ChannelFile {
    pub number: u32,
    pub file: File,
}

#[derive(Clone, Copy)]
pub(super) struct Event {
    pub time: Ticks,
    pub change: Change,
}

#[derive(Clone, Copy)]
pub(super) enum Change {
    Level {
        is_high: bool,
    },
    /// A stretch of recording ends, and another follows.
    Pause,
    End,
}

/// A channel's file as it is read, one event ahead.
pub(super) struct Edges {
    pub next: Option<Event>,
    pub hertz: Option<f64>,
    file: BufReader<File>,
    name: String,
    states_rate: bool,
    stretches_left: u64,
    edges_left: u64,
    stretch_end: Ticks,
}

impl Edges {
    pub fn open(channel: &ChannelFile) -> Result<Self> {
        let mut file = channel.file.try_clone().map_err(unreadable)?;
        file.rewind().map_err(unreadable)?;
        let mut edges = Self {
            next: None,
            hertz: None,
            file: BufReader::new(file),
            name: format!("digital_{}.bin", channel.number),
            states_rate: false,
            stretches_left: 1,
            edges_left: 0,
            stretch_end: Ticks::ZERO,
        };
        edges.start().map_err(|error| error.about(&edges.name))?;
        Ok(edges)
    }

    /// Moves on from the `next` event to the one after it.
    pub fn advance(&mut self) -> Result<()> {
        if let Some(event) = self.next {
            self.next = self.after(event).map_err(|error| error.about(&self.name))?;
        }
        Ok(())
    }

    fn start(&mut self) -> Result<()> {
        let magic: [u8; 8] = self.bytes()?;
        let version = i32::from_le_bytes(self.bytes()?);
        let kind = i32::from_le_bytes(self.bytes()?);
        if magic != MAGIC || kind != DIGITAL || !(0..=1).contains(&version) {
            return Err(Error::new("this is not a digital channel in version 0 or 1 of Saleae's export")
                .with_help(EXPORT));
        }
        if version == 1 {
            self.states_rate = true;
            self.stretches_left = u64::from_le_bytes(self.bytes()?);
        }
        self.next = self.start_stretch()?;
        Ok(())
    }

    fn start_stretch(&mut self) -> Result<Option<Event>> {
        if self.stretches_left == 0 {
            return Ok(None);
        }
        self.stretches_left -= 1;
        let is_high = u32::from_le_bytes(self.bytes()?) != 0;
        if self.states_rate {
            let hertz = f64::from_le_bytes(self.bytes()?);
            self.hertz = is_plausible_rate(hertz).then_some(hertz);
        }
        let time = self.time()?;
        self.stretch_end = self.time()?;
        self.edges_left = u64::from_le_bytes(self.bytes()?);
        Ok(Some(Event { time, change: Change::Level { is_high } }))
    }

    fn after(&mut self, event: Event) -> Result<Option<Event>> {
        let next = match event.change {
            Change::Level { is_high } if self.edges_left > 0 => {
                self.edges_left -= 1;
                Some(Event { time: self.time()?, change: Change::Level { is_high: !is_high } })
            }
            Change::Level { .. } => {
                let change = if self.stretches_left > 0 { Change::Pause } else { Change::End };
                Some(Event { time: self.stretch_end.max(event.time), change })
            }
            Change::Pause => self.start_stretch()?,
            Change::End => None,
        };
        if next.is_some_and(|next| next.time < event.time) {
            return Err(Error::new("time runs backwards").with_help(EXPORT));
        }
        Ok(next)
    }

    fn time(&mut self) -> Result<Ticks> {
        let seconds = f64::from_le_bytes(self.bytes()?);
        Ticks::nearest(seconds * 1e12).ok_or_else(time_out_of_range)
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.file
            .read_exact(&mut bytes)
            .map_err(|_| Error::new("the file is cut short").with_help(EXPORT))?;
        Ok(bytes)
    }
}
