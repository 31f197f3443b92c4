//! Tables and their values, each of which knows where it was written.

use std::ops::RangeInclusive;

use toml::de::{DeTable, DeValue};

use super::place::FilePlace;
use crate::support::error::{Error, Result};
use crate::support::mistakes::Mistakes;
use crate::support::text::choices;

pub(super) const BACKSLASHES: &str = r"Between double quotes, `\` starts an escape. Write a path with `/`, or in single quotes: 'build\report.json'.";

#[derive(Clone)]
pub(crate) struct TomlTable<'a> {
    pub place: FilePlace<'a>,
    entries: Vec<Value<'a>>,
}

impl<'a> TomlTable<'a> {
    pub(super) fn new(place: FilePlace<'a>, table: &'a DeTable<'a>) -> Self {
        let entries = table.iter().map(|(key, value)| Value {
            key: key.get_ref(),
            key_place: place.moved_to(key.span()),
            place: place.moved_to(value.span()),
            value: value.get_ref(),
        });
        Self { entries: entries.collect(), place }
    }

    pub fn empty(place: FilePlace<'a>) -> Self {
        Self { place, entries: Vec::new() }
    }

    /// A table that has one value under each of these keys.
    pub fn of_value(value: &Value<'a>, keys: &[&'a str]) -> Self {
        let entries = keys.iter().map(|key| Value { key, ..value.clone() }).collect();
        Self { place: value.place.clone(), entries }
    }

    /// Takes from `base` those of `keys` that it lacks.
    pub fn inherit(&mut self, base: &Self, keys: &[&str]) {
        for key in keys {
            if self.get(key).is_none() {
                self.entries.extend(base.get(key));
            }
        }
    }

    pub fn entries(&self) -> impl Iterator<Item = Value<'a>> + use<'a> {
        self.entries.clone().into_iter()
    }

    /// Refuses every key that is not among `known`.
    pub fn allow(&self, known: &[&str]) -> Result<()> {
        let mut mistakes = Mistakes::default();
        for Value { key, key_place, .. } in &self.entries {
            if !known.contains(key) && !mistakes.is_full() {
                let help = choices(key, "keys here", known);
                mistakes.add(key_place.mistake(format_args!("unknown key `{key}`"), help));
            }
        }
        mistakes.finish(Ok(()))
    }

    pub fn get(&self, key: &str) -> Option<Value<'a>> {
        self.entries.iter().find(|entry| entry.key == key).cloned()
    }

    /// The value of `key` as `read` makes it, if the key is there.
    pub fn optional<T>(&self, key: &str, read: impl FnOnce(&Value<'a>) -> Result<T>) -> Result<Option<T>> {
        let Some(value) = self.get(key) else { return Ok(None) };
        Ok(Some(read(&value)?))
    }

    pub fn require(&self, key: &str, example: &str) -> Result<Value<'a>> {
        self.get(key).ok_or_else(|| {
            self.place
                .mistake(
                    format_args!("`{key}` is missing"),
                    format_args!("Add it, such as `{key} = {example}`."),
                )
                .listed_last()
        })
    }
}

#[derive(Clone)]
pub(crate) struct Value<'a> {
    pub key: &'a str,
    pub key_place: FilePlace<'a>,
    pub place: FilePlace<'a>,
    value: &'a DeValue<'a>,
}

impl<'a> Value<'a> {
    fn expected(&self, what: &str, example: &str) -> Error {
        let message = format_args!("`{}` must be {what}", self.key);
        self.place.mistake(message, format_args!("For example: `{} = {example}`.", self.key))
    }

    /// A string, or a number as it was written.
    pub fn text(&self) -> Result<&'a str> {
        match self.value {
            DeValue::String(text) => Ok(text.trim()),
            DeValue::Integer(number) if number.radix() == 10 => Ok(number.as_str()),
            DeValue::Float(number) => Ok(number.as_str()),
            _ => Err(self.expected("text or a number", "\"…\"")),
        }
    }

    /// The text of a path. A control character in one comes from a backslash that was meant as a separator.
    pub fn path(&self) -> Result<&'a str> {
        if self.value.as_str().is_some_and(|text| text.contains(char::is_control)) {
            return Err(self.place.mistake("this path holds a control character", BACKSLASHES));
        }
        self.text()
    }

    /// The text as `parse` makes it, with any error pointed at this value.
    pub fn parsed<T>(&self, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        parse(self.text()?).map_err(|error| self.place.blame(error))
    }

    pub fn integer(&self, range: RangeInclusive<usize>) -> Result<usize> {
        if let Ok(text) = self.text()
            && let Ok(number) = text.parse()
            && range.contains(&number)
        {
            return Ok(number);
        }
        let message =
            format!("`{}` must be a whole number from {} to {}", self.key, range.start(), range.end());
        Err(self.place.mistake(message, "Check the figure."))
    }

    pub fn boolean(&self) -> Result<bool> {
        self.value.as_bool().ok_or_else(|| self.expected("true or false", "true"))
    }

    /// The option that the text names, in any case.
    pub fn choice<T: Copy>(&self, noun: &str, options: &[(&str, T)]) -> Result<T> {
        let word = self.text()?;
        for &(name, option) in options {
            if name.eq_ignore_ascii_case(word) {
                return Ok(option);
            }
        }
        let names = options.iter().map(|(name, _)| name);
        Err(self.place.mistake(format_args!("unknown {} `{word}`", self.key), choices(word, noun, names)))
    }

    pub fn table(&self) -> Result<TomlTable<'a>> {
        let entries = self.value.as_table().ok_or_else(|| self.expected("a table", "{ … }"))?;
        Ok(TomlTable::new(self.place.clone(), entries))
    }

    pub fn is_table(&self) -> bool {
        self.value.is_table()
    }

    pub fn is_false(&self) -> bool {
        self.value.as_bool() == Some(false)
    }

    /// The items of an array, or this value alone.
    pub fn items(&self) -> Vec<Self> {
        let Some(array) = self.value.as_array() else { return vec![self.clone()] };
        let mut items = Vec::new();
        for item in array.iter() {
            let place = self.place.moved_to(item.span());
            items.push(Self { place, value: item.get_ref(), ..self.clone() });
        }
        items
    }

    /// Refuses a file written for a later release than this one.
    pub fn format_version(&self, newest: usize) -> Result<()> {
        let version = self.integer(1..=usize::from(u16::MAX))?;
        if version > newest {
            let message =
                format!("format version {version} is newer than this panelcheck, which reads up to {newest}");
            return Err(self.place.mistake(message, "Install a newer panelcheck."));
        }
        Ok(())
    }
}
