//! A spec file, and those that it extends.

use std::path::PathBuf;

use crate::support::document::Document;
use crate::support::error::Result;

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
