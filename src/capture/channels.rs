//! The signals that a capture declares, and their place in its hierarchy.

use std::collections::HashMap;
use std::ops::Range;

use crate::support::error::{Error, Result};
use crate::support::text::{choices, list};

/// The scope around all others.
pub(super) const ROOT: u32 = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ChannelKind {
    Level,
    /// Several bits, with the numbers of the leftmost and the rightmost.
    Vector {
        left: i32,
        right: i32,
    },
    Volts,
    /// A string, an event, a decoder's text: nothing that a pin could be.
    Other,
}

impl ChannelKind {
    pub fn width(self) -> u32 {
        match self {
            Self::Vector { left, right } => left.abs_diff(right).saturating_add(1),
            _ => 1,
        }
    }

    /// How far from the right of a written value the bit with this number stands.
    pub fn position(self, number: i64) -> Option<u32> {
        let Self::Vector { left, right } = self else { return None };
        let number = i32::try_from(number).ok()?;
        let numbers = left.min(right)..=left.max(right);
        numbers.contains(&number).then(|| number.abs_diff(right))
    }

    pub fn is_single(self) -> bool {
        matches!(self, Self::Level | Self::Volts)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Channel {
    pub name: Box<str>,
    pub scope: u32,
    /// The reader's number for the values. A net that is declared in several scopes has just one.
    pub signal: u32,
    pub kind: ChannelKind,
}

impl Channel {
    /// A channel of an instrument, which has no scopes.
    pub(super) fn unscoped(name: &str, signal: u32, kind: ChannelKind) -> Self {
        Self { name: name.into(), scope: ROOT, signal, kind }
    }
}

/// A dump may have a million scopes, so their names share one string.
struct Scope {
    parent: u32,
    name: Range<u32>,
}

pub(crate) struct Channels {
    pub list: Vec<Channel>,
    scopes: Vec<Scope>,
    scope_names: String,
}

impl Default for Channels {
    fn default() -> Self {
        Self::flat(Vec::new())
    }
}

impl Channels {
    /// The channels of an instrument. Repeated names get a number.
    pub(super) fn flat(mut list: Vec<Channel>) -> Self {
        let mut uses_by_name = HashMap::new();
        for channel in &mut list {
            let uses = uses_by_name.entry(channel.name.clone()).or_insert(0);
            *uses += 1;
            if *uses > 1 {
                channel.name = format!("{} ({uses})", channel.name).into();
            }
        }
        Self { list, scopes: vec![Scope { parent: ROOT, name: 0..0 }], scope_names: String::new() }
    }

    /// Adds a scope, and gives its number.
    pub(super) fn add_scope(&mut self, parent: u32, name: &str) -> u32 {
        let start = self.scope_names.len() as u32;
        self.scope_names.push_str(name);
        self.scopes.push(Scope { parent, name: start..self.scope_names.len() as u32 });
        self.scope_count() - 1
    }

    /// What tells a scope from all others: its parent and its own name.
    pub(super) fn scope_key(&self, scope: u32) -> (u32, &str) {
        let Scope { parent, name } = &self.scopes[scope as usize];
        (*parent, &self.scope_names[name.start as usize..name.end as usize])
    }

    /// This scope and those around it, from the innermost.
    pub fn ancestry(&self, scope: u32) -> impl Iterator<Item = u32> {
        let parent = |&scope: &u32| (scope != ROOT).then(|| self.scopes[scope as usize].parent);
        std::iter::successors(Some(scope), parent)
    }

    pub fn scope_count(&self) -> u32 {
        self.scopes.len() as u32
    }

    pub fn scope_path(&self, scope: u32) -> String {
        let names = self.ancestry(scope).map(|scope| self.scope_key(scope).1);
        let mut names: Vec<&str> = names.filter(|name| !name.is_empty()).collect();
        names.reverse();
        names.join(".")
    }

    pub fn path(&self, channel: &Channel) -> String {
        match self.scope_path(channel.scope) {
            scope if scope.is_empty() => channel.name.to_string(),
            scope => format!("{scope}.{}", channel.name),
        }
    }

    /// The channel among `among` with this full path, or else the one signal whose path ends so.
    pub fn find<'a>(&self, wanted: &str, among: &[&'a Channel]) -> Result<Option<&'a Channel>> {
        // Some tools write the underscore where the user typed a space.
        let loosely = |text: &str| text.to_lowercase().replace(' ', "_");
        match self.find_spelled(wanted, among, str::to_owned)? {
            None => self.find_spelled(wanted, among, loosely),
            found => Ok(found),
        }
    }

    /// Like [`Self::find`], with all names compared as `spell` writes them.
    fn find_spelled<'a>(
        &self,
        wanted: &str,
        among: &[&'a Channel],
        spell: fn(&str) -> String,
    ) -> Result<Option<&'a Channel>> {
        let wanted = spell(wanted);
        let mut exact = Vec::new();
        let mut by_ending = Vec::new();
        for &channel in among {
            // A dump may have a million channels, so a path is built only where the name fits.
            let name = spell(&channel.name);
            if !name.ends_with(&wanted) && !wanted.ends_with(&name) {
                continue;
            }
            let path = spell(&self.path(channel));
            if path == wanted {
                exact.push(channel);
            } else if path_ends_with(&path, &wanted) {
                by_ending.push(channel);
            }
        }
        let found = if exact.is_empty() { by_ending } else { exact };
        if found.iter().any(|other| other.signal != found[0].signal) {
            let paths = list(found.iter().map(|channel| self.path(channel)));
            return Err(Error::new(format_args!("`{wanted}` names several signals: {paths}"))
                .with_help("Give more of the path."));
        }
        Ok(found.first().copied())
    }

    /// The error for a name that [`Self::find`] did not find.
    pub fn no_such(wanted: &str, among: &[&Channel]) -> Error {
        let names = among.iter().map(|channel| &*channel.name);
        Error::new(format_args!("there is no channel `{wanted}`"))
            .with_help(choices(wanted, "channels", names))
    }
}

pub(crate) fn path_ends_with(path: &str, ending: &str) -> bool {
    path.strip_suffix(ending).is_some_and(|rest| rest.is_empty() || rest.ends_with(['.', '/', '|']))
}

/// Splits `data[7:0]` into its name and its range.
pub(crate) fn split_range(reference: &str) -> (&str, Option<ChannelKind>) {
    let split = || {
        let (name, range) = reference.strip_suffix(']')?.rsplit_once('[')?;
        let (left, right) = range.split_once(':')?;
        let left = left.trim().parse().ok()?;
        let right = right.trim().parse().ok()?;
        Some((name, Some(ChannelKind::Vector { left, right })))
    };
    split().unwrap_or((reference, None))
}
