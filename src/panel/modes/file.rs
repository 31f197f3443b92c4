//! A mode file's text, and which of its modes is meant.

use std::fmt::Display;
use std::path::Path;

use crate::support::error::{Error, Result};
use crate::support::text::{list, shell_word};

/// Splits `FILE#NODE`, where `FILE` exists and no file has the whole name.
pub(crate) fn split_node(path: &Path) -> (&Path, Option<&str>) {
    let split = path.to_str().and_then(|text| text.rsplit_once('#'));
    match split {
        Some((file, node)) if !path.exists() && (file == "-" || Path::new(file).exists()) => {
            (Path::new(file), Some(node))
        }
        _ => (path, None),
    }
}

#[derive(Clone, Copy)]
pub(super) struct ModeFile<'a> {
    pub name: &'a str,
    pub text: &'a str,
    /// What follows the `#`.
    pub wanted: Option<&'a str>,
}

impl ModeFile<'_> {
    /// Points an error at `part`, which is a slice of the text.
    pub fn blame(self, part: &str, error: Error) -> Error {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        error.pointing_at(self.name, self.text, start..start + part.len())
    }

    pub fn mistake(self, part: &str, message: impl Display, help: impl Display) -> Error {
        self.blame(part, Error::new(message).with_help(help))
    }

    /// The mode that is wanted, or the only one.
    pub fn pick<T>(self, mut modes: Vec<(&str, T)>) -> Result<T> {
        let names: Vec<&str> = modes.iter().map(|&(name, _)| name).collect();
        modes.retain(|&(name, _)| self.wanted.is_none_or(|wanted| wanted == name));
        match modes.pop() {
            Some((_, mode)) if modes.is_empty() => Ok(mode),
            _ => Err(self.no_single_mode(!modes.is_empty(), &names)),
        }
    }

    pub fn no_single_mode(self, has_several: bool, names: &[impl AsRef<str>]) -> Error {
        let message = match self.wanted {
            Some(wanted) if has_several => format!("has several modes called `{wanted}`"),
            Some(wanted) => format!("has no mode called `{wanted}`"),
            None => "has several modes".to_owned(),
        };
        let example = format!("{}#{}", self.name, names.first().map_or("", AsRef::as_ref));
        Error::new(message).about(self.name).with_help(format_args!(
            "Name one, as in {}, or remove the others. They are {}.",
            shell_word(&example),
            list(names)
        ))
    }
}
