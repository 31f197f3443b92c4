//! Text becomes a document.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::place::FilePlace;
use super::read::{MAX_BYTES, too_large};
use super::table::{BACKSLASHES, TomlTable};
use crate::support::error::Result;
use crate::support::mistakes::Mistakes;

const MAX_DEPTH: usize = 64;
const SYNTAX: &str = "Each line is `key = value` or a `[heading]`, and text stands in plain double quotes.";
const NO_BREAK_SPACE: &str = "This looks like a space, but is a no-break space. Type a plain one.";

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
        let start = FilePlace::start_of(name, text);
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
