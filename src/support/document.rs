//! Reading a user's TOML file so that every mistake can be pointed at.

use std::io::Read;
use std::ops::Range;
use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::support::error::{Error, Result, unreadable};
use crate::support::text::{choices, decode};

const MAX_BYTES: u64 = 1 << 20;

/// The text of a small file, in whichever encoding an editor saved it.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|cause| unreadable(cause).about(path.display()))?;
    if bytes.len() as u64 > MAX_BYTES {
        let error = Error::new("is over 1 MiB, too large for a TOML file of ours").about(path.display());
        return Err(error.with_help("Check that this is the file that you meant."));
    }
    let text = match encoding_rs::Encoding::for_bom(&bytes) {
        Some((encoding, _)) => encoding.decode(&bytes).0,
        // Western text has its accents one or two at a time; any other code page could only be guessed at.
        None if str::from_utf8(&bytes).is_err()
            && bytes.windows(3).any(|run| run.iter().all(|byte| !byte.is_ascii())) =>
        {
            return Err(Error::new("is in an unknown code page")
                .about(path.display())
                .with_help("Save it as UTF-8."));
        }
        None => decode(&bytes),
    };
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// A parsed file.
pub(crate) struct Document<'a> {
    name: &'a str,
    text: &'a str,
    root: Spanned<DeTable<'a>>,
}

impl<'a> Document<'a> {
    pub fn parse(name: &'a str, text: &'a str) -> Result<Self> {
        let root = DeTable::parse(text).map_err(|cause| {
            Error::new(format_args!("this is not TOML: {}", cause.message()))
                .with_help(
                    "Each line is `key = value` or a `[heading]`, and text stands in plain double quotes.",
                )
                .pointing_at(name, text, cause.span().unwrap_or_default())
        })?;
        Ok(Self { name, text, root })
    }

    pub fn root(&'a self) -> Table<'a> {
        Table { place: Place { document: self, span: 0..0 }, entries: self.root.get_ref() }
    }
}

/// Some bytes of a document.
#[derive(Clone)]
pub(crate) struct Place<'a> {
    document: &'a Document<'a>,
    span: Range<usize>,
}

impl Place<'_> {
    pub fn blame(&self, error: Error) -> Error {
        error.pointing_at(self.document.name, self.document.text, self.span.clone())
    }

    pub fn mistake(&self, message: impl std::fmt::Display, help: impl std::fmt::Display) -> Error {
        self.blame(Error::new(message).with_help(help))
    }
}

pub(crate) struct Table<'a> {
    pub place: Place<'a>,
    entries: &'a DeTable<'a>,
}

impl<'a> Table<'a> {
    pub fn entries(&self) -> impl Iterator<Item = Value<'a>> + use<'a> {
        let document = self.place.document;
        self.entries.iter().map(move |(key, value)| Value {
            key: key.get_ref(),
            key_place: Place { document, span: key.span() },
            place: Place { document, span: value.span() },
            value: value.get_ref(),
        })
    }

    /// Refuses any key that is not among `known`.
    pub fn allow(&self, known: &[&str]) -> Result<()> {
        match self.entries().find(|entry| !known.contains(&entry.key)) {
            Some(Value { key, key_place, .. }) => {
                Err(key_place.mistake(format_args!("unknown key `{key}`"), choices(key, "keys here", known)))
            }
            None => Ok(()),
        }
    }

    pub fn get(&self, key: &str) -> Option<Value<'a>> {
        self.entries().find(|entry| entry.key == key)
    }

    /// The value of `key` as `read` makes it, if the key is there.
    pub fn optional<T>(&self, key: &str, read: impl FnOnce(&Value<'a>) -> Result<T>) -> Result<Option<T>> {
        self.get(key).as_ref().map(read).transpose()
    }

    pub fn require(&self, key: &str, example: &str) -> Result<Value<'a>> {
        self.get(key).ok_or_else(|| {
            self.place.mistake(
                format_args!("`{key}` is missing"),
                format_args!("Add it, such as `{key} = {example}`."),
            )
        })
    }
}

#[derive(Clone)]
pub(crate) struct Value<'a> {
    pub key: &'a str,
    pub key_place: Place<'a>,
    pub place: Place<'a>,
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

    /// The text as `parse` makes it, with any error pointed at this value.
    pub fn parsed<T>(&self, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        parse(self.text()?).map_err(|error| self.place.blame(error))
    }

    pub fn integer(&self, range: std::ops::RangeInclusive<usize>) -> Result<usize> {
        let what = format!("a whole number from {} to {}", range.start(), range.end());
        let number =
            self.text().ok().and_then(|text| text.parse().ok()).filter(|number| range.contains(number));
        number.ok_or_else(|| {
            self.place.mistake(format_args!("`{}` must be {what}", self.key), "Check the figure.")
        })
    }

    pub fn boolean(&self) -> Result<bool> {
        self.value.as_bool().ok_or_else(|| self.expected("true or false", "true"))
    }

    /// The option that the text names, in any case.
    pub fn choice<T: Copy>(&self, noun: &str, options: &[(&str, T)]) -> Result<T> {
        let word = self.text()?;
        let found = options.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
        found.map(|&(_, option)| option).ok_or_else(|| {
            let help = choices(word, noun, options.iter().map(|option| option.0));
            self.place.mistake(format_args!("unknown {} `{word}`", self.key), help)
        })
    }

    pub fn table(&self) -> Result<Table<'a>> {
        let entries = self.value.as_table().ok_or_else(|| self.expected("a table", "{ … }"))?;
        Ok(Table { place: self.place.clone(), entries })
    }

    /// The items of an array, or this value alone.
    pub fn items(&self) -> Vec<Self> {
        let Some(array) = self.value.as_array() else { return vec![self.clone()] };
        let place = |span| Place { document: self.place.document, span };
        array
            .iter()
            .map(|item| Self { place: place(item.span()), value: item.get_ref(), ..self.clone() })
            .collect()
    }

    /// Refuses a file written for a later release than this one.
    pub fn format_version(&self, newest: usize) -> Result<()> {
        match self.integer(1..=usize::from(u16::MAX))? {
            version if version > newest => Err(self.place.mistake(
                format_args!(
                    "format version {version} is newer than this panelcheck, which reads up to {newest}"
                ),
                "Install a newer panelcheck.",
            )),
            _ => Ok(()),
        }
    }
}
