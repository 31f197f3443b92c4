//! A property's value as numbers: `<8>`, `<0x20>`, `<2 5 9>` or `<(480 + 2)>`.

use std::iter::Peekable;
use std::slice::Iter;

use super::tokens::{MAX_DEPTH, Token, too_deep};
use super::tree::Property;
use crate::panel::modes::file::ModeFile;
use crate::support::error::{Error, Result};

/// The operators, from those that bind least.
const OPERATORS: [&[&str]; 2] = [&["+", "-"], &["*", "/"]];

pub(super) fn needs_preprocessor(file: ModeFile, subject: &str, part: &str) -> Error {
    file.mistake(
        part,
        format_args!("`{subject}` depends on `{part}`, which needs the C preprocessor"),
        "Write the number in its place, or give the built tree: Zephyr's build/zephyr/zephyr.dts, \
         or what `dtc -O dts board.dtb` prints.",
    )
}

pub(super) fn refuse_condition(file: ModeFile, property: Property) -> Result<()> {
    match property.name.condition.or_else(|| property.value.iter().find_map(|token| token.condition)) {
        Some(condition) => Err(needs_preprocessor(file, property.name.text, condition)),
        None => Ok(()),
    }
}

pub(super) fn cells(file: ModeFile, property: Property) -> Result<Vec<i64>> {
    refuse_condition(file, property)?;
    let mut reader = CellReader { file, name: property.name.text, tokens: property.value.iter().peekable() };
    let mut cells = Vec::new();
    loop {
        reader.expect("<")?;
        while reader.take(&[">"]).is_none() {
            cells.push(reader.operand(0)?);
        }
        if reader.tokens.peek().is_none() {
            return Ok(cells);
        }
        if reader.take(&[","]).is_none() {
            return Err(file.mistake(property.name.text, "this property has no end", "End it with `;`."));
        }
    }
}

struct CellReader<'a> {
    file: ModeFile<'a>,
    name: &'a str,
    tokens: Peekable<Iter<'a, Token<'a>>>,
}

impl<'a> CellReader<'a> {
    fn take(&mut self, marks: &[&str]) -> Option<&'a str> {
        self.tokens.next_if(|token| marks.contains(&token.text)).map(|token| token.text)
    }

    fn expect(&mut self, mark: &str) -> Result<()> {
        if self.take(&[mark]).is_some() { Ok(()) } else { Err(self.unexpected()) }
    }

    fn unexpected(&mut self) -> Error {
        let Self { file, name, .. } = *self;
        match self.tokens.next().map(|token| token.text) {
            Some(word) if word.starts_with(|c: char| c.is_alphabetic() || c == '_') => {
                needs_preprocessor(file, name, word)
            }
            other => file.mistake(
                other.unwrap_or(name),
                format_args!("`{name}` is no number"),
                format_args!("Write it as `{name} = <1>;`, with your figure. In round brackets, it may have + - * and /."),
            ),
        }
    }

    fn operand(&mut self, depth: usize) -> Result<i64> {
        if let Some(bracket) = self.take(&["("]) {
            if depth == MAX_DEPTH {
                return Err(too_deep(self.file, bracket));
            }
            let value = self.expression(&OPERATORS, depth + 1)?;
            self.expect(")")?;
            return Ok(value);
        }
        let value =
            self.tokens.peek().and_then(|token| literal(token.text)).ok_or_else(|| self.unexpected())?;
        self.tokens.next();
        Ok(value)
    }

    fn expression(&mut self, operators: &[&[&str]], depth: usize) -> Result<i64> {
        let Some((loosest, tighter)) = operators.split_first() else { return self.operand(depth) };
        let mut value = self.expression(tighter, depth)?;
        while let Some(operator) = self.take(loosest) {
            let other = self.expression(tighter, depth)?;
            let result = match operator {
                "+" => value.checked_add(other),
                "-" => value.checked_sub(other),
                "*" => value.checked_mul(other),
                _ => value.checked_div(other),
            };
            value = result
                .ok_or_else(|| self.file.mistake(operator, "this has no result", "Check the figures."))?;
        }
        Ok(value)
    }
}

/// As in C, where a leading 0 makes it octal.
fn literal(word: &str) -> Option<i64> {
    let word = word.to_ascii_lowercase();
    let digits = word.trim_end_matches(['u', 'l']);
    match digits.strip_prefix("0x") {
        Some(digits) => i64::from_str_radix(digits, 16).ok(),
        None => i64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }).ok(),
    }
}
