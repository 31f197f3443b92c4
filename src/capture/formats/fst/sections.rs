//! The sections that an FST file is a row of.

use std::io;

use super::bytes::FieldReader;
use crate::capture::stream::Region;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Header,
    Changes(IndexStyle),
    /// The times of `$dumpoff` and `$dumpon`.
    Switches,
    Widths,
    Names(NamesPacking),
    Other,
}

/// How a block's index says that one signal has the changes of another.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum IndexStyle {
    Escaped,
    Signed,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum NamesPacking {
    Gzip,
    Lz4,
    Lz4Twice,
}

/// Splits the next section off the rest of a file.
pub(super) fn next_section(rest: &mut Region) -> io::Result<Option<(Section, Region)>> {
    if rest.length() == 0 {
        return Ok(None);
    }
    let start = rest.start();
    let section = match rest.byte()? {
        0 => Section::Header,
        1 | 5 => Section::Changes(IndexStyle::Escaped),
        2 => Section::Switches,
        3 => Section::Widths,
        4 => Section::Names(NamesPacking::Gzip),
        6 => Section::Names(NamesPacking::Lz4),
        7 => Section::Names(NamesPacking::Lz4Twice),
        8 => Section::Changes(IndexStyle::Signed),
        255 => Section::Other,
        _ => return Err(io::Error::other(format!("the section at byte {start} is of no known kind"))),
    };
    // The length counts its own bytes, and is 0 in a section that was only begun.
    let Some(length) = rest.number()?.checked_sub(8) else { return Ok(None) };
    Ok(Some((section, rest.front(length)?)))
}
