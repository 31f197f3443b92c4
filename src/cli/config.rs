//! The config file: each of its settings, read so that a mistake is pointed at.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::values::volts;
use crate::job::panels::built_in;
use crate::panel::modes::split_node;
use crate::panel::{Panel, Sizing};
use crate::support::document::{Document, TomlTable, Value};
use crate::support::error::Result;
use crate::verdict::RowChoice;
use crate::wiring::Request;

const FORMAT_VERSION: usize = 1;
const KEYS: &[&str] = &[
    "format_version",
    "panel",
    "size",
    "vdd",
    "scope",
    "sample_rate",
    "time_scale",
    "from",
    "to",
    "only",
    "strict",
    "combine",
    "require_all",
    "allow_inconclusive",
    "expect",
    "frames",
    "html",
    "json",
    "junit",
    "markdown",
    "commands",
    "baseline",
    "jobs",
    "map",
    "skip",
];
const HOW_TO_WAIVE: &str = "Under `[skip]`, write each as `fFRM = \"60 Hz accepted in review 12\"`.";

pub(super) struct Config<'a> {
    table: TomlTable<'a>,
    /// A path in the file is relative to the file's folder, so that it works from anywhere.
    folder: &'a Path,
}

/// A panel, and the id or path that it was loaded by.
pub(super) struct NamedPanel {
    pub path: PathBuf,
    pub panel: Panel,
}

impl<'a> Config<'a> {
    pub fn new(document: &'a Document<'a>, path: &'a Path) -> Result<Self> {
        let table = document.root();
        if let Some(version) = table.get("format_version") {
            version.format_version(FORMAT_VERSION)?;
        }
        table.allow(KEYS)?;
        Ok(Self { table, folder: path.parent().unwrap_or(Path::new("")) })
    }

    pub fn text(&self, key: &str) -> Result<Option<String>> {
        self.parsed(key, |text| Ok(text.to_owned()))
    }

    pub fn path(&self, key: &str) -> Result<Option<PathBuf>> {
        self.table.optional(key, |value| Ok(self.resolve(value.path()?)))
    }

    pub fn parsed<T>(&self, key: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        self.table.optional(key, |value| value.parsed(parse))
    }

    pub fn is_on(&self, key: &str) -> Result<bool> {
        match self.table.get(key) {
            Some(value) => value.boolean(),
            None => Ok(false),
        }
    }

    pub fn jobs(&self) -> Result<Option<NonZeroUsize>> {
        let Some(value) = self.table.get("jobs") else { return Ok(None) };
        Ok(NonZeroUsize::new(value.integer(1..=1024)?))
    }

    pub fn panel(&self, sizing: Sizing) -> Result<Option<NamedPanel>> {
        let Some(value) = self.table.get("panel") else { return Ok(None) };
        let path = self.panel_path(value.path()?);
        match Panel::load_with(&path, sizing) {
            Ok(panel) => Ok(Some(NamedPanel { path, panel })),
            // A mistake inside a spec file is pointed at there.
            Err(error) if split_node(&path).0.is_file() || built_in(&path).is_some() => Err(error),
            Err(error) => Err(value.place.blame(error)),
        }
    }

    /// The panel at the file's supply voltage, if it gives one.
    pub fn apply_vdd(&self, panel: Panel) -> Result<Panel> {
        match self.table.get("vdd") {
            Some(value) => value.parsed(|text| panel.with_vdd(volts(text)?)),
            None => Ok(panel),
        }
    }

    /// The entries of `[map]`, as `--map` takes them. Their pins must be the panel's, if one is named.
    pub fn mappings(&self, panel: Option<&Panel>) -> Result<Vec<String>> {
        let Some(map) = self.table.get("map") else { return Ok(Vec::new()) };
        let mut mappings = Vec::new();
        for entry in map.table()?.entries() {
            let mapping = format!("{}={}", entry.key, entry.text()?);
            if let Some(panel) = panel {
                Request::parse(&mapping, &panel.bus.pins).map_err(|error| entry.key_place.blame(error))?;
            }
            mappings.push(mapping);
        }
        Ok(mappings)
    }

    /// The ids under `only`.
    pub fn only(&self, panel: &Panel) -> Result<Vec<String>> {
        let Some(only) = self.table.get("only") else { return Ok(Vec::new()) };
        let mut ids = Vec::new();
        for item in only.items() {
            let choice = item.parsed(|text| RowChoice::named(text, panel))?;
            ids.push(choice.id().to_owned());
        }
        Ok(ids)
    }

    /// Each id under `[skip]`, with its reason.
    pub fn waivers(&self, panel: &Panel) -> Result<Vec<(String, String)>> {
        let Some(skip) = self.table.get("skip") else { return Ok(Vec::new()) };
        let Ok(table) = skip.table() else {
            return Err(skip.place.mistake("each waiver needs a reason", HOW_TO_WAIVE));
        };
        let mut waivers = Vec::new();
        for entry in table.entries() {
            let id = RowChoice::named(entry.key, panel).map_err(|error| entry.key_place.blame(error))?.id();
            waivers.push((id.to_owned(), waiver_reason(&entry, id)?));
        }
        Ok(waivers)
    }

    fn resolve(&self, path: &str) -> PathBuf {
        if path == "-" { PathBuf::from(path) } else { self.folder.join(path) }
    }

    /// An id stays as it is, even a misspelt one, so that its error can offer the nearest.
    fn panel_path(&self, name: &str) -> PathBuf {
        let is_built_in = built_in(name.as_ref()).is_some();
        let file = self.resolve(name);
        let looks_like_file = file.exists() || name.contains(['.', '/', '\\']);
        if looks_like_file && !is_built_in { file } else { PathBuf::from(name) }
    }
}

pub(super) fn is_config(text: &str) -> bool {
    let Ok(document) = Document::parse("", text) else { return false };
    KEYS.iter().any(|key| document.root().get(key).is_some())
}

/// The reason, on one line.
fn waiver_reason(entry: &Value, id: &str) -> Result<String> {
    let reason = entry.text().unwrap_or_default();
    if reason.is_empty() {
        return Err(entry.place.mistake(format_args!("the waiver of `{id}` has no reason"), HOW_TO_WAIVE));
    }
    let words: Vec<&str> = reason.split_whitespace().collect();
    Ok(words.join(" "))
}
