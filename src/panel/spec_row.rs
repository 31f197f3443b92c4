//! One row of a spec file, in whichever form it is written, becomes a [`Row`]: what it measures, and its figures.

use super::description::SpecSyntax;
use super::row::{Bound, Row, RowLimit};
use super::size::Size;
use super::spec_values::{items, label};
use crate::bus::measures::PICTURE;
use crate::bus::pins::Pins;
use crate::bus::{Between, Bus, Edge, Measure, MeasureBinding, SwingPoints, Way};
use crate::signal::pins::PinSet;
use crate::signal::units::{Unit, parse_quantity, split_quantity, unit_named};
use crate::support::document::{FilePlace, TomlTable, Value};
use crate::support::error::{Error, Result};
use crate::support::mistakes::both;
use crate::support::text::{choices, list};

pub(super) const KEYS: &[&str] = &[
    "measure",
    "from",
    "to",
    "min",
    "typ",
    "max",
    "tolerance",
    "warn_below",
    "warn_above",
    "name",
    "table",
    "vdd",
    "note",
    "optional",
    "thresholds",
];
/// The keys that say what a row measures.
const SUBJECT_KEYS: &[&str] = &["measure", "from", "to"];

/// What the rest of the file has said.
pub(super) struct Context<'a> {
    pub bus: &'a Bus,
    /// None where the bus has only a stand-in.
    pub size: Option<Size>,
    pub syntax: &'a SpecSyntax,
    /// Those of every kind of bus.
    pub syntaxes: &'a [&'a SpecSyntax],
    /// The supply whose rows are wanted.
    pub vdd: f64,
}

/// A row as it is written.
#[derive(Clone)]
pub(super) struct WrittenRow<'a> {
    pub id: String,
    /// That of the id.
    pub place: FilePlace<'a>,
    /// The `x` of `[table."x"]`.
    pub heading: Option<String>,
    pub keys: TomlTable<'a>,
}

impl WrittenRow<'_> {
    /// A value that is no boolean is refused where the row is read.
    pub fn is_optional(&self) -> bool {
        self.keys.get("optional").is_some_and(|value| value.boolean().unwrap_or(false))
    }

    /// It has its own figures, but measures the same in the same table unless it says otherwise.
    pub fn stand_in_for(&mut self, replaced: &Self) {
        if SUBJECT_KEYS.iter().all(|key| self.keys.get(key).is_none()) {
            self.keys.inherit(&replaced.keys, SUBJECT_KEYS);
            self.keys.inherit(&replaced.keys, &["name", "thresholds"]);
        }
        if self.heading.is_none() {
            self.heading.clone_from(&replaced.heading);
            self.keys.inherit(&replaced.keys, &["table"]);
        }
    }
}

/// Whether the row names a measure that needs a pin which the bus does not have.
pub(super) fn lacks_a_pin(written: &WrittenRow, bus: &Bus) -> bool {
    let measure = written.keys.get("measure");
    let name = measure.as_ref().and_then(|value| value.text().ok()).unwrap_or(&written.id);
    bus.bindings
        .iter()
        .any(|binding| binding.measure.name == name && !bus.pins.all().contains(binding.all_of))
}

pub(super) fn row(written: &WrittenRow, context: &Context) -> Result<Row> {
    let WrittenRow { id, place, keys: table, .. } = written;
    if id.is_empty() || id.contains([',', ' ']) {
        let help = "Ids are listed in --only and --skip.";
        return Err(place.mistake("an id cannot be empty, or hold a comma or a space", help));
    }
    let Context { bus, syntax, syntaxes, .. } = *context;
    let binding = MeasureLookup { bus, syntax, syntaxes }.of_row(table, id, place)?;
    let measure = table
        .optional("thresholds", |points| between_points(binding.measure, points))?
        .unwrap_or(binding.measure);
    let figures = Figures { table, unit: measure.unit, vdd: context.vdd, size: context.size };
    let ((limit, typical), advisory) = both(
        figures.limit_and_typical(
            BoundKey { key: "min", term: binding.min_term },
            BoundKey { key: "max", term: binding.max_term },
        ),
        figures.limit(BoundKey::fixed("warn_below"), BoundKey::fixed("warn_above")),
    )?;
    if limit.is_open() && advisory.is_open() {
        let message = format_args!("the check `{id}` has no limit, so it could never fail");
        let help = "Add `min`, `max`, `warn_below` or `warn_above`, or a `tolerance` to its `typ`.";
        return Err(place.mistake(message, help));
    }
    Ok(Row {
        id: id.clone(),
        name: table.optional("name", label)?.unwrap_or_else(|| match measure.between {
            Some(between) => bus.pins.interval_text(between),
            None => measure.name.replace('_', " "),
        }),
        table: table.optional("table", label)?.or(written.heading.clone()),
        note: table.optional("note", label)?,
        measure,
        limit,
        typical,
        advisory,
        is_optional: table.optional("optional", Value::boolean)?.unwrap_or(false),
    })
}

