//! Tells what each column holds, from its heading and the first rows.
//!
//! This is a heuristic: `0, 1, 1` are levels and `0.02, 3.28, 3.31` are volts, unless the heading gives a unit. Every
//! later cell of a column in use is still parsed, so one that does not fit the guess is an error.

use std::collections::HashSet;

use super::cells::{
    self, Notation, Radix, Splitter, is_undefined, level, power_of, sampled_lines, unbracketed,
};
use super::dialect::SignalTapBus;
use super::heading::{Heading, TimeColumn, TimeNameKind};
use crate::capture::channels::{Channel, ChannelKind, split_range};
use crate::signal::units::{Unit, unit_named};
use crate::support::error::{Error, Result};
use crate::support::text::list;

/// Fewer numbers other than 0 and 1 are taken for damage in a column of levels.
const MIN_VOLTAGES: usize = 3;
/// Fewer cells that are no values are taken for damage, rather than for the labels of states.
const MIN_LABELS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Column {
    Time,
    Level,
    Bus(Notation),
    /// With the power of ten from its unit to volts.
    Volts(i32),
    /// A sample's number in its stretch of recording.
    Window,
    Ignored,
}

#[derive(Default)]
pub(super) struct Columns {
    pub columns: Vec<Column>,
    /// The signal of each is the index of its column.
    pub channels: Vec<Channel>,
    pub notes: Vec<String>,
}

impl Columns {
    /// Adds a column that is a channel.
    pub fn push(&mut self, column: Column, name: &str, kind: ChannelKind) {
        let index = self.columns.len();
        let name = if name.is_empty() { &format!("column {}", index + 1) } else { name };
        self.channels.push(Channel::unscoped(name, index as u32, kind));
        self.columns.push(column);
    }
}

pub(super) fn classify_by_cells(heading: &Heading, body: &[u8]) -> Result<Columns> {
    let all_counts = count_cells(heading, body);
    let has_voltages = all_counts.iter().any(|cell_counts| cell_counts.voltages >= MIN_VOLTAGES);

    let mut table = Columns::default();
    for (index, cell_counts) in all_counts.iter().enumerate() {
        let (name, unit) = name_and_unit(heading, index);
        let column = match unit {
            _ if heading.is_time(index) => Column::Time,
            Some((Unit::Volts, power)) => Column::Volts(power),
            _ if cell_counts.values() > 0 && is_another_time(heading, index) => {
                return Err(two_time_columns(&heading.names[index]));
            }
            Some(_) => Column::Ignored,
            None => cell_counts.column(has_voltages),
        };
        match column {
            Column::Level => table.push(column, name, ChannelKind::Level),
            Column::Volts(_) => table.push(column, name, ChannelKind::Volts),
            Column::Ignored if cell_counts.words > 0 => table.push(column, name, ChannelKind::Other),
            _ => table.columns.push(column),
        }
    }
    Ok(table)
}

/// A second time column would give the channels after it other times than the first.
fn is_another_time(heading: &Heading, index: usize) -> bool {
    let time = TimeColumn::named(index, &heading.names[index]);
    index + 1 < heading.names.len() && time.is_some_and(|time| time.kind == TimeNameKind::TimeAndUnit)
}

fn two_time_columns(second: &str) -> Error {
    Error::new(format_args!("there are two time columns; the second is `{second}`"))
        .with_help("Export the digital and the analog channels to separate files.")
}

/// How many cells of each sort a column starts with.
#[derive(Clone, Copy, Default)]
struct CellCounts {
    levels: usize,
    /// Levels spelled like "1.0", which a flat voltage could be too.
    decimals: usize,
    voltages: usize,
    words: usize,
}

impl CellCounts {
    fn count(&mut self, cell: &[u8]) {
        match cells::level(cell) {
            Some(_) if cell.len() > 1 && !cell[0].is_ascii_alphabetic() => self.decimals += 1,
            Some(_) => self.levels += 1,
            None if cells::quantity(cell, Unit::Volts).is_some() => self.voltages += 1,
            None if cells::volts(cell, 0).is_none() => self.words += 1,
            None => {}
        }
    }

    fn values(&self) -> usize {
        self.levels + self.decimals + self.voltages
    }

    /// What a column without a unit holds.
    fn column(&self, table_has_voltages: bool) -> Column {
        let values = self.values();
        if values == 0 || self.words > values {
            Column::Ignored
        } else if self.voltages >= MIN_VOLTAGES.min(values) || (table_has_voltages && self.decimals > 0) {
            Column::Volts(0)
        } else {
            Column::Level
        }
    }
}

fn count_cells(heading: &Heading, body: &[u8]) -> Vec<CellCounts> {
    let mut all_counts = vec![CellCounts::default(); heading.names.len()];
    let mut splitter = Splitter::new(heading.separator);
    for line in sampled_lines(body) {
        for (index, cell) in splitter.split(line).cells().take(all_counts.len()).enumerate() {
            if heading.may_be_channel(index) {
                all_counts[index].count(cell);
            }
        }
    }
    all_counts
}

/// A column's name, and its unit from "CH1 (mV)", "0 (Unit: V)", "C1 in V" or the row of units.
fn name_and_unit(heading: &Heading, index: usize) -> (&str, Option<(Unit, i32)>) {
    let text = heading.names[index].as_str();
    let bracketed = text.strip_suffix([')', ']']).and_then(|open| open.rsplit_once(['(', '[']));
    if let Some((name, word)) = bracketed.or_else(|| text.rsplit_once(" in "))
        && let Some((unit, power)) = unit_named(word.trim_start_matches("Unit:"))
        && !unit.is_count()
    {
        return (name.trim_end(), Some((unit, power)));
    }
    let power = power_of(unbracketed(heading.unit(index)), Unit::Volts);
    (text, power.map(|power| (Unit::Volts, power)))
}

