//! Source text becomes words, strings and marks, without its comments and the preprocessor's lines.

use crate::panel::modes::timing::ModeFile;
use crate::support::error::{Error, Result};

/// Of nodes, of brackets, and of the preprocessor's conditions.
pub(super) const MAX_DEPTH: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub text: &'a str,
    /// The preprocessor's line that decides whether it counts, such as `#ifdef WIDE`.
    pub condition: Option<&'a str>,
}

/// One branch of an `#if`.
#[derive(Clone, Copy, PartialEq)]
enum Branch<'a> {
    Taken,
    Dropped,
    /// Dropped, since an earlier one was taken.
    Passed,
    DependsOn(&'a str),
}

pub(super) fn too_deep(file: ModeFile, part: &str) -> Error {
    let message = format_args!("this is nested over {MAX_DEPTH} levels deep");
    file.mistake(part, message, "Check that all that is opened before it is closed.")
}

pub(super) fn tokenize<'a>(file: ModeFile<'a>) -> Result<Vec<Token<'a>>> {
    let mut tokens = Vec::new();
    let mut branches = Vec::new();
    let mut is_in_value = false;
    let mut rest = file.text.trim_start();
    while !rest.is_empty() {
        let is_directive = directive(rest).is_some();
        let length = if is_directive { line_length(rest) } else { token_length(file, rest, is_in_value)? };
        let (text, after) = rest.split_at(length);
        rest = after.trim_start();
        let is_comment = text.starts_with("/*") || text.starts_with("//");
        if is_directive {
            follow(text, rest, &mut branches);
            if branches.len() > MAX_DEPTH {
                return Err(too_deep(file, text));
            }
        } else if !is_comment
            && !branches.iter().any(|branch| matches!(branch, Branch::Dropped | Branch::Passed))
        {
            is_in_value = text == "=" || (is_in_value && text != ";");
            tokens.push(Token { text, condition: condition(&branches) });
        }
    }
    Ok(tokens)
}

fn condition<'a>(branches: &[Branch<'a>]) -> Option<&'a str> {
    branches.iter().find_map(|branch| if let Branch::DependsOn(line) = branch { Some(*line) } else { None })
}

/// The keyword of a preprocessor's line, and the word after it. `#address-cells` is none.
fn directive(text: &str) -> Option<(&str, &str)> {
    const KEYWORDS: [&str; 12] = [
        "include", "define", "undef", "if", "ifdef", "ifndef", "elif", "else", "endif", "error", "warning",
        "pragma",
    ];
    let (keyword, after) = split_word(text.strip_prefix('#')?);
    // The preprocessor's own output has lines such as `# 1 "board.dts"`.
    let is_known = KEYWORDS.contains(&keyword) || keyword.parse::<u32>().is_ok();
    is_known.then(|| (keyword, split_word(after).0))
}

fn split_word(text: &str) -> (&str, &str) {
    let text = text.trim_start_matches([' ', '\t']);
    text.split_at(text.find(|c| !is_in_name(c)).unwrap_or(text.len()))
}

fn follow<'a>(line: &'a str, rest: &str, branches: &mut Vec<Branch<'a>>) {
    let Some((keyword, subject)) = directive(line) else { return };
    let is_constant = line.split('/').next().is_some_and(|code| code.split_whitespace().count() == 2);
    let opened = match (keyword, subject) {
        ("if" | "elif", "0") if is_constant => Branch::Dropped,
        ("if" | "elif", "1") if is_constant => Branch::Taken,
        ("else", _) => Branch::Taken,
        // A guard against being included twice.
        ("ifndef", _) if is_bare_definition(rest, subject) => Branch::Taken,
        _ => Branch::DependsOn(line),
    };
    match (keyword, branches.last_mut()) {
        ("if" | "ifdef" | "ifndef", _) => branches.push(opened),
        ("elif" | "else", Some(branch @ Branch::Dropped)) => *branch = opened,
        ("elif" | "else", Some(branch @ Branch::Taken)) => *branch = Branch::Passed,
        ("endif", _) => _ = branches.pop(),
        _ => {}
    }
}

fn is_bare_definition(text: &str, name: &str) -> bool {
    directive(text) == Some(("define", name)) && text[..line_length(text)].trim_end().ends_with(name)
}

/// Up to the first line end that no backslash takes back, or to a comment, which may run on.
fn line_length(text: &str) -> usize {
    let mut length = 0;
    for line in text.split_inclusive('\n') {
        if !line.trim_end().ends_with('\\') {
            let open_comment = line.rfind("/*").filter(|&at| !line[at..].contains("*/"));
            return length + open_comment.unwrap_or(line.trim_end().len());
        }
        length += line.len();
    }
    length
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || ",._+?#@-".contains(c)
}

/// `text` is not empty. In a value, signs and commas are marks and no part of a name.
fn token_length(file: ModeFile, text: &str, is_in_value: bool) -> Result<usize> {
    const KEYWORDS: [&str; 7] = [
        "/dts-v1/",
        "/plugin/",
        "/include/",
        "/delete-node/",
        "/delete-property/",
        "/omit-if-no-ref/",
        "/memreserve/",
    ];
    let unclosed =
        |end| file.mistake(&text[..1], "this is never closed", format_args!("Close it with `{end}`."));
    let through = |end: &'static str| Ok(text[2..].find(end).ok_or_else(|| unclosed(end))? + 2 + end.len());
    if text.starts_with("//") {
        return Ok(text.find('\n').unwrap_or(text.len()));
    } else if text.starts_with("/*") {
        return through("*/");
    } else if text.starts_with("&{") {
        return through("}");
    } else if text.starts_with('"') {
        return string_length(text).ok_or_else(|| unclosed("\""));
    } else if let Some(keyword) = KEYWORDS.iter().find(|&keyword| text.starts_with(keyword)) {
        return Ok(keyword.len());
    }
    let is_in_word = |c: char| if is_in_value { c.is_alphanumeric() || c == '_' } else { is_in_name(c) };
    let after = text.strip_prefix('&').unwrap_or(text).trim_start_matches(is_in_word);
    let first_length = text.chars().next().map_or(0, char::len_utf8);
    Ok((text.len() - after.len()).max(first_length))
}

fn string_length(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    for (at, c) in text.char_indices().skip(1) {
        if c == '"' && !is_escaped {
            return Some(at + 1);
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    None
}
