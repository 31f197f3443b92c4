//! Who watches the one pass of `describe`: the census, and a judge for each built-in panel that may fit.

use crate::bus::Measure;
use crate::job::panels::built_in_panels;
use crate::job::sighting::Sighting;
use crate::measure::{Census, Gauge, Measurement, Observer, Past, Repeats, custom_among};
use crate::panel::Panel;
use crate::support::error::Result;
use crate::verdict::Judge;

/// The built-in panels that have the kind and the size of this bus, and take their dots as it sends them.
pub(super) fn candidates(sighting: &Sighting) -> Result<Vec<Panel>> {
    let mut panels = Vec::new();
    if !sighting.has_size() {
        return Ok(panels);
    }
    let seen = &sighting.bus;
    for panel in built_in_panels()? {
        let bus = &panel.bus;
        let has_size = panel.has_size && bus.width == seen.width && bus.height == seen.height;
        let has_packing = bus.row_clocks() == seen.row_clocks() && bus.scanned_rows() == seen.scanned_rows();
        if bus.kind == seen.kind && has_size && has_packing {
            panels.push(panel);
        }
    }
    Ok(panels)
}

pub(super) struct Audience<'a> {
    pub census: Census<'a>,
    /// One for each panel.
    pub judges: Vec<Judge<'a>>,
}

impl<'a> Audience<'a> {
    pub fn new(measures: &'a [Measure], panels: &'a [Panel], gauge: Gauge) -> Self {
        let judges = panels.iter().map(|panel| Judge::new(panel, panel.rows(), gauge, false)).collect();
        Self { census: Census::new(measures), judges }
    }
}

impl Observer for Audience<'_> {
    fn fork(&self) -> Self {
        Self { census: self.census.fork(), judges: self.judges.iter().map(Judge::fork).collect() }
    }

    fn absorb(&mut self, fork: Self) {
        self.census.absorb(fork.census);
        for (ours, theirs) in self.judges.iter_mut().zip(fork.judges) {
            ours.absorb(theirs);
        }
    }

    fn wants(&self, measure: Measure) -> bool {
        self.census.wants(measure) || self.judges.iter().any(|judge| judge.wants(measure))
    }

    fn custom_measures(&self) -> Vec<Measure> {
        custom_among(self.judges.iter().flat_map(Judge::custom_measures))
    }

    fn observe(&mut self, measurement: &Measurement) -> Repeats {
        let mut repeats = self.census.observe(measurement);
        for judge in &mut self.judges {
            repeats = repeats.min(judge.observe(measurement));
        }
        repeats
    }

    fn observe_again(&mut self, measurement: &Measurement, times: u64) {
        self.census.observe_again(measurement, times);
        for judge in &mut self.judges {
            judge.observe_again(measurement, times);
        }
    }

    fn look_back(&mut self, past: &Past) {
        for judge in &mut self.judges {
            judge.look_back(past);
        }
    }
}
