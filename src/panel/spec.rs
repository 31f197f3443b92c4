//! A spec file, those that it extends, and their top level.
//!
//! A file and those that it extends are *layers*, base first. Each changes what the ones before it have said.

use std::path::{Path, PathBuf};

use super::description::{CommonKeys, Panel, SpecSyntax, Supply};
use super::size::{Size, Sizing};
use super::spec_row::Context;
use super::spec_values::{label, labels};
use super::{spec_pins, spec_rows, spec_values};
use crate::signal::pins::PinSet;
use crate::support::document::{Document, TomlTable, Value};
use crate::support::error::Result;
use crate::support::mistakes::Mistakes;
use crate::support::text::printable;

/// The keys whose value is that of the last layer that has them. So are those of the bus's kind.
const INHERITED_KEYS: &[&str] = &["name", "datasheet", "bus", "width", "height", "vil", "vih"];
const OTHER_KEYS: &[&str] = &[
    "format_version",
    "extends",
    "id",
    "notes",
    "not_checked",
    "vdd",
    "vdd_max",
    "pins",
    "limits",
    "table",
    "check",
];

/// Reads a spec file whose bus is of one of these kinds.
pub(crate) fn parse(
    file: &SpecFile,
    sizing: Sizing,
    syntaxes: &[&SpecSyntax],
    open: OpenBase,
) -> Result<Panel> {
    let bases = bases(file, open)?;
    let documents = bases.iter().map(SpecFile::document).collect::<Result<Vec<_>>>()?;
    let document = file.document()?;
    let spec = Spec {
        file,
        bases: &bases,
        root: document.root(),
        layers: documents.iter().chain([&document]).map(|document| document.root()).collect(),
        syntaxes,
    };
    let mut mistakes = Mistakes::default();
    let panel = spec.panel(sizing, &mut mistakes);
    mistakes.finish(panel)
}

/// Reads `[not_checked]`, whose keys are requirements and whose values are reasons.
fn omissions(value: &Value) -> Result<Vec<(String, String)>> {
    value.table()?.entries().map(|entry| Ok((printable(entry.key), label(&entry)?))).collect()
}

struct Spec<'a> {
    file: &'a SpecFile,
    bases: &'a [SpecFile],
    /// The last layer: the file itself.
    root: TomlTable<'a>,
    layers: Vec<TomlTable<'a>>,
    syntaxes: &'a [&'a SpecSyntax],
}

impl<'a> Spec<'a> {
    /// After a mistake, a value stands in so that the rest can be read. An error is one that nothing can follow.
    fn panel(&self, sizing: Sizing, mistakes: &mut Mistakes) -> Result<Panel> {
        let syntax = self.syntax();
        self.check_keys(syntax.as_ref().ok().copied(), mistakes);
        let syntax = syntax?;
        let root = self.merged(&[INHERITED_KEYS, syntax.keys].concat());

        let id = mistakes.note(root.optional("id", label)).flatten().unwrap_or_else(|| self.usual_id());
        let name = mistakes.note(root.optional("name", label)).flatten().unwrap_or_else(|| id.clone());
        let datasheet = mistakes.note(root.optional("datasheet", label)).flatten();
        let mut notes = Vec::new();
        let mut not_checked = Vec::new();
        for layer in &self.layers {
            notes.extend(mistakes.note(labels(layer, "notes")).unwrap_or_default());
            not_checked.extend(
                mistakes.note(layer.optional("not_checked", omissions)).flatten().unwrap_or_default(),
            );
        }
        let size = mistakes.note(sizing.size(&root)).flatten();
        let Size { width, height } = size.unwrap_or(Size::STAND_IN);
        let pins = spec_pins::parse(&self.layers, syntax, mistakes);
        let bus = (syntax.bus)(&root, CommonKeys { width, height, pins }, mistakes);

        let voltages = spec_values::voltages(&self.layers, mistakes);
        let written = spec_rows::gather(&self.layers, &voltages, mistakes);
        let mut supplies = Vec::new();
        for voltage in voltages.last().into_iter().flatten() {
            let vdd = voltage.nominal;
            let (vil, vih) = mistakes.note(spec_values::thresholds(&root, vdd)).unwrap_or_default();
            let context = Context { bus: &bus, size, syntax, syntaxes: self.syntaxes, vdd };
            let rows = spec_rows::rows(&written, &context, &self.layers, mistakes);
            let mut supply = Supply { vdd, highest: voltage.highest, probed: None, vil, vih, rows };
            supply.work_out_shares();
            supplies.push(supply);
        }
        Ok(Panel {
            id,
            name,
            datasheet,
            notes,
            not_checked,
            bus,
            has_size: size.is_some(),
            source: self.file.text.clone(),
            base_files: self.bases.iter().filter_map(|base| base.path.clone()).collect(),
            supplies,
            open_polarities: PinSet::NONE,
            shortest_control_pulse: syntax.shortest_pulse,
        })
    }

