//! Parses devicetree source into tokens, those into nodes, and a property's value into numbers.
//!
//! What comes later in the file adds to and overrides what came before. Of the preprocessor's conditions only constant
//! ones are decided. A token under any other remembers it, and is an error if the mode depends on it.

use std::collections::HashMap;
use std::iter::Peekable;
use std::slice::Iter;

use crate::panel::modes::timing::ModeFile;
use crate::support::error::{Error, Result};

/// The deepest nesting of nodes, of brackets, and of the preprocessor's conditions.
const MAX_DEPTH: usize = 64;
/// So many of a node's labels can pick it in `FILE#NODE`, which keeps the search quick.
const MAX_LABELS: usize = 16;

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

fn too_deep(file: ModeFile, part: &str) -> Error {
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

/// A node's place in the tree's list. The first stands for the file, and holds `/` and each `&label` from elsewhere.
pub(super) type NodeId = usize;
const TOP: NodeId = 0;

#[derive(Clone, Copy)]
pub(super) struct Property<'a> {
    pub name: Token<'a>,
    pub value: &'a [Token<'a>],
}

#[derive(Default)]
pub(super) struct Node<'a> {
    pub name: &'a str,
    pub labels: Vec<&'a str>,
    pub parent: NodeId,
    pub properties: HashMap<&'a str, Property<'a>>,
    /// A macro that stands in it as a statement, or a condition on deleting from it. Either may change anything.
    pub unknown: Option<&'a str>,
    depth: usize,
    is_deleted: bool,
}

impl Node<'_> {
    pub fn has(&self, property: &str) -> bool {
        self.properties.contains_key(property)
    }
}

pub(super) struct Tree<'a> {
    pub nodes: Vec<Node<'a>>,
    children: HashMap<(NodeId, &'a str), NodeId>,
    labelled: HashMap<&'a str, NodeId>,
}

impl<'a> Tree<'a> {
    pub fn parse(file: ModeFile<'a>, tokens: &'a [Token<'a>]) -> Result<Self> {
        let top = Node { name: &file.text[..0], parent: TOP, ..Node::default() };
        let mut tree = Self { nodes: vec![top], children: HashMap::new(), labelled: HashMap::new() };
        let mut open: Vec<(NodeId, &str)> = Vec::new();
        for statement in tokens.split_inclusive(|token| matches!(token.text, "{" | "}" | ";")) {
            let Some((end, words)) = statement.split_last() else { continue };
            let current = open.last().map_or(TOP, |&(node, _)| node);
            match end.text {
                "{" => {
                    let node = tree.enter(current, words, end);
                    open.push((node, end.text));
                    if open.len().max(tree.nodes[node].depth) > MAX_DEPTH {
                        return Err(too_deep(file, end.text));
                    }
                }
                ";" => tree.apply(current, words),
                _ if statement.iter().any(|token| token.text == "=") => {
                    return Err(unterminated(file, statement[0].text));
                }
                "}" if open.pop().is_none() => {
                    return Err(file.mistake(end.text, "this closes no node", "Remove it, or add its `{`."));
                }
                _ => tree.note_macro(current, words),
            }
        }
        match open.pop() {
            Some((_, brace)) => Err(file.mistake(brace, "this node is never closed", "Close it with `};`.")),
            None => Ok(tree),
        }
    }

    /// The node that `label: name {` or `&label {` opens.
    fn enter(&mut self, parent: NodeId, heading: &[Token<'a>], brace: &Token<'a>) -> NodeId {
        let name = heading.last().unwrap_or(brace).text;
        let node = self.find(parent, name).unwrap_or_else(|| {
            let depth = self.nodes[parent].depth + 1;
            self.nodes.push(Node { name, parent, depth, ..Node::default() });
            self.children.insert((parent, name), self.nodes.len() - 1);
            self.nodes.len() - 1
        });
        for pair in heading.windows(2).filter(|pair| pair[1].text == ":") {
            if self.nodes[node].labels.len() < MAX_LABELS {
                self.nodes[node].labels.push(pair[0].text);
            }
            self.labelled.insert(pair[0].text, node);
        }
        node
    }

    fn apply(&mut self, node: NodeId, words: &'a [Token<'a>]) {
        let (heading, value) = match words.iter().position(|token| token.text == "=") {
            Some(at) => (&words[..at], &words[at + 1..]),
            None => (words, &[][..]),
        };
        let Some((&name, before)) = heading.split_last() else { return };
        match before.last().map(|token| token.text) {
            Some("/delete-node/") => self.delete(node, name),
            Some("/delete-property/") if name.condition.is_none() => {
                self.nodes[node].properties.remove(name.text);
            }
            Some("/delete-property/") => self.nodes[node].unknown = name.condition,
            previous => {
                if previous != Some(":") {
                    self.note_macro(node, before);
                }
                self.nodes[node].properties.insert(name.text, Property { name, value });
            }
        }
    }

    fn note_macro(&mut self, node: NodeId, words: &[Token<'a>]) {
        if let Some(first) = words.first() {
            self.nodes[node].unknown = Some(first.text);
        }
    }

    fn delete(&mut self, parent: NodeId, name: Token<'a>) {
        let Some(id) = self.find(parent, name.text) else { return };
        let node = &mut self.nodes[id];
        if name.condition.is_some() {
            node.unknown = name.condition;
            return;
        }
        node.is_deleted = true;
        self.children.remove(&(node.parent, node.name));
    }

    /// The node that a child's name, a `&label` or a `&{/path}` stands for.
    pub fn find(&self, parent: NodeId, name: &str) -> Option<NodeId> {
        let child = |parent, name| self.children.get(&(parent, name)).copied();
        let referred = if let Some(path) = name.strip_prefix("&{") {
            let mut names = path.trim_end_matches('}').split('/').filter(|name| !name.is_empty());
            child(TOP, "/").and_then(|root| names.try_fold(root, child))
        } else {
            name.strip_prefix('&').and_then(|label| self.labelled.get(label).copied())
        };
        referred.filter(|&node| self.exists(node)).or_else(|| child(parent, name))
    }

    /// A node, its parent, and so on.
    pub fn lineage(&self, node: NodeId) -> impl Iterator<Item = &Node<'a>> {
        let ids = std::iter::successors(Some(node), |&id| Some(self.nodes[id].parent));
        ids.take_while(|&id| id != TOP).map(|id| &self.nodes[id])
    }

    pub fn exists(&self, node: NodeId) -> bool {
        !self.lineage(node).any(|node| node.is_deleted)
    }

    /// "/panel/panel-timing", or "&lcdif/display-timings".
    pub fn path(&self, node: NodeId) -> String {
        let mut names: Vec<&str> = self.lineage(node).map(|node| node.name.trim_matches('/')).collect();
        names.reverse();
        names.join("/")
    }
}

/// The operators, from those that bind least.
const OPERATORS: [&[&str]; 2] = [&["+", "-"], &["*", "/"]];

fn unterminated(file: ModeFile, property: &str) -> Error {
    file.mistake(property, "this property has no end", "End it with `;`.")
}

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
            return Err(unterminated(file, property.name.text));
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