/// Reads `["10 %", "90 %"]`.
fn between_points(measure: Measure, value: &Value) -> Result<Measure> {
    if !measure.is_edge_time() {
        return Err(value
            .key_place
            .mistake("only a rise or fall time has its own `thresholds`", "Remove them."));
    }
    let percent = |item: &Value| item.parsed(|text| parse_quantity(text, Unit::Percent));
    match value.items().iter().map(percent).collect::<Result<Vec<f64>>>()?[..] {
        [lower, upper]
            if 1.0 <= lower && lower < upper && upper <= 99.0 && lower.fract() + upper.fract() == 0.0 =>
        {
            Ok(measure.between_points(SwingPoints { lower: lower as u8, upper: upper as u8 }))
        }
        _ => Err(value.place.mistake(
            "these are not two points of an edge",
            "Give two whole percentages of the signal's swing, the lower first: [\"10 %\", \"90 %\"].",
        )),
    }
}

/// The key of one side of a limit, and the term that it may be relative to.
struct BoundKey {
    key: &'static str,
    term: Option<&'static str>,
}

impl BoundKey {
    fn fixed(key: &'static str) -> Self {
        Self { key, term: None }
    }
}

/// The figures of one check.
struct Figures<'a> {
    table: &'a TomlTable<'a>,
    unit: Unit,
    vdd: f64,
    size: Option<Size>,
}

impl Figures<'_> {
    fn limit_and_typical(&self, low: BoundKey, high: BoundKey) -> Result<(RowLimit, Option<f64>)> {
        let (limit, typical) = both(self.limit(low, high), self.bound(&BoundKey::fixed("typ")))?;
        let typical = typical.fixed;
        if let Some(tolerance) = self.table.get("tolerance") {
            let Some(middle) = typical.filter(|_| limit.is_open()) else {
                let help = "Give either `typ` and `tolerance`, or `min` and `max`.";
                return Err(tolerance.key_place.mistake("`tolerance` goes with `typ` alone", help));
            };
            return Ok((self.around(middle, &tolerance)?, typical));
        }
        if let (Some(typical), Some(value)) = (typical, self.table.get("typ"))
            && (limit.min.fixed > Some(typical) || limit.max.fixed.is_some_and(|max| max < typical))
        {
            let help = "Check the figures and their units.";
            return Err(value.place.mistake("`typ` is not between `min` and `max`", help));
        }
        Ok((limit, typical))
    }

    /// A tolerance is a quantity of the row's own unit, or else a share of the typical value.
    fn around(&self, typical: f64, tolerance: &Value) -> Result<RowLimit> {
        let room = tolerance.parsed(|text| {
            let text = text.trim_start_matches('±').trim_start_matches("+/-");
            if text.ends_with('%') && self.unit != Unit::Percent {
                return Ok(typical.abs() * parse_quantity(text, Unit::Percent)? / 100.0);
            }
            parse_quantity(text, self.unit)
        })?;
        if room < 0.0 {
            return Err(tolerance
                .place
                .mistake("`tolerance` is negative", "It holds both ways: leave out the sign."));
        }
        let room = if self.unit.is_count() { room.floor() } else { room };
        // To a millionth of the unit, so that 0.1 + 0.2 is the same float as 0.3.
        let bound = |value: f64| Bound::at((value * 1e6).round() / 1e6);
        Ok(RowLimit { min: bound(typical - room), max: bound(typical + room) })
    }

    fn limit(&self, low: BoundKey, high: BoundKey) -> Result<RowLimit> {
        let (min, max) = both(self.bound(&low), self.bound(&high))?;
        let limit = RowLimit { min, max };
        if let (Some(min), Some(max)) = (limit.min.fixed, limit.max.fixed)
            && min > max
            && let Some(value) = self.table.get(low.key)
        {
            let message = format_args!("`{}` is over `{}`", low.key, high.key);
            return Err(value.place.mistake(message, "Check both figures and their units."));
        }
        Ok(limit)
    }

    fn bound(&self, side: &BoundKey) -> Result<Bound> {
        let mut bound = Bound::default();
        for item in items(self.table, side.key) {
            item.parsed(|text| match (text, self.size) {
                ("width" | "height", _) if !self.unit.is_count() => {
                    Err(Error::new(format_args!("`{text}` is a count, and this row's limit is not"))
                        .with_help("Use it in a row of clocks or lines."))
                }
                ("width", Some(size)) => bound.add(&size.width.to_string(), self.unit, None, self.vdd),
                ("height", Some(size)) => bound.add(&size.height.to_string(), self.unit, None, self.vdd),
                ("width" | "height", None) => {
                    bound = Bound::named(text);
                    Ok(())
                }
                _ => bound.add(text, self.unit, side.term, self.vdd),
            })?;
        }
        Ok(bound)
    }
}

