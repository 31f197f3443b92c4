//! What an FST file declares: its timescale, its scopes and signals, and how each signal's values are stored.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::ops::Range;

use super::block::ValueStorage;
use super::sections::{ByteSlice, FieldReader, NamesPacking, Section, damaged, next_section};
use super::unpack::{FstPacking, table};
use crate::capture::formats::declarations::{Declarations, DeclaredType, DumpTimes};
use crate::capture::header::{Given, Header};
use crate::capture::limits::{MAX_CHANNELS, MAX_HEADER_BYTES, within, within_size};
use crate::capture::stream::Region;
use crate::support::error::{Result, unreadable};
use crate::support::text::decode;

/// Of a long text, only this much is kept.
const MAX_TEXT_BYTES: u64 = 1 << 16;
const ATTRIBUTE: u8 = 252;
const ATTRIBUTE_END: u8 = 253;
const SCOPE: u8 = 254;
const SCOPE_END: u8 = 255;
const LAST_SIGNAL_TYPE: u8 = 29;
/// The types `real`, `real_parameter`, `realtime` and `shortreal`.
const REALS: [u8; 4] = [3, 4, 20, 29];
/// The types `event`, `port` and `string`.
const NO_LEVELS: [u8; 3] = [0, 18, 21];
/// The type and subtype of an attribute.
const COMMENT: [u8; 2] = [0, 0];

pub(super) struct FstDump {
    pub whole: Region,
    pub switches: Region,
    pub header_section: HeaderSection,
    pub timescale: DumpTimes,
    pub storages: Vec<ValueStorage>,
}

impl FstDump {
    pub fn open(file: File, given: Given) -> Result<(Header, Self)> {
        let whole = Region::whole(file).map_err(unreadable)?;
        let sections = SingleSections::of(whole.clone()).map_err(damaged)?;
        let header_section = HeaderSection::read(sections.header).map_err(damaged)?;
        let storages = read_storages(sections.widths)?;

        let femtoseconds = femtoseconds(header_section.exponent);
        if femtoseconds.is_none() && given.tick_ns.is_none() {
            return Err(damaged("its timescale is out of range"));
        }
        let mut declarations =
            Declarations { femtoseconds, zero: header_section.zero, ..Declarations::default() };
        declarations.writer.add_version(&header_section.version);
        read_names(sections.names, sections.names_packing, storages.len(), &mut declarations)?;
        let (header, timescale) = declarations.finish("fst", "vivado-ila-fst", given)?;
        Ok((header, Self { whole, switches: sections.switches, header_section, timescale, storages }))
    }
}

/// The sections of which a file has one.
struct SingleSections {
    header: Region,
    widths: Region,
    names: Region,
    names_packing: NamesPacking,
    switches: Region,
}

impl SingleSections {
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

pub(super) struct HeaderSection {
    /// From the first time to the last, in the file's units.
    pub times: Range<u64>,
    /// Reals are in the byte order of the machine that wrote them.
    pub read_real: fn([u8; 8]) -> f64,
    /// The timescale, as a power of ten of a second.
    exponent: i8,
    version: String,
    zero: i64,
}

impl HeaderSection {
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

fn read_storages(mut section: Region) -> Result<Vec<ValueStorage>> {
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

enum HierarchyEntry {
    Scope(String),
    ScopeEnd,
    Signal {
        name: String,
        declared_type: DeclaredType,
        /// The earlier signal, counted from 1, of which this is another name.
        alias: u64,
    },
    Comment(String),
    Other,
}

/// Reads the names of so many `signals`.
fn read_names(
    mut section: Region,
    packing: NamesPacking,
    signals: usize,
    declarations: &mut Declarations,
) -> Result<()> {
    let length = section.number().map_err(damaged)?;
    within_size("the size of the header", usize::try_from(length).unwrap_or(usize::MAX), MAX_HEADER_BYTES)?;
    let mut bytes = unpacked(section, packing, length).map_err(damaged)?;
    let mut declared = 0;
    while !bytes.has_ended().map_err(damaged)? {
        match entry(&mut bytes).map_err(damaged)? {
            HierarchyEntry::Scope(name) => declarations.hierarchy.enter(&name)?,
            HierarchyEntry::ScopeEnd => declarations.hierarchy.leave(),
            HierarchyEntry::Signal { name, declared_type, alias } => {
                let signal = alias.checked_sub(1).unwrap_or(declared);
                if signal >= signals as u64 {
                    return Err(damaged("it names a signal that it does not hold"));
                }
                if alias == 0 {
                    declared += 1;
                }
                declarations.hierarchy.declare(&name, declared_type, signal as u32)?;
            }
            HierarchyEntry::Comment(text) => declarations.writer.add_comment(&text),
            HierarchyEntry::Other => {}
        }
    }
    Ok(())
}

fn unpacked(mut section: Region, packing: NamesPacking, length: u64) -> io::Result<ByteSlice> {
    Ok(match packing {
        NamesPacking::Gzip => FstPacking::Gzip.unpack(section.buffered(), length),
        NamesPacking::Lz4 => FstPacking::Lz4.unpack(section.buffered(), length),
        NamesPacking::Lz4Twice => {
            let length_between = section.varint()?;
            FstPacking::Lz4.unpack(FstPacking::Lz4.unpack(section.buffered(), length_between), length)
        }
    })
}

fn entry(bytes: &mut ByteSlice) -> io::Result<HierarchyEntry> {
    Ok(match bytes.byte()? {
        SCOPE => {
            let _kind = bytes.byte()?;
            let name = text(bytes)?;
            let _component = text(bytes)?;
            HierarchyEntry::Scope(name)
        }
        SCOPE_END => HierarchyEntry::ScopeEnd,
        ATTRIBUTE => {
            let kind = bytes.array()?;
            let text = text(bytes)?;
            let _argument = bytes.varint()?;
            if kind == COMMENT { HierarchyEntry::Comment(text) } else { HierarchyEntry::Other }
        }
        ATTRIBUTE_END => HierarchyEntry::Other,
        kind @ ..=LAST_SIGNAL_TYPE => {
            let _direction = bytes.byte()?;
            let name = text(bytes)?;
            let declared_type = declared_type(kind, bytes.varint()?);
            HierarchyEntry::Signal { name, declared_type, alias: bytes.varint()? }
        }
        _ => return Err(io::Error::other("a declaration is of no known kind")),
    })
}

fn declared_type(kind: u8, width: u64) -> DeclaredType {
    match u32::try_from(width) {
        _ if REALS.contains(&kind) => DeclaredType::Reals,
        Ok(width) if !NO_LEVELS.contains(&kind) => DeclaredType::Bits(width),
        _ => DeclaredType::Other,
    }
}

/// The text up to a NUL.
fn text(bytes: &mut ByteSlice) -> io::Result<String> {
    let mut text = Vec::new();
    bytes.take(MAX_TEXT_BYTES).read_until(0, &mut text)?;
    if text.pop() != Some(0) {
        bytes.skip_until(0)?;
    }
    Ok(decode(&text).to_string())
}
