//! One channel's file: what it holds, and its little-endian fields in order.

use std::fs::File;
use std::io::{BufReader, Read, Seek};

use crate::capture::limits::time_out_of_range;
use crate::signal::time::Ticks;
use crate::support::error::{Error, Result, unreadable};

pub(super) const MAGIC: &[u8] = b"<SALEAE>";

pub(super) fn faulty(message: &str) -> Error {
    Error::new(message).with_help(
        "In Logic 2, choose File > Export Raw Data, and give the folder or the CSV that it writes.",
    )
}

pub(super) fn ticks(seconds: f64) -> Result<Ticks> {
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
