//! sigrok's session file: a ZIP of settings and raw samples.

use std::fs::File;
use std::io::Read;
use std::sync::Mutex;

use zip::{CompressionMethod, ZipArchive};

use super::chunk::{Chunk, Fault, Feed, Scan, Start};
use super::input::read_fully;
use super::stream::Pass;
use super::{
    Body, Channels, Header, Input, Kind, Reader, Sampling, Selection, not_a_capture, time_out_of_range,
};
use crate::signal::levels::{Instant, Levels};
use crate::signal::pins::PinSet;
use crate::signal::time::{Ticks, Timebase};
use crate::signal::units::parse_rate;
use crate::support::error::{Error, Result, unreadable};
use crate::support::order::lock;
use crate::support::text::decode;

const MAX_METADATA_BYTES: u64 = 1 << 20;
const MAX_UNIT_BYTES: usize = 128;
/// A sample can become an instant of 16 bytes, so chunks hold fewer bytes than those of text do.
const CHUNK_SHARE: usize = 4;

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(format_args!("the archive is cut short or damaged ({cause})"))
        .with_help("Save or copy the capture again.")
}

/// One member that holds samples.
struct Member {
    start: u64,
    packed_size: u64,
    is_deflated: bool,
    checksum: u32,
}

struct Session {
    file: Mutex<File>,
    members: Vec<Member>,
    unit_bytes: usize,
    /// In ticks.
    period: f64,
}

pub(super) fn open(input: &Input, rate: Option<f64>) -> Result<(Header, Box<dyn Body>)> {
    let mut archive = ZipArchive::new(input.seekable()?).map_err(damaged)?;
    if archive.index_for_name("metadata").is_none() {
        return Err(other_archive(&archive));
    }
    let mut metadata = Vec::new();
    archive
        .by_name("metadata")
        .map_err(damaged)?
        .take(MAX_METADATA_BYTES)
        .read_to_end(&mut metadata)
        .map_err(damaged)?;
    let metadata = decode(&metadata);
    let settings = || {
        metadata
            .split(['\r', '\n'])
            .filter_map(|line| line.split_once('='))
            .map(|(key, value)| (key.trim(), value.trim()))
    };
    let setting = |name: &str| settings().find(|setting| setting.0 == name).map(|setting| setting.1);

    let (Some(stem), Some(unit)) = (setting("capturefile"), setting("unitsize")) else {
        return Err(Error::new("the session holds no logic channels that panelcheck reads")
            .with_help("Export it as CSV from PulseView or DSView; that holds analog channels too."));
    };
    let unit_bytes = unit.parse().ok().filter(|bytes| (1..=MAX_UNIT_BYTES).contains(bytes));
    let unit_bytes = unit_bytes.ok_or_else(|| damaged(format_args!("its unitsize is `{unit}`")))?;
    let mut probes: Vec<(u32, String, Kind)> = Vec::new();
    for (number, name) in
        settings().filter_map(|(key, name)| Some((key.strip_prefix("probe")?.parse::<u32>().ok()?, name)))
    {
        if !(1..=8 * unit_bytes as u32).contains(&number) {
            return Err(damaged(format_args!("its samples have no room for probe {number}")));
        }
        probes.push((number - 1, name.replace("\\s", " "), Kind::Level));
    }
    probes.sort_by_key(|probe| probe.0);

    let hertz = setting("samplerate").and_then(parse_rate).or(rate);
    let mut header = Header::sampled(
        "sigrok-sr",
        Channels::flat(probes),
        hertz.map_or(Sampling::Untimed, Sampling::Stated),
    );
    if settings().any(|(key, _)| key.starts_with("analog")) {
        header.notes.push(
            "The session's analog channels are not read; export it as CSV to check voltages.".to_owned(),
        );
    }
    let members = members(&mut archive, stem)?;
    let period = hertz.map_or(1.0, |hertz| Timebase::Picoseconds.period(hertz));
    Ok((header, Box::new(Session { file: Mutex::new(archive.into_inner()), members, unit_bytes, period })))
}

fn other_archive(archive: &ZipArchive<File>) -> Error {
    let has = |name| archive.index_for_name(name).is_some();
    if has("meta.json") {
        Error::new("this is a Saleae project, whose format is not documented")
            .with_help("Open it in Logic 2 and choose File > Export Raw Data, as CSV or binary.")
    } else if has("header") {
        Error::new("this is a DSView session")
            .with_help("Open it in DSView and choose File > Export, as VCD or CSV.")
    } else if has("[Content_Types].xml") || has("mimetype") {
        Error::new("this is a spreadsheet")
            .with_help("Give the CSV that the instrument exported, which has all its digits.")
    } else {
        not_a_capture().with_help("It is a ZIP archive. Unpack it, and give the capture inside.")
    }
}

