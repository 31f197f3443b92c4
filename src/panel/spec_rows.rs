//! Finds a spec's rows, under `[limits]`, `[table."x"]` and `[[check]]`, and lets later layers replace them.

use super::row::{PICTURE_CHECK, Row};
use super::spec_row::{self, Context, WrittenRow};
use super::spec_values::{Voltage, items, label, supply_voltage};
use crate::support::document::{TomlTable, Value};
use crate::support::error::{Error, Result};
use crate::support::mistakes::Mistakes;
use crate::support::text::{choices, printable};

const MAX_ROWS: usize = 200;

/// What one layer says of one id.
pub(super) struct RowEntry<'a> {
    layer: usize,
    /// The one supply that it holds at, if not all.
    vdd: Option<f64>,
    /// Whether it is `id = false`.
    drops: bool,
    row: WrittenRow<'a>,
}

/// The entries of all layers, in the order in which they are written.
pub(super) fn gather<'a>(
    layers: &[TomlTable<'a>],
    voltages: &[Vec<Voltage>],
    mistakes: &mut Mistakes,
) -> Vec<RowEntry<'a>> {
    let mut entries: Vec<RowEntry> = Vec::new();
    for (layer, (root, voltages)) in layers.iter().zip(voltages).enumerate() {
        let mut reader = RowReader { layer, voltages, entries: Vec::new(), mistakes };
        reader.read(root);
        entries.append(&mut reader.entries);
    }
    entries.sort_by_key(|entry| (entry.layer, entry.row.place.offset()));
    mistakes.note(refuse_other_supplies(&entries, voltages));
    entries
}

/// A base that has rows for each of its supplies would lose them at any other. Only optional rows may be lost.
fn refuse_other_supplies(entries: &[RowEntry], voltages: &[Vec<Voltage>]) -> Result<()> {
    for &Voltage { nominal, .. } in voltages.last().into_iter().flatten() {
        let lacks_it = |entry: &&RowEntry| {
            entry.vdd.is_some() && !entry.row.is_optional() && !has(&voltages[entry.layer], nominal)
        };
        let is_replaced = |entry: &RowEntry| {
            let mut later = entries.iter().filter(|later| later.layer > entry.layer);
            later.any(|later| later.row.id == entry.row.id && later.holds_at(nominal))
        };
        if let Some(entry) = entries.iter().filter(lacks_it).take(MAX_ROWS).find(|entry| !is_replaced(entry))
        {
            let message = format_args!("`{}` has no limit for a supply of {nominal} V", entry.row.id);
            let help = "In the spec that extends this one, keep to its supplies, or give each such row anew.";
            return Err(entry.row.place.mistake(message, help));
        }
    }
    Ok(())
}

fn has(voltages: &[Voltage], nominal: f64) -> bool {
    voltages.iter().any(|voltage| voltage.nominal == nominal)
}

impl RowEntry<'_> {
    fn holds_at(&self, vdd: f64) -> bool {
        self.vdd.is_none_or(|own| own == vdd)
    }
}

/// Reads the entries of one layer.
struct RowReader<'a, 'r> {
    layer: usize,
    voltages: &'r [Voltage],
    entries: Vec<RowEntry<'a>>,
    mistakes: &'r mut Mistakes,
}

impl<'a> RowReader<'a, '_> {
    fn read(&mut self, root: &TomlTable<'a>) {
        if let Some(limits) = root.get("limits") {
            self.read_table(&limits, None);
        }
        if let Some(tables) = self.mistakes.note(root.optional("table", Value::table)).flatten() {
            for table in tables.entries() {
                self.read_table(&table, Some(printable(table.key)));
            }
        }
        for item in items(root, "check") {
            self.add(|reader| reader.long_entry(&item));
        }
    }

    fn read_table(&mut self, value: &Value<'a>, heading: Option<String>) {
        if self.mistakes.is_full() {
            return;
        }
        let Some(table) = self.mistakes.note(value.table()) else { return };
        let Some(vdd) = self.mistakes.note(self.vdd(&table)) else { return };
        for value in table.entries().filter(|value| value.key != "vdd") {
            // A list of tables has one for each supply.
            let mut items = value.items();
            if items.is_empty() || !items.iter().all(Value::is_table) {
                items = vec![value];
            }
            for item in items {
                self.add(|reader| reader.short_entry(&item, heading.clone(), vdd));
            }
        }
    }

    fn add(&mut self, read: impl FnOnce(&Self) -> Result<RowEntry<'a>>) {
        if !self.mistakes.is_full() {
            let entry = read(self);
            self.entries.extend(self.mistakes.note(entry));
        }
    }

    fn long_entry(&self, item: &Value<'a>) -> Result<RowEntry<'a>> {
        let keys = item.table()?;
        keys.allow(&[&["id"], spec_row::KEYS].concat())?;
        let id = keys.require("id", "\"tDS\"")?;
        let vdd = self.vdd(&keys)?;
        let row = WrittenRow { id: label(&id)?, place: id.place, heading: None, keys };
        Ok(RowEntry { layer: self.layer, vdd, drops: false, row })
    }

    fn short_entry(
        &self,
        item: &Value<'a>,
        heading: Option<String>,
        vdd: Option<f64>,
    ) -> Result<RowEntry<'a>> {
        let keys = if item.is_table() {
            item.table()?
        } else if item.is_false() || item.text().is_ok() {
            TomlTable::of_value(item, &["min", "max"])
        } else {
            let id = item.key;
            let help = format_args!("Write `{id} = {{ min = …, typ = …, max = … }}`, or one exact value.");
            return Err(item.place.mistake(format_args!("`{id}` is not a row"), help));
        };
        keys.allow(spec_row::KEYS)?;
        let vdd = self.vdd(&keys)?.or(vdd);
        let row = WrittenRow { id: printable(item.key), place: item.key_place.clone(), heading, keys };
        Ok(RowEntry { layer: self.layer, vdd, drops: item.is_false(), row })
    }

    fn vdd(&self, table: &TomlTable) -> Result<Option<f64>> {
        table.optional("vdd", |value| {
            let vdd = supply_voltage(value)?;
            if !has(self.voltages, vdd) {
                let message = format_args!("the panel has no supply of {vdd} V");
                return Err(value.place.mistake(message, "Add it to `vdd` at the top of the file."));
            }
            Ok(vdd)
        })
    }
}

