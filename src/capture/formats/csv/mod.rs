//! Tables from logic analyzers and oscilloscopes, as exported or as a spreadsheet saved them.
//!
//! The first rows decide the `heading`, the `columns` and the `clock`. The plain scan here then reads the body one row
//! at a time, and is the whole grammar. `fast` speeds up common rows.

mod cells;
mod clock;
mod columns;
mod dialect;
mod fast;
mod heading;
mod layout;
#[cfg(test)]
mod tests;

use self::cells::{CsvRow, Splitter, is_undefined, lines};
use self::clock::{CsvTiming, RowClock};
use self::columns::{Column, Columns, classify_by_cells, classify_probes};
use self::dialect::Numbering;
use self::fast::{RowTemplate, take_numeric_row};
use self::heading::Heading;
use self::layout::{CsvCursor, CsvLayout};
use crate::capture::channels::{ChannelKind, Channels};
use crate::capture::header::{Given, Header};
use crate::capture::limits::{over_limit, time_out_of_range};
use crate::capture::selection::{Level, Route, Selection, digest};
use crate::capture::stream::{
    Body, CaptureReader, Chunk, ChunkError, Input, Opened, PassSettings, Scan, Start, Truncation, Vectors,
    first_bytes, text_reader,
};
use crate::signal::levels::Levels;
use crate::signal::time::Ticks;
use crate::support::error::{Error, Result};
use crate::support::text::quote;

/// How much of a file's start is looked at to tell its layout.
pub(super) const HEAD_BYTES: u64 = 1 << 20;
const DAMAGED: &str = "Export the capture again, or mend or remove this row.";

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
        Numbering::Cycles => Ok(classify_probes(heading, body)),
        _ => classify_by_cells(heading, body),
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
    fn reader(&self, input: &Input, selection: &Selection, pass: &PassSettings) -> Result<CaptureReader<'_>> {
        text_reader(input, self.start, pass, find_cut, CsvScanner::new(self, selection, pass.vectors))
    }
}

fn find_cut(text: &[u8]) -> Option<usize> {
    memchr::memrchr(b'\n', text).map(|at| at + 1)
}

struct CsvScanner<'a> {
    layout: &'a CsvLayout,
    /// Where each column's values go.
    routes: Vec<Route>,
    template: Option<RowTemplate>,
    /// Without them, there are no fast scans.
    vectors: Option<Vectors>,
    /// Whether one selected channel's X makes the row a gap.
    shares_gaps: bool,
}

impl Scan for CsvScanner<'_> {
    fn scan(&self, chunk: &mut Chunk, start: Start) -> Result<(), ChunkError> {
        chunk.clear();
        let mut cursor = CsvCursor {
            at: 0,
            current: start.snapshot(),
            volts: vec![f32::NAN; chunk.lanes.len()],
            snapshots: &mut chunk.snapshots,
            lanes: &mut chunk.lanes,
            scanned: &mut chunk.scanned,
        };
        let outcome = self.rows(chunk.fetched.bytes(), &mut cursor);
        cursor.snapshots.push(cursor.current);
        outcome
    }

    fn place(&self, chunk: &mut Chunk, rows_before: u64) -> Result<(), ChunkError> {
        let RowClock::Counted { period } = self.layout.clock else { return Ok(()) };
        let end = (rows_before + chunk.scanned.rows) as f64 * period;
        Ticks::nearest(end).ok_or_else(time_out_of_range)?;
        let placed = |Ticks(row): Ticks| Ticks(((rows_before as i64 + row) as f64 * period + 0.5) as i64);
        for snapshot in &mut chunk.snapshots[1..] {
            snapshot.time = placed(snapshot.time);
        }
        for reading in chunk.lanes.iter_mut().flatten() {
            reading.time = placed(reading.time);
        }
        Ok(())
    }
}

impl<'a> CsvScanner<'a> {
    fn new(layout: &'a CsvLayout, selection: &Selection, vectors: Option<Vectors>) -> Self {
        let routes: Vec<Route> =
            (0..layout.columns.len()).map(|column| Route::of(column as u32, selection)).collect();
        let template = RowTemplate::new(layout, &routes);
        Self { layout, routes, template, vectors, shares_gaps: selection.is_bus && layout.x_is_missing }
    }

    fn rows(&self, text: &[u8], cursor: &mut CsvCursor) -> Result<(), ChunkError> {
        // It takes long to build, and most chunks never need it.
        let mut splitter = None;
        loop {
            if let Some(vectors) = self.vectors {
                if let Some(template) = &self.template {
                    template.scan(vectors, self.layout, text, cursor);
                }
                if take_numeric_row(self.layout, &self.routes, text, cursor).is_some() {
                    continue;
                }
            }
            let start = cursor.at;
            let Some(line) = cells::lines(&text[start..]).next() else { return Ok(()) };
            cursor.at += line.len();
            let row = splitter.get_or_insert_with(|| Splitter::new(self.layout.separator)).split(line);
            let outcome = self.row(row, line, cursor);
            if line.ends_with(b"\n") {
                cursor.scanned.line_ends += 1;
                outcome.map_err(|error| ChunkError::at(start, error))?;
            } else if outcome.is_err() {
                cursor.scanned.truncation = Some(Truncation::BetweenSnapshots);
            }
        }
    }

