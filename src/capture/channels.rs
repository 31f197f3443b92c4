//! The signals that a capture declares, and their place in its hierarchy.

use std::collections::HashMap;

use crate::support::error::{Error, Result};
use crate::support::text::{choices, list};

pub(super) const MAX_CHANNELS: usize = 1_000_000;
const MAX_SCOPE_DEPTH: usize = 256;
const MAX_NAME_BYTES: usize = 4096;
const ROOT: u32 = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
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

impl Kind {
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
        (left.min(right)..=left.max(right)).contains(&number).then(|| number.abs_diff(right))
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
    pub kind: Kind,
}

pub(crate) struct Channels {
    pub list: Vec<Channel>,
    /// Each scope's parent and name.
    scopes: Vec<(u32, Box<str>)>,
}

impl Channels {
    /// The channels of an instrument, which has no scopes. Repeated names get a number.
    pub(super) fn flat(named: impl IntoIterator<Item = (u32, String, Kind)>) -> Self {
        let mut uses = HashMap::new();
        let channel = |(signal, name, kind): (u32, String, Kind)| {
            let name = match *uses.entry(name.clone()).and_modify(|uses| *uses += 1).or_insert(1) {
                1 => name,
                uses => format!("{name} ({uses})"),
            };
            Channel { name: name.into(), scope: ROOT, signal, kind }
        };
        Self { list: named.into_iter().map(channel).collect(), scopes: vec![(ROOT, "".into())] }
    }

    /// This scope and those around it, from the innermost.
    pub fn ancestry(&self, scope: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(scope), |&scope| (scope != ROOT).then(|| self.scopes[scope as usize].0))
    }

    pub fn scope_count(&self) -> u32 {
        self.scopes.len() as u32
    }

    pub fn scope_path(&self, scope: u32) -> String {
        let names = self.ancestry(scope).map(|scope| &*self.scopes[scope as usize].1);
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
        let folds: [&dyn Fn(&str) -> String; 2] = [&str::to_owned, &loosely];
        for fold in folds {
            let wanted = fold(wanted);
            let could_match = |channel: &&&Channel| {
                let name = fold(&channel.name);
                name.ends_with(&wanted) || wanted.ends_with(&name)
            };
            let paths = among.iter().filter(could_match).map(|&channel| (channel, fold(&self.path(channel))));
            let mut found: Vec<_> = paths.filter(|(_, path)| path_ends_with(path, &wanted)).collect();
            if found.iter().any(|(_, path)| *path == wanted) {
                found.retain(|(_, path)| *path == wanted);
            }
            match found.first() {
                None => {}
                Some(&(first, _)) if found.iter().all(|(other, _)| other.signal == first.signal) => {
                    return Ok(Some(first));
                }
                Some(_) => {
                    let paths = list(found.iter().map(|(channel, _)| self.path(channel)));
                    return Err(Error::new(format_args!("`{wanted}` names several signals: {paths}"))
                        .with_help("Give more of the path."));
                }
            }
        }
        Ok(None)
    }

    /// The error for a name that [`Self::find`] did not find.
    pub fn no_such(wanted: &str, among: &[&Channel]) -> Error {
        Error::new(format_args!("there is no channel `{wanted}`")).with_help(choices(
            wanted,
            "channels",
            among.iter().map(|channel| &*channel.name),
        ))
    }
}

pub(crate) fn path_ends_with(path: &str, ending: &str) -> bool {
    path.strip_suffix(ending).is_some_and(|rest| rest.is_empty() || rest.ends_with(['.', '/']))
}

/// Collects a simulation's declarations as they come.
pub(super) struct Hierarchy {
    channels: Channels,
    /// Some simulators open the same scope again for each signal.
    known: HashMap<(u32, Box<str>), u32>,
    open: Vec<u32>,
}

impl Hierarchy {
    pub fn new() -> Self {
        Self { channels: Channels::flat([]), known: HashMap::new(), open: Vec::new() }
    }

    fn current(&self) -> u32 {
        self.open.last().copied().unwrap_or(ROOT)
    }

    pub fn enter(&mut self, name: &str) -> Result<()> {
        within("the depth of scopes", self.open.len() + 1, MAX_SCOPE_DEPTH)?;
        within("the number of scopes", self.known.len() + 1, MAX_CHANNELS)?;
        within("the length of a name", name.len(), MAX_NAME_BYTES)?;
        let key = (self.current(), Box::from(name));
        let scope = *self.known.entry(key).or_insert_with_key(|key| {
            self.channels.scopes.push(key.clone());
            self.channels.scope_count() - 1
        });
        self.open.push(scope);
        Ok(())
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }

    /// Adds a signal. `reference` is its name and perhaps a range; `kind` is `None` for bits.
    pub fn declare(&mut self, reference: &str, width: u32, kind: Option<Kind>, signal: u32) -> Result<()> {
        within("the number of signals", self.channels.list.len() + 1, MAX_CHANNELS)?;
        within("the length of a name", reference.len(), MAX_NAME_BYTES)?;
        let reference = reference.trim().trim_start_matches('\\').replace(" [", "[");
        let (name, range) = split_range(&reference);
        let whole = Kind::Vector { left: i32::try_from(width).unwrap_or(i32::MAX) - 1, right: 0 };
        let (name, kind) = match (kind, width, range) {
            (Some(kind), ..) => (name.to_owned(), kind),
            (_, 0, _) => (name.to_owned(), Kind::Other),
            (_, 1, Some(Kind::Vector { left, .. })) if left != 0 => (format!("{name}[{left}]"), Kind::Level),
            (_, 1, _) => (name.to_owned(), Kind::Level),
            (_, _, range) => (name.to_owned(), range.filter(|range| range.width() == width).unwrap_or(whole)),
        };
        self.channels.list.push(Channel { name: name.into(), scope: self.current(), signal, kind });
        Ok(())
    }

    pub fn finish(self) -> Channels {
        self.channels
    }
}

/// Splits "data[7:0]" into its name and its range.
pub(crate) fn split_range(reference: &str) -> (&str, Option<Kind>) {
    let split = || {
        let (name, range) = reference.strip_suffix(']')?.rsplit_once('[')?;
        let (left, right) = range.split_once(':')?;
        Some((
            name,
            Some(Kind::Vector { left: left.trim().parse().ok()?, right: right.trim().parse().ok()? }),
        ))
    };
    split().unwrap_or((reference, None))
}

pub(super) fn within(what: &str, amount: usize, limit: usize) -> Result<()> {
    if amount <= limit {
        return Ok(());
    }
    Err(Error::new(format_args!("{what} is over the limit of {limit}"))
        .with_help("The file is probably damaged. If it is not, dump or export only the panel's bus."))
}
