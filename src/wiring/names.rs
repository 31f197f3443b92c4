//! What a channel's name says it is, and how surely.

use std::collections::HashMap;

use crate::panel::pins::{Carries, Role};
use crate::panel::{BusKind, Panel};
use crate::support::text::split_number;

/// The scores of a pin's own name, of a name that only such pins have, and of one that anything could have.
const OWN: i32 = 30;
const SPECIFIC: i32 = 25;
const GENERIC: i32 = 10;
/// A match under this is reported as a guess.
pub(super) const SURE: i32 = 20;

const PANEL_WORDS: [&str; 14] = [
    "lcd", "tft", "stn", "cstn", "ltdc", "lcdc", "lcdif", "panel", "vga", "rgb", "dpi", "video", "vid",
    "display",
];
const PORT_WORDS: [&str; 9] = ["o", "out", "io", "pin", "pad", "po", "i", "in", "tb"];
const NET_WORDS: [&str; 12] = ["n", "b", "l", "p", "r", "q", "s", "w", "reg", "sig", "int", "net"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Single(Role),
    /// The index of one of the panel's groups.
    Group(usize),
    /// Red, green and blue in one bus.
    Packed,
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

/// The names in use for a role whatever the maker, as specific and generic ones. Spec files add their own.
fn role_names(role: Role, kind: BusKind) -> (&'static str, &'static str) {
    match (role, kind) {
        (Role::Clock, BusKind::Stn) => {
            ("cp cl2 cp2 xck xscl scp fpshift shfclk pclk pixclk dclk dotclk", "clk clock ck shift")
        }
        (Role::Clock, BusKind::Tft) => (
            "pclk dclk dotclk dotclock dotck pixclk pixelclk pixelclock clkpix clkpixel pck dck fpshift",
            "clk clock ck",
        ),
        (Role::Line, BusKind::Stn) => ("load cl1 cp1 lp fpline lclk hsync", "line latch hs"),
        (Role::Line, BusKind::Tft) => ("hsync hs hsd hsy fpline", "hd"),
        (Role::Frame, BusKind::Stn) => ("frm flm yd fpframe vsync", "frame fp vs"),
        (Role::Frame, BusKind::Tft) => ("vsync vs vsd vsy fpframe", "vd"),
        (Role::Enable, _) => ("de den enab dena dataenable dataen drdy dtmg", "enable"),
        (Role::Display, _) => ("disp dispoff dispon dispen doff don displayon displayoff lcdpwr", ""),
        (Role::Supply, _) => ("vdd vcc", ""),
        (Role::Contrast, _) => ("vcont vcon vee vlcd vadj", ""),
        (Role::Mirror, _) => ("rl lr shlr", ""),
        (Role::Flip, _) => ("ud updn", ""),
    }
}

fn group_names(carries: Carries, is_dual: bool) -> (&'static str, &'static str) {
    match carries {
        Carries::Dots if is_dual => ("hd ud du upper upperdata", ""),
        Carries::Dots => ("fpdat", "d data dat db"),
        Carries::LowerDots => ("ld dl lower lowerdata", ""),
        Carries::Red => ("red", "r"),
        Carries::Green => ("green grn", "g"),
        Carries::Blue => ("blue blu", "b"),
    }
}

pub(super) struct Vocabulary(HashMap<String, (Target, i32)>);

impl Vocabulary {
    pub fn new(panel: &Panel) -> Self {
        let mut known = HashMap::new();
        let mut learn =
            |target, own: Option<&String>, aliases: &[String], (specific, generic): (&str, &str)| {
                let shared = specific
                    .split_whitespace()
                    .map(|name| (name, SPECIFIC))
                    .chain(generic.split_whitespace().map(|name| (name, GENERIC)));
                // A single letter is no surer for being the datasheet's.
                let own = own.map(|name| (name.as_str(), if name.len() > 1 { OWN } else { GENERIC + 1 }));
                for (name, score) in
                    shared.chain(aliases.iter().map(|alias| (alias.as_str(), SPECIFIC))).chain(own)
                {
                    let entry = known.entry(words(name).concat()).or_insert((target, score));
                    *entry = if score >= entry.1 { (target, score) } else { *entry };
                }
            };
        if panel.kind() == BusKind::Tft {
            learn(Target::Packed, None, &[], ("rgb", "d data dat db pixel"));
        }
        for pin in &panel.pins.singles {
            learn(
                Target::Single(pin.role),
                Some(&pin.name),
                &pin.aliases,
                role_names(pin.role, panel.kind()),
            );
        }
        for (index, group) in panel.pins.groups.iter().enumerate() {
            learn(
                Target::Group(index),
                Some(&group.name),
                &group.aliases,
                group_names(group.carries, panel.pins.groups.len() > 1),
            );
        }
        Self(known)
    }

    /// The best reading of a name as some words of context around a known one.
    pub fn meaning(&self, name: &str, is_vector: bool) -> Option<Meaning> {
        let words = words(name);
        let mut best: Option<Meaning> = None;
        for start in words.len().saturating_sub(6)..words.len() {
            for end in start + 1..=words.len().min(start + 3) {
                let Some((target, base, number)) = self.core(&words[start..end].concat(), is_vector) else {
                    continue;
                };
                // An unknown word after a name makes it another signal, as in `hsync_count`.
                let Some(after) = words[end..].iter().map(|word| affix(word)).sum::<Option<i32>>() else {
                    continue;
                };
                let unknown = words[..start].iter().filter(|word| affix(word).is_none()).count() as i32;
                let before: i32 = words[..start].iter().filter_map(|word| affix(word)).sum();
                let score = base + (before + after).min(20) - 12 * unknown.min(1) - unknown;
                if (unknown == 0 || base >= SPECIFIC - 1)
                    && best.as_ref().is_none_or(|best| score > best.score)
                {
                    let core = words[start..end].concat();
                    let stem = if number.is_some() {
                        core.trim_end_matches(|c: char| c.is_ascii_digit())
                    } else {
                        &core
                    };
                    best = Some(Meaning {
                        target,
                        score,
                        number,
                        family: [&words[..start].concat(), stem, &words[end..].concat()].join("_"),
                    });
                }
            }
        }
        best
    }

    fn core(&self, core: &str, is_vector: bool) -> Option<(Target, i32, Option<u32>)> {
        let known = |name: &str| self.0.get(name).copied();
        let single =
            |name: &str| known(name).filter(|(target, _)| matches!(target, Target::Single(_)) && !is_vector);
        let bus = |name: &str| known(name).filter(|(target, _)| !matches!(target, Target::Single(_)));
        // `hsyncn`, `hsyncx` and `nhsync` only spell out the polarity.
        let marked = || {
            [core.strip_suffix(['n', 'x', 'b']), core.strip_prefix('n')]
                .into_iter()
                .flatten()
                .find_map(single)
        };
        let whole = single(core).or_else(|| bus(core)).map(|(target, score)| (target, score, None));
        whole
            .or_else(|| {
                marked().filter(|found| found.1 >= SPECIFIC).map(|(target, score)| (target, score - 1, None))
            })
            .or_else(|| {
                split_number(core)
                    .filter(|_| !is_vector)
                    .and_then(|(stem, number)| bus(stem).map(|(target, score)| (target, score, Some(number))))
            })
    }
}

/// What a word of context adds to a name's score; `None` for a word that is not known.
fn affix(word: &str) -> Option<i32> {
    let word = if word.len() > 3 { word.trim_end_matches(|c: char| c.is_ascii_digit()) } else { word };
    [(&PANEL_WORDS[..], 18), (&PORT_WORDS[..], 1), (&NET_WORDS[..], -2)]
        .iter()
        .find(|(words, _)| words.contains(&word))
        .map(|known| known.1)
}

/// A name's words in lower case: `oLCD_Data[3]` is o, lcd, data and 3.
fn words(name: &str) -> Vec<String> {
    // Some tools flatten a path into the name. `R/L` is no path.
    let leaf = if name.len() > 3 { name.rsplit(['/', '.']).next().unwrap_or(name) } else { name };
    // A repeated column name is as good a match as the first, so that the user is asked.
    let leaf = leaf.rsplit_once(" (").filter(|_| leaf.ends_with(')')).map_or(leaf, |(first, _)| first);
    let mut spaced = String::new();
    for (c, previous) in leaf.chars().zip(std::iter::once(' ').chain(leaf.chars())) {
        let is_break = !c.is_alphanumeric()
            || (c.is_uppercase() && previous.is_lowercase())
            || spaced.ends_with(" lcd")
            || spaced == "lcd";
        spaced.extend(is_break.then_some(' '));
        spaced.extend(c.to_lowercase().filter(|c| c.is_alphanumeric()));
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn meaning(panel: &str, name: &str) -> Option<(Target, Option<u32>)> {
        Vocabulary::new(&Panel::load(panel).unwrap())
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
            assert_eq!(meaning("tcg057", name), Some((Target::Single(Role::Line), None)), "{name}");
        }
        for name in ["D3", "Data 3", "o_lcd_data_3", "lcd_d[3]", "FPDAT3", "lcd_d3_o"] {
            assert_eq!(meaning("kcg047", name), Some((Target::Group(0), Some(3))), "{name}");
        }
        assert_eq!(meaning("kcg047", "CL2"), Some((Target::Single(Role::Clock), None)));
        assert_eq!(meaning("kcg047", "DISPOFF_N"), Some((Target::Single(Role::Display), None)));
        assert_eq!(meaning("tcg057", "R/L"), Some((Target::Single(Role::Mirror), None)));
    }

    #[test]
    fn other_signals_of_a_design_are_not_taken_for_pins() {
        for name in ["hsync_count", "sys_clk", "spi_clk", "lcd_clk_en", "wr_data3", "reset"] {
            assert_eq!(meaning("tcg057", name), None, "{name}");
        }
    }
}
