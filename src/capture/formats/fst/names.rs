//! The section that declares the scopes and signals.

use std::io::{self, BufRead, Read};

use super::bytes::{ByteSlice, FieldReader, damaged};
use super::sections::NamesPacking;
use super::unpack::FstPacking;
use crate::capture::formats::declarations::Declarations;
use crate::capture::formats::hierarchy::Holds;
use crate::capture::limits::{MAX_HEADER_BYTES, within_size};
use crate::capture::stream::Region;
use crate::support::error::Result;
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

enum HierarchyEntry {
    Scope(String),
    ScopeEnd,
    Signal {
        name: String,
        holds: Holds,
        /// The earlier signal, counted from 1, of which this is another name.
        alias: u64,
    },
    Comment(String),
    Other,
}

/// Reads the names of so many `signals`.
pub(super) fn read(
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
            HierarchyEntry::Signal { name, holds, alias } => {
                let signal = alias.checked_sub(1).unwrap_or(declared);
                if signal >= signals as u64 {
                    return Err(damaged("it names a signal that it does not hold"));
                }
                if alias == 0 {
                    declared += 1;
                }
                declarations.hierarchy.declare(&name, holds, signal as u32)?;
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
            let holds = holds(kind, bytes.varint()?);
            HierarchyEntry::Signal { name, holds, alias: bytes.varint()? }
        }
        _ => return Err(io::Error::other("a declaration is of no known kind")),
    })
}

fn holds(kind: u8, width: u64) -> Holds {
    match u32::try_from(width) {
        _ if REALS.contains(&kind) => Holds::Reals,
        Ok(width) if !NO_LEVELS.contains(&kind) => Holds::Bits(width),
        _ => Holds::Other,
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
