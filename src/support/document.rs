//! Reading a user's TOML file so that every mistake can be pointed at.

use std::borrow::Cow;
use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::ops::{Range, RangeInclusive};
use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::error::{Error, Result, unreadable};
use super::mistakes::Mistakes;
use super::text::{choices, decode};

const MAX_DEPTH: usize = 64;
const SYNTAX: &str = "Each line is `key = value` or a `[heading]`, and text stands in plain double quotes.";
const NO_BREAK_SPACE: &str = "This looks like a space, but is a no-break space. Type a plain one.";
const BACKSLASHES: &str = r"Between double quotes, `\` starts an escape. Write a path with `/`, or in single quotes: 'build\report.json'.";
const MAX_BYTES: u64 = 1 << 20;

/// A parsed file.
pub(crate) struct Document<'a> {
    start: FilePlace<'a>,
    root: DeTable<'a>,
}

impl<'a> Document<'a> {
    pub fn parse(name: &'a str, text: &'a str) -> Result<Self> {
        if text.len() as u64 > MAX_BYTES {
            return Err(too_large().about(name));
        }
        let start = FilePlace { file_name: name, file_text: text, span: 0..0 };
        let (root, causes) = DeTable::parse_recoverable(text);
        let root = root.into_inner();
        if let Some(span) = root.values().find_map(|value| too_deep(value, MAX_DEPTH)) {
            let message = format_args!("this is nested over {MAX_DEPTH} levels deep");
            return Err(start.moved_to(span).mistake(message, "Check that this is the file that you meant."));
        }
        syntax_mistakes(causes, &start, text).finish(Ok(Self { start, root }))
    }

    pub fn root(&'a self) -> TomlTable<'a> {
        TomlTable::new(self.start.clone(), &self.root)
    }
}

/// The first of each line, since the rest follow from it.
fn syntax_mistakes(mut causes: Vec<toml::de::Error>, start: &FilePlace, text: &str) -> Mistakes {
    causes.sort_by_key(|cause| cause.span().map_or(usize::MAX, |span| span.start));
    let mut mistakes = Mistakes::default();
    let mut next_line = 0;
    for cause in causes {
        let span = cause.span().unwrap_or_default();
        if span.start < next_line || mistakes.is_full() {
            continue;
        }
        let rest_of_line = text.bytes().skip(span.start).take_while(|&byte| byte != b'\n').count();
        next_line = span.start + rest_of_line + 1;
        let message = format!("this is not TOML: {}", cause.message());
        let help = syntax_help(text, span.start);
        mistakes.add(start.moved_to(span).mistake(message, help));
    }
    mistakes
}

fn syntax_help(text: &str, at: usize) -> &'static str {
    let (before, rest) = text.split_at_checked(at).unwrap_or_default();
    let line_so_far = before.rsplit('\n').next().unwrap_or_default();
    if rest.starts_with('\u{a0}') {
        NO_BREAK_SPACE
    } else if line_so_far.contains('\\') {
        BACKSLASHES
    } else {
        SYNTAX
    }
}

/// Where a value goes more than `levels` deep.
fn too_deep(value: &Spanned<DeValue>, levels: usize) -> Option<Range<usize>> {
    let Some(levels) = levels.checked_sub(1) else { return Some(value.span()) };
    match value.get_ref() {
        DeValue::Table(table) => table.values().find_map(|value| too_deep(value, levels)),
        DeValue::Array(array) => array.iter().find_map(|value| too_deep(value, levels)),
        _ => None,
    }
}

#[derive(Clone)]
pub(crate) struct TomlTable<'a> {
    pub place: FilePlace<'a>,
    entries: Vec<Value<'a>>,
}

impl<'a> TomlTable<'a> {
    fn new(place: FilePlace<'a>, table: &'a DeTable<'a>) -> Self {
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
            let help = format!("Add it, such as `{key} = {example}`.");
            self.place.mistake(format_args!("`{key}` is missing"), help).listed_last()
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
        if let Some(&(_, option)) = options.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)) {
            return Ok(option);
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
        array
            .iter()
            .map(|item| Self {
                place: self.place.moved_to(item.span()),
                value: item.get_ref(),
                ..self.clone()
            })
            .collect()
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

/// Some bytes of a document, for an error to point at.
#[derive(Clone)]
pub(crate) struct FilePlace<'a> {
    file_name: &'a str,
    file_text: &'a str,
    span: Range<usize>,
}

impl<'a> FilePlace<'a> {
    /// Other bytes of the same document.
    fn moved_to(&self, span: Range<usize>) -> Self {
        Self { span, ..*self }
    }

    /// How many bytes of the document come before it.
    pub fn offset(&self) -> usize {
        self.span.start
    }

    pub fn blame(&self, error: Error) -> Error {
        error.pointing_at(self.file_name, self.file_text, self.span.clone())
    }

    pub fn mistake(&self, message: impl Display, help: impl Display) -> Error {
        self.blame(Error::new(message).with_help(help))
    }
}

/// The file's text, with every line ending in `\n`.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    File::open(path).map_err(unreadable).and_then(read_text_from).map_err(|error| error.about(path.display()))
}

/// The same for a stream, which errors do not name.
pub(crate) fn read_text_from(file: impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(too_large());
    }
    Ok(decode_file(&bytes)?.replace("\r\n", "\n").replace('\r', "\n"))
}

fn too_large() -> Error {
    Error::new("is over 1 MiB, too large for a spec, a mode or a config")
        .with_help("Check that this is the file that you meant.")
}

fn decode_file(bytes: &[u8]) -> Result<Cow<'_, str>> {
    if let Some((encoding, _)) = encoding_rs::Encoding::for_bom(bytes) {
        let (text, ..) = encoding.decode(bytes);
        return Ok(text);
    }
    if str::from_utf8(bytes).is_err() && !looks_western(bytes) {
        return Err(Error::new("is in an unknown code page").with_help("Save it as UTF-8."));
    }
    Ok(decode(bytes))
}

/// Western text has its accents one or two at a time; any other code page could only be guessed at.
fn looks_western(bytes: &[u8]) -> bool {
    bytes.windows(3).all(|three| three.iter().any(u8::is_ascii))
}
