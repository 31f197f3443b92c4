//! GTKWave's FST, through `fst-reader`.

mod blocks;
mod changes;
mod damage;

use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::sync::{Arc, Mutex};

use fst_reader::{FstHierarchyEntry, FstReader, FstVarType};

use self::changes::Dump;
use self::damage::{damaged, guarded};
use super::hierarchy::{Hierarchy, Holds};
use super::opened::Opened;
use super::writer::Writer;
use crate::capture::channels::Channels;
use crate::capture::given::Given;
use crate::capture::header::{Header, Sampling};
use crate::capture::stream::{Input, temporary_copy};
use crate::support::error::Result;

const HEADER_BLOCK: [u8; 9] = [0, 0, 0, 0, 0, 0, 0, 1, 73];
const GZIP_WRAPPER: u8 = 254;
/// The wrapper's kind, its length and the length of what it holds.
const GZIP_WRAPPER_BYTES: usize = 17;

pub(super) fn is_fst(start: &[u8]) -> bool {
    start.starts_with(&HEADER_BLOCK) || start.starts_with(&[GZIP_WRAPPER, 0, 0])
}

pub(super) fn open(input: &Input, given: Given) -> Result<Opened> {
    let mut file = BufReader::new(unwrapped(input.seekable()?)?);
    let switches = blocks::walk(&mut file).map_err(damaged)?;
    file.rewind().map_err(damaged)?;
    let mut reader = guarded(|| FstReader::open(file).map_err(damaged))?;
    let channels = guarded(|| read_channels(&mut reader))?;

    let about = reader.get_header();
    let stated = femtoseconds(about.timescale_exponent);
    let femtoseconds =
        given.tick_femtoseconds()?.or(stated).ok_or_else(|| damaged("its timescale is out of range"))?;
    let mut writer = Writer::default();
    writer.add_version(&about.version);
    let sampling = writer.sampling(&channels);
    let mut header = Header::dump("fst", channels, sampling, femtoseconds);
    header.may_be_sampled = sampling == Sampling::Simulated && !writer.is_known_simulator();
    let dump =
        Dump { reader: Arc::new(Mutex::new(reader)), unit: header.time_step, switches: switches.into() };
    Ok(Opened::new(header, dump))
}

/// Unpacks a file that is gzipped as a whole onto disk, where `fst-reader` would do so in memory.
fn unwrapped(mut file: File) -> Result<File> {
    let mut start = [0; GZIP_WRAPPER_BYTES];
    file.read_exact(&mut start).map_err(damaged)?;
    if start[0] == GZIP_WRAPPER { temporary_copy(flate2::read::GzDecoder::new(file)) } else { Ok(file) }
}

/// The femtoseconds in this power of ten of a second.
fn femtoseconds(exponent: i8) -> Option<i64> {
    let power = u32::try_from(i32::from(exponent) + 15).ok()?;
    10i64.checked_pow(power)
}

fn read_channels(reader: &mut FstReader<BufReader<File>>) -> Result<Channels> {
    let mut hierarchy = Hierarchy::default();
    let mut outcome = Ok(());
    let take = |entry| {
        if outcome.is_ok() {
            outcome = declare(&mut hierarchy, entry);
        }
    };
    reader.read_hierarchy(take).map_err(damaged)?;
    outcome?;
    Ok(hierarchy.finish())
}

fn declare(hierarchy: &mut Hierarchy, entry: FstHierarchyEntry) -> Result<()> {
    match entry {
        FstHierarchyEntry::Scope { name, .. } => hierarchy.enter(&name)?,
        FstHierarchyEntry::UpScope => hierarchy.leave(),
        FstHierarchyEntry::Var { tpe, name, length, handle, .. } => {
            let holds = match tpe {
                FstVarType::GenericString | FstVarType::Event => Holds::Other,
                _ if tpe.is_real() => Holds::Reals,
                _ => Holds::Bits(length),
            };
            hierarchy.declare(&name, holds, handle.get_index() as u32)?;
        }
        _ => {}
    }
    Ok(())
}