const FIGURES: [&str; 5] = ["min", "typ", "max", "warn_below", "warn_above"];

/// What can be measured on one bus.
pub(super) struct MeasureLookup<'a> {
    pub bus: &'a Bus,
    pub syntax: &'a SpecSyntax,
    /// Those of every kind of bus.
    pub syntaxes: &'a [&'a SpecSyntax],
}

impl MeasureLookup<'_> {
    /// That of the row with these keys, whose id stands at `place`.
    pub fn of_row(&self, keys: &TomlTable, id: &str, place: &FilePlace) -> Result<MeasureBinding> {
        let has_edges = keys.get("from").is_some() || keys.get("to").is_some();
        let own = match keys.get("measure") {
            Some(name) if has_edges => {
                let help = "Keep either `measure`, or `from` and `to`.";
                return Err(name.key_place.mistake("this row says twice what it measures", help));
            }
            Some(name) => name.parsed(|name| self.named(name))?,
            None if has_edges => Measure::from_edge_to_edge("from_to", self.between(keys)?),
            None => self.named(id).map_err(|error| place.blame(error))?,
        };
        let measure = self.in_written_unit(own, keys)?;
        Ok(self.bus.binding(measure).unwrap_or(measure.on(PinSet::NONE)))
    }

    /// The first figure with a unit decides. Any in another is refused when it is read.
    fn in_written_unit(&self, own: Measure, keys: &TomlTable) -> Result<Measure> {
        let mut figures = FIGURES.iter().flat_map(|key| items(keys, key));
        let Some((unit, figure)) = figures.find_map(|figure| Some((unit_of(&figure)?, figure))) else {
            return Ok(own);
        };
        let forms = self.bus.forms_of(own);
        match forms.iter().find(|form| form.unit.is_written_as(unit)) {
            Some(&form) => Ok(form),
            None if forms.len() == 1 => Ok(own),
            None => figure.parsed(|text| {
                let kinds: Vec<&str> = forms.iter().map(|form| form.unit.described().0).collect();
                let (given, _) = unit.described();
                let (needed, example) = own.unit.described();
                Err(Error::new(format_args!("`{text}` is {given}, where {needed} is needed")).with_help(
                    format_args!("This row takes {}. For example: \"{example}\".", kinds.join(", or ")),
                ))
            }),
        }
    }

    fn between(&self, keys: &TomlTable) -> Result<Between> {
        let edge = |key, example| keys.require(key, example)?.parsed(|text| trigger(text, &self.bus.pins));
        let (from, to) = both(edge("from", "\"HSYNC falls\""), edge("to", "\"DE rises\""))?;
        Ok(Between { from, to })
    }

    /// The measure of this name, if the bus has it and its pins.
    fn named(&self, name: &str) -> Result<Measure> {
        let Some(binding) = self.bus.bindings.iter().find(|binding| is_named(binding.measure, name)) else {
            return Err(self.no_such_measure(name));
        };
        let lacking = binding.all_of - self.bus.pins.all();
        if !lacking.is_empty() {
            let pins = self.pin_keys(lacking);
            return Err(Error::new(format_args!("`{name}` needs {pins}, which this panel does not have"))
                .with_help("Add to `[pins]`, or remove this row. A spec that extends this one drops it with `ID = false`."));
        }
        Ok(binding.measure)
    }

    fn no_such_measure(&self, name: &str) -> Error {
        let mut of_any_kind = self.syntaxes.iter().flat_map(|syntax| syntax.measures());
        let message = if of_any_kind.any(|measure| is_named(measure, name)) {
            format!("this kind of bus has no `{name}`")
        } else {
            format!("unknown measure `{name}`")
        };
        let writable = self.syntax.measures().into_iter().filter(|&measure| measure != PICTURE);
        let known = choices(name, "measures of this bus", writable.map(|measure| measure.name));
        Error::new(message).with_help(format_args!(
            "{known}\nA row with another id names one with `measure`, or its edges with `from` and `to`."
        ))
    }

    /// What a spec must add to have these pins: "the `enable` pin".
    fn pin_keys(&self, mut pins: PinSet) -> String {
        if pins.meets(self.syntax.inseparable_pins) {
            pins |= self.syntax.inseparable_pins;
        }
        let roles = self.syntax.roles.iter().filter(|role| pins.contains(role.pin));
        let keys = list(roles.map(|role| format!("`{}`", role.key)));
        let noun = if pins.len() == 1 { "pin" } else { "pins" };
        format!("the {keys} {noun}")
    }
}

