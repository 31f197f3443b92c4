//! What a row measures: a named measure or two edges, in the unit that its figures have.

use super::spec_values::items;
use super::syntax::SpecSyntax;
use crate::bus::measures::PICTURE;
use crate::bus::pins::Pins;
use crate::bus::{Between, Bus, Measure, MeasureBinding, Trigger, Way};
use crate::signal::pins::PinSet;
use crate::signal::units::{Unit, split_quantity, unit_named};
use crate::support::document::{FilePlace, TomlTable, Value};
use crate::support::error::{Error, Result};
use crate::support::mistakes::both;
use crate::support::text::{choices, list};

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
fn trigger(text: &str, pins: &Pins) -> Result<Trigger> {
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
    Ok(Trigger::new(chosen, way.inverted_if(pins.inverted().contains(chosen))))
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
