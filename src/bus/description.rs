//! One bus as a whole: its link, its geometry, and the units in which each of its measures may be limited.

use std::any::Any;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::measures::{
    CLOCK_CYCLE, FRAME_CYCLE, FRAME_LINES, LINE_CLOCKS, LINE_CYCLE, Measure, MeasureBinding, Sampling,
    SupplyMeasures,
};
use super::packing::{Packing, PixelLayout};
use super::pins::{Between, CLOCK, Edge, LINE, Pins};
use crate::signal::pins::{Pin, PinSet};
use crate::signal::units::Unit::{self, *};

/// An interval that holds one row's clocks, by which others can be counted where the clock is not seen.
#[derive(Clone, Debug)]
pub(crate) struct ReferenceInterval {
    pub measure: Measure,
    /// The pin whose pulse it is.
    pub pin: Pin,
    pub gives: Vec<Measure>,
    /// Whether lines are told apart by counting clocks, so that the decoder must find these intervals anew by time.
    pub is_timed_apart: bool,
}

/// How the samples of a link are put together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Framing {
    /// Into lines of clocks. One ends, and the next starts, at this edge.
    Lines(Edge),
    /// Each sampling edge reads a whole word.
    Words,
}

/// Which edge reads which pins. It is all that the loop over the clock's edges knows of a bus.
#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub samplings: Vec<Sampling>,
    /// While any of these pins is high, the clock's edges are not meant for the panel.
    pub gate: PinSet,
    pub framing: Framing,
}

impl Link {
    pub fn line_edge(&self) -> Option<Edge> {
        match self.framing {
            Framing::Lines(edge) => Some(edge),
            Framing::Words => None,
        }
    }

    /// How any of these pins is read.
    pub fn sampling_of(&self, pins: impl Into<PinSet>) -> Option<&Sampling> {
        let pins = pins.into();
        self.samplings.iter().find(|sampling| sampling.pins.meets(pins))
    }

    /// The times of the chip select against the clock.
    pub fn gate_sampling(&self) -> Option<&Sampling> {
        self.sampling_of(self.gate)
    }
}

/// A picture's size as the bus carries it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PictureSize {
    pub row_clocks: usize,
    pub rows: usize,
}

/// What a spec says that only one bus or protocol understands, such as a chip's own commands.
pub(crate) trait OwnSettings: Any + Debug + Send + Sync + RefUnwindSafe {}

impl OwnSettings for () {}

#[derive(Clone, Debug)]
pub(crate) struct Bus {
    /// The name of its kind, by which the table in `buses/` finds the code for it.
    pub kind: &'static str,
    /// "colour STN, dual scan".
    pub summary: String,
    pub width: usize,
    pub height: usize,
    pub pins: Pins,
    pub packing: Packing,
    pub link: Link,
    /// The control pins that may stay inactive throughout, or must where the panel lacks them. The panel then counts
    /// clocks to find its picture.
    pub may_rest: PinSet,
    pub own_settings: Arc<dyn OwnSettings>,
    /// Every measure of its kind, those that need a pin that it lacks included.
    pub bindings: Vec<MeasureBinding>,
    pub supplies: &'static [SupplyMeasures],
    pub reference: Option<ReferenceInterval>,
}

impl Bus {
    /// Its own settings, for the code that knows their type.
    pub fn settings<T: OwnSettings + Copy + Default>(&self) -> T {
        let settings: &dyn Any = &*self.own_settings;
        settings.downcast_ref().copied().unwrap_or_default()
    }

    /// How many clocks carry one row of the picture.
    pub fn row_clocks(&self) -> usize {
        self.packing.row_clocks(self.width)
    }

    /// The layout of the frames that it scans out.
    pub fn pixel_layout(&self) -> PixelLayout {
        PixelLayout::new(self.width, self.height, self.packing.clone(), self.pins.groups.clone())
    }

    /// How many lines carry the picture: half the height where two halves are scanned at once.
    pub fn scanned_rows(&self) -> usize {
        self.height / self.packing.scans.len()
    }

    /// All pins that a measure is taken on.
    pub fn pins_of(&self, measure: Measure) -> PinSet {
        self.binding(measure).map_or(PinSet::NONE, |binding| binding.all_of | binding.any_of)
    }

    /// The supply of which this is a measure.
    pub fn supply(&self, measure: Measure) -> Option<&SupplyMeasures> {
        self.supplies.iter().find(|supply| [supply.level, supply.off_level, supply.ripple].contains(&measure))
    }

    /// The set-up and hold time of which this measure is one.
    pub fn sampling(&self, measure: Measure) -> Option<&Sampling> {
        self.link.samplings.iter().find(|sampling| sampling.setup == measure || sampling.hold == measure)
    }
}

/// The measures of each of these are one interval. A rate is in none, since its minimum is the interval's maximum.
const FAMILIES: [&[Measure]; 3] =
    [&[CLOCK_CYCLE], &[LINE_CYCLE, LINE_CLOCKS], &[FRAME_CYCLE, FRAME_LINES, FRAME_LINES.in_unit(Clocks)]];

impl Bus {
    /// The same interval in each unit that it can have here, its own included.
    pub fn forms_of(&self, measure: Measure) -> Vec<Measure> {
        if let Some(family) = FAMILIES.iter().find(|family| family.contains(&measure)) {
            return family.to_vec();
        }
        let mut others: Vec<Unit> = Vec::new();
        match (measure.between, measure.unit) {
            (Some(between), _) => {
                others.push(Clocks);
                // Lines that only DE marks cannot be counted through the blanking.
                others.extend(self.pins.has(LINE).then_some(Lines));
                others.extend(between.is_cycle().then_some(Hertz));
            }
            _ if measure.has_one_unit => {}
            (None, Nanoseconds) => others.push(Cycles),
            (None, Clocks) => others.push(Nanoseconds),
            (None, Lines) => others.extend([Nanoseconds, Clocks]),
            _ => {}
        }
        let mut forms = vec![measure];
        forms.extend(others.into_iter().map(|unit| measure.in_unit(unit)));
        forms
    }

    /// A measure in any of its units, with the pins that it needs.
    pub fn binding(&self, measure: Measure) -> Option<MeasureBinding> {
        if let Some(&binding) = self.bindings.iter().find(|binding| binding.measure == measure) {
            return Some(binding);
        }
        let mut binding = match measure.between {
            Some(between) => binding_between(measure, between),
            None => {
                let own = self
                    .bindings
                    .iter()
                    .find(|binding| binding.measure.is(measure) || binding.measure.name == measure.name)?;
                measure.on(own.all_of).and_any_of(own.any_of)
            }
        };
        match measure.unit {
            Clocks | Cycles => binding.all_of |= CLOCK,
            Lines => binding.all_of |= LINE,
            _ if measure.own_unit == Clocks && !self.places_by_clock() => binding.all_of -= CLOCK,
            _ => {}
        }
        Some(binding)
    }

    /// Whether it takes the clock to tell where lines or rows start.
    pub fn places_by_clock(&self) -> bool {
        !self.pins.has(LINE) || !self.may_rest.is_empty()
    }
}

/// Of a group of pins, one will do.
fn binding_between(measure: Measure, between: Between) -> MeasureBinding {
    let ends = [between.from.pins(), between.to.pins()];
    let single: PinSet = ends.into_iter().filter(|pins| pins.len() == 1).collect();
    let groups: PinSet = ends.into_iter().filter(|pins| pins.len() > 1).collect();
    measure.on(single).and_any_of(groups)
}
