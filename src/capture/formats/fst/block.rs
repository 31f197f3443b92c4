//! A block of changes: the first values, a track for each signal, an index of the tracks, and the times.

use std::io::{self, Read};

use super::sections::{ByteSlice, FieldReader, IndexStyle};
use super::unpack::{FstPacking, table};
use crate::capture::limits::MAX_TOKEN_BYTES;
use crate::capture::stream::Region;

pub(super) struct ValueBlock {
    pub start: u64,
    /// Every signal's value at the start.
    first_values: ByteSlice,
    /// The time that is due, and its number within the block.
    pub time: Option<u64>,
    time_number: u64,
    time_steps: ByteSlice,
    time_count: u64,
    /// The tracks of the wanted signals that change, each with its place among those wanted.
    tracks: Vec<(usize, SignalTrack)>,
}

/// The signals to follow, in order, and how every signal is stored.
pub(super) struct WantedSignals<'a> {
    pub signals: Vec<u32>,
    pub storages: &'a [ValueStorage],
}

impl ValueBlock {
    pub fn open(mut section: Region, style: IndexStyle, wanted: &WantedSignals) -> io::Result<Self> {
        let start = section.number()?;
        let _end_and_memory = section.front(16)?;
        let values_length = section.varint()?;
        let packed_length = section.varint()?;
        let _signals = section.varint()?;
        let first_values = table(section.front(packed_length)?, values_length);
        let _signals = section.varint()?;

        let time_count = section.back(8)?.number()?;
        let packed_length = section.back(8)?.number()?;
        let times_length = section.back(8)?.number()?;
        let mut time_steps = table(section.back(packed_length)?, times_length);
        let time = if time_count == 0 { start } else { time_steps.varint()? };

        let index_length = section.back(8)?.number()?;
        let index = TrackIndex::read(section.back(index_length)?.buffered(), style, wanted.storages.len())?;
        let tracks = open_tracks(section, &index, wanted)?;
        Ok(Self { start, first_values, time: Some(time), time_number: 0, time_steps, time_count, tracks })
    }

    /// Shows the value that each wanted signal starts with, unless the tracks tell it.
    pub fn take_first_values(
        &mut self,
        wanted: &WantedSignals,
        mut show: impl FnMut(usize, &[u8]),
    ) -> io::Result<()> {
        if self.time_count > 0 && self.time == Some(self.start) {
            return Ok(());
        }
        let mut value = Vec::new();
        for (signal, &storage) in (0..).zip(wanted.storages) {
            match wanted.signals.binary_search(&signal) {
                Ok(place) if storage != ValueStorage::Text => {
                    read_value(&mut self.first_values, storage.length(), &mut value)?;
                    show(place, &value);
                }
                _ => self.first_values.pass_over(storage.length())?,
            }
        }
        Ok(())
    }

    /// Shows the changes at the time that is due, and moves on to the next.
    pub fn take_changes(
        &mut self,
        value: &mut Vec<u8>,
        mut show: impl FnMut(usize, &[u8]),
    ) -> io::Result<()> {
        for (place, track) in &mut self.tracks {
            while track.due == Some(self.time_number) {
                track.take(value)?;
                show(*place, value);
            }
        }
        self.time_number += 1;
        if self.time_number >= self.time_count {
            return self.close();
        }
        let step = self.time_steps.varint()?;
        self.time = self.time.map(|time| time.saturating_add(step));
        Ok(())
    }

    fn close(&mut self) -> io::Result<()> {
        self.time = None;
        // Reading to the end tests the checksum.
        let has_more_times = !self.time_steps.has_ended()?;
        if has_more_times || self.tracks.iter().any(|(_, track)| track.due.is_some()) {
            return Err(io::Error::other("a block's changes do not fit its times"));
        }
        self.tracks.clear();
        Ok(())
    }
}

fn open_tracks(
    region: Region,
    index: &TrackIndex,
    wanted: &WantedSignals,
) -> io::Result<Vec<(usize, SignalTrack)>> {
    let packing = match region.clone().byte()? {
        b'4' => FstPacking::Lz4,
        b'F' => FstPacking::FastLz,
        _ => FstPacking::Zlib,
    };
    let mut tracks = Vec::new();
    for (place, &signal) in wanted.signals.iter().enumerate() {
        let Some(mut stored) = index.track_of(signal, region.clone())? else { continue };
        let bytes = match stored.varint()? {
            0 => stored.buffered(),
            length => packing.unpack(stored.buffered(), length),
        };
        tracks.push((place, SignalTrack::new(bytes, wanted.storages[signal as usize])?));
    }
    Ok(tracks)
}

#[derive(Default)]
struct TrackIndex {
    /// Where each track starts. It ends where the next one does.
    starts: Vec<u64>,
    /// The number of each signal's track, if it changes. Signals with the same changes share one.
    tracks: Vec<Option<u32>>,
}

enum SignalEntry {
    /// A track that starts so far after the one before.
    Track(u64),
    /// The same track as this signal, counted from 1.
    Alias(u64),
    SameAliasAgain,
    /// So many signals without a change.
    Unchanged(u64),
}

