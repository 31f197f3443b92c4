//! A panel, its limits at each supply voltage, and what they add up to.

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::row::{Bound, Row};
use crate::bus::measures::{
    CLOCK_CYCLE, CLOCK_DUTY, CLOCK_FREQUENCY, CLOCK_HIGH, CLOCK_LOW, HIGH_LEVEL, LAUNCH_CYCLE,
};
use crate::bus::pins::{CLOCK, GroupRole, OTHERS, Pins, Role};
use crate::bus::{Bus, Measure, MeasureBinding};
use crate::signal::pins::{Pin, PinSet};
use crate::signal::units::{Unit, show};
use crate::support::document::TomlTable;
use crate::support::error::{Error, Result};
use crate::support::mistakes::Mistakes;
use crate::support::text::list;

/// A supply under this share of its nominal voltage runs no logic, and so counts as off.
const SUPPLY_ON: f64 = 0.5;

/// Gives the shortest legal pulse on a control pin other than the clock, in nanoseconds.
pub(super) type ShortestPulse = fn(&Panel, Pin) -> f64;

/// An LCD panel at one supply voltage: what a capture is checked against.
#[derive(Clone, Debug)]
pub struct Panel {
    pub(crate) id: String,
    pub(crate) name: String,
    /// The document that its limits are from.
    pub(crate) datasheet: Option<String>,
    pub(crate) notes: Vec<String>,
    /// The requirements of its datasheet that no row covers, each with the reason.
    pub(crate) not_checked: Vec<(String, String)>,
    pub(crate) bus: Bus,
    /// Without a size, it has been loaded only to be shown.
    pub(crate) has_size: bool,
    /// The spec file, as written.
    pub(crate) source: String,
    /// The files that its spec extends.
    pub(crate) base_files: Vec<PathBuf>,
    /// The pins whose polarity or edge is to be taken from each capture, as a mode file leaves it open.
    pub(crate) open_polarities: PinSet,
    /// Never empty. The first is the one in use.
    pub(super) supplies: Vec<Supply>,
    pub(super) shortest_control_pulse: ShortestPulse,
}

impl Panel {
    /// The same panel with the limits of another of its supply voltages.
    pub fn with_vdd(mut self, volts: f64) -> Result<Self> {
        let Some(found) = self.supplies.iter().position(|supply| (supply.vdd - volts).abs() < 0.005) else {
            return Err(Error::new(format_args!("{} has no table for a supply of {volts} V", self.id))
                .with_help(format_args!("It has limits for {}.", self.supplies_text())));
        };
        self.supplies[..=found].rotate_right(1);
        Ok(self)
    }

    /// The short name that reports give.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// "320×240 colour STN".
    pub(crate) fn summary(&self) -> String {
        if !self.has_size {
            return format!("{}, any size", self.bus.summary);
        }
        format!("{}×{} {}", self.bus.width, self.bus.height, self.bus.summary)
    }

    pub(crate) fn supply(&self) -> &Supply {
        &self.supplies[0]
    }

    pub(crate) fn supplies(&self) -> &[Supply] {
        &self.supplies
    }

    fn supplies_text(&self) -> String {
        list(self.supplies.iter().map(|supply| show(supply.vdd, Unit::Volts)))
    }

    pub(crate) fn rows(&self) -> &[Row] {
        &self.supply().rows
    }

    pub(crate) fn rows_of(&self, measure: Measure) -> impl Iterator<Item = &Row> {
        self.rows().iter().filter(move |row| row.measure == measure)
    }

    /// The voltage that a pin's thresholds are shares of.
    pub(crate) fn rated_voltage(&self, pin: Pin) -> f64 {
        self.bus.pins.get(pin).and_then(|control| control.level).unwrap_or(self.supply().level())
    }

    /// The voltages at which a pin is low and high.
    pub(crate) fn thresholds(&self, pin: Pin) -> (f64, f64) {
        let (low, high) = self.supply().thresholds();
        let scale = self.rated_voltage(pin) / self.supply().level();
        (low * scale, high * scale)
    }

