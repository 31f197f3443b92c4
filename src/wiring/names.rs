//! What a channel's name says it is, and how surely.

use std::collections::HashMap;

use crate::bus::pins::{Pins, UsualNames};
use crate::capture::Channel;
use crate::signal::pins::{Pin, PinSet};
use crate::support::text::split_number;

/// The scores of a pin's own name, of a name that only such pins have, and of one that anything could have.
pub(super) const OWN: i32 = 30;
const SPECIFIC: i32 = 25;
const GENERIC: i32 = 10;
/// A match under this is reported as a guess.
pub(super) const SURE: i32 = 20;

const PACKED_NAMES: UsualNames = UsualNames { specific: "rgb", generic: "d data dat db pixel" };

const PANEL_WORD: i32 = 18;
const PANEL_WORDS: [&str; 14] = [
    "lcd", "tft", "stn", "cstn", "ltdc", "lcdc", "lcdif", "panel", "vga", "rgb", "dpi", "video", "vid",
    "display",
];
const PORT_WORDS: [&str; 10] = ["o", "out", "obuf", "io", "pin", "pad", "po", "i", "in", "tb"];
const NET_WORDS: [&str; 12] = ["n", "b", "l", "p", "r", "q", "s", "w", "reg", "sig", "int", "net"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Single(Pin),
    /// The index of one of the bus's groups.
    Group(usize),
    /// Red, green and blue in one bus.
    Packed,
}

impl Target {
    pub fn is_single(self) -> bool {
        matches!(self, Self::Single(_))
    }

    pub fn pins(self, pins: &Pins) -> PinSet {
        match self {
            Self::Single(pin) => pin.alone(),
            Self::Group(index) => pins.groups[index].pins(),
            Self::Packed => pins.colours(),
        }
    }
}

/// What a known name stands for.
#[derive(Clone, Copy, Debug)]
struct KnownName {
    target: Target,
    score: i32,
    /// The number that followed the name.
    number: Option<u32>,
}

#[derive(Clone, Debug)]
pub(super) struct Meaning {
    pub target: Target,
    pub score: i32,
    /// The bit's number, for one wire of a bus.
    pub number: Option<u32>,
    /// The name without that number, which the bus's other wires share.
    pub family: String,
}

pub(super) struct Vocabulary {
    entries: HashMap<String, KnownName>,
    /// Words that this capture's bus has in front of its names, as others have `lcd`.
    prefix: Vec<String>,
}

impl Vocabulary {
    pub fn new(pins: &Pins, prefix: &[String]) -> Self {
        let mut vocabulary = Self { entries: HashMap::new(), prefix: prefix.to_vec() };
        if !pins.colours().is_empty() {
            vocabulary.learn_usual(Target::Packed, PACKED_NAMES);
        }
        for control in &pins.controls {
            let target = Target::Single(control.pin());
            vocabulary.learn_usual(target, control.role.names);
            vocabulary.learn_own(target, &control.name, &control.aliases);
        }
        for (index, group) in pins.groups.iter().enumerate() {
            vocabulary.learn_usual(Target::Group(index), group.role.names);
            vocabulary.learn_own(Target::Group(index), &group.name, &group.aliases);
        }
        vocabulary
    }

    fn learn_usual(&mut self, target: Target, names: UsualNames) {
        for name in names.specific.split_whitespace() {
            self.learn(name, target, SPECIFIC);
        }
        for name in names.generic.split_whitespace() {
            self.learn(name, target, GENERIC);
        }
    }

    fn learn_own(&mut self, target: Target, name: &str, aliases: &[String]) {
        for alias in aliases {
            self.learn(alias, target, SPECIFIC);
        }
        // A single letter is no surer for being the datasheet's.
        self.learn(name, target, if name.len() > 1 { OWN } else { GENERIC + 1 });
    }

    fn learn(&mut self, name: &str, target: Target, score: i32) {
        let key = words(name).concat();
        if self.entries.get(&key).is_none_or(|known| score >= known.score) {
            self.entries.insert(key, KnownName { target, score, number: None });
        }
    }

