//! A Raspberry Pi's `config.txt`: the generic DPI overlay, or the older firmware's `dpi_timings`.

use super::timing::{
    BLANK, CLOCK, FigureRange, ModeAxis, ModeFigure, ModeFile, ModeTiming, SIDE, unsupported,
};
use crate::bus::{ClockEdge, Polarity};
use crate::support::error::{Error, Result};
use crate::support::text::list;

const OVERLAY: &str = "vc4-kms-dpi-generic";
const KEYS: [&str; 7] =
    ["dtoverlay", "dtparam", "dpi_timings", "hdmi_timings", "enable_dpi_lcd", "dpi_group", "dpi_mode"];
/// Any other value picks one of the firmware's own modes.
const CUSTOM_MODE: [(&str, &str); 2] = [("dpi_group", "2"), ("dpi_mode", "87")];
const MAX_SECTIONS: usize = 64;
/// The firmware ignores the rest of a longer line. Older firmware stops sooner.
const LONGEST_LINE: usize = 98;
const LONGEST_OLD_LINE: usize = 78;
/// The values that turn a flag of an overlay off.
const OFF: [&str; 5] = ["off", "0", "false", "no", "n"];
const TIMINGS_FIELDS: usize = 17;
const MODEL: &str = "model";
const BOARD_TYPE: &str = "board-type=";
const ALL: &str = "all";
const NONE: &str = "none";
/// So many combinations of filters are compared, where the user names none.
const MAX_BOARDS: usize = 1024;

/// A line that may bear on the mode.
#[derive(Clone, Copy)]
struct ConfigLine<'a> {
    line: &'a str,
    key: &'a str,
    value: &'a str,
}

/// A file's entries, each with the index of the section that it stands in.
struct ConfigTxt<'a> {
    file: ModeFile<'a>,
    sections: Vec<Filters<'a>>,
    entries: Vec<(usize, ConfigLine<'a>)>,
}

pub(super) fn fits(text: &str) -> bool {
    lines(text).any(|line| entry(line).is_some())
}

pub(super) fn read(file: ModeFile) -> Result<ModeTiming> {
    let config = ConfigTxt::parse(file)?;
    let mut timing = match file.wanted {
        Some(name) => config.named_mode(name)?,
        None => config.only_mode()?,
    };
    let includes = file.text.lines().filter_map(|line| line.trim().strip_prefix("include "));
    let included: Vec<&str> = includes.map(str::trim).collect();
    if !included.is_empty() {
        let note = format!("What it includes is not read, and may change the mode: {}.", list(included));
        timing.notes.push(note);
    }
    Ok(timing)
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| Some(line.split('#').next()?.trim()))
}

fn entry(line: &str) -> Option<ConfigLine<'_>> {
    let (key, value) = line.split_once(['=', ' '])?;
    KEYS.contains(&key).then_some(ConfigLine { line, key, value: value.trim() })
}

impl<'a> ConfigTxt<'a> {
    fn parse(file: ModeFile<'a>) -> Result<Self> {
        let mut sections = Vec::new();
        let mut entries = Vec::new();
        let mut section = Filters::default();
        for line in lines(file.text) {
            if let Some(heading) = line.strip_prefix('[') {
                section.enter(heading.trim_end_matches(']'));
            }
            let Some(entry) = entry(line).filter(|_| !section.is_never_true()) else { continue };
            let index = sections.iter().position(|known| *known == section).unwrap_or(sections.len());
            if index == MAX_SECTIONS {
                let message = format_args!("there are over {MAX_SECTIONS} filters");
                return Err(file.mistake(line, message, "Keep those of your board."));
            }
            if index == sections.len() {
                sections.push(section.clone());
            }
            entries.push((index, entry));
        }
        Ok(Self { file, sections, entries })
    }

    fn named_mode(&self, name: &'a str) -> Result<ModeTiming> {
        if let Some(board) = Filters::named(name, &self.sections)
            && let Some(mut timing) = self.mode_on(&board)?
        {
            for section in self.sections.iter().filter(|section| board.may_see(section)) {
                let filters = section.name();
                timing.notes.push(format!("The lines under `{filters}` are left out, as `#{name}` does not name all of those filters."));
            }
            return Ok(timing);
        }
        let (names, _) = self.modes()?;
        Err(self.file.no_single_mode(false, &names))
    }

    fn only_mode(&self) -> Result<ModeTiming> {
        let (names, timings) = self.modes()?;
        self.file.pick(names.iter().map(String::as_str).zip(timings).collect())
    }

