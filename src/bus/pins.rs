//! A bus's pins, what each is for, and their edges.
//!
//! Measuring sees each pin in its role's usual polarity, whatever the panel's. The clock samples as it falls.

use super::mode::{ClockEdge, Polarity};
use crate::signal::levels::Levels;
use crate::signal::pins::{Pin, PinSet};
use crate::support::text::list;

pub(crate) const DATA: PinSet = PinSet::row(0, 24);
pub(crate) const CLOCK: Pin = Pin::number(24);
/// Pulses once a line.
pub(crate) const LINE: Pin = Pin::number(25);
/// Pulses once a frame.
pub(crate) const FRAME: Pin = Pin::number(26);
pub(crate) const DISPLAY: Pin = Pin::number(27);
pub(crate) const SUPPLY: Pin = Pin::number(28);

/// The share of its cycle that a clock's shorter phase usually has at least.
pub(crate) const SHORTER_PHASE: f64 = 0.4;

/// Further pins that a spec declares, which only its rows from edge to edge give a meaning.
pub(crate) const OTHERS: PinSet = PinSet::row(FIRST_OTHER, OTHER_ROLES.len());
const FIRST_OTHER: usize = 48;

/// A pin that only one kind of bus has. Each kind counts its own from 0.
pub(crate) const fn own_pin(index: usize) -> Pin {
    Pin::number(SUPPLY.index() + 1 + index)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// It switches while the bus runs, and a capture that lacks it leaves rows open.
    Timing,
    /// An input that rests at a level, and need not be captured.
    Setting,
    /// A supply voltage, which is no input.
    Power,
}

/// The names that controllers give to a pin, in lower case with spaces between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct UsualNames {
    /// Those that only such a pin has.
    pub specific: &'static str,
    /// Those that anything could have.
    pub generic: &'static str,
}

/// What a single pin does on a kind of bus.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Role {
    pub pin: Pin,
    /// Its key in a spec file.
    pub key: &'static str,
    pub function: &'static str,
    pub class: Class,
    pub is_usually_low: bool,
    pub names: UsualNames,
}

impl Role {
    pub const fn new(pin: Pin, key: &'static str, function: &'static str, class: Class) -> Self {
        Self {
            pin,
            key,
            function,
            class,
            is_usually_low: false,
            names: UsualNames { specific: "", generic: "" },
        }
    }

    pub const fn usually_low(self) -> Self {
        Self { is_usually_low: true, ..self }
    }

    /// See [`UsualNames`].
    pub const fn named(self, specific: &'static str, generic: &'static str) -> Self {
        Self { names: UsualNames { specific, generic }, ..self }
    }
}

pub(crate) const DISPLAY_ROLE: Role = Role::new(DISPLAY, "display", "display on", Class::Setting)
    .named("disp dispoff dispon dispen doff don displayon displayoff lcdpwr", "");

pub(crate) const SUPPLY_ROLE: Role =
    Role::new(SUPPLY, "supply", "logic supply", Class::Power).named("vdd vcc", "");

pub(crate) const OTHER_ROLES: &[Role] =
    &[other(0), other(1), other(2), other(3), other(4), other(5), other(6), other(7)];

const fn other(index: usize) -> Role {
    Role::new(Pin::number(FIRST_OTHER + index), "other", "further pin", Class::Setting)
}

/// A single pin of one panel.
#[derive(Clone, Debug)]
pub(crate) struct Control {
    pub role: &'static Role,
    pub name: String,
    pub aliases: Vec<String>,
    /// Whether its polarity is the opposite of its role's usual one.
    pub is_inverted: bool,
    /// The voltage that its thresholds are shares of, where that is not VDD.
    pub level: Option<f64>,
}

impl Control {
    /// A pin of its role's usual polarity.
    pub fn usual(role: &'static Role, name: &str) -> Self {
        Self { role, name: name.to_owned(), aliases: Vec::new(), is_inverted: false, level: None }
    }

    pub fn pin(&self) -> Pin {
        self.role.pin
    }

    pub fn is_active_low(&self) -> bool {
        self.role.is_usually_low != self.is_inverted
    }