    /// The best reading of a name as some words of context around a known one.
    pub fn meaning(&self, name: &str, is_vector: bool) -> Option<Meaning> {
        let words = words(name);
        let mut best: Option<Meaning> = None;
        for start in words.len().saturating_sub(6)..words.len() {
            for end in start + 1..=words.len().min(start + 3) {
                let core = words[start..end].concat();
                if let Some(meaning) = self.reading(&words[..start], &core, &words[end..], is_vector)
                    && best.as_ref().is_none_or(|best| meaning.score > best.score)
                {
                    best = Some(meaning);
                }
            }
        }
        best
    }

    fn reading(&self, before: &[String], core: &str, after: &[String], is_vector: bool) -> Option<Meaning> {
        let KnownName { target, score, number } = self.look_up(core, is_vector)?;
        let mut context = 0;
        for word in after {
            // An unknown word after a name makes it another signal, as in `hsync_count`.
            context += affix(word)?;
        }
        let mut unknown_words = 0;
        let mut rest = before;
        if !self.prefix.is_empty()
            && let Some(after_prefix) = before.strip_prefix(&self.prefix[..])
        {
            context += PANEL_WORD;
            rest = after_prefix;
        }
        for word in rest {
            match affix(word) {
                Some(worth) => context += worth,
                None => unknown_words += 1,
            }
        }
        if unknown_words > 0 && score < SPECIFIC - 1 {
            return None;
        }
        let penalty = if unknown_words > 0 { 12 + unknown_words } else { 0 };
        let stem = if number.is_some() { without_digits(core) } else { core };
        let family = format!("{}_{stem}_{}", before.concat(), after.concat());
        Some(Meaning { target, score: score + context.min(20) - penalty, number, family })
    }

    fn look_up(&self, core: &str, is_vector: bool) -> Option<KnownName> {
        if is_vector {
            return self.bus(core);
        }
        if let Some(&entry) = self.entries.get(core) {
            return Some(entry);
        }
        if let Some(entry) = self.with_polarity(core)
            && entry.score >= SPECIFIC
        {
            return Some(KnownName { score: entry.score - 1, ..entry });
        }
        let (stem, number) = split_number(core)?;
        Some(KnownName { number: Some(number), ..self.bus(stem)? })
    }

    /// `hsyncn`, `hsyncx` and `nhsync` only spell out the polarity.
    fn with_polarity(&self, core: &str) -> Option<KnownName> {
        let by_suffix = core.strip_suffix(['n', 'x', 'b']).and_then(|name| self.single(name));
        by_suffix.or_else(|| self.single(core.strip_prefix('n')?))
    }

    fn single(&self, name: &str) -> Option<KnownName> {
        self.entries.get(name).copied().filter(|entry| entry.target.is_single())
    }

    fn bus(&self, name: &str) -> Option<KnownName> {
        self.entries.get(name).copied().filter(|entry| !entry.target.is_single())
    }
}

/// Whether a name ends in a number, as an instrument's own do, or is a PicoScope's.
pub(super) fn is_numbered(channel: &Channel) -> bool {
    let name = channel.name.trim_end_matches(']');
    let is_lettered = || name.len() == "Channel A".len() && name.to_lowercase().starts_with("channel ");
    channel.kind.is_single() && (split_number(name).is_some() || is_lettered())
}

/// The leading words that most of these names share, if two at least do.
pub(super) fn shared_prefix(names: &[&str]) -> Vec<String> {
    let leading = |name: &&str| words(name).split_last().map_or(Vec::new(), |(_, leading)| leading.to_vec());
    let prefixes: Vec<Vec<String>> = names.iter().map(leading).collect();
    let sharers = |prefix: &[String]| prefixes.iter().filter(|other| other.starts_with(prefix)).count();
    let starts = prefixes.iter().flat_map(|prefix| (1..=prefix.len()).map(|length| &prefix[..length]));
    let most_shared =
        starts.filter(|start| sharers(start) >= 2).max_by_key(|start| (sharers(start), start.len()));
    // Every port of a design may start with `o_`.
    let is_telling =
        |prefix: &&[String]| prefix.iter().any(|word| affix(word).is_none_or(|worth| worth == PANEL_WORD));
    most_shared.filter(is_telling).unwrap_or_default().to_vec()
}

pub(super) fn has_prefix(channel: &Channel, prefix: &[String]) -> bool {
    !prefix.is_empty() && words(&channel.name).starts_with(prefix)
}

