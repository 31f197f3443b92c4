//! The columns of an analyzer inside an FPGA: wires, and buses in some radix. None is a voltage.

use std::collections::HashSet;

use super::cells::{Splitter, level, telling_lines};
use super::column::{Column, Columns};
use super::heading::Heading;
use super::preamble::SignalTapBus;
use super::radix::{Notation, Radix, is_undefined};
use crate::capture::channels::{ChannelKind, split_range};
use crate::support::text::list;

/// Fewer cells that are no values are taken for damage, rather than for the labels of states.
const TELLING_LABELS: usize = 3;
/// What a bus with no stated radix may be in. Of those that fit equally, the first is taken.
const UNSTATED: [Radix; 3] = [Radix::Decimal, Radix::Binary, Radix::Hex];

pub(super) fn classify(heading: &Heading, body: &[u8]) -> Columns {
    let groups = heading.preamble.groups();
    let mut probes: Vec<ColumnProbe> =
        (0..heading.names.len()).map(|index| ColumnProbe::new(heading, index, &groups)).collect();
    let mut splitter = Splitter::new(heading.separator);
    for line in telling_lines(body) {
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
    fits: Vec<Fit>,
    cells: usize,
}

struct Fit {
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
        let fit = |radix| Fit { notation: Notation { radix, width: kind.width() }, labels: 0, unpadded: 0 };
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
    fn best_fit(&self) -> Option<&Fit> {
        let usable = self.fits.iter().filter(|fit| fit.labels < self.cells.clamp(1, TELLING_LABELS));
        usable.min_by_key(|fit| (fit.labels, fit.unpadded > 0))
    }
}

impl Fit {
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
