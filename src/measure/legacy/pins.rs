//! A panel's pins, and the number that each has in a pass.

use crate::bus::pins::Group;
use crate::signal::pins::{self, PinSet};

/// The slots of the data bus: the low 24.
pub(crate) const DATA: PinSet = PinSet::row(0, 24);
pub(crate) const CLOCK: PinSet = Role::Clock.slot();
pub(crate) const LINE: PinSet = Role::Line.slot();
pub(crate) const FRAME: PinSet = Role::Frame.slot();
pub(crate) const ENABLE: PinSet = Role::Enable.slot();
pub(crate) const DISPLAY: PinSet = Role::Display.slot();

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
    pub const fn pin(self) -> pins::Pin {
        pins::Pin::number(match self {
            Self::Clock => 24,
            Self::Line => 25,
            Self::Frame => 26,
            Self::Display => 27,
            Self::Supply => 28,
            Self::Enable | Self::Contrast => 29,
            Self::Mirror => 30,
            Self::Flip => 31,
        })
    }

    pub const fn slot(self) -> PinSet {
        self.pin().alone()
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

#[derive(Clone, Debug)]
pub(crate) struct Pins {
    pub singles: Vec<Pin>,
    pub groups: Vec<Group>,
}

impl Pins {
    pub fn of(pins: &crate::bus::pins::Pins) -> Self {
        let single = |control: &crate::bus::pins::Control| Pin {
            role: match control.role.key {
                "clock" => Role::Clock,
                "load" | "hsync" => Role::Line,
                "frame" | "vsync" => Role::Frame,
                "enable" => Role::Enable,
                "display" => Role::Display,
                "supply" => Role::Supply,
                "contrast" => Role::Contrast,
                "mirror" => Role::Mirror,
                _ => Role::Flip,
            },
            name: control.name.clone(),
            aliases: control.aliases.clone(),
            inverted: control.is_inverted,
            level: control.level,
        };
        Self { singles: pins.controls.iter().map(single).collect(), groups: pins.groups.clone() }
    }

    pub fn get(&self, role: Role) -> Option<&Pin> {
        self.singles.iter().find(|pin| pin.role == role)
    }

    pub fn has(&self, role: Role) -> bool {
        self.get(role).is_some()
    }

    /// The slots of the single pins that `keep` picks.
    pub fn slots_where(&self, keep: impl Fn(&Pin) -> bool) -> PinSet {
        self.singles.iter().filter(|pin| keep(pin)).map(|pin| pin.role.slot()).collect()
    }

    pub fn inverted_slots(&self) -> PinSet {
        self.slots_where(|pin| pin.inverted)
    }

    pub fn power_slots(&self) -> PinSet {
        self.slots_where(|pin| matches!(pin.role, Role::Supply | Role::Contrast))
    }

    pub fn data_slots(&self) -> PinSet {
        self.groups.iter().map(Group::pins).collect()
    }

    /// Every pin's name and slot: the single ones, then the data bits.
    pub fn all(&self) -> impl Iterator<Item = (String, PinSet)> {
        let bits = |group| (0..Group::pins(group).len() as u32).map(move |bit| (group, bit));
        let singles = self.singles.iter().map(|pin| (pin.name.clone(), pin.role.slot()));
        let data = self.groups.iter().flat_map(bits);
        singles.chain(data.map(|(group, bit)| (format!("{}{bit}", group.name), group.pin(bit).alone())))
    }

    /// The names of the pins in these slots.
    pub fn names(&self, slots: PinSet) -> Vec<String> {
        self.all().filter(|(_, slot)| slots.meets(*slot)).map(|(name, _)| name).collect()
    }

    /// What to call these slots in a sentence.
    pub fn name(&self, slots: PinSet) -> String {
        if slots.len() > 1 && DATA.contains(slots) {
            return "data".to_owned();
        }
        crate::support::text::list(self.names(slots))
    }
}