/// Whether it is named as a design's clock is.
pub(super) fn is_design_clock(channel: &Channel) -> bool {
    words(&channel.name).iter().any(|word| word.contains("clk") || word.starts_with("clock"))
}

/// Whether it is named as the reset of any design is.
pub(super) fn is_design_reset(channel: &Channel) -> bool {
    let words = words(&channel.name);
    let is_reset = words.iter().any(|word| word.contains("rst") || word.contains("reset"));
    is_reset && !names_a_panel(channel)
}

pub(super) fn names_a_panel(channel: &Channel) -> bool {
    words(&channel.name).iter().any(|word| affix(word) == Some(PANEL_WORD))
}

fn without_digits(word: &str) -> &str {
    word.trim_end_matches(|c: char| c.is_ascii_digit())
}

/// What a word of context adds to a name's score; `None` for a word that is not known.
fn affix(word: &str) -> Option<i32> {
    let word = if word.len() > 3 { without_digits(word) } else { word };
    if PANEL_WORDS.contains(&word) {
        Some(PANEL_WORD)
    } else if PORT_WORDS.contains(&word) {
        Some(1)
    } else if NET_WORDS.contains(&word) {
        Some(-2)
    } else {
        None
    }
}

/// A name's words in lower case: `oLCD_Data[3]` is o, lcd, data and 3.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for letter in leaf(name).chars() {
        let is_hump = letter.is_uppercase() && previous.is_lowercase();
        let follows_lcd = spaced == "lcd" || spaced.ends_with(" lcd");
        if !letter.is_alphanumeric() || is_hump || follows_lcd {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase().filter(|c| c.is_alphanumeric()));
        previous = letter;
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// A name without what tools add to it.
fn leaf(name: &str) -> &str {
    // Some flatten a path into the name. `R/L` and `LCD_D/CX` are no paths.
    let ends_in_a_letter =
        |path: &str| path.rsplit(['_', ' ', '-']).next().is_some_and(|word| word.len() == 1);
    let leaf = match name.rsplit_once(['/', '.', '|']) {
        Some((path, last)) if last.len() > 2 || !ends_in_a_letter(path) => last,
        _ => name,
    };
    // A repeated column name is as good a match as the first, so that the user is asked.
    match leaf.rsplit_once(" (") {
        Some((first, _)) if leaf.ends_with(')') => first,
        _ => leaf,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Panel;
    use crate::bus::pins::{CLOCK, DISPLAY, LINE};

    fn meaning(panel: &str, name: &str) -> Option<(Target, Option<u32>)> {
        Vocabulary::new(&Panel::load(panel).unwrap().bus.pins, &[])
            .meaning(name, false)
            .map(|meaning| (meaning.target, meaning.number))
    }

    #[test]
    fn names_are_known_through_prefixes_and_suffixes() {
        for name in [
            "HSYNC",
            "h_sync",
            "hs_n",
            "hsyncx",
            "nHSYNC",
            "LTDC_HSYNC",
            "oLCD_HS",
            "lcd_hsync_o",
            "top/u0/vga_hs",
            "LCDHSYNC",
        ] {
            assert_eq!(meaning("tcg057", name), Some((Target::Single(LINE), None)), "{name}");
        }
        for name in ["D3", "Data 3", "o_lcd_data_3", "lcd_d[3]", "FPDAT3", "lcd_d3_o"] {
            assert_eq!(meaning("kcg047", name), Some((Target::Group(0), Some(3))), "{name}");
        }
        assert_eq!(meaning("kcg047", "CL2"), Some((Target::Single(CLOCK), None)));
        assert_eq!(meaning("kcg047", "DISPOFF_N"), Some((Target::Single(DISPLAY), None)));
        let controls = Panel::load("tcg057").unwrap().bus.pins.controls;
        let mirror = controls.iter().find(|control| control.role.key == "mirror").unwrap();
        assert_eq!(meaning("tcg057", "R/L"), Some((Target::Single(mirror.pin()), None)));
    }

    #[test]
    fn other_signals_of_a_design_are_not_taken_for_pins() {
        for name in ["hsync_count", "sys_clk", "spi_clk", "lcd_clk_en", "wr_data3", "reset"] {
            assert_eq!(meaning("tcg057", name), None, "{name}");
        }
    }
}
