//! Reading a user's TOML file so that every mistake can be pointed at.

mod parse;
mod place;
mod read;
mod table;

pub(crate) use parse::Document;
pub(crate) use place::FilePlace;
pub(crate) use read::{read_text, read_text_from};
pub(crate) use table::{TomlTable, Value};
