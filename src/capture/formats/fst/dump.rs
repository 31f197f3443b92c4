//! An opened FST file: what its sections tell of the changes.

use std::fs::File;
use std::io;
use std::ops::Range;

use super::bytes::{FieldReader, damaged};
use super::names;
use super::sections::{NamesPacking, Section, next_section};
use super::track::ValueStorage;
use super::unpack::table;
use crate::capture::formats::declarations::{Declarations, DumpTimes, FormatNames};
use crate::capture::given::Given;
use crate::capture::header::Header;
use crate::capture::limits::{MAX_CHANNELS, within};
use crate::capture::stream::Region;
use crate::support::error::{Result, unreadable};
use crate::support::text::decode;

const NAMES: FormatNames = FormatNames { plain: "fst", from_vivado_ila: "vivado-ila-fst" };

pub(super) struct FstDump {
    pub whole: Region,
    pub switches: Region,
    /// From the first time to the last, in the file's units.
    pub times: Range<u64>,
    pub axis: DumpTimes,
    pub shapes: Vec<ValueStorage>,
    /// Reals are in the byte order of the machine that wrote them.
    pub read_real: fn([u8; 8]) -> f64,
}

impl FstDump {
    pub fn open(file: File, given: Given) -> Result<(Header, Self)> {
        let whole = Region::whole(file).map_err(unreadable)?;
        let contents = Contents::of(whole.clone()).map_err(damaged)?;
        let about = About::read(contents.header).map_err(damaged)?;
        let shapes = read_shapes(contents.widths)?;

        let femtoseconds = femtoseconds(about.exponent);
        if femtoseconds.is_none() && given.tick_ns.is_none() {
            return Err(damaged("its timescale is out of range"));
        }
        let mut declarations = Declarations { femtoseconds, zero: about.zero, ..Declarations::default() };
        declarations.writer.add_version(&about.version);
        names::read(contents.names, contents.names_packing, shapes.len(), &mut declarations)?;
        let (header, axis) = declarations.finish(NAMES, given)?;
        let switches = contents.switches;
        Ok((header, Self { whole, switches, times: about.times, axis, shapes, read_real: about.read_real }))
    }
}

/// The sections of which a file has one.
struct Contents {
    header: Region,
    widths: Region,
    names: Region,
    names_packing: NamesPacking,
    switches: Region,
}

impl Contents {
    fn of(mut rest: Region) -> io::Result<Self> {
        let mut header = None;
        let mut widths = None;
        let mut names = None;
        let mut switches = rest.front(0)?;
        while let Some((section, region)) = next_section(&mut rest)? {
            match section {
                Section::Header => header = Some(region),
                Section::Widths => widths = Some(region),
                Section::Names(packing) => names = Some((region, packing)),
                Section::Switches => switches = region,
                Section::Changes(_) | Section::Other => {}
            }
        }
        let (Some(header), Some(widths), Some((names, names_packing))) = (header, widths, names) else {
            return Err(io::Error::other("the list of its signals is missing"));
        };
        Ok(Self { header, widths, names, names_packing, switches })
    }
}

/// The header section.
struct About {
    times: Range<u64>,
    read_real: fn([u8; 8]) -> f64,
    /// The timescale, as a power of ten of a second.
    exponent: i8,
    version: String,
    zero: i64,
}

impl About {
    fn read(mut section: Region) -> io::Result<Self> {
        let times = section.number()?..section.number()?;
        let is_big_endian = section.array()? == std::f64::consts::E.to_be_bytes();
        let read_real = if is_big_endian { f64::from_be_bytes } else { f64::from_le_bytes };
        let _counts = section.front(40)?;
        let exponent = section.byte()?.cast_signed();
        let version: [u8; 128] = section.array()?;
        let version = decode(version.split(|&byte| byte == 0).next().unwrap_or_default()).to_string();
        let _date_and_language = section.front(120)?;
        let zero = section.number()?.cast_signed();
        Ok(Self { times, read_real, exponent, version, zero })
    }
}

fn read_shapes(mut section: Region) -> Result<Vec<ValueStorage>> {
    let length = section.number().map_err(damaged)?;
    let count = section.number().map_err(damaged)?;
    within("the number of signals", usize::try_from(count).unwrap_or(usize::MAX), MAX_CHANNELS)?;
    let mut widths = table(section, length);
    (0..count).map(|_| widths.varint().map(ValueStorage::of_width).map_err(damaged)).collect()
}

/// The femtoseconds in this power of ten of a second.
fn femtoseconds(exponent: i8) -> Option<i64> {
    let power = u32::try_from(i32::from(exponent) + 15).ok()?;
    10i64.checked_pow(power)
}
