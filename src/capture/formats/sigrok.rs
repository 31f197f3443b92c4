//! sigrok's session file: a ZIP of settings and raw samples.

use std::fs::File;

use super::archive::{Archive, Joined, Member, damaged};
use super::opened::Opened;
use crate::capture::channels::{Channel, Channels, Kind};
use crate::capture::given::Given;
use crate::capture::header::{Header, Sampling};
use crate::capture::limits::time_out_of_range;
use crate::capture::selection::Selection;
use crate::capture::stream::{Body, Chunk, Fault, Feed, Input, Pass, Reader, Scan, Start};
use crate::signal::levels::{Instant, Levels};
use crate::signal::time::{Ticks, Timebase};
use crate::signal::units::parse_rate;
use crate::support::error::{Error, Result};
use crate::support::text::decode;

/// The member that holds the settings.
pub(super) const METADATA: &str = "metadata";
const MAX_SAMPLE_BYTES: usize = 128;
/// Each sample can become an instant, so chunks hold fewer bytes than those of text do.
const CHUNK_SHARE: usize = 4;

pub(super) fn open(mut archive: Archive, Given { rate, .. }: Given) -> Result<Opened> {
    let settings = Settings(archive.text(METADATA)?);
    let stem = settings.get("capturefile").ok_or_else(no_logic)?;
    let sample_bytes = settings.sample_bytes()?;
    let hertz = settings.get("samplerate").and_then(parse_rate).or(rate);
    let sampling = hertz.map_or(Sampling::Untimed, Sampling::Stated);
    let mut header = Header::sampled("sigrok-sr", settings.probes(sample_bytes)?, sampling);
    if settings.all().any(|(key, _)| key.starts_with("analog")) {
        header.note("The session's analog channels are not read; export it as CSV to check voltages.");
    }
    let members = logic_members(&mut archive, stem)?;
    let period = hertz.map_or(1.0, |hertz| Timebase::Picoseconds.period(hertz));
    Ok(Opened::new(header, Session { file: archive.into_file(), members, sample_bytes, period }))
}

fn no_logic() -> Error {
    Error::new("the session holds no logic channels that panelcheck reads")
        .with_help("Export it as CSV from PulseView or DSView; that holds analog channels too.")
}

/// Lines of `key=value`.
struct Settings(String);

impl Settings {
    fn all(&self) -> impl Iterator<Item = (&str, &str)> {
        let pairs = self.0.split(['\r', '\n']).filter_map(|line| line.split_once('='));
        pairs.map(|(key, value)| (key.trim(), value.trim()))
    }

    fn get(&self, wanted: &str) -> Option<&str> {
        let (_, value) = self.all().find(|&(key, _)| key == wanted)?;
        Some(value)
    }

    fn sample_bytes(&self) -> Result<usize> {
        let text = self.get("unitsize").ok_or_else(no_logic)?;
        match text.parse() {
            Ok(bytes @ 1..=MAX_SAMPLE_BYTES) => Ok(bytes),
            _ => Err(damaged(format_args!("its unitsize is `{text}`"))),
        }
    }

    /// The logic channels. The signal of each is its bit in a sample.
    fn probes(&self, sample_bytes: usize) -> Result<Channels> {
        let mut probes = Vec::new();
        for (key, name) in self.all() {
            let Some(Ok(number)) = key.strip_prefix("probe").map(str::parse::<u32>) else { continue };
            if !(1..=8 * sample_bytes as u32).contains(&number) {
                return Err(damaged(format_args!("its samples have no room for probe {number}")));
            }
            probes.push(Channel::unscoped(&name.replace("\\s", " "), number - 1, Kind::Level));
        }
        probes.sort_by_key(|probe| probe.signal);
        Ok(Channels::flat(probes))
    }
}

/// `logic-1` alone, or `logic-1-1`, `logic-1-2` and so on, with none missing.
fn logic_members(archive: &mut Archive, stem: &str) -> Result<Vec<Member>> {
    let members = archive.numbered_members(|name| match name.strip_prefix(stem.as_bytes())? {
        [] => Some(1),
        [b'-', number @ ..] => decode(number).parse().ok(),
        _ => None,
    })?;
    for (expected, member) in (1..).zip(&members) {
        if member.number != expected {
            return Err(damaged(format_args!("`{stem}-{expected}` is missing")));
        }
    }
    Ok(members)
}

struct Session {
    file: File,
    members: Vec<Member>,
    sample_bytes: usize,
    /// In ticks.
    period: f64,
}

impl Body for Session {
    fn reader<'a>(&'a self, _: &Input, selection: &'a Selection, pass: &Pass) -> Result<Reader<'a>> {
        let feed = Samples {
            stream: Joined::new(&self.file, &self.members),
            sample_bytes: self.sample_bytes,
            chunk_samples: (pass.chunk_bytes / CHUNK_SHARE).div_ceil(self.sample_bytes).max(1),
            next_sample: 0,
        };
        Ok(Reader::new(feed, Scanner { session: self, selection }))
    }
}

struct Samples<'a> {
    stream: Joined<'a>,
    sample_bytes: usize,
    chunk_samples: usize,
    next_sample: u64,
}

impl Feed for Samples<'_> {
    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), Fault> {
        let fetched = &mut chunk.fetched;
        fetched.buffer.resize(self.chunk_samples * self.sample_bytes, 0);
        fetched.length = self.stream.read_fully(&mut fetched.buffer)?;
        fetched.first_sample = self.next_sample;
        self.next_sample += (fetched.length / self.sample_bytes) as u64;
        chunk.is_last = fetched.length < fetched.buffer.len();
        Ok(())
    }
}

struct Scanner<'a> {
    session: &'a Session,
    selection: &'a Selection,
}

impl Scanner<'_> {
    fn time(&self, sample: u64) -> Result<Ticks> {
        Ticks::nearest(sample as f64 * self.session.period).ok_or_else(time_out_of_range)
    }

    /// The levels in the first of these samples.
    fn levels(&self, samples: &[u8]) -> Levels {
        let mut levels = Levels::default();
        for tap in &self.selection.taps {
            let byte = samples[tap.signal as usize / 8];
            let is_high = byte & (1 << (tap.signal % 8)) != 0;
            levels.high |= Levels::at(tap.pins, is_high).high;
        }
        levels
    }

    /// How many of these samples are like the first, which holds while each byte equals the one a sample later.
    fn run_length(&self, samples: &[u8]) -> usize {
        let size = self.session.sample_bytes;
        let pairs = samples.iter().zip(&samples[size..]);
        1 + pairs.take_while(|(byte, later)| byte == later).count() / size
    }
}

impl Scan for Scanner<'_> {
    fn scan(&self, chunk: &mut Chunk, _: Start) -> Result<(), Fault> {
        chunk.restart();
        let size = self.session.sample_bytes;
        let mut rest = chunk.fetched.bytes();
        let mut sample = chunk.fetched.first_sample;
        let mut levels = Levels::INHERITED;
        while rest.len() >= size {
            levels = self.levels(rest);
            chunk.instants.push(Instant { time: self.time(sample)?, levels });
            let run = self.run_length(rest);
            sample += run as u64;
            rest = &rest[run * size..];
        }
        if chunk.is_last {
            chunk.instants.push(Instant { time: self.time(sample)?, levels });
        }
        Ok(())
    }
}
