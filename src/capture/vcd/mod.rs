//! Value change dumps, as real simulators and analyzers write them.

mod fast;
mod header;
mod ids;
mod scan;
mod stamp;
#[cfg(test)]
mod tests;
mod writer;

pub(super) use writer::Writer;

use self::ids::Ids;
use self::scan::Scanner;
use super::stream::Pass;
use super::text_feed::{BodyStart, TextFeed};
use super::{Body, Header, Input, Reader, Selection};
use crate::signal::time::Ticks;
use crate::support::error::Result;

/// Whether a line near the start opens with a declaration. sigrok may put a line of its own first.
pub(super) fn is_vcd(head: &[u8]) -> bool {
    let keywords: [&[u8]; 7] =
        [b"$date", b"$version", b"$timescale", b"$comment", b"$scope", b"$var", b"$attr"];
    let mut lines =
        head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii).filter(|line| !line.is_empty()).take(8);
    lines.any(|line| keywords.iter().any(|keyword| line.starts_with(keyword)))
}

pub(super) fn open(input: &Input, rate: Option<f64>) -> Result<(Header, Box<dyn Body>)> {
    let (header, dump) = header::read(input.text(u64::MAX)?, rate)?;
    Ok((header, Box::new(dump)))
}

struct Dump {
    start: BodyStart,
    ids: Ids,
    /// The ticks in one unit of the file's times.
    scale: i64,
    /// What `$timezero` adds to each time.
    zero: Ticks,
    /// A signal that is high where nothing was recorded.
    gap_signal: Option<u32>,
}

impl Body for Dump {
    fn reader<'a>(&'a self, input: &Input, selection: &'a Selection, pass: &Pass) -> Result<Reader<'a>> {
        let feed = TextFeed::new(input, self.start, pass, find_cut)?;
        Ok((Box::new(feed), Box::new(Scanner::new(self, selection, pass.is_fast))))
    }
}

/// NUL is no space: a run of them is a hole in the file, which must not be passed over.
#[inline]
fn is_space(byte: u8) -> bool {
    byte.wrapping_sub(1) < b' '
}

/// Any space will do, but a cut before a time spares the next chunk a second scan.
fn find_cut(text: &[u8]) -> Option<usize> {
    let half = text.len() / 2;
    let before_time = memchr::memrchr_iter(b'#', &text[half..])
        .map(|at| half + at)
        .find(|&at| at > 0 && text[at - 1] == b'\n');
    before_time.or_else(|| text.iter().rposition(|&byte| is_space(byte)).map(|at| at + 1))
}
