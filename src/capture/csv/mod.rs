//! Tables from logic analyzers and oscilloscopes, as exported or as a spreadsheet saved them.

mod cells;
mod clock;
mod columns;
mod fast;
mod heading;
mod scan;
#[cfg(test)]
mod tests;

use self::clock::Clock;
use self::columns::Column;
use self::heading::Heading;
use self::scan::Scanner;
use super::stream::Pass;
use super::text_feed::{BodyStart, TextFeed};
use super::{Body, Channels, Header, Input, Kind, Reader, Selection};
use crate::support::error::{Error, Result};

/// How much of a file's start is looked at to tell its layout.
pub(super) const HEAD_BYTES: u64 = 1 << 20;

/// How to read a table's rows.
struct Layout {
    start: BodyStart,
    separator: u8,
    columns: Vec<Column>,
    clock: Clock,
    /// A row from the start of the file, which most others will look like.
    model_row: Vec<u8>,
    /// Whether X means that a channel was not recorded, as in Saleae's export, rather than undefined.
    x_is_missing: bool,
}

impl Layout {
    /// The mark that may stand for a decimal point in an unquoted number.
    fn point(&self) -> u8 {
        if self.separator == b',' { b'.' } else { b',' }
    }
}

pub(super) fn open(head: &[u8], rate: Option<f64>) -> Result<(Header, Box<dyn Body>)> {
    // The head's last line is probably cut.
    let is_whole = (head.len() as u64) < HEAD_BYTES;
    let head =
        if is_whole { head } else { &head[..find_cut(head).ok_or_else(super::text_feed::too_long)?] };
    let heading = Heading::find(head)?;
    let body = &head[heading.start.offset as usize..];
    let (named, columns) = columns::classify(&heading, body)?;
    if named.iter().all(|channel| channel.2 == Kind::Other) {
        return Err(Error::new("no column holds levels or voltages")
            .with_help("Export the raw samples, with one column for each channel."));
    }
    let timing = clock::choose(&heading, body, rate)?;
    let has_voltages = named.iter().any(|channel| channel.2 == Kind::Volts);
    let mut header = Header::sampled(heading.format(has_voltages), Channels::flat(named), timing.sampling);
    header.notes.extend(timing.note);
    let model_row =
        cells::lines(body).map(|line| line.1).find(|line| line.len() > 2).unwrap_or_default().to_vec();
    let x_is_missing = header.format == "saleae-csv";
    let layout = Layout {
        start: heading.start,
        separator: heading.separator,
        columns,
        clock: timing.clock,
        model_row,
        x_is_missing,
    };
    Ok((header, Box::new(layout)))
}

impl Body for Layout {
    fn reader<'a>(&'a self, input: &Input, selection: &'a Selection, pass: &Pass) -> Result<Reader<'a>> {
        let feed = TextFeed::new(input, self.start, pass, find_cut)?;
        Ok((Box::new(feed), Box::new(Scanner::new(self, selection, pass.is_fast))))
    }
}

fn find_cut(text: &[u8]) -> Option<usize> {
    memchr::memrchr(b'\n', text).map(|at| at + 1)
}
