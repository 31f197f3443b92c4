//! What can be measured on any bus. Each kind adds its own, and `docs/panels.md` gives the edges of all.

use super::pins::{Between, CLOCK, Edge, Pins, SUPPLY};
use crate::signal::pins::{Pin, PinSet};
use crate::signal::units::Unit::{self, *};

/// The lowest bits of a measure's key hold its unit.
const UNIT_BITS: u32 = 4;

/// The part of a capture that a measure speaks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Applies {
    /// The edges that there are.
    AtEdges,
    /// The whole time, so that a bus that stops leaves it open.
    WhileRunning,
    /// The whole time that the display is on, and no other.
    WhileDisplayOn,
}

/// One thing that can be measured. A spec file binds each datasheet row to one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Measure {
    /// A hash of the name, then the edges and the unit. It comes first so that comparing two measures is quick.
    key: u64,
    pub name: &'static str,
    pub unit: Unit,
    /// The unit that it is taken in, and whether it can be limited in no other.
    pub own_unit: Unit,
    pub has_one_unit: bool,
    /// Its edges, where they say all, so that no decoder takes it.
    pub between: Option<Between>,
    /// For a rise or fall time, the points of the signal's own swing that it runs between, in place of the thresholds.
    pub swing_points: Option<SwingPoints>,
    pub applies: Applies,
    pub needs_voltages: bool,
    /// Whether it rests on what the commands mean, and so on the order of the data bits.
    pub reads_commands: bool,
    /// Whether it is a time that lost pulses can only lengthen, so that one seen too short is too short.
    pub is_lengthened_by_loss: bool,
    /// Whether its edges may come in either order, so that two in one sample may each have a partner further away.
    pub is_unordered: bool,
}

/// Two voltages of a signal, in percent of the way from its low level to its high one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SwingPoints {
    pub lower: u8,
    pub upper: u8,
}

impl Measure {
    pub const fn new(name: &'static str, unit: Unit) -> Self {
        let mut hash: u32 = 0;
        let mut index = 0;
        while index < name.len() {
            hash = hash.wrapping_mul(31).wrapping_add(name.as_bytes()[index] as u32);
            index += 1;
        }
        Self {
            key: (hash as u64) << 32 | unit as u64,
            name,
            unit,
            own_unit: unit,
            has_one_unit: false,
            between: None,
            swing_points: None,
            applies: Applies::AtEdges,
            needs_voltages: false,
            reads_commands: false,
            is_lengthened_by_loss: false,
            is_unordered: false,
        }
    }

    pub const fn from_edge_to_edge(name: &'static str, between: Between) -> Self {
        let measure = Self::between_neighbours(name, Nanoseconds).unordered();
        Self { key: measure.key | between.key() << UNIT_BITS, between: Some(between), ..measure }
    }

    /// The same rise or fall time between other points than the thresholds.
    pub fn between_points(self, points: SwingPoints) -> Self {
        let key = self.key | u64::from(u16::from_be_bytes([points.lower, points.upper])) << UNIT_BITS;
        Self { key, swing_points: Some(points), ..self }
    }

    /// The same interval in another unit.
    pub const fn in_unit(self, unit: Unit) -> Self {
        Self {
            key: self.key >> UNIT_BITS << UNIT_BITS | unit as u64,
            unit,
            is_lengthened_by_loss: self.is_lengthened_by_loss && matches!(unit, Nanoseconds | Hertz),
            ..self
        }
    }

    pub const fn in_one_unit(self) -> Self {
        Self { has_one_unit: true, ..self }
    }

    pub const fn unordered(self) -> Self {
        Self { is_unordered: true, ..self }
    }