    /// Each different mode, under the name of the simplest board that has it.
    fn modes(&self) -> Result<(Vec<String>, Vec<ModeTiming>)> {
        let Some(boards) = boards(&self.sections) else {
            return Err(Error::new("its filters combine in too many ways to compare")
                .about(self.file.name)
                .with_help("Name those that hold on your board, as in config.txt#cm4,gpio4=1."));
        };
        let mut names = Vec::new();
        let mut timings = Vec::new();
        for board in boards {
            if let Some(timing) = self.mode_on(&board)?
                && !timings.contains(&timing)
            {
                names.push(board.name());
                timings.push(timing);
            }
        }
        if timings.is_empty() {
            return Err(Error::new("sets no DPI mode").about(self.file.name).with_help(format_args!(
                "It takes `dtoverlay={OVERLAY}` or `dpi_timings=`. For another overlay, give that overlay's source."
            )));
        }
        Ok((names, timings))
    }

    fn mode_on(&self, board: &Filters) -> Result<Option<ModeTiming>> {
        let is_seen: Vec<bool> = self.sections.iter().map(|section| board.sees(section)).collect();
        let seen = self.entries.iter().filter(|&&(section, _)| is_seen[section]);
        mode(self.file, &Vec::from_iter(seen.map(|&(_, entry)| entry)))
    }
}

/// The mode of the lines that hold on one board.
fn mode(file: ModeFile, entries: &[ConfigLine]) -> Result<Option<ModeTiming>> {
    let last = |key| entries.iter().rfind(|entry| entry.key == key);
    // Firmware from before `dpi_timings` drove DPI by the timings for HDMI.
    let has_dpi = last("enable_dpi_lcd").is_some_and(|entry| entry.value == "1");
    let timings = last("dpi_timings").or(if has_dpi { last("hdmi_timings") } else { None });
    let loads = |entry: &ConfigLine| entry.key == "dtoverlay" && parameters(entry).next() == Some(OVERLAY);
    let Some(start) = entries.iter().rposition(loads) else {
        for (key, custom) in CUSTOM_MODE {
            if let Some(entry) = last(key).filter(|entry| timings.is_some() && entry.value != custom) {
                let message = "this picks one of the firmware's own modes, so the timings are not used";
                return Err(file.mistake(entry.line, message, "Set `dpi_group=2` and `dpi_mode=87`."));
            }
        }
        return timings.map(|entry| from_timings(file, entry)).transpose();
    };
    // A `dtparam` belongs to the latest overlay.
    let following = entries[start + 1..].iter().take_while(|entry| entry.key != "dtoverlay");
    let mut lines = vec![entries[start]];
    lines.extend(following.filter(|entry| entry.key == "dtparam"));
    let mut timing = from_overlay(file, &lines)?;
    if let Some(entry) = timings {
        timing.notes.push(format!("`{}` is passed over, as the overlay {OVERLAY} sets the mode.", entry.key));
    }
    Ok(Some(timing))
}

fn parameters<'a>(entry: &ConfigLine<'a>) -> impl Iterator<Item = &'a str> + use<'a> {
    entry.value.split([',', ':']).map(str::trim)
}

fn from_overlay(file: ModeFile, lines: &[ConfigLine]) -> Result<ModeTiming> {
    let given: Vec<(&str, &str)> = lines
        .iter()
        .flat_map(parameters)
        .map(|parameter| parameter.split_once('=').unwrap_or((parameter, &parameter[parameter.len()..])))
        .collect();
    let value = |name| given.iter().rfind(|&&(key, _)| key == name).map(|&(_, value)| value);
    if let Some(&(flag, setting)) = given.iter().rfind(|(key, _)| key.to_lowercase().starts_with("interlace"))
        && !OFF.contains(&setting)
    {
        return Err(file.blame(flag, unsupported(flag)));
    }
    let mut defaulted = Vec::new();
    let mut figure = |name, default, range| match value(name) {
        Some(word) => number(file, name, word, range),
        None => {
            defaulted.push(format!("{name}={default}"));
            Ok(ModeFigure::exactly(default))
        }
    };
    let clock = figure("clock-frequency", 29_500_000, CLOCK)?;
    let horizontal = ModeAxis {
        active: figure("hactive", 800, SIDE)?,
        front_porch: figure("hfp", 24, BLANK)?,
        sync: figure("hsync", 72, BLANK)?,
        back_porch: figure("hbp", 96, BLANK)?,
    };
    let vertical = ModeAxis {
        active: figure("vactive", 480, SIDE)?,
        front_porch: figure("vfp", 3, BLANK)?,
        sync: figure("vsync", 10, BLANK)?,
        back_porch: figure("vbp", 7, BLANK)?,
    };
    // The overlay's manual does not say what a value such as `off` does to these.
    let is_inverted = |name| match value(name) {
        None => Some(false),
        Some("" | "on" | "1" | "true" | "yes") => Some(true),
        Some(_) => None,
    };
    let level = |name| is_inverted(name).map(|is_low| if is_low { Polarity::Low } else { Polarity::High });
    let mut timing = ModeTiming {
        hsync: level("hsync-invert"),
        vsync: level("vsync-invert"),
        enable: level("de-invert"),
        sampling_edge: is_inverted("pixclk-invert")
            .map(|is_inverted| if is_inverted { ClockEdge::Rising } else { ClockEdge::Falling }),
        ..ModeTiming::new(Some(clock), horizontal, vertical)
    };
    if !defaulted.is_empty() {
        timing.notes.push(format!("The overlay's defaults stand for what is not set: {}.", list(defaulted)));
    }
    timing.notes.extend(length_note(file, lines)?);
    Ok(timing)
}

