//! A panel: its geometry, its pins and its datasheet's limits, loaded from a spec file.

mod limit;
mod measures;
pub(crate) mod pins;
mod spec;
mod spec_checks;
mod spec_pins;

use std::path::Path;

pub(crate) use limit::{Bound, Limit};
pub(crate) use measures::Measure;
use pins::{DATA, Pins, Role};

use crate::signal::pins::PinSet;
use crate::signal::units::{Unit, show};
use crate::support::document::read_text;
use crate::support::error::{Error, Result};
use crate::support::text::{choices, list};

/// Each built-in panel's id and spec file.
pub(crate) const BUILT_IN: [(&str, &str); 5] = [
    ("kcg047", include_str!("../../specs/kcg047.toml")),
    ("kcg057", include_str!("../../specs/kcg057.toml")),
    ("kcs077", include_str!("../../specs/kcs077.toml")),
    ("tcg057", include_str!("../../specs/tcg057.toml")),
    ("lq057", include_str!("../../specs/lq057.toml")),
];

/// The id of the check that an expected picture adds.
pub(crate) const PICTURE_CHECK: &str = "picture";

/// An LCD panel at one supply voltage: what a capture is checked against.
#[derive(Clone, Debug)]
pub struct Panel {
    pub(crate) id: String,
    pub(crate) name: String,
    pub(crate) notes: Vec<String>,
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) bus: Bus,
    pub(crate) pins: Pins,
    /// The spec file, as written.
    pub(crate) source: String,
    /// Never empty. The first is the one in use.
    supplies: Vec<Supply>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BusKind {
    Stn,
    Tft,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Bus {
    Stn {
        /// 3 on a colour panel, 1 on a monochrome one.
        dots_per_pixel: usize,
    },
    Tft {
        /// The line that is row 1 whatever DE does, on a panel that counts lines itself.
        first_line: Option<usize>,
        /// The clock of the first pixel where DE stays low.
        first_clock: Option<usize>,
    },
}

/// The limits that hold at one supply voltage.
#[derive(Clone, Debug)]
pub(crate) struct Supply {
    pub vdd: f64,
    /// VIL and VIH in volts.
    pub thresholds: (f64, f64),
    pub rows: Vec<Row>,
}

/// One row of the datasheet's table.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub id: String,
    pub name: String,
    pub table: Option<String>,
    pub note: Option<String>,
    pub measure: Measure,
    pub limit: Limit,
    /// A limit whose breach is only a warning.
    pub advisory: Limit,
}

impl Row {
    /// The row that compares frames with an expected picture.
    pub fn picture() -> Self {
        Self {
            id: PICTURE_CHECK.to_owned(),
            name: "Pixels that differ".to_owned(),
            table: None,
            note: None,
            measure: Measure::Picture,
            limit: Limit { min: Bound::default(), max: Bound::at(0.0) },
            advisory: Limit::default(),
        }
    }

    /// "≥ 60 ns", "≥ 70, warn > 80 Hz".
    pub fn limit_text(&self) -> String {
        let unit = self.measure.unit();
        let sides = [('<', self.advisory.min.fixed), ('>', self.advisory.max.fixed)];
        let has_both = !self.limit.is_open() && !self.advisory.is_open();
        // With two figures, a unit stands once and a count has no noun, to keep the table narrow.
        let unit = if unit.is_count() && has_both { Unit::Faults } else { unit };
        let warnings =
            sides.iter().filter_map(|&(sign, value)| Some(format!("{sign} {}", show(value?, unit))));
        match warnings.collect::<Vec<_>>().join(" or ") {
            warnings if has_both => {
                let limit = self.limit.text(unit);
                let shared = warnings
                    .rsplit(' ')
                    .next()
                    .filter(|_| !unit.is_count())
                    .and_then(|symbol| limit.strip_suffix(symbol));
                format!("{}, warn {warnings}", shared.unwrap_or(&limit).trim_end())
            }
            warnings if self.limit.is_open() => format!("warn {warnings}"),
            _ => self.limit.text(unit),
        }
    }
}

impl Panel {
    /// Loads a built-in panel by its id, such as `kcg047`, or else the spec file at this path.
    pub fn load(id_or_path: impl AsRef<Path>) -> Result<Self> {
        let path = id_or_path.as_ref();
        let name = path.to_string_lossy();
        if let Some((id, text)) = Self::built_in(path) {
            Self::from_spec(&format!("{id}.toml"), text)
        } else if path.exists() || path.extension().is_some() || path.components().count() > 1 {
            Self::from_spec(&name, &read_text(path)?)
        } else {
            let known = choices(&name, "built-in panels", BUILT_IN.map(|(id, _)| id));
            Err(Error::new(format_args!("unknown panel `{name}`"))
                .with_help(format_args!("{known} For any other, give the path of a spec file.")))
        }
    }

    pub(crate) fn built_in(id: &Path) -> Option<(&'static str, &'static str)> {
        BUILT_IN.into_iter().find(|(known, _)| id.as_os_str().eq_ignore_ascii_case(known))
    }

    /// Loads a panel from the text of a spec file. Errors call the file `name`.
    pub fn from_spec(name: &str, text: &str) -> Result<Self> {
        spec::parse(name, text)
    }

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