impl TrackIndex {
    fn read(mut bytes: ByteSlice, style: IndexStyle, signals: usize) -> io::Result<Self> {
        let impossible = || io::Error::other("a block's index is impossible");
        let mut index = Self::default();
        let mut alias = 0;
        while !bytes.has_ended()? {
            let entry = SignalEntry::read(&mut bytes, style)?;
            if let SignalEntry::Alias(signal) = entry {
                alias = signal as usize;
            }
            let (track, count) = match entry {
                SignalEntry::Track(step) => (Some(index.add_track(step)), 1),
                SignalEntry::Alias(_) | SignalEntry::SameAliasAgain => {
                    let earlier = alias.checked_sub(1).and_then(|signal| index.tracks.get(signal));
                    (*earlier.ok_or_else(impossible)?, 1)
                }
                SignalEntry::Unchanged(count) => (None, count),
            };
            if count > (signals - index.tracks.len()) as u64 {
                return Err(impossible());
            }
            index.tracks.resize(index.tracks.len() + count as usize, track);
        }
        Ok(index)
    }

    fn add_track(&mut self, step: u64) -> u32 {
        let start = self.starts.last().map_or(step, |last| last.saturating_add(step));
        self.starts.push(start);
        self.starts.len() as u32 - 1
    }

    fn track_of(&self, signal: u32, mut tracks: Region) -> io::Result<Option<Region>> {
        let Some(&Some(track)) = self.tracks.get(signal as usize) else { return Ok(None) };
        if let Some(&end) = self.starts.get(track as usize + 1) {
            tracks = tracks.front(end)?;
        }
        tracks.front(self.starts[track as usize])?;
        Ok(Some(tracks))
    }
}

impl SignalEntry {
    fn read(bytes: &mut ByteSlice, style: IndexStyle) -> io::Result<Self> {
        let (code, bits) = bytes.varint_and_bits()?;
        let number = code >> 1;
        let sign_bit = 1 << (bits - 1);
        Ok(match style {
            IndexStyle::Escaped if code == 0 => Self::Alias(bytes.varint()?),
            _ if code & 1 == 0 => Self::Unchanged(number),
            IndexStyle::Signed if number == 0 => Self::SameAliasAgain,
            IndexStyle::Signed if code & sign_bit != 0 => Self::Alias(sign_bit - number),
            _ => Self::Track(number),
        })
    }
}

/// What a single bit can be beside 0 and 1.
const OTHER_DIGITS: &[u8; 8] = b"xzhuwl-?";

/// How a signal's values are stored.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ValueStorage {
    Bits(u32),
    Real,
    Text,
}

impl ValueStorage {
    pub fn of_width(width: u64) -> Self {
        match u32::try_from(width) {
            Ok(0) => Self::Real,
            Ok(u32::MAX) | Err(_) => Self::Text,
            Ok(width) => Self::Bits(width),
        }
    }

    /// The bytes of a value that is written out. A text has no fixed number.
    pub fn length(self) -> u64 {
        match self {
            Self::Bits(width) => width.into(),
            Self::Real => 8,
            Self::Text => 0,
        }
    }
}

struct SignalTrack {
    bytes: ByteSlice,
    storage: ValueStorage,
    /// The number that opens the next change. Its low bits tell the value, or how that is stored.
    code: u64,
    /// Which of the block's times the next change is at.
    due: Option<u64>,
}

impl SignalTrack {
    fn new(bytes: ByteSlice, storage: ValueStorage) -> io::Result<Self> {
        let mut track = Self { bytes, storage, code: 0, due: Some(0) };
        track.look_ahead()?;
        Ok(track)
    }

    /// Puts the value that is due into `value`: a digit for each bit, or the bytes of a real or a text.
    #[inline]
    fn take(&mut self, value: &mut Vec<u8>) -> io::Result<()> {
        let is_binary = self.code & 1 == 0;
        let digit_code = (self.code >> 1) as u8;
        value.clear();
        match self.storage {
            ValueStorage::Bits(1) if is_binary => value.push(b'0' + (digit_code & 1)),
            ValueStorage::Bits(1) => value.push(OTHER_DIGITS[usize::from(digit_code & 7)]),
            ValueStorage::Text => {
                let length = self.bytes.varint()?;
                read_value(&mut self.bytes, length, value)?;
            }
            storage if is_binary => self.read_bits(value_length(storage.length())?, value)?,
            storage => read_value(&mut self.bytes, storage.length(), value)?,
        }
        self.look_ahead()
    }

    fn read_bits(&mut self, width: usize, value: &mut Vec<u8>) -> io::Result<()> {
        while value.len() < width {
            let byte = self.bytes.byte()?;
            value.extend([7, 6, 5, 4, 3, 2, 1, 0].map(|bit| b'0' + ((byte >> bit) & 1)));
        }
        value.truncate(width);
        Ok(())
    }

    #[inline]
    fn look_ahead(&mut self) -> io::Result<()> {
        if self.bytes.has_ended()? {
            self.due = None;
            return Ok(());
        }
        self.code = self.bytes.varint()?;
        let value_bits = match self.storage {
            ValueStorage::Bits(1) if self.code & 1 == 0 => 2,
            ValueStorage::Bits(1) => 4,
            _ => 1,
        };
        self.due = self.due.map(|due| due.saturating_add(self.code >> value_bits));
        Ok(())
    }
}

fn read_value(bytes: &mut ByteSlice, length: u64, value: &mut Vec<u8>) -> io::Result<()> {
    value.resize(value_length(length)?, 0);
    bytes.read_exact(value)
}

fn value_length(length: u64) -> io::Result<usize> {
    if length > MAX_TOKEN_BYTES as u64 {
        return Err(io::Error::other("a value is over the limit of 2 MiB"));
    }
    Ok(length as usize)
}
