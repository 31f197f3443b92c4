//! The `[[check]]` tables of a spec file.

use super::pins::{ENABLE, Pins};
use super::spec::{label, supply_voltage};
use super::{Bound, BusKind, Limit, Measure, PICTURE_CHECK, Row};
use crate::support::document::{Table, Value};
use crate::support::error::Result;
use crate::support::text::choices;

const KEYS: [&str; 10] =
    ["id", "name", "table", "measure", "min", "max", "warn_below", "warn_above", "vdd", "note"];
const MAX_CHECKS: usize = 200;

/// What the rest of the file has said.
pub(super) struct Context<'a> {
    pub kind: BusKind,
    pub pins: &'a Pins,
    /// The supply whose rows are wanted.
    pub vdd: f64,
    pub voltages: &'a [f64],
}

pub(super) fn parse(root: &Table, context: &Context) -> Result<Vec<Row>> {
    let mut rows: Vec<Row> = Vec::new();
    for item in root.get("check").map(|checks| checks.items()).unwrap_or_default() {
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
            return Err(id
                .place
                .mistake(format_args!("a spec holds at most {MAX_CHECKS} checks"), "Remove some."));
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
    let measure = measure(&table.require("measure", "\"data_setup\"")?, context)?;
    let row = Row {
        id: label(id)?,
        name: table.optional("name", label)?.unwrap_or_else(|| measure.about().name.replace('_', " ")),
        table: table.optional("table", label)?,
        note: table.optional("note", label)?,
        measure,
        limit: limit(table, ["min", "max"], measure, measure.references(), context.vdd)?,
        advisory: limit(table, ["warn_below", "warn_above"], measure, [None, None], context.vdd)?,
    };
    if row.id.contains([',', ' ']) {
        return Err(id
            .place
            .mistake("an id cannot hold a comma or a space", "Ids are listed in --only and --skip."));
    }
    if row.limit.is_open() && row.advisory.is_open() {
        let message = format_args!("the check `{}` has no limit, so it could never fail", row.id);
        return Err(id.place.mistake(message, "Add `min`, `max`, `warn_below` or `warn_above`."));
    }
    Ok(row)
}

fn measure(value: &Value, context: &Context) -> Result<Measure> {
    let name = value.text()?;
    let writable = || Measure::ALL.iter().copied().filter(|&measure| measure != Measure::Picture);
    let fits_bus = |measure: &Measure| measure.about().bus.is_none_or(|bus| bus == context.kind);
    let help = || {
        choices(name, "measures of this bus", writable().filter(fits_bus).map(|measure| measure.about().name))
    };
    let Some(measure) = writable().find(|measure| measure.about().name.eq_ignore_ascii_case(name)) else {
        return Err(value.place.mistake(format_args!("unknown measure `{name}`"), help()));
    };
    if !fits_bus(&measure) {
        return Err(value.place.mistake(format_args!("this kind of bus has no `{name}`"), help()));
    }
    if let Err(lacking) = measure.needs(context.pins.slots_where(|_| true)) {
        let pins = if lacking == ENABLE { "the `enable` pin" } else { "the `hsync` and `vsync` pins" };
        let message = format_args!("`{name}` needs {pins}, which this panel does not have");
        return Err(value.place.mistake(message, "Add to `[pins]`, or remove this check."));
    }
    Ok(measure)
}

fn limit(
    table: &Table,
    keys: [&str; 2],
    measure: Measure,
    references: [Option<&str>; 2],
    vdd: f64,
) -> Result<Limit> {
    let bound = |side: usize| {
        let mut bound = Bound::default();
        for item in table.get(keys[side]).map(|value| value.items()).unwrap_or_default() {
            item.parsed(|text| bound.add(text, measure.unit(), references[side], vdd))?;
        }
        Ok(bound)
    };
    let limit = Limit { min: bound(0)?, max: bound(1)? };
    match (limit.min.fixed.zip(limit.max.fixed), table.get(keys[0])) {
        (Some((min, max)), Some(value)) if min > max => {
            let message = format_args!("`{}` is over `{}`", keys[0], keys[1]);
            Err(value.place.mistake(message, "Check both figures and their units."))
        }
        _ => Ok(limit),
    }
}