    /// The same panel at a supply that was measured, unless that is off.
    pub(crate) fn at_supply(&self, volts: f64) -> Cow<'_, Self> {
        if volts < SUPPLY_ON * self.supply().vdd {
            return Cow::Borrowed(self);
        }
        let mut panel = self.clone();
        panel.supplies[0].set_probed(volts);
        Cow::Owned(panel)
    }

    /// The supply, or what the inputs tolerate if that is more.
    pub(crate) fn upper_rail(&self) -> f64 {
        let tolerated =
            self.rows_of(HIGH_LEVEL).filter_map(|row| row.limit.max.absolute()).fold(0.0, f64::max);
        self.supply().level().max(tolerated)
    }

    /// The strictest fixed minimum that any row sets on a measure.
    pub(crate) fn minimum(&self, measure: Measure) -> Option<f64> {
        self.rows_of(measure).filter_map(|row| row.limit.min.fixed).reduce(f64::max)
    }

    /// The strictest fixed maximum that any row sets on a measure.
    pub(crate) fn maximum(&self, measure: Measure) -> Option<f64> {
        self.rows_of(measure).filter_map(|row| row.limit.max.fixed).reduce(f64::min)
    }

    /// The minimum of a measure; 0 where no row sets one.
    pub(crate) fn least(&self, measure: Measure) -> f64 {
        self.minimum(measure).unwrap_or(0.0)
    }

    /// The shortest legal clock cycle in nanoseconds; 0 where no row limits it.
    pub(crate) fn shortest_cycle(&self) -> f64 {
        let by_widths = self.least(CLOCK_HIGH) + self.least(CLOCK_LOW);
        let by_frequency = self.maximum(CLOCK_FREQUENCY).map_or(0.0, |hertz| 1e9 / hertz);
        self.least(CLOCK_CYCLE).max(self.least(LAUNCH_CYCLE)).max(by_widths).max(by_frequency)
    }

    /// The shortest legal pulse on a control pin, of either level, in nanoseconds.
    pub(crate) fn shortest_pulse(&self, pin: Pin) -> f64 {
        if OTHERS.contains(pin) {
            return 0.0;
        }
        if pin != CLOCK {
            return (self.shortest_control_pulse)(self, pin);
        }
        let high_percent = self.least(CLOCK_DUTY);
        let low_percent = 100.0 - self.maximum(CLOCK_DUTY).unwrap_or(100.0);
        let by_duty = high_percent.min(low_percent) / 100.0 * self.shortest_cycle();
        let by_widths = self.least(CLOCK_HIGH).min(self.least(CLOCK_LOW));
        by_widths.max(by_duty)
    }
}

/// The limits that hold at one supply voltage.
#[derive(Clone, Debug)]
pub(crate) struct Supply {
    /// The nominal voltage, and the highest legal one.
    pub vdd: f64,
    pub highest: f64,
    /// What a capture shows it to be.
    pub probed: Option<f64>,
    pub(super) vil: Bound,
    pub(super) vih: Bound,
    pub rows: Vec<Row>,
}

impl Supply {
    /// The voltage that thresholds are shares of.
    pub fn level(&self) -> f64 {
        self.probed.unwrap_or(self.vdd)
    }

    /// The most that an input which may not exceed the supply may have.
    fn ceiling(&self) -> f64 {
        self.probed.map_or(self.highest, |probed| probed.min(self.highest))
    }

    /// VIL and VIH in volts.
    pub(super) fn thresholds(&self) -> (f64, f64) {
        (self.vil.fixed.unwrap_or(0.0), self.vih.fixed.unwrap_or(0.0))
    }

    pub(super) fn set_probed(&mut self, volts: f64) {
        self.probed = Some(volts);
        self.work_out_shares();
    }

    pub(super) fn work_out_shares(&mut self) {
        let level = self.level();
        let ceiling = self.ceiling();
        self.vil.follow_supply(level);
        self.vih.follow_supply(level);
        for row in &mut self.rows {
            for limit in [&mut row.limit, &mut row.advisory] {
                limit.min.follow_supply(level);
                limit.max.follow_supply(if row.measure == HIGH_LEVEL { ceiling } else { level });
            }
        }
    }
}

/// What a spec file says of its bus, whatever the kind.
pub(crate) struct CommonKeys {
    pub width: usize,
    pub height: usize,
    pub pins: Pins,
}

/// What a kind of bus tells the parser of spec files.
pub(crate) struct SpecSyntax {
    /// The value of `bus` that selects it.
    pub name: &'static str,
    /// Its own keys at the top of the file.
    pub keys: &'static [&'static str],
    pub roles: &'static [Role],
    pub groups: &'static [GroupRole],
    /// The pins of a spec that says nothing of them.
    pub usual_pins: fn() -> Pins,
    /// The keys of the pins that a bus with these must have.
    pub required_pins: fn(&Pins) -> &'static [&'static str],
    /// Pins of which a bus has all or none.
    pub inseparable_pins: PinSet,
    /// How many bits a group may have, given the pins before it.
    pub group_bits: fn(&Pins) -> RangeInclusive<usize>,
    /// Its measures on a bus with these pins, those that need further pins included.
    pub bindings: fn(&Pins) -> Vec<MeasureBinding>,
    /// Reads its own keys from the top of the file, and completes the bus even after a mistake.
    pub bus: fn(&TomlTable, CommonKeys, &mut Mistakes) -> Bus,
    pub shortest_pulse: ShortestPulse,
}

impl SpecSyntax {
    pub fn measures(&self) -> Vec<Measure> {
        (self.bindings)(&Pins::default()).iter().map(|binding| binding.measure).collect()
    }
}