    /// The file's top level, with these keys from its bases where it lacks them.
    fn merged(&self, keys: &[&str]) -> TomlTable<'a> {
        let mut root = self.root.clone();
        for layer in self.layers.iter().rev() {
            root.inherit(layer, keys);
        }
        root
    }

    fn syntax(&self) -> Result<&'a SpecSyntax> {
        let options: Vec<_> = self.syntaxes.iter().map(|&syntax| (syntax.name, syntax)).collect();
        self.merged(&["bus"]).require("bus", "\"tft\"")?.choice("buses", &options)
    }

    /// Without a grammar, the keys of every kind pass, so that the mistake found is that of `bus`.
    fn check_keys(&self, syntax: Option<&SpecSyntax>, mistakes: &mut Mistakes) {
        let mut known = [INHERITED_KEYS, OTHER_KEYS].concat();
        match syntax {
            Some(syntax) => known.extend(syntax.keys),
            None => known.extend(self.syntaxes.iter().flat_map(|syntax| syntax.keys)),
        }
        for layer in &self.layers {
            mistakes.note(layer.allow(&known));
            mistakes.note(layer.require("format_version", "1"));
        }
    }

    /// The file's name, without its folder and ending.
    fn usual_id(&self) -> String {
        let stem = Path::new(&self.file.name).file_stem().unwrap_or("panel".as_ref());
        printable(&stem.to_string_lossy())
    }
}

const FORMAT_VERSION: usize = 1;
const MAX_FILES: usize = 64;

pub(crate) struct SpecFile {
    /// What errors call it.
    pub name: String,
    pub text: String,
    /// Where it was read from, unless it is built in or was given as text.
    pub path: Option<PathBuf>,
}

/// Opens the spec that this file's `extends` names.
pub(super) type OpenBase = fn(&str, &SpecFile) -> Result<SpecFile>;

impl SpecFile {
    pub fn new(name: &str, text: &str, path: Option<PathBuf>) -> Self {
        Self { name: name.to_owned(), text: text.trim_start_matches('\u{feff}').to_owned(), path }
    }

    pub(super) fn document(&self) -> Result<Document<'_>> {
        Document::parse(&self.name, &self.text)
    }

    fn is(&self, other: &Self) -> bool {
        match (&self.path, &other.path) {
            (Some(ours), Some(theirs)) => same_file::is_same_file(ours, theirs).unwrap_or(false),
            _ => false,
        }
    }
}

/// The files that `file` builds on, each before the one that extends it.
pub(super) fn bases(file: &SpecFile, open: OpenBase) -> Result<Vec<SpecFile>> {
    let mut bases = Vec::new();
    loop {
        let chain: Vec<&SpecFile> = std::iter::once(file).chain(&bases).collect();
        let Some(base) = next_base(bases.last().unwrap_or(file), &chain, open)? else { break };
        bases.push(base);
    }
    bases.reverse();
    Ok(bases)
}

/// What `file` extends, which must be none of the `chain` that led to it.
fn next_base(file: &SpecFile, chain: &[&SpecFile], open: OpenBase) -> Result<Option<SpecFile>> {
    let document = file.document()?;
    let root = document.root();
    // First, since a newer file's other keys would only mislead.
    root.optional("format_version", |version| version.format_version(FORMAT_VERSION))?;
    let Some(extends) = root.get("extends") else { return Ok(None) };
    let base = open(extends.path()?, file).map_err(|error| extends.place.blame(error))?;
    if let Some(start) = chain.iter().position(|earlier| earlier.is(&base)) {
        let names: Vec<&str> = chain[start..].iter().map(|file| file.name.as_str()).collect();
        let message = format_args!("`extends` goes in a circle: {} → {}", names.join(" → "), base.name);
        return Err(extends.place.mistake(message, "Remove `extends` from the file that is the base."));
    }
    if chain.len() == MAX_FILES {
        let message = format_args!("`extends` goes over {MAX_FILES} files deep");
        return Err(extends.place.mistake(message, "Join some of the files."));
    }
    Ok(Some(base))
}