/// `logic-1` alone, or `logic-1-1`, `logic-1-2` and so on, with none missing.
fn members(archive: &mut ZipArchive<File>, stem: &str) -> Result<Vec<Member>> {
    let mut numbered = Vec::new();
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).map_err(damaged)?;
        let number = match member.name_raw().strip_prefix(stem.as_bytes()) {
            Some([]) => Some(1),
            Some([b'-', number @ ..]) => decode(number).parse::<usize>().ok(),
            _ => None,
        };
        let Some(number) = number else { continue };
        let is_deflated = member.compression() == CompressionMethod::Deflated;
        if member.encrypted() || !(is_deflated || member.compression() == CompressionMethod::Stored) {
            return Err(damaged("its samples are packed in a way that sigrok does not use"));
        }
        let start = member.data_start().ok_or_else(|| damaged("a member has no data"))?;
        numbered.push((
            number,
            Member { start, packed_size: member.compressed_size(), is_deflated, checksum: member.crc32() },
        ));
    }
    numbered.sort_by_key(|member| member.0);
    match (1..).zip(&numbered).find(|(expected, member)| member.0 != *expected) {
        Some((missing, _)) => Err(damaged(format_args!("`{stem}-{missing}` is missing"))),
        None => Ok(numbered.into_iter().map(|member| member.1).collect()),
    }
}

impl Body for Session {
    fn reader<'a>(&'a self, _: &Input, selection: &'a Selection, pass: &Pass) -> Result<Reader<'a>> {
        let chunk_bytes = (pass.chunk_bytes / CHUNK_SHARE).div_ceil(self.unit_bytes).max(1) * self.unit_bytes;
        let feed =
            Samples { session: self, waiting: self.members.iter(), open: None, chunk_bytes, next_sample: 0 };
        Ok((Box::new(feed), Box::new(Scanner { session: self, selection })))
    }
}

type Unpacking = flate2::CrcReader<Box<dyn Read + Send>>;

/// The members as one stream. It unpacks them itself, since `zip`'s reader cannot be kept between chunks.
struct Samples<'a> {
    session: &'a Session,
    waiting: std::slice::Iter<'a, Member>,
    open: Option<(&'a Member, Unpacking)>,
    chunk_bytes: usize,
    next_sample: u64,
}

impl Samples<'_> {
    fn unpack(&self, member: &Member) -> std::io::Result<Unpacking> {
        let mut file = lock(&self.session.file).try_clone()?;
        std::io::Seek::seek(&mut file, std::io::SeekFrom::Start(member.start))?;
        let packed = file.take(member.packed_size);
        Ok(flate2::CrcReader::new(if member.is_deflated {
            Box::new(flate2::read::DeflateDecoder::new(packed))
        } else {
            Box::new(packed)
        }))
    }
}

impl Feed for Samples<'_> {
    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), Fault> {
        chunk.buffer.resize(self.chunk_bytes, 0);
        (chunk.length, chunk.is_last) = (0, false);
        while chunk.length < self.chunk_bytes && !chunk.is_last {
            if let Some((member, stream)) = &mut self.open {
                chunk.length += read_fully(stream, &mut chunk.buffer[chunk.length..])?;
                if chunk.length == self.chunk_bytes {
                    break;
                }
                if stream.crc().sum() != member.checksum {
                    return Err(damaged("wrong checksum").into());
                }
            }
            self.open = self
                .waiting
                .next()
                .map(|member| self.unpack(member).map(|stream| (member, stream)))
                .transpose()
                .map_err(unreadable)?;
            chunk.is_last = self.open.is_none();
        }
        chunk.first_sample = self.next_sample;
        self.next_sample += (chunk.length / self.session.unit_bytes) as u64;
        Ok(())
    }
}

struct Scanner<'a> {
    session: &'a Session,
    selection: &'a Selection,
}

impl Scan for Scanner<'_> {
    fn scan(&self, chunk: &mut Chunk, _: Start) -> Result<(), Fault> {
        chunk.restart();
        let time = |index: usize| {
            Ticks::nearest((chunk.first_sample + index as u64) as f64 * self.session.period)
                .ok_or_else(time_out_of_range)
        };
        let (bytes, unit) = (&chunk.buffer[..chunk.length], self.session.unit_bytes);
        let (count, mut index, mut levels) = (bytes.len() / unit, 0, Levels::INHERITED);
        while index < count {
            let rest = &bytes[index * unit..];
            let is_high = |probe: u32| rest[probe as usize / 8] >> (probe % 8) & 1 == 1;
            levels = Levels::new(
                self.selection
                    .taps
                    .iter()
                    .map(|tap| Levels::at(tap.slots, is_high(tap.signal)).high)
                    .collect(),
                PinSet::NONE,
            );
            chunk.instants.push(Instant { time: time(index)?, levels });
            // The sample repeats for as long as each byte equals the one a sample later.
            index +=
                1 + rest.iter().zip(&rest[unit..]).take_while(|(byte, later)| byte == later).count() / unit;
        }
        if chunk.is_last {
            chunk.instants.push(Instant { time: time(count)?, levels });
        }
        Ok(())
    }
}
