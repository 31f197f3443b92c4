//! A mode file and what it says, whatever its syntax.

use std::fmt::Display;
use std::ops::{Add, RangeInclusive};
use std::path::Path;

use crate::bus::{ClockEdge, Polarity};
use crate::panel::size::MAX_SIDE;
use crate::support::error::{Error, Result};
use crate::support::text::{list, shell_word};

/// One figure of a mode, with the range that a driver may move it in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ModeFigure {
    pub min: i64,
    pub typ: i64,
    pub max: i64,
}

impl ModeFigure {
    pub const fn exactly(value: i64) -> Self {
        Self { min: value, typ: value, max: value }
    }

    pub fn is_range(self) -> bool {
        self.min != self.max
    }
}

impl Add for ModeFigure {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { min: self.min + other.min, typ: self.typ + other.typ, max: self.max + other.max }
    }
}

/// A line in clocks, or a frame in lines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ModeAxis {
    pub active: ModeFigure,
    pub front_porch: ModeFigure,
    pub sync: ModeFigure,
    pub back_porch: ModeFigure,
}

impl ModeAxis {
    pub fn blanking(self) -> ModeFigure {
        self.front_porch + self.sync + self.back_porch
    }

    /// Where the picture starts, from the start of the sync.
    pub fn start(self) -> i64 {
        self.sync.typ + self.back_porch.typ
    }

    pub fn total(self) -> i64 {
        (self.active + self.blanking()).typ
    }
}

/// Whatever the file leaves open is `None`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct ModeTiming {
    pub clock_hz: Option<ModeFigure>,
    pub horizontal: ModeAxis,
    pub vertical: ModeAxis,
    pub hsync: Option<Polarity>,
    pub vsync: Option<Polarity>,
    pub enable: Option<Polarity>,
    /// The edge on which the panel is meant to sample. The other one drives.
    pub sampling_edge: Option<ClockEdge>,
    /// Whether the syncs are driven on the edge on which the pixels are sampled.
    pub has_split_edges: bool,
    /// What a reader should know of how the file was read, as sentences.
    pub notes: Vec<String>,
}

impl ModeTiming {
    /// One that leaves every polarity open.
    pub fn new(clock_hz: Option<ModeFigure>, horizontal: ModeAxis, vertical: ModeAxis) -> Self {
        Self { clock_hz, horizontal, vertical, ..Self::default() }
    }

    pub fn has_ranges(&self) -> bool {
        let is_range = |parts: ModeAxis| (parts.active + parts.blanking()).is_range();
        self.clock_hz.is_some_and(ModeFigure::is_range)
            || is_range(self.horizontal)
            || is_range(self.vertical)
    }
}

/// The values that one sort of figure may have.
pub(super) struct FigureRange {
    range: RangeInclusive<i64>,
    unit: &'static str,
}

pub(super) const SIDE: FigureRange = FigureRange { range: 1..=MAX_SIDE as i64, unit: "pixels" };
pub(super) const BLANK: FigureRange = FigureRange { range: 0..=MAX_SIDE as i64, unit: "clocks or lines" };
pub(super) const CLOCK: FigureRange = FigureRange { range: 100_000..=1_000_000_000, unit: "Hz" };

impl FigureRange {
    /// An error calls the figure `name`, and points at `word` in the file.
    pub fn check(&self, file: ModeFile, word: &str, name: &str, value: i64) -> Result<ModeFigure> {
        if self.range.contains(&value) {
            return Ok(ModeFigure::exactly(value));
        }
        let help = format!("It must be from {} to {} {}.", self.range.start(), self.range.end(), self.unit);
        Err(file.mistake(word, format_args!("`{name}` cannot be {value}"), help))
    }
}

/// For a flag with which the figures no longer say what is on the wire.
pub(super) fn unsupported(flag: &str) -> Error {
    Error::new(format_args!("a mode with `{flag}` cannot be checked"))
        .with_help("Only a progressive mode with separate syncs and one clock for each pixel can.")
}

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
