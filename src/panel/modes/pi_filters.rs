//! The `[filters]` of a Raspberry Pi's `config.txt`, and the boards on which they hold.
//!
//! A section is the filters that are in force at a line, and a board is the filters that are true of it.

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
const MODEL: &str = "model";
const BOARD_TYPE: &str = "board-type=";
const ALL: &str = "all";
const NONE: &str = "none";

/// So many combinations of filters are compared, where the user names none.
const MAX_BOARDS: usize = 1024;

/// A section or a board. `[all]` is the empty one.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Filters<'a>(Vec<&'a str>);

impl<'a> Filters<'a> {
    /// The board of a name such as `cm4,gpio4=1`, if each part is a model or selects one of the sections.
    pub fn named(name: &'a str, sections: &[Self]) -> Option<Self> {
        let board = Self(name.split(',').filter(|&filter| filter != ALL).collect());
        let selects =
            |filter| sections.iter().any(|section| section.0.contains(&filter) && board.sees(section));
        let is_known = |filter| model_name(filter).is_some() || selects(filter);
        board.0.iter().all(|filter| is_known(filter)).then_some(board)
    }

    pub fn name(&self) -> String {
        if self.0.is_empty() { ALL.to_owned() } else { self.0.join(",") }
    }

    /// Passes a heading. It replaces the filter of its own type, and combines with the others.
    pub fn enter(&mut self, heading: &'a str) {
        if heading == ALL {
            return self.0.clear();
        }
        self.0.retain(|filter| filter_type(filter) != filter_type(heading));
        self.0.push(heading);
    }

    /// Only `[all]` ends `[none]`.
    pub fn is_never_true(&self) -> bool {
        self.0.contains(&NONE)
    }

    pub fn sees(&self, section: &Self) -> bool {
        section.0.iter().all(|filter| self.meets(filter))
    }

    /// Whether the board meets some of a section's filters, and leaves the others open.
    pub fn may_see(&self, section: &Self) -> bool {
        let is_open = |filter| self.0.iter().all(|own| subject(own) != subject(filter));
        let (met, unmet): (Vec<&str>, Vec<&str>) = section.0.iter().partition(|filter| self.meets(filter));
        !met.is_empty() && !unmet.is_empty() && unmet.into_iter().all(is_open)
    }

    fn meets(&self, filter: &str) -> bool {
        self.0.iter().any(|own| implies(own, filter))
    }
}

/// Every board that these sections can tell apart, the simplest first. None if there are too many.
pub(super) fn boards<'a>(sections: &[Filters<'a>]) -> Option<Vec<Filters<'a>>> {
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