fn length_note(file: ModeFile, lines: &[ConfigLine]) -> Result<Option<String>> {
    if let Some(entry) = lines.iter().find(|entry| entry.line.len() > LONGEST_LINE) {
        let message = format_args!("the firmware ignores what is past a line's {LONGEST_LINE}th character");
        let help = "Continue an overlay's parameters on a `dtparam=` line.";
        return Err(file.mistake(entry.line, message, help));
    }
    let is_long = lines.iter().any(|entry| entry.line.len() > LONGEST_OLD_LINE);
    Ok(is_long
        .then(|| format!("A line is over {LONGEST_OLD_LINE} characters long, where older firmware cuts it.")))
}

/// Its two polarities are left open, as the manual only calls them "invert".
fn from_timings(file: ModeFile, entry: &ConfigLine) -> Result<ModeTiming> {
    let words: Vec<&str> = entry.value.split_whitespace().collect();
    if words.len() != TIMINGS_FIELDS {
        return Err(file.mistake(
            entry.value,
            format_args!("`{}` has {} figures, not {TIMINGS_FIELDS}", entry.key, words.len()),
            "They are size, polarity, front porch, sync and back porch across and then down, two offsets, \
             pixel_rep, frame_rate, interlaced, pixel_freq and aspect_ratio.",
        ));
    }
    for (index, name) in [(12, "pixel_rep"), (14, "interlaced")] {
        if words[index] != "0" {
            return Err(file.blame(words[index], unsupported(name)));
        }
    }
    let parts = |words: &[&str]| -> Result<ModeAxis> {
        Ok(ModeAxis {
            active: number(file, "size", words[0], SIDE)?,
            front_porch: number(file, "front porch", words[2], BLANK)?,
            sync: number(file, "sync", words[3], BLANK)?,
            back_porch: number(file, "back porch", words[4], BLANK)?,
        })
    };
    let clock = number(file, "pixel_freq", words[15], CLOCK)?;
    let mut timing = ModeTiming::new(Some(clock), parts(&words[..5])?, parts(&words[5..10])?);
    timing.notes.extend(length_note(file, &[*entry])?);
    Ok(timing)
}

fn number(file: ModeFile, name: &str, word: &str, range: FigureRange) -> Result<ModeFigure> {
    let parsed =
        word.strip_prefix("0x").map_or_else(|| word.parse(), |digits| i64::from_str_radix(digits, 16));
    let mistake =
        |_| file.mistake(word, format_args!("`{name}` is no whole number"), "Write it in digits alone.");
    let value = parsed.map_err(mistake)?;
    range.check(file, word, name, value)
}

/// Each model's filter, the one whose lines it also sees, and its numbers for `[board-type=N]`.
const MODELS: [(&str, Option<&str>, &[u32]); 18] = [
    ("pi0", None, &[0x09]),
    ("pi0w", Some("pi0"), &[0x0c]),
    ("pi02", Some("pi0w"), &[0x12]),
    ("cm0", Some("pi02"), &[0x1b]),
    ("pi1", None, &[0x03, 0x02, 0x01, 0x00]),
    ("cm1", Some("pi1"), &[0x06]),
    ("pi2", None, &[0x04]),
    ("pi3", None, &[0x08]),
    ("pi3+", Some("pi3"), &[0x0d, 0x0e]),
    ("cm3", Some("pi3"), &[0x0a]),
    ("cm3+", Some("pi3+"), &[0x10]),
    ("pi4", None, &[0x11]),
    ("pi400", Some("pi4"), &[0x13]),
    ("cm4", Some("pi4"), &[0x14]),
    ("cm4s", Some("pi4"), &[0x15]),
    ("pi5", None, &[0x17]),
    ("pi500", Some("pi5"), &[0x19]),
    ("cm5", Some("pi5"), &[0x18, 0x1a]),
];

/// A set of `[filters]`: a section, which is those in force at a line, or a board, which is those true of it.
/// `[all]` is the empty set.
#[derive(Clone, Default, PartialEq)]
struct Filters<'a>(Vec<&'a str>);

