//! A table's body, one row at a time. This is the whole grammar; `fast` only takes plain rows sooner.

use super::Layout;
use super::cells::{self, Splitter};
use super::clock::Clock;
use super::columns::Column;
use super::fast::{self, Template};
use crate::capture::chunk::{Chunk, Cut, Fault, Scan, Scanned, Start, push_reading};
use crate::capture::selection::Route;
use crate::capture::{Selection, time_out_of_range};
use crate::signal::levels::{Instant, Levels, Reading};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;
use crate::support::error::{Error, Result};
use crate::support::text::quote;

const DAMAGED: &str = "Export the capture again, or mend or remove this row.";

pub(super) struct Scanner<'a> {
    pub layout: &'a Layout,
    /// Where each column's values go.
    pub routes: Vec<Route>,
    template: Option<Template>,
    is_fast: bool,
    /// Whether one selected channel's X makes the row a gap.
    shares_gaps: bool,
}

/// A scan in progress.
pub(super) struct Cursor<'a> {
    pub at: usize,
    /// The last row.
    pub current: Instant,
    pub instants: &'a mut Vec<Instant>,
    pub lanes: &'a mut [Vec<Reading>],
    pub scanned: &'a mut Scanned,
    /// The voltage of each lane in the row being read.
    pub volts: Vec<f32>,
}

impl Cursor<'_> {
    /// Adds a row whose time is later than the last one's.
    #[inline(always)]
    pub fn push(&mut self, time: Ticks, levels: Levels) {
        self.instants.push(self.current);
        self.current = Instant { time, levels };
        self.lanes.iter_mut().zip(&self.volts).for_each(|(lane, &volts)| lane.push(Reading { time, volts }));
        self.scanned.rows += 1;
    }

    /// The stand-in time of the next row in a table whose rows are only counted.
    pub fn next_row(&self) -> Ticks {
        Ticks(self.scanned.rows as i64)
    }
}

impl<'a> Scanner<'a> {
    pub fn new(layout: &'a Layout, selection: &Selection, is_fast: bool) -> Self {
        let routes: Vec<Route> =
            (0..layout.columns.len()).map(|column| selection.route(column as u32)).collect();
        Self {
            template: Template::new(layout, &routes).filter(|_| is_fast),
            layout,
            routes,
            is_fast,
            shares_gaps: selection.is_bus && layout.x_is_missing,
        }
    }

    fn rows(&self, text: &[u8], cursor: &mut Cursor) -> Result<(), Fault> {
        let mut splitter = None;
        loop {
            if let Some(template) = &self.template {
                template.scan(self.layout, text, cursor);
            }
            if self.is_fast && fast::numeric_row(self, text, cursor).is_some() {
                continue;
            }
            let start = cursor.at;
            let Some((_, line)) = cells::lines(&text[start..]).next() else { return Ok(()) };
            cursor.at += line.len();
            let is_ended = line.ends_with(b"\n");
            cursor.scanned.line_ends += u64::from(is_ended);
            let row = splitter.get_or_insert_with(|| Splitter::new(self.layout.separator)).split(line);
            match self.row(row, line, cursor) {
                Err(error) if is_ended => return Err(Fault::at(start, error)),
                Err(_) => cursor.scanned.cut = Some(Cut::BetweenInstants),
                Ok(()) => {}
            }
        }
    }

