//! Loads a panel: a built-in one, or that of a spec file.

use std::path::Path;

use super::modes::panel_of_mode;
use crate::buses::KINDS;
use crate::panel::modes::{ModeSyntax, split_node};
use crate::panel::{self, Panel, Size, Sizing, SpecFile, SpecSyntax};
use crate::support::document::read_text;
use crate::support::error::{Error, Result};
use crate::support::text::{list, near_names};

/// A file of `specs/`.
pub(crate) struct BuiltIn {
    pub id: &'static str,
    spec: &'static str,
}

/// In the order of their ids. `build.rs` writes the list.
const BUILT_IN: &[BuiltIn] = include!(concat!(env!("OUT_DIR"), "/built_in.rs"));

pub(crate) fn built_in_ids() -> impl Iterator<Item = &'static str> {
    BUILT_IN.iter().map(|panel| panel.id)
}

pub(crate) fn built_in(id: &Path) -> Option<&'static BuiltIn> {
    BUILT_IN.iter().find(|panel| id.as_os_str().eq_ignore_ascii_case(panel.id))
}

impl BuiltIn {
    fn file(&self) -> SpecFile {
        SpecFile::new(&format!("{}.toml", self.id), self.spec, None)
    }
}

impl Panel {
    /// Loads a built-in panel by its id, such as `kcg047`, or else the spec file or mode file at this path.
    pub fn load(id_or_path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(id_or_path.as_ref(), Sizing::Own)
    }

    /// Loads a spec that has no size of its own, such as the driver chip `st7701s`, for so many pixels.
    pub fn load_sized(id_or_path: impl AsRef<Path>, width: usize, height: usize) -> Result<Self> {
        Self::load_with(id_or_path.as_ref(), Sizing::Given(Size::new(width, height)?))
    }

    pub(crate) fn load_with(path: &Path, sizing: Sizing) -> Result<Self> {
        let (path, node) = split_node(path);
        spec_or_mode(&open(path, Path::new(""))?, node, sizing)
    }

    /// Loads a panel from the text of a mode file, or of a spec file that may extend a built-in one.
    /// Errors call the file `name`.
    pub fn from_spec(name: &str, text: &str) -> Result<Self> {
        spec_or_mode(&SpecFile::new(name, text, None), None, Sizing::Own)
    }
}

fn spec_or_mode(file: &SpecFile, node: Option<&str>, sizing: Sizing) -> Result<Panel> {
    let Some(syntax) = ModeSyntax::of(&file.text, &file.name, node)? else { return parse(file, sizing) };
    let timing = syntax.read(&file.name, &file.text, node)?;
    let spec_name = format!("the spec made from {}", file.name);
    panel_of_mode(&file.name, timing, |text| parse(&SpecFile::new(&spec_name, text, None), sizing))
}

fn parse(file: &SpecFile, sizing: Sizing) -> Result<Panel> {
    let syntaxes: Vec<&SpecSyntax> = KINDS.iter().map(|kind| &kind.syntax).collect();
    panel::parse(file, sizing, &syntaxes, open_base)
}

/// A built-in spec, or else the file at this path from `folder`.
fn open(id_or_path: &Path, folder: &Path) -> Result<SpecFile> {
    if let Some(panel) = built_in(id_or_path) {
        return Ok(panel.file());
    }
    let path = folder.join(id_or_path);
    let is_path = path.exists() || id_or_path.extension().is_some() || id_or_path.components().count() > 1;
    if !is_path {
        return Err(unknown_panel(&id_or_path.to_string_lossy(), "give the path of a spec file"));
    }
    Ok(SpecFile::new(&path.to_string_lossy(), &read_text(&path)?, Some(path.clone())))
}

/// A path in `extends` starts from the folder of the file that has it.
fn open_base(name: &str, file: &SpecFile) -> Result<SpecFile> {
    match file.path.as_deref().and_then(Path::parent) {
        Some(folder) => open(name.as_ref(), folder),
        None => built_in(name.as_ref())
            .map(BuiltIn::file)
            .ok_or_else(|| unknown_panel(name, "load this spec from a file, so that its folder is known")),
    }
}

fn unknown_panel(name: &str, remedy: &str) -> Error {
    let near = match near_names(name, built_in_ids()).as_slice() {
        [] => String::new(),
        [nearest] => format!("Did you mean `{nearest}`? "),
        [nearest, others @ ..] => format!("Did you mean `{nearest}`? Also near: {}. ", list(others)),
    };
    Error::new(format_args!("unknown panel `{name}`")).with_help(format_args!(
        "{near}`panelcheck panels` lists the built-in panels. For any other, {remedy}."
    ))
}

/// Every built-in panel. A driver chip among them has no size, and can only be shown.
pub(crate) fn built_in_panels() -> Result<Vec<Panel>> {
    BUILT_IN.iter().map(|panel| parse(&panel.file(), Sizing::Any)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_built_in_panel_loads_and_has_its_file_s_name() {
        assert!(BUILT_IN.len() >= 5);
        for (panel, id) in built_in_panels().unwrap().iter().zip(built_in_ids()) {
            assert_eq!(panel.id(), id);
        }
    }
}
