//! The `[[check]]` tables of a spec file.

use super::grammar::Grammar;
use super::limit::{Bound, Limit};
use super::row::{PICTURE_CHECK, Row};
use super::spec_values::{items, label, supply_voltage};
use crate::bus::measures::PICTURE;
use crate::bus::{Bus, Measure, Offer};
use crate::signal::pins::PinSet;
use crate::signal::units::Unit;
use crate::support::document::{Table, Value};
use crate::support::error::{Error, Result};
use crate::support::text::{choices, list};

const KEYS: [&str; 10] =
    ["id", "name", "table", "measure", "min", "max", "warn_below", "warn_above", "vdd", "note"];
const MAX_CHECKS: usize = 200;

/// What the rest of the file has said.
pub(super) struct Context<'a> {
    pub bus: &'a Bus,
    pub grammar: &'a Grammar,
    /// Those of every kind of bus.
    pub grammars: &'a [&'a Grammar],
    /// The supply whose rows are wanted.
    pub vdd: f64,
    pub voltages: &'a [f64],
}

pub(super) fn parse(root: &Table, context: &Context) -> Result<Vec<Row>> {
    let mut rows: Vec<Row> = Vec::new();
    for item in items(root, "check") {
        let table = item.table()?;
        table.allow(&KEYS)?;
        if !applies(&table, context)? {
            continue;
        }
        let id = table.require("id", "\"tDS\"")?;
        let row = row(&table, &id, context)?;
        if row.id == PICTURE_CHECK || rows.iter().any(|earlier| earlier.id == row.id) {
            let help = "Give each check its own id, or each of the two its own `vdd`.";
            return Err(id.place.mistake(format_args!("the id `{}` is already taken", row.id), help));
        }
        if rows.len() == MAX_CHECKS {
            let message = format_args!("a spec holds at most {MAX_CHECKS} checks");
            return Err(id.place.mistake(message, "Remove some."));
        }
        rows.push(row);
    }
    if rows.is_empty() {
        let message = format_args!("there is no check for {} V", context.vdd);
        return Err(root.place.mistake(message, "Add a `[[check]]` for each row of the timing table."));
    }
    Ok(rows)
}

fn applies(table: &Table, context: &Context) -> Result<bool> {
    let Some(value) = table.get("vdd") else { return Ok(true) };
    let vdd = supply_voltage(&value)?;
    if !context.voltages.contains(&vdd) {
        let message = format_args!("the panel has no supply of {vdd} V");
        return Err(value.place.mistake(message, "Add it to `vdd` at the top of the file."));
    }
    Ok(vdd == context.vdd)
}

fn row(table: &Table, id: &Value, context: &Context) -> Result<Row> {
    let offer = table.require("measure", "\"data_setup\"")?.parsed(|name| offer(name, context))?;
    let measure = offer.measure;
    let figures = Figures { table, unit: measure.unit, vdd: context.vdd };
    let row = Row {
        id: label(id)?,
        name: table.optional("name", label)?.unwrap_or_else(|| measure.name.replace('_', " ")),
        table: table.optional("table", label)?,
        note: table.optional("note", label)?,
        measure,
        limit: figures
            .limit(Side { key: "min", term: offer.min_term }, Side { key: "max", term: offer.max_term })?,
        advisory: figures.limit(Side::fixed("warn_below"), Side::fixed("warn_above"))?,
    };
    if row.id.contains([',', ' ']) {
        let help = "Ids are listed in --only and --skip.";
        return Err(id.place.mistake("an id cannot hold a comma or a space", help));
    }
    if row.limit.is_open() && row.advisory.is_open() {
        let message = format_args!("the check `{}` has no limit, so it could never fail", row.id);
        return Err(id.place.mistake(message, "Add `min`, `max`, `warn_below` or `warn_above`."));
    }
    Ok(row)
}

/// The measure of this name, if the bus has it and its pins.
fn offer(name: &str, context: &Context) -> Result<Offer> {
    let Some(&offer) = context.bus.offers.iter().find(|offer| is_named(offer.measure, name)) else {
        return Err(no_such_measure(name, context));
    };
    let lacking = offer.all_of - context.bus.pins.all();
    if !lacking.is_empty() {
        let pins = pin_keys(lacking, context.grammar);
        return Err(Error::new(format_args!("`{name}` needs {pins}, which this panel does not have"))
            .with_help("Add to `[pins]`, or remove this check."));
    }
    Ok(offer)
}

fn is_named(measure: Measure, name: &str) -> bool {
    measure != PICTURE && measure.name.eq_ignore_ascii_case(name)
}

fn no_such_measure(name: &str, context: &Context) -> Error {
    let mut of_any_kind = context.grammars.iter().flat_map(|grammar| grammar.measures());
    let message = if of_any_kind.any(|measure| is_named(measure, name)) {
        format!("this kind of bus has no `{name}`")
    } else {
        format!("unknown measure `{name}`")
    };
    let writable = context.grammar.measures().into_iter().filter(|&measure| measure != PICTURE);
    Error::new(message).with_help(choices(name, "measures of this bus", writable.map(|measure| measure.name)))
}

/// What a spec must add to have these pins: "the `enable` pin".
fn pin_keys(mut pins: PinSet, grammar: &Grammar) -> String {
    if pins.meets(grammar.inseparable_pins) {
        pins |= grammar.inseparable_pins;
    }
    let roles = grammar.roles.iter().filter(|role| pins.contains(role.pin));
    let keys = list(roles.map(|role| format!("`{}`", role.key)));
    let noun = if pins.len() == 1 { "pin" } else { "pins" };
    format!("the {keys} {noun}")
}

/// The key of one side of a limit, and the term that it may be relative to.
struct Side {
    key: &'static str,
    term: Option<&'static str>,
}

impl Side {
    fn fixed(key: &'static str) -> Self {
        Self { key, term: None }
    }
}

/// The figures of one check.
struct Figures<'a> {
    table: &'a Table<'a>,
    unit: Unit,
    vdd: f64,
}

impl Figures<'_> {
    fn limit(&self, low: Side, high: Side) -> Result<Limit> {
        let limit = Limit { min: self.bound(&low)?, max: self.bound(&high)? };
        if let (Some(min), Some(max)) = (limit.min.fixed, limit.max.fixed)
            && min > max
            && let Some(value) = self.table.get(low.key)
        {
            let message = format_args!("`{}` is over `{}`", low.key, high.key);
            return Err(value.place.mistake(message, "Check both figures and their units."));
        }
        Ok(limit)
    }

    fn bound(&self, side: &Side) -> Result<Bound> {
        let mut bound = Bound::default();
        for item in items(self.table, side.key) {
            item.parsed(|text| bound.add(text, self.unit, side.term, self.vdd))?;
        }
        Ok(bound)
    }
}