    fn row(&self, row: &Splitter, line: &[u8], cursor: &mut Cursor) -> Result<()> {
        if row.is_blank() || (line.starts_with(b"; ") && self.layout.separator != b';') {
            return Ok(());
        }
        let refusal =
            |why: &str| Error::new(format_args!("{why}: {}", quote(line.trim_ascii()))).with_help(DAMAGED);
        let columns = &self.layout.columns;
        let needed = columns.iter().rposition(|&column| column != Column::Ignored).map_or(0, |last| last + 1);
        let is_cut_in_cell = !line.ends_with(b"\n") && row.len() == needed;
        let has_text = columns.contains(&Column::Ignored);
        if row.len() < needed || (!has_text && row.cells().skip(columns.len()).any(|cell| !cell.is_empty())) {
            return Err(refusal(&format!(
                "the row has {} cells, where the heading has {}",
                row.len(),
                columns.len()
            )));
        }

        let (mut high, mut undefined, mut is_gap) = (PinSet::NONE, PinSet::NONE, None);
        let mut time_cell = None;
        for (index, (&column, route)) in columns.iter().zip(&self.routes).enumerate() {
            let cell = row.cell(index);
            match column {
                Column::Time => time_cell = Some(cell),
                Column::Level => {
                    let level = cells::level(cell);
                    is_gap = Some(is_gap.unwrap_or(true) && level == Some(None));
                    match level {
                        Some(Some(is_high)) => high |= Levels::at(route.slots, is_high).high,
                        Some(None) => undefined |= route.slots,
                        None if route.slots.is_empty() => {}
                        None => {
                            return Err(refusal(&format!(
                                "{} in column {} is not a level",
                                quote(cell),
                                index + 1
                            ))
                            .with_help(format_args!(
                                "{DAMAGED} If the column holds voltages, put `(V)` after its name."
                            )));
                        }
                    }
                }
                Column::Volts(power) => {
                    for &lane in &route.lanes {
                        let not_a_voltage =
                            || refusal(&format!("{} in column {} is not a voltage", quote(cell), index + 1));
                        cursor.volts[lane] = cells::volts(cell, power).ok_or_else(not_a_voltage)?;
                    }
                }
                Column::Ignored => {}
            }
        }
        let time = match (self.layout.clock, time_cell) {
            (Clock::Counted { .. }, _) | (_, None) => cursor.next_row(),
            (clock, Some(cell)) => clock.time(cell, &mut cursor.scanned.digits)?,
        };

        let is_gap = is_gap == Some(true) || (self.shares_gaps && !undefined.is_empty());
        let levels = if is_gap { Levels::GAP } else { Levels::new(high, undefined) };
        if time < cursor.current.time {
            return Err(refusal("time runs backwards")
                .with_help("Export the capture again, with its rows in the order of time."));
        } else if time == cursor.current.time {
            cursor.scanned.repeated_times += 1;
            cursor.current.levels = levels;
            cursor
                .lanes
                .iter_mut()
                .zip(&cursor.volts)
                .for_each(|(lane, &volts)| push_reading(lane, Reading { time, volts }));
        } else {
            cursor.push(time, levels);
        }
        if is_cut_in_cell {
            // Without a line end, the last number may have lost digits.
            for &lane in &self.routes[needed - 1].lanes {
                cursor.lanes[lane].pop();
            }
        }
        Ok(())
    }
}

impl Scan for Scanner<'_> {
    fn scan(&self, chunk: &mut Chunk, start: Start) -> Result<(), Fault> {
        chunk.clear();
        let mut cursor = Cursor {
            at: 0,
            current: Instant { time: start.time, levels: Levels::INHERITED },
            volts: vec![f32::NAN; chunk.lanes.len()],
            instants: &mut chunk.instants,
            lanes: &mut chunk.lanes,
            scanned: &mut chunk.scanned,
        };
        let outcome = self.rows(&chunk.buffer[..chunk.length], &mut cursor);
        cursor.instants.push(cursor.current);
        outcome
    }

    fn place(&self, chunk: &mut Chunk, rows_before: u64) -> Result<(), Fault> {
        let Clock::Counted { period } = self.layout.clock else { return Ok(()) };
        Ticks::nearest((rows_before + chunk.scanned.rows) as f64 * period).ok_or_else(time_out_of_range)?;
        let readings = chunk.lanes.iter_mut().flatten().map(|reading| &mut reading.time);
        for time in chunk.instants[1..].iter_mut().map(|instant| &mut instant.time).chain(readings) {
            *time = Ticks(((rows_before as i64 + time.0) as f64 * period + 0.5) as i64);
        }
        Ok(())
    }
}