    pub(crate) fn supply(&self) -> &Supply {
        &self.supplies[0]
    }

    pub(crate) fn supplies(&self) -> &[Supply] {
        &self.supplies
    }

    pub(crate) fn supplies_text(&self) -> String {
        list(self.supplies.iter().map(|supply| show(supply.vdd, Unit::Volts)))
    }

    pub(crate) fn rows(&self) -> &[Row] {
        &self.supply().rows
    }

    pub(crate) fn kind(&self) -> BusKind {
        match self.bus {
            Bus::Stn { .. } => BusKind::Stn,
            Bus::Tft { .. } => BusKind::Tft,
        }
    }

    /// How many clocks carry one row of the picture.
    pub(crate) fn row_clocks(&self) -> usize {
        match self.bus {
            Bus::Stn { dots_per_pixel } => {
                (self.width * dots_per_pixel).div_ceil(self.pins.groups[0].bits as usize)
            }
            Bus::Tft { .. } => self.width,
        }
    }

    /// How many lines carry the picture: half the height where two halves are scanned at once.
    pub(crate) fn scanned_rows(&self) -> usize {
        match self.bus {
            Bus::Stn { .. } => self.height / self.pins.groups.len(),
            Bus::Tft { .. } => self.height,
        }
    }

    /// The voltages at which the pin in this slot is low and high.
    pub(crate) fn thresholds(&self, slot: PinSet) -> (f64, f64) {
        let Supply { vdd, thresholds: (low, high), .. } = *self.supply();
        let level = self.pins.singles.iter().find(|pin| pin.role.slot() == slot).and_then(|pin| pin.level);
        level.map_or((low, high), |level| (low * level / vdd, high * level / vdd))
    }

    /// The pins that a measure runs between on this panel.
    pub(crate) fn pins_of(&self, measure: Measure) -> PinSet {
        let needed = measure.needs(self.pins.slots_where(|_| true)).unwrap_or(measure.about().pins);
        needed - (DATA - self.pins.data_slots())
    }

    /// The strictest fixed minimum that any row sets on a measure.
    pub(crate) fn minimum(&self, measure: Measure) -> Option<f64> {
        self.rows()
            .iter()
            .filter(|row| row.measure == measure)
            .filter_map(|row| row.limit.min.fixed)
            .reduce(f64::max)
    }

    /// The strictest fixed maximum that any row sets on a measure.
    pub(crate) fn maximum(&self, measure: Measure) -> Option<f64> {
        self.rows()
            .iter()
            .filter(|row| row.measure == measure)
            .filter_map(|row| row.limit.max.fixed)
            .reduce(f64::min)
    }

    /// The shortest legal clock cycle in nanoseconds; 0 where no row limits it.
    pub(crate) fn shortest_cycle(&self) -> f64 {
        let by_frequency = self.maximum(Measure::ClockFrequency).map(|hertz| 1e9 / hertz);
        let by_widths =
            [Measure::ClockHigh, Measure::ClockLow].iter().filter_map(|&width| self.minimum(width)).sum();
        [self.minimum(Measure::ClockCycle), by_frequency].into_iter().flatten().fold(by_widths, f64::max)
    }

    /// The shortest legal pulse on a control line, of either level, in nanoseconds.
    pub(crate) fn shortest_pulse(&self, role: Role) -> f64 {
        use Measure::*;
        let min = |measure| self.minimum(measure).unwrap_or(0.0);
        // A pulse that holds n edges of a faster signal lasts over n − 1 of its cycles.
        let spanning = |count, cycle: f64| (min(count) - 1.0).max(0.0) * cycle;
        let cycle = self.shortest_cycle();
        match (role, self.kind()) {
            (Role::Clock, _) => {
                let share = min(ClockDuty).min(100.0 - self.maximum(ClockDuty).unwrap_or(100.0)) / 100.0;
                min(ClockHigh).min(min(ClockLow)).max(share * cycle)
            }
            (Role::Line, BusKind::Stn) => min(LoadHigh).min(min(LoadLow)),
            (Role::Frame, BusKind::Stn) => min(FrameSetup) + min(FrameHold),
            (Role::Line, BusKind::Tft) => spanning(HsyncWidth, cycle) + min(HsyncSetup) + min(HsyncHold),
            (Role::Frame, BusKind::Tft) => spanning(VsyncWidth, cycle * self.width as f64),
            _ => spanning(HActive, cycle).min(cycle),
        }
    }

    /// "320×240 colour STN".
    pub(crate) fn summary(&self) -> String {
        let kind = match self.bus {
            Bus::Stn { dots_per_pixel } => {
                let colour = if dots_per_pixel == 1 { "monochrome" } else { "colour" };
                format!("{colour} STN{}", if self.pins.groups.len() > 1 { ", dual scan" } else { "" })
            }
            Bus::Tft { .. } => {
                format!(
                    "TFT, RGB{}",
                    self.pins.groups.iter().map(|group| group.bits.to_string()).collect::<String>()
                )
            }
        };
        format!("{}×{} {kind}", self.width, self.height)
    }
}
