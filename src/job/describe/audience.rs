//! Who watches the one pass of `describe`: the counts, and a judge for each built-in panel that may fit.

use crate::bus::Measure;
use crate::job::detected::DetectedBus;
use crate::job::panels::built_in_panels;
use crate::measure::{History, MeasuredValue, Observer, Repeats, TimeResolution, ValueCounts, custom_among};
use crate::panel::Panel;
use crate::support::error::Result;
use crate::verdict::Judge;

/// The built-in panels that have the kind and the size of this bus, and take their dots as it sends them.
pub(super) fn candidates(detected: &DetectedBus) -> Result<Vec<Panel>> {
    let mut panels = Vec::new();
    if !detected.has_size {
        return Ok(panels);
    }
    let seen = &detected.bus;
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
    pub counts: ValueCounts<'a>,
    /// One for each panel.
    pub judges: Vec<Judge<'a>>,
}

impl<'a> Audience<'a> {
    pub fn new(measures: &'a [Measure], panels: &'a [Panel], resolution: TimeResolution) -> Self {
        let judges = panels.iter().map(|panel| Judge::new(panel, panel.rows(), resolution, false)).collect();
        Self { counts: ValueCounts::new(measures), judges }
    }
}

impl Observer for Audience<'_> {
    fn fork(&self) -> Self {
        Self { counts: self.counts.fork(), judges: self.judges.iter().map(Judge::fork).collect() }
    }

    fn absorb(&mut self, fork: Self) {
        self.counts.absorb(fork.counts);
        for (ours, theirs) in self.judges.iter_mut().zip(fork.judges) {
            ours.absorb(theirs);
        }
    }

    fn wants(&self, measure: Measure) -> bool {
        self.counts.wants(measure) || self.judges.iter().any(|judge| judge.wants(measure))
    }

    fn custom_measures(&self) -> Vec<Measure> {
        custom_among(self.judges.iter().flat_map(Judge::custom_measures))
    }

    fn observe(&mut self, measurement: &MeasuredValue) -> Repeats {
        let mut repeats = self.counts.observe(measurement);
        for judge in &mut self.judges {
            repeats = repeats.min(judge.observe(measurement));
        }
        repeats
    }

    fn observe_again(&mut self, measurement: &MeasuredValue, times: u64) {
        self.counts.observe_again(measurement, times);
        for judge in &mut self.judges {
            judge.observe_again(measurement, times);
        }
    }

    fn look_back(&mut self, history: &History) {
        for judge in &mut self.judges {
            judge.look_back(history);
        }
    }
}