    fn row(&self, row: CsvRow, line: &[u8], cursor: &mut CsvCursor) -> Result<()> {
        let is_comment = line.starts_with(b"; ") && self.layout.separator != b';';
        if is_comment || row.is_blank() {
            return Ok(());
        }
        self.check_length(row, line)?;
        let levels = self.values(row, line, &mut cursor.volts)?;
        let scanned = &mut *cursor.scanned;
        let time = self.layout.clock.time(scanned.rows, self.time_cell(row), &mut scanned.digits)?;
        if time < cursor.current.time {
            return Err(refusal("time runs backwards", line)
                .with_help("Export the capture again, with its rows in the order of time."));
        }
        if time == cursor.current.time {
            cursor.replace(levels);
        } else {
            cursor.push(time, levels);
        }
        // Without a line end, the last number may have lost digits.
        if !line.ends_with(b"\n") && row.len() == self.layout.needed_cells() {
            for &lane in &self.routes[row.len() - 1].lanes {
                cursor.lanes[lane].pop();
            }
        }
        Ok(())
    }

    fn time_cell<'r>(&self, row: CsvRow<'r>) -> &'r [u8] {
        let time_column = self.layout.columns.iter().position(|&column| column == Column::Time);
        time_column.map(|index| row.cell(index)).unwrap_or_default()
    }

    fn check_length(&self, row: CsvRow, line: &[u8]) -> Result<()> {
        let columns = &self.layout.columns;
        // A decoder's text may hold separators of its own.
        let has_text = columns.contains(&Column::Ignored);
        let is_too_long = !has_text && row.cells().skip(columns.len()).any(|cell| !cell.is_empty());
        if is_too_long || row.len() < self.layout.needed_cells() {
            let why = format!("the row has {} cells, where the heading has {}", row.len(), columns.len());
            return Err(refusal(&why, line));
        }
        Ok(())
    }

    /// Gives the row's levels, and puts the voltage of each lane into `volts`.
    fn values(&self, row: CsvRow, line: &[u8], volts: &mut [f32]) -> Result<Levels> {
        let mut levels = Levels::default();
        let mut has_undefined = false;
        let mut has_other = false;
        let mut is_new_window = false;
        for (index, (&column, route)) in self.layout.columns.iter().zip(&self.routes).enumerate() {
            let cell = row.cell(index);
            let is_not =
                |what: &str| refusal(&format!("{} in column {} is not {what}", quote(cell), index + 1), line);
            match column {
                Column::Level => match cells::level(cell) {
                    Some(Level::Undefined) => {
                        has_undefined = true;
                        levels.undefined |= route.pins;
                    }
                    Some(Level::High) => {
                        has_other = true;
                        levels.high |= route.pins;
                    }
                    None if !route.pins.is_empty() => {
                        let help =
                            format!("{DAMAGED} If the column holds voltages, put `(V)` after its name.");
                        return Err(is_not("a level").with_help(help));
                    }
                    Some(Level::Low) | None => has_other = true,
                },
                Column::Bus(notation) => {
                    if is_undefined(cell) {
                        has_undefined = true;
                    } else {
                        has_other = true;
                    }
                    if route.pins.is_empty() && route.lanes.is_empty() {
                        continue;
                    }
                    let may_be_cut = !line.ends_with(b"\n") && index + 1 == row.len() && notation.width > 1;
                    let bits = notation.bits(cell).filter(|_| !may_be_cut || notation.is_filled_by(cell));
                    let bits = bits.ok_or_else(|| is_not(&format!("a value of {notation}")))?;
                    levels = levels.with(route.pins, route.levels(&bits).unwrap_or_default());
                    for &lane in &route.lanes {
                        volts[lane] = digest(&bits);
                    }
                }
                // An unknown time passes before each later window. Its first sample stands for that.
                Column::Window => is_new_window = cell == b"0" && self.time_cell(row) != b"0",
                Column::Volts(power) => {
                    for &lane in &route.lanes {
                        volts[lane] = cells::volts(cell, power).ok_or_else(|| is_not("a voltage"))?;
                    }
                }
                Column::Time | Column::Ignored => {}
            }
        }
        let is_all_undefined = has_undefined && !has_other;
        let is_gap = is_new_window || is_all_undefined || (self.shares_gaps && !levels.undefined.is_empty());
        Ok(if is_gap { Levels::GAP } else { levels })
    }
}

fn refusal(why: &str, line: &[u8]) -> Error {
    Error::new(format_args!("{why}: {}", quote(line.trim_ascii()))).with_help(DAMAGED)
}