impl<'a> Filters<'a> {
    /// The board of a name such as `cm4,gpio4=1`, if each part is a model or selects one of the sections.
    fn named(name: &'a str, sections: &[Self]) -> Option<Self> {
        let board = Self(name.split(',').filter(|&filter| filter != ALL).collect());
        let selects =
            |filter| sections.iter().any(|section| section.0.contains(&filter) && board.sees(section));
        let is_known = |filter| model_name(filter).is_some() || selects(filter);
        board.0.iter().all(|filter| is_known(filter)).then_some(board)
    }

    fn name(&self) -> String {
        if self.0.is_empty() { ALL.to_owned() } else { self.0.join(",") }
    }

    /// Passes a heading. It replaces the filter of its own type, and combines with the others.
    fn enter(&mut self, heading: &'a str) {
        if heading == ALL {
            return self.0.clear();
        }
        self.0.retain(|filter| filter_type(filter) != filter_type(heading));
        self.0.push(heading);
    }

    /// Only `[all]` ends `[none]`.
    fn is_never_true(&self) -> bool {
        self.0.contains(&NONE)
    }

    fn sees(&self, section: &Self) -> bool {
        section.0.iter().all(|filter| self.meets(filter))
    }

    /// Whether the board meets some of a section's filters, and leaves the others open.
    fn may_see(&self, section: &Self) -> bool {
        let is_open = |filter| self.0.iter().all(|own| subject(own) != subject(filter));
        let (met, unmet): (Vec<&str>, Vec<&str>) = section.0.iter().partition(|filter| self.meets(filter));
        !met.is_empty() && !unmet.is_empty() && unmet.into_iter().all(is_open)
    }

    fn meets(&self, filter: &str) -> bool {
        self.0.iter().any(|own| implies(own, filter))
    }
}

/// Every board that these sections can tell apart, the simplest first. None if there are too many.
fn boards<'a>(sections: &[Filters<'a>]) -> Option<Vec<Filters<'a>>> {
    let mut filters: Vec<&str> = sections.iter().flat_map(|section| section.0.clone()).collect();
    // `[board-type=N]` sets one model apart from others that see the same lines, and that the file need not name.
    if filters.iter().any(|filter| filter.starts_with(BOARD_TYPE)) {
        filters.extend(MODELS.map(|(name, ..)| name));
    }
    let mut boards = vec![Filters::default()];
    for (index, &filter) in filters.iter().enumerate() {
        if filters[..index].contains(&filter) {
            continue;
        }
        let open = boards.iter().filter(|board| board.0.iter().all(|own| subject(own) != subject(filter)));
        let extended: Vec<Filters> = open.map(|board| Filters([&board.0[..], &[filter]].concat())).collect();
        boards.extend(extended);
        if boards.len() > MAX_BOARDS {
            return None;
        }
    }
    boards.sort_by_key(|board| board.0.len());
    Some(boards)
}

/// Whether `filter` is true of every board of which `own` is.
fn implies(own: &str, filter: &str) -> bool {
    if let Some(number) = board_type(filter) {
        return board_type(own).or_else(|| usual_board_type(own)) == Some(number);
    }
    let parent = |model: &&str| MODELS.iter().find(|(name, ..)| name == model)?.1;
    own == filter || std::iter::successors(model_name(own), parent).any(|model| model == filter)
}

fn model_name(filter: &str) -> Option<&'static str> {
    let number = board_type(filter);
    let model = MODELS
        .iter()
        .find(|(name, _, types)| *name == filter || number.is_some_and(|number| types.contains(&number)))?;
    Some(model.0)
}

fn usual_board_type(model: &str) -> Option<u32> {
    let (_, _, types) = MODELS.iter().find(|(name, ..)| *name == model)?;
    types.first().copied()
}

fn board_type(filter: &str) -> Option<u32> {
    let number = filter.strip_prefix(BOARD_TYPE)?;
    match number.strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => number.parse().ok(),
    }
}

fn filter_type(filter: &str) -> &'static str {
    const TYPES: [(&str, &str); 9] = [
        ("pi", MODEL),
        ("cm", MODEL),
        (BOARD_TYPE, MODEL),
        ("0x", "serial"),
        ("gpio", "gpio"),
        ("EDID", "EDID"),
        ("HDMI", "HDMI"),
        ("tryboot", "tryboot"),
        (NONE, NONE),
    ];
    TYPES.iter().find(|(start, _)| filter.starts_with(start)).map_or("expression", |&(_, name)| name)
}

/// What a filter asks about. No board meets two that ask about the same, but `gpio4=1` leaves `gpio5` open.
fn subject(filter: &str) -> &str {
    match filter_type(filter) {
        "gpio" | "expression" => filter.split('=').next().unwrap_or(filter),
        name => name,
    }
}