    const fn named(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    /// Whether it is the same as another but for its unit.
    pub fn is(self, other: Self) -> bool {
        self.key >> UNIT_BITS == other.key >> UNIT_BITS
    }

    /// Whether it is taken only where an observer asks for it: in another unit, or between other edges or points.
    pub fn is_custom(self) -> bool {
        self.unit != self.own_unit || self.between.is_some() || self.swing_points.is_some()
    }

    /// The time from an edge to the nearest one of some kind, or a rate of such edges.
    pub const fn between_neighbours(name: &'static str, unit: Unit) -> Self {
        Self { is_lengthened_by_loss: true, ..Self::new(name, unit) }
    }

    const fn of_voltages(name: &'static str, unit: Unit) -> Self {
        Self { needs_voltages: true, ..Self::new(name, unit).in_one_unit() }
    }

    pub const fn of_commands(self) -> Self {
        Self { reads_commands: true, ..self }
    }

    pub const fn applying(self, applies: Applies) -> Self {
        Self { applies, ..self }
    }

    pub fn key(self) -> u64 {
        self.key
    }

    /// Whether it is a rise or fall time.
    pub fn is_edge_time(self) -> bool {
        self.needs_voltages && self.unit == Nanoseconds
    }

    /// This measure, on a bus where it runs between these pins.
    pub fn on(self, pins: impl Into<PinSet>) -> MeasureBinding {
        MeasureBinding {
            measure: self,
            all_of: pins.into(),
            any_of: PinSet::NONE,
            min_term: None,
            max_term: None,
            edges: None,
        }
    }
}

pub(crate) const CLOCK_CYCLE: Measure = Measure::between_neighbours("clock_cycle", Nanoseconds);
pub(crate) const CLOCK_HIGH: Measure = Measure::between_neighbours("clock_high", Nanoseconds);
pub(crate) const CLOCK_LOW: Measure = Measure::between_neighbours("clock_low", Nanoseconds);
pub(crate) const CLOCK_FREQUENCY: Measure =
    Measure::between_neighbours("clock_frequency", Hertz).applying(Applies::WhileRunning);
pub(crate) const CLOCK_DUTY: Measure = Measure::new("clock_duty", Percent);
pub(crate) const DATA_SETUP: Measure = Measure::between_neighbours("data_setup", Nanoseconds);
pub(crate) const DATA_HOLD: Measure = Measure::between_neighbours("data_hold", Nanoseconds);
pub(crate) const DEFINED_LEVELS: Measure = Measure::new("defined_levels", Faults);
pub(crate) const CLOCK_RISE: Measure = Measure::of_voltages("clock_rise", Nanoseconds);
pub(crate) const CLOCK_FALL: Measure = Measure::of_voltages("clock_fall", Nanoseconds);
pub(crate) const INPUT_RISE: Measure = Measure::of_voltages("input_rise", Nanoseconds);
pub(crate) const INPUT_FALL: Measure = Measure::of_voltages("input_fall", Nanoseconds);
pub(crate) const HIGH_LEVEL: Measure = Measure::of_voltages("high_level", Volts);
pub(crate) const LOW_LEVEL: Measure = Measure::of_voltages("low_level", Volts);
pub(crate) const OVERSHOOT: Measure = Measure::of_voltages("overshoot", Volts);
pub(crate) const RINGBACK: Measure = Measure::of_voltages("ringback", Volts);

// A kind of bus that has these says which pins they run between.
pub(crate) const LAUNCH_CYCLE: Measure = Measure::between_neighbours("write_cycle", Nanoseconds);
pub(crate) const RISE_TIME: Measure = Measure::of_voltages("rise_time", Nanoseconds);
pub(crate) const FALL_TIME: Measure = Measure::of_voltages("fall_time", Nanoseconds);
pub(crate) const LINE_CYCLE: Measure =
    Measure::between_neighbours("line_cycle", Nanoseconds).applying(Applies::WhileRunning);
pub(crate) const LINE_RATE: Measure = LINE_CYCLE.in_unit(Hertz).named("line_rate");
pub(crate) const LINE_CLOCKS: Measure = Measure::new("line_clocks", Clocks).applying(Applies::WhileDisplayOn);
pub(crate) const FRAME_LINES: Measure = Measure::new("frame_lines", Lines).applying(Applies::WhileDisplayOn);
pub(crate) const FRAME_RATE: Measure =
    Measure::between_neighbours("frame_rate", Hertz).applying(Applies::WhileDisplayOn);
pub(crate) const FRAME_CYCLE: Measure = FRAME_RATE.in_unit(Nanoseconds).named("frame_cycle");
/// The pixels of a frame that differ from an expected picture. No spec file can name it.
pub(crate) const PICTURE: Measure = Measure::new("picture", Pixels);

/// The measures of one supply pin.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SupplyMeasures {
    pub pin: Pin,
    /// Its settled voltage while it is on, and while it is off.
    pub level: Measure,
    pub off_level: Measure,
    /// Peak to peak, while it is on.
    pub ripple: Measure,
}