fn is_named(measure: Measure, name: &str) -> bool {
    measure != PICTURE && measure.name.eq_ignore_ascii_case(name)
}

fn unit_of(figure: &Value) -> Option<Unit> {
    let (_, word) = split_quantity(figure.text().ok()?)?;
    unit_named(&word).map(|(unit, _)| unit)
}

/// Reads "HSYNC falls", which is in the levels on the wire.
fn trigger(text: &str, pins: &Pins) -> Result<Edge> {
    let [name, verb] = text.split_whitespace().collect::<Vec<_>>()[..] else {
        return Err(Error::new(format_args!("`{text}` is not an edge"))
            .with_help("Write a pin and then `rises`, `falls` or `changes`, such as \"HSYNC falls\"."));
    };
    let Some(way) = Way::ALL.into_iter().find(|way| way.verb().eq_ignore_ascii_case(verb)) else {
        return Err(Error::new(format_args!("a pin cannot do `{verb}`")).with_help(choices(
            verb,
            "edges",
            Way::ALL.map(Way::verb),
        )));
    };
    let chosen = pins_called(name, pins).ok_or_else(|| {
        let controls = pins.controls.iter().map(|control| control.name.as_str());
        let known = controls.chain(pins.groups.iter().map(|group| group.name.as_str())).chain(["data"]);
        Error::new(format_args!("this panel has no pin `{name}`")).with_help(format_args!(
            "{}\nDeclare a further one under `[pins]`: `other = [\"{name}\"]`.",
            choices(name, "pins", known)
        ))
    })?;
    Ok(Edge::new(chosen, way.inverted_if(pins.inverted().contains(chosen))))
}

/// Names come before aliases, and those before the keys of `[pins]`.
fn pins_called(name: &str, pins: &Pins) -> Option<PinSet> {
    let named = pins.named();
    let mut known: Vec<(&str, PinSet)> =
        named.iter().map(|(name, pin)| (name.as_str(), pin.alone())).collect();
    known.extend(pins.groups.iter().map(|group| (group.name.as_str(), group.pins())));
    known.push(("data", pins.data()));
    for control in &pins.controls {
        known.extend(control.aliases.iter().map(|alias| (alias.as_str(), control.pin().alone())));
    }
    for group in &pins.groups {
        known.extend(group.aliases.iter().map(|alias| (alias.as_str(), group.pins())));
    }
    known.extend(pins.controls.iter().map(|control| (control.role.key, control.pin().alone())));
    known.extend(pins.groups.iter().map(|group| (group.role.key, group.pins())));
    known.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, pins)| pins)
}