/// The rows that hold at one supply. `layers` are the file's bases, and then the file.
pub(super) fn rows(
    entries: &[RowEntry],
    context: &Context,
    layers: &[TomlTable],
    mistakes: &mut Mistakes,
) -> Vec<Row> {
    let mut standing = LatestEntries::default();
    for entry in entries.iter().filter(|entry| entry.holds_at(context.vdd)) {
        if !mistakes.is_full() {
            mistakes.note(standing.take(entry, entries));
        }
    }
    let mut rows = Vec::new();
    // A spec that was written before its base gained an optional row may have dropped that row's pin.
    let is_left_behind = |entry: &RowEntry| {
        entry.layer + 1 < layers.len()
            && entry.row.is_optional()
            && spec_row::lacks_a_pin(&entry.row, context.bus)
    };
    for entry in standing.0.iter().filter(|entry| !entry.drops && !is_left_behind(entry)) {
        if !mistakes.is_full() {
            rows.extend(mistakes.note(spec_row::row(&entry.row, context)));
        }
    }
    if let Some(file) = layers.last()
        && rows.is_empty()
        && mistakes.is_empty()
    {
        let message = format_args!("there is no check for {} V", context.vdd);
        mistakes.add(
            file.place.mistake(message, "Under `[limits]`, add a line for each row of the timing table."),
        );
    }
    rows
}

/// The latest entry of each id, in the place of its first.
#[derive(Default)]
struct LatestEntries<'a>(Vec<RowEntry<'a>>);

impl<'a> LatestEntries<'a> {
    fn take(&mut self, entry: &RowEntry<'a>, all: &[RowEntry]) -> Result<()> {
        let mut entry = RowEntry { row: entry.row.clone(), ..*entry };
        let id = &entry.row.id;
        let earlier = self.0.iter().position(|earlier| earlier.row.id == *id);
        if id == PICTURE_CHECK || earlier.is_some_and(|index| self.0[index].layer == entry.layer) {
            let help = "Give each check its own id, or each of the two its own `vdd`.";
            return Err(entry.row.place.mistake(format_args!("the id `{id}` is already taken"), help));
        }
        match earlier {
            Some(index) => {
                entry.row.stand_in_for(&self.0[index].row);
                self.0[index] = entry;
            }
            None if entry.drops => refuse_idle_drop(&entry, all)?,
            None if self.count_like(&entry) == MAX_ROWS => return Err(too_many(&entry)),
            None => self.0.push(entry),
        }
        Ok(())
    }

    /// Optional rows are counted apart, so that one which a base gains cannot push a stored spec over the limit.
    fn count_like(&self, entry: &RowEntry) -> usize {
        self.0.iter().filter(|other| other.row.is_optional() == entry.row.is_optional()).count()
    }
}

/// The row that is dropped may be one of another supply.
fn refuse_idle_drop(entry: &RowEntry, all: &[RowEntry]) -> Result<()> {
    let inherited = all.iter().take_while(|earlier| earlier.layer < entry.layer);
    let ids: Vec<&str> = inherited.map(|earlier| earlier.row.id.as_str()).collect();
    let id = entry.row.id.as_str();
    if ids.contains(&id) {
        return Ok(());
    }
    let help = if ids.is_empty() {
        "Remove this line: `false` drops a row of the spec that `extends` names.".to_owned()
    } else {
        choices(id, "rows that it inherits", ids)
    };
    Err(entry.row.place.mistake(format_args!("there is no row `{id}` to drop"), help))
}

fn too_many(entry: &RowEntry) -> Error {
    entry.row.place.mistake(format_args!("a spec holds at most {MAX_ROWS} checks"), "Remove some.")
}