    pub fn polarity(&self) -> Polarity {
        if self.is_active_low() { Polarity::Low } else { Polarity::High }
    }

    /// The edge on which a clock samples.
    pub fn edge(&self) -> ClockEdge {
        if self.is_inverted { ClockEdge::Rising } else { ClockEdge::Falling }
    }
}

/// What a group of data pins carries on a kind of bus.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct GroupRole {
    /// Its key in a spec file.
    pub key: &'static str,
    /// Whether it is one colour's brightness, so that a wider or narrower source meets it at the top bit.
    pub is_colour: bool,
    pub names: UsualNames,
}

/// Data pins with one name and a number, such as D0 to D7.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub role: &'static GroupRole,
    pub name: String,
    pub aliases: Vec<String>,
    pub bits: u32,
    /// The number of the pin that is its bit 0.
    pub shift: u32,
}

impl Group {
    pub fn pin(&self, bit: u32) -> Pin {
        Pin::number((self.shift + bit) as usize)
    }

    pub fn pins(&self) -> PinSet {
        PinSet::row(self.shift as usize, self.bits as usize)
    }

    /// "D0–7".
    pub fn label(&self) -> String {
        format!("{}0–{}", self.name, self.bits - 1)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Pins {
    pub controls: Vec<Control>,
    pub groups: Vec<Group>,
    /// Whether a low data pin lights its dot. Measuring sees such pins turned over.
    pub is_lit_low: bool,
    /// The data pins that a board may do without, all together, to have a narrower bus.
    pub spare_data: PinSet,
}

impl Pins {
    /// The first of these roles, one for each name, and no data.
    pub fn usual(roles: &'static [Role], names: &[&str]) -> Self {
        let controls = roles.iter().zip(names).map(|(role, name)| Control::usual(role, name)).collect();
        Self { controls, ..Self::default() }
    }

    pub fn add_group(&mut self, role: &'static GroupRole, name: &str, bits: u32) {
        let shift = self.data().len() as u32;
        self.groups.push(Group { role, name: name.to_owned(), aliases: Vec::new(), bits, shift });
    }

    /// Gives a control pin these further names, with spaces between them.
    pub fn set_aliases(&mut self, pin: Pin, names: &str) {
        for control in self.controls.iter_mut().filter(|control| control.pin() == pin) {
            control.aliases = names.split(' ').map(str::to_owned).collect();
        }
    }

    pub fn set_active(&mut self, pin: Pin, is_high: bool) {
        if let Some(control) = self.controls.iter_mut().find(|control| control.pin() == pin) {
            control.is_inverted = control.role.is_usually_low == is_high;
        }
    }

    pub fn get(&self, pin: Pin) -> Option<&Control> {
        self.controls.iter().find(|control| control.pin() == pin)
    }

    pub fn has(&self, pin: Pin) -> bool {
        self.get(pin).is_some()
    }

    pub fn of_class(&self, class: Class) -> PinSet {
        self.controls.iter().filter(|control| control.role.class == class).map(Control::pin).collect()
    }

    pub fn inverted(&self) -> PinSet {
        let controls: PinSet =
            self.controls.iter().filter(|control| control.is_inverted).map(Control::pin).collect();
        if self.is_lit_low { controls | self.data() } else { controls }
    }

    pub fn data(&self) -> PinSet {
        self.groups.iter().map(Group::pins).collect()
    }

    /// How many data pins the narrowest bus has.
    pub fn fewest_data(&self) -> usize {
        (self.data() - self.spare_data).len()
    }

    /// The data pins that are in a colour's group.
    pub fn colours(&self) -> PinSet {
        self.groups.iter().filter(|group| group.role.is_colour).map(Group::pins).collect()
    }

    pub fn all(&self) -> PinSet {
        self.inputs() | self.of_class(Class::Power)
    }

    /// Every pin but the supplies.
    pub fn inputs(&self) -> PinSet {
        self.data() | self.of_class(Class::Timing) | self.of_class(Class::Setting)
    }

    /// Every pin with its name: the single ones, then the data bits.
    pub fn named(&self) -> Vec<(String, Pin)> {
        let mut named: Vec<_> =
            self.controls.iter().map(|control| (control.name.clone(), control.pin())).collect();
        for group in &self.groups {
            named.extend((0..group.bits).map(|bit| (format!("{}{bit}", group.name), group.pin(bit))));
        }
        named
    }

    pub fn names(&self, pins: impl Into<PinSet>) -> Vec<String> {
        let pins = pins.into();
        self.named().into_iter().filter(|&(_, pin)| pins.contains(pin)).map(|(name, _)| name).collect()
    }

    /// What to call these pins in a sentence.
    pub fn name(&self, pins: impl Into<PinSet>) -> String {
        let pins = pins.into();
        if pins.len() > 1 && DATA.contains(pins) { "data".to_owned() } else { list(self.names(pins)) }
    }

    /// "HSYNC falls", in the levels on the wire.
    pub fn edge_text(&self, trigger: Edge) -> String {
        let pins = trigger.pins();
        let group = self.groups.iter().find(|group| group.pins() == pins);
        let name = group.map_or_else(|| self.name(pins), |group| group.name.clone());
        format!("{name} {}", trigger.way.inverted_if(self.inverted().contains(pins)).verb())
    }

    /// "HSYNC falls to DE rises".
    pub fn interval_text(&self, between: Between) -> String {
        format!("{} to {}", self.edge_text(between.from), self.edge_text(between.to))
    }

    /// "CP falls" or "CP rises": what is on the wire when measuring sees this pin fall.
    pub fn falling(&self, pin: Pin) -> String {
        let verb = if self.inverted().contains(pin) { "rises" } else { "falls" };
        format!("{} {verb}", self.name(pin))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Way {
    Rises,
    Falls,
    Changes,
}

impl Way {
    pub const ALL: [Self; 3] = [Self::Rises, Self::Falls, Self::Changes];

    pub fn verb(self) -> &'static str {
        match self {
            Self::Rises => "rises",
            Self::Falls => "falls",
            Self::Changes => "changes",
        }
    }

    /// Turns the way on the wire into the one that measuring sees, and back.
    pub fn inverted_if(self, is_inverted: bool) -> Self {
        match self {
            Self::Rises if is_inverted => Self::Falls,
            Self::Falls if is_inverted => Self::Rises,
            _ => self,
        }
    }
}

/// An edge of one pin, or of any of a row of pins, as measuring sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    first: u8,
    count: u8,
    pub way: Way,
}

impl Edge {
    const KEY_BITS: u32 = 13;

    /// The pins must have numbers that follow one another.
    pub const fn new(pins: PinSet, way: Way) -> Self {
        Self { first: pins.bits().trailing_zeros() as u8, count: pins.bits().count_ones() as u8, way }
    }

    pub const fn rise(pin: Pin) -> Self {
        Self::new(pin.alone(), Way::Rises)
    }

    pub const fn fall(pin: Pin) -> Self {
        Self::new(pin.alone(), Way::Falls)
    }

    pub fn pins(self) -> PinSet {
        PinSet::row(self.first.into(), self.count.into())
    }

    /// The pins that make this edge from one moment to the next. Losing or gaining a level is only a change.
    #[inline]
    pub fn fired(self, before: Levels, after: Levels) -> PinSet {
        let pins = match self.way {
            Way::Rises => after.edges_from(before) & after.high,
            Way::Falls => after.edges_from(before) & before.high,
            Way::Changes => after.changed(before),
        };
        pins & self.pins()
    }

    const fn key(self) -> u64 {
        (self.first as u64) << 7 | (self.count as u64) << 2 | self.way as u64
    }
}

/// Each `to` edge is measured from the last `from` edge at or before it, unless an earlier one has used that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Between {
    pub from: Edge,
    pub to: Edge,
}

impl Between {
    pub fn is_cycle(self) -> bool {
        self.from == self.to
    }

    pub fn pins(self) -> PinSet {
        self.from.pins() | self.to.pins()
    }

    /// A number of 26 bits that no other has.
    pub(super) const fn key(self) -> u64 {
        self.from.key() << Edge::KEY_BITS | self.to.key()
    }
}
