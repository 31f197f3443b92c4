//! The units in which a measure may be limited, and the pins that it then needs.

use super::between::Between;
use super::description::Bus;
use super::measures::{
    CLOCK_CYCLE, FRAME_CYCLE, FRAME_LINES, LINE_CLOCKS, LINE_CYCLE, Measure, MeasureBinding,
};
use super::pins::{CLOCK, LINE};
use crate::signal::pins::PinSet;
use crate::signal::units::Unit::{self, *};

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
    fn places_by_clock(&self) -> bool {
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
