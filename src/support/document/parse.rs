//! Text becomes a document.

use toml::de::DeTable;

use super::place::Place;
use super::table::Table;
use crate::support::error::Result;

/// A parsed file.
pub(crate) struct Document<'a> {
    start: Place<'a>,
    root: DeTable<'a>,
}

impl<'a> Document<'a> {
    pub fn parse(name: &'a str, text: &'a str) -> Result<Self> {
        let start = Place::start_of(name, text);
        match DeTable::parse(text) {
            Ok(root) => Ok(Self { start, root: root.into_inner() }),
            Err(cause) => {
                let place = start.moved_to(cause.span().unwrap_or_default());
                Err(place.mistake(
                    format_args!("this is not TOML: {}", cause.message()),
                    "Each line is `key = value` or a `[heading]`, and text stands in plain double quotes.",
                ))
            }
        }
    }

    pub fn root(&'a self) -> Table<'a> {
        Table::new(self.start.clone(), &self.root)
    }
}
