//! Tables from logic analyzers and oscilloscopes, as exported or as a spreadsheet saved them.

mod cell_counts;
mod cells;
mod clock;
mod column;
mod cursor;
mod dialect;
mod heading;
mod layout;
mod numeric;
mod opening;
mod preamble;
mod probes;
mod radix;
mod scan;
mod settings;
mod tail;
mod template;
#[cfg(test)]
mod tests;
mod time_column;
mod timing;

use self::cells::lines;
use self::column::Columns;
use self::dialect::Numbering;
use self::heading::Heading;
use self::layout::CsvLayout;
use self::scan::CsvScanner;
use self::timing::CsvTiming;
use super::opened::Opened;
use crate::capture::channels::{ChannelKind, Channels};
use crate::capture::given::Given;
use crate::capture::header::Header;
use crate::capture::limits::over_limit;
use crate::capture::selection::Selection;
use crate::capture::stream::{Body, CaptureReader, Input, Pass, first_bytes, text_reader};
use crate::support::error::{Error, Result};

/// How much of a file's start is looked at to tell its layout.
pub(super) const HEAD_BYTES: u64 = 1 << 20;

/// Any text may be a table, and text has no NUL.
pub(super) fn could_be_table(head: &[u8]) -> bool {
    !head.iter().take(1024).any(|&byte| byte == 0)
}

/// Whether a text has column names over rows of samples, even if a mistake in them would be refused.
pub(super) fn has_samples(head: &[u8]) -> bool {
    let Ok(heading) = Heading::find(head) else { return false };
    // The rule under the heading of a Markdown table passes for a row of units.
    if (0..heading.names.len()).any(|column| heading.unit(column).contains("---")) {
        return false;
    }
    let Ok(columns) = classify(&heading, &head[heading.start.offset as usize..]) else { return true };
    columns.channels.iter().any(|channel| channel.kind != ChannelKind::Other)
}

fn classify(heading: &Heading, body: &[u8]) -> Result<Columns> {
    match heading.dialect.numbering {
        Numbering::Cycles => Ok(probes::classify(heading, body)),
        _ => cell_counts::classify(heading, body),
    }
}

pub(super) fn open(input: &Input, given: Given) -> Result<Opened> {
    let head = first_lines(input)?;
    let heading = Heading::find(&head)?;
    let body = &head[heading.start.offset as usize..];
    let dialect = heading.dialect;
    let Columns { columns, channels, notes } = classify(&heading, body)?;
    if channels.iter().all(|channel| channel.kind == ChannelKind::Other) {
        return Err(Error::new("no column holds levels or voltages")
            .with_help("Export the raw samples, with one column for each channel."));
    }
    let has_voltages = channels.iter().any(|channel| channel.kind == ChannelKind::Volts);
    let format = dialect.format.unwrap_or(if has_voltages { "scope-csv" } else { "csv" });
    let timing = CsvTiming::choose(&heading, body, given.rate)?;

    let mut header = Header::sampled(format, Channels::flat(channels), timing.sampling);
    header.notes = [timing.notes, notes].concat();
    let layout = CsvLayout {
        start: heading.start,
        separator: heading.separator,
        columns,
        clock: timing.clock,
        model_row: lines(body).find(|line| line.len() > 2).unwrap_or_default().to_vec(),
        x_is_missing: dialect.x_is_missing,
    };
    Ok(Opened::new(header, layout))
}

/// The start of the text, without a last line that may be cut.
fn first_lines(input: &Input) -> Result<Vec<u8>> {
    let mut head = first_bytes(input.text(u64::MAX)?, HEAD_BYTES)?;
    if head.len() as u64 == HEAD_BYTES {
        let cut = find_cut(&head).ok_or_else(|| over_limit("the first line", "1 MiB"))?;
        head.truncate(cut);
    }
    Ok(head)
}

impl Body for CsvLayout {
    fn reader<'a>(
        &'a self,
        input: &Input,
        selection: &'a Selection,
        pass: &Pass,
    ) -> Result<CaptureReader<'a>> {
        text_reader(input, self.start, pass, find_cut, CsvScanner::new(self, selection, pass.vectors))
    }
}

fn find_cut(text: &[u8]) -> Option<usize> {
    memchr::memrchr(b'\n', text).map(|at| at + 1)
}
