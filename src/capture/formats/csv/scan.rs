//! A table's body, one row at a time.
//!
//! This is the whole grammar; `template` and `numeric` only take plain rows sooner.

use super::cells::{self, CsvRow, Splitter};
use super::clock::RowClock;
use super::column::Column;
use super::cursor::CsvCursor;
use super::layout::CsvLayout;
use super::numeric;
use super::radix::is_undefined;
use super::template::Template;
use crate::capture::formats::level::{Level, digest};
use crate::capture::formats::route::Route;
use crate::capture::limits::time_out_of_range;
use crate::capture::selection::Selection;
use crate::capture::stream::{Chunk, Cut, Fault, Scan, Start, Vectors};
use crate::signal::levels::Levels;
use crate::signal::time::Ticks;
use crate::support::error::{Error, Result};
use crate::support::text::quote;

const DAMAGED: &str = "Export the capture again, or mend or remove this row.";

pub(super) struct CsvScanner<'a> {
    layout: &'a CsvLayout,
    /// Where each column's values go.
    routes: Vec<Route>,
    template: Option<Template>,
    /// Without them, there are no fast scans.
    vectors: Option<Vectors>,
    /// Whether one selected channel's X makes the row a gap.
    shares_gaps: bool,
}

impl Scan for CsvScanner<'_> {
    fn scan(&self, chunk: &mut Chunk, start: Start) -> Result<(), Fault> {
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

    fn place(&self, chunk: &mut Chunk, rows_before: u64) -> Result<(), Fault> {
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
    pub fn new(layout: &'a CsvLayout, selection: &Selection, vectors: Option<Vectors>) -> Self {
        let routes: Vec<Route> =
            (0..layout.columns.len()).map(|column| Route::of(column as u32, selection)).collect();
        let template = Template::new(layout, &routes);
        Self { layout, routes, template, vectors, shares_gaps: selection.is_bus && layout.x_is_missing }
    }

    fn rows(&self, text: &[u8], cursor: &mut CsvCursor) -> Result<(), Fault> {
        // It takes long to build, and most chunks never need it.
        let mut splitter = None;
        loop {
            if let Some(vectors) = self.vectors {
                if let Some(template) = &self.template {
                    template.scan(vectors, self.layout, text, cursor);
                }
                if numeric::take_row(self.layout, &self.routes, text, cursor).is_some() {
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
                outcome.map_err(|error| Fault::at(start, error))?;
            } else if outcome.is_err() {
                cursor.scanned.cut = Some(Cut::BetweenInstants);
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
