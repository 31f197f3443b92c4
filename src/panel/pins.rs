//! A panel's pins, and the slot that each has in [`Levels`](crate::signal::levels::Levels).

/// The slots of the data bus: the low 24.
pub(crate) const DATA: u32 = 0x00ff_ffff;
pub(crate) const CLOCK: u32 = Role::Clock.slot();
pub(crate) const LINE: u32 = Role::Line.slot();
pub(crate) const FRAME: u32 = Role::Frame.slot();
pub(crate) const ENABLE: u32 = Role::Enable.slot();
pub(crate) const DISPLAY: u32 = Role::Display.slot();

/// What a single pin does.
///
/// Measuring sees each in one polarity, whatever the panel's: data is sampled as the clock falls,
/// a TFT's syncs are active low, and all else is active high.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Clock,
    /// LOAD on STN, HSYNC on TFT.
    Line,
    /// FRM on STN, VSYNC on TFT.
    Frame,
    Enable,
    Display,
    Supply,
    Contrast,
    Mirror,
    Flip,
}

impl Role {
    /// No bus has both the power pins and the scan direction pins, so those share slots.
    pub const fn slot(self) -> u32 {
        1 << match self {
            Self::Clock => 24,
            Self::Line => 25,
            Self::Frame => 26,
            Self::Enable => 27,
            Self::Display => 28,
            Self::Supply | Self::Mirror => 29,
            Self::Contrast | Self::Flip => 30,
        }
    }

    /// Whether a capture that lacks this pin leaves checks open.
    pub fn is_timing(self) -> bool {
        matches!(self, Self::Clock | Self::Line | Self::Frame | Self::Enable)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Pin {
    pub role: Role,
    pub name: String,
    pub aliases: Vec<String>,
    /// Whether its polarity is the opposite of its role's.
    pub inverted: bool,
    /// The voltage that its thresholds are shares of, where that is not VDD.
    pub level: Option<f64>,
}

/// What a group of data pins carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Carries {
    /// An STN's dots: all of them, or those of the upper half.
    Dots,
    LowerDots,
    Red,
    Green,
    Blue,
}

impl Carries {
    pub fn is_colour(self) -> bool {
        !matches!(self, Self::Dots | Self::LowerDots)
    }
}

/// Data pins with one name and a number, such as D0 to D7.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub carries: Carries,
    pub name: String,
    pub aliases: Vec<String>,
    pub bits: u32,
    /// The slot number of bit 0.
    pub shift: u32,
}

impl Group {
    pub fn slot(&self, bit: u32) -> u32 {
        1 << (self.shift + bit)
    }

    pub fn slots(&self) -> u32 {
        ((1 << self.bits) - 1) << self.shift
    }

    /// This group's value in a sample of the whole data bus.
    pub fn value(&self, sample: u32) -> u32 {
        (sample & self.slots()) >> self.shift
    }

    /// "D0–7".
    pub fn label(&self) -> String {
        format!("{}0–{}", self.name, self.bits - 1)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Pins {
    pub singles: Vec<Pin>,
    pub groups: Vec<Group>,
}

impl Pins {
    pub fn get(&self, role: Role) -> Option<&Pin> {
        self.singles.iter().find(|pin| pin.role == role)
    }

    pub fn has(&self, role: Role) -> bool {
        self.get(role).is_some()
    }

    /// The slots of the single pins that `keep` picks.
    pub fn slots_where(&self, keep: impl Fn(&Pin) -> bool) -> u32 {
        self.singles.iter().filter(|pin| keep(pin)).map(|pin| pin.role.slot()).sum()
    }

    pub fn inverted_slots(&self) -> u32 {
        self.slots_where(|pin| pin.inverted)
    }

    pub fn power_slots(&self) -> u32 {
        self.slots_where(|pin| matches!(pin.role, Role::Supply | Role::Contrast))
    }

    pub fn data_slots(&self) -> u32 {
        self.groups.iter().map(Group::slots).sum()
    }

    /// Every pin's name and slot: the single ones, then the data bits.
    pub fn all(&self) -> impl Iterator<Item = (String, u32)> {
        let bits = |group| (0..Group::slots(group).count_ones()).map(move |bit| (group, bit));
        let singles = self.singles.iter().map(|pin| (pin.name.clone(), pin.role.slot()));
        let data = self.groups.iter().flat_map(bits);
        singles.chain(data.map(|(group, bit)| (format!("{}{bit}", group.name), group.slot(bit))))
    }

    /// The names of the pins in these slots.
    pub fn names(&self, slots: u32) -> Vec<String> {
        self.all().filter(|(_, slot)| slots & slot != 0).map(|(name, _)| name).collect()
    }

    /// What to call these slots in a sentence.
    pub fn name(&self, slots: u32) -> String {
        if (slots & DATA).count_ones() > 1 && slots & !DATA == 0 {
            return "data".to_owned();
        }
        crate::support::text::list(self.names(slots))
    }
}