impl SupplyMeasures {
    pub const LOGIC: Self = Self::new(SUPPLY, "supply_level", "supply_off_level", "supply_ripple");

    pub const fn new(pin: Pin, level: &'static str, off_level: &'static str, ripple: &'static str) -> Self {
        Self {
            pin,
            level: Measure::of_voltages(level, Volts),
            off_level: Measure::of_voltages(off_level, Volts),
            ripple: Measure::of_voltages(ripple, Volts),
        }
    }

    pub fn bindings(self) -> [MeasureBinding; 3] {
        [self.level, self.off_level, self.ripple].map(|measure| measure.on(self.pin))
    }
}

/// A measure as one bus has it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MeasureBinding {
    pub measure: Measure,
    /// The pins that it needs.
    pub all_of: PinSet,
    /// Further pins, of which one will do.
    pub any_of: PinSet,
    /// The terms that its minimum and its maximum may be relative to, such as "Tc".
    pub min_term: Option<&'static str>,
    pub max_term: Option<&'static str>,
    /// The edges that a row may name in its place, on a bus that runs steadily.
    pub edges: Option<Between>,
}

impl MeasureBinding {
    pub fn and_any_of(self, any_of: PinSet) -> Self {
        Self { any_of, ..self }
    }

    pub fn with_edges(self, from: Edge, to: Edge) -> Self {
        Self { edges: Some(Between { from, to }), ..self }
    }

    pub fn min_relative_to(self, term: &'static str) -> Self {
        Self { min_term: Some(term), ..self }
    }

    pub fn max_relative_to(self, term: &'static str) -> Self {
        Self { max_term: Some(term), ..self }
    }
}

/// The measures of the clock, the data and the voltages, which every bus has.
pub(crate) fn common_bindings(pins: &Pins) -> Vec<MeasureBinding> {
    let on_any = |measure: Measure, pins| measure.on(PinSet::NONE).and_any_of(pins);
    let mut bindings = vec![
        CLOCK_CYCLE.on(CLOCK),
        CLOCK_HIGH.on(CLOCK),
        CLOCK_LOW.on(CLOCK),
        CLOCK_FREQUENCY.on(CLOCK),
        CLOCK_DUTY.on(CLOCK),
        DATA_SETUP.on(CLOCK).and_any_of(pins.data()),
        DATA_HOLD.on(CLOCK).and_any_of(pins.data()),
        DEFINED_LEVELS.on(PinSet::NONE),
        CLOCK_RISE.on(CLOCK),
        CLOCK_FALL.on(CLOCK),
        on_any(INPUT_RISE, pins.inputs() - CLOCK),
        on_any(INPUT_FALL, pins.inputs() - CLOCK),
        on_any(HIGH_LEVEL, pins.inputs()),
        on_any(LOW_LEVEL, pins.inputs()),
        on_any(OVERSHOOT, pins.inputs()),
        on_any(RINGBACK, pins.inputs()),
    ];
    bindings.extend(SupplyMeasures::LOGIC.bindings());
    bindings
}

/// Pins that are read as another pin falls, with the measures on each side of that edge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sampling {
    pub pins: PinSet,
    pub by: Pin,
    pub setup: Measure,
    pub hold: Measure,
    /// Whether the set-up time ends as the clock's pulse begins, and not at the edge that reads the pins.
    pub is_set_up_to_launch: bool,
}

impl Sampling {
    pub const DATA: Self = Self::new(super::pins::DATA, CLOCK, DATA_SETUP, DATA_HOLD);

    pub const fn new(pins: PinSet, by: Pin, setup: Measure, hold: Measure) -> Self {
        Self { pins, by, setup, hold, is_set_up_to_launch: false }
    }
}
