//! Loads a panel: a built-in one, or that of a spec file.

use std::path::Path;

use crate::buses::KINDS;
use crate::panel::{self, Grammar, Panel};
use crate::support::document::read_text;
use crate::support::error::{Error, Result};
use crate::support::text::choices;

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

impl Panel {
    /// Loads a built-in panel by its id, such as `kcg047`, or else the spec file at this path.
    pub fn load(id_or_path: impl AsRef<Path>) -> Result<Self> {
        let path = id_or_path.as_ref();
        if let Some(panel) = built_in(path) {
            return Self::from_spec(&format!("{}.toml", panel.id), panel.spec);
        }
        let name = path.to_string_lossy();
        let is_path = path.exists() || path.extension().is_some() || path.components().count() > 1;
        if !is_path {
            let known = choices(&name, "built-in panels", built_in_ids());
            return Err(Error::new(format_args!("unknown panel `{name}`"))
                .with_help(format_args!("{known} For any other, give the path of a spec file.")));
        }
        Self::from_spec(&name, &read_text(path)?)
    }

    /// Loads a panel from the text of a spec file. Errors call the file `name`.
    pub fn from_spec(name: &str, text: &str) -> Result<Self> {
        let grammars: Vec<&Grammar> = KINDS.iter().map(|kind| &kind.grammar).collect();
        panel::parse(name, text, &grammars)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_built_in_panel_loads_and_has_its_file_s_name() {
        assert!(BUILT_IN.len() >= 5);
        for id in built_in_ids() {
            assert_eq!(Panel::load(id).unwrap().id(), id);
        }
    }
}