/// What a bus with no stated radix may be in. Of those that fit equally, the first is taken.
const UNSTATED: [Radix; 3] = [Radix::Decimal, Radix::Binary, Radix::Hex];

/// For an analyzer inside an FPGA, whose columns are wires and buses in some radix, and never voltages.
pub(super) fn classify_probes(heading: &Heading, body: &[u8]) -> Columns {
    let groups = heading.preamble.groups();
    let mut probes: Vec<ColumnProbe> =
        (0..heading.names.len()).map(|index| ColumnProbe::new(heading, index, &groups)).collect();
    let mut splitter = Splitter::new(heading.separator);
    for line in sampled_lines(body) {
        for (probe, cell) in probes.iter_mut().zip(splitter.split(line).cells()) {
            probe.count(cell);
        }
    }

    let names: HashSet<&str> = heading.names.iter().map(String::as_str).collect();
    let mut table = Columns::default();
    let mut guessed = Vec::new();
    for (index, (probe, title)) in probes.iter().zip(&heading.names).enumerate() {
        if heading.is_time(index) {
            table.columns.push(Column::Time);
        } else if heading.dialect.window_column.is_some_and(|name| title.eq_ignore_ascii_case(name)) {
            table.columns.push(Column::Window);
        } else if title.is_empty() || probe.has_its_bits_among(&names) {
            table.columns.push(Column::Ignored);
        } else if let Some(fit) = probe.best_fit() {
            table.push(fit.column(), &probe.name, probe.kind);
            if probe.fits.len() > 1 {
                guessed.push(format!("`{}` as {}", probe.name, fit.notation));
            }
        } else {
            table.push(Column::Ignored, &probe.name, ChannelKind::Other);
        }
    }
    if !guessed.is_empty() {
        table.notes.push(format!(
            "The file states no radix. By their digits, buses are read so: {}.",
            list(guessed)
        ));
    }
    table
}

/// One column, and how its cells fit each radix that they may be in.
struct ColumnProbe<'a> {
    name: String,
    kind: ChannelKind,
    group: Option<&'a SignalTapBus>,
    fits: Vec<RadixFit>,
    cells: usize,
}

struct RadixFit {
    notation: Notation,
    /// Cells that are no values, and those that are but have more or fewer digits than the bus.
    labels: usize,
    unpadded: usize,
}

impl<'a> ColumnProbe<'a> {
    fn new(heading: &Heading, index: usize, groups: &'a [SignalTapBus]) -> Self {
        let title = &heading.names[index];
        let group = groups.iter().find(|group| group.name == *title);
        let (name, kind) = name_and_kind(title, group);
        let radixes = match group.map_or(heading.unit(index), |group| &group.radix) {
            "" if kind == ChannelKind::Level => vec![Radix::Binary],
            "" => UNSTATED.to_vec(),
            stated => Vec::from_iter(Radix::named(stated)),
        };
        let fit =
            |radix| RadixFit { notation: Notation { radix, width: kind.width() }, labels: 0, unpadded: 0 };
        Self { name, kind, group, fits: radixes.into_iter().map(fit).collect(), cells: 0 }
    }

    fn count(&mut self, cell: &[u8]) {
        if cell.is_empty() || is_undefined(cell) {
            return;
        }
        self.cells += 1;
        for fit in &mut self.fits {
            let is_level = fit.column() == Column::Level && level(cell).is_some();
            if !is_level && fit.notation.bits(cell).is_none() {
                fit.labels += 1;
            } else if !fit.notation.is_filled_by(cell) {
                fit.unpadded += 1;
            }
        }
    }

    /// Whether it is a bus that only repeats other columns.
    fn has_its_bits_among(&self, names: &HashSet<&str>) -> bool {
        let ChannelKind::Vector { left, right } = self.kind else { return false };
        match self.group {
            Some(group) => group.members.iter().all(|member| names.contains(member.as_str())),
            None => (left.min(right)..=left.max(right))
                .all(|bit| names.contains(&*format!("{}[{bit}]", self.name))),
        }
    }

    /// Analyzers pad binary and hexadecimal numbers to the bus's width, and decimal ones not.
    fn best_fit(&self) -> Option<&RadixFit> {
        let usable = self.fits.iter().filter(|fit| fit.labels < self.cells.clamp(1, MIN_LABELS));
        usable.min_by_key(|fit| (fit.labels, fit.unpadded > 0))
    }
}

impl RadixFit {
    fn column(&self) -> Column {
        // A signed wire is -1 when it is high.
        let is_level = self.notation.width == 1 && self.notation.radix != Radix::Decimal;
        if is_level { Column::Level } else { Column::Bus(self.notation) }
    }
}

/// Takes `data[7:0]` or `data[7..0]` apart. A single bit such as `data[3:3]` keeps its number.
fn name_and_kind(title: &str, group: Option<&SignalTapBus>) -> (String, ChannelKind) {
    let title = title.replace("..", ":");
    match (split_range(&title), group.map_or(1, |group| group.members.len())) {
        ((name, Some(ChannelKind::Vector { left: 0, right: 0 })), _) => (name.to_owned(), ChannelKind::Level),
        ((name, Some(ChannelKind::Vector { left, right })), _) if left == right => {
            (format!("{name}[{left}]"), ChannelKind::Level)
        }
        ((name, Some(range)), _) => (name.to_owned(), range),
        ((name, None), ..=1) => (name.to_owned(), ChannelKind::Level),
        ((name, None), members) => {
            (name.to_owned(), ChannelKind::Vector { left: members as i32 - 1, right: 0 })
        }
    }
}
