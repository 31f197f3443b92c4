//! Which of the built-in panels of a bus's size it fits, and why not the others.

use crate::bus::pins::{CLOCK, Class};
use crate::buses::{BusGuess, capture_facts};
use crate::job::check::check_source;
use crate::job::options::Options;
use crate::job::panels::built_in_panels;
use crate::job::plan::Plan;
use crate::job::source::OpenCapture;
use crate::measure::{Findings, Task};
use crate::panel::Panel;
use crate::report::Misfit;
use crate::support::error::Result;
use crate::support::text::list;
use crate::verdict::{Judge, Status, results};

#[derive(Default)]
pub(super) struct Fits {
    pub ids: Vec<String>,
    pub misfits: Vec<Misfit>,
    /// Of those that fit, one that uses the most of the bus's pins, since a check against it says the most.
    pub best: Option<String>,
}

/// A pass that has been made on the bus as it was detected.
pub(super) struct Fitting<'a> {
    pub task: &'a Task<'a>,
    pub findings: &'a Findings,
    pub source: &'a OpenCapture,
    pub options: &'a Options,
}

impl Fitting<'_> {
    /// Each panel's judge has watched that pass.
    pub fn fits(&self, panels: &[Panel], judges: Vec<Judge>) -> Fits {
        let mut fits = Fits::default();
        for (panel, judge) in panels.iter().zip(judges) {
            match self.objection(panel, judge) {
                Some(reason) => fits.misfits.push(Misfit { id: panel.id.clone(), reason }),
                None => fits.ids.push(panel.id.clone()),
            }
        }
        let fitting = panels.iter().filter(|panel| fits.ids.contains(&panel.id));
        let best =
            fitting.max_by_key(|panel| (panel.bus.pins.of_class(Class::Timing) & self.task.probed).len());
        fits.best = best.map(|panel| panel.id.clone());
        fits
    }

    fn objection(&self, panel: &Panel, judge: Judge) -> Option<String> {
        let pins = &panel.bus.pins;
        let opposite = (pins.inverted() ^ self.task.bus.pins.inverted()) & pins.all() & self.task.probed;
        for control in &pins.controls {
            if control.pin() != CLOCK && opposite.contains(control.pin()) {
                return Some(format!("needs {} active {}", control.name, control.polarity()));
            }
        }
        if panel.bus.link.framing != self.task.bus.link.framing {
            let missing = pins.of_class(Class::Timing) - CLOCK - self.task.probed;
            if !missing.is_empty() {
                return Some(format!("needs {}, which no channel shows", pins.name(missing)));
            }
        }

        let unwanted = (panel.bus.may_rest - pins.all()) & self.findings.pins.switched;
        if !unwanted.is_empty() {
            return Some(format!("needs {} tied low", self.task.bus.pins.name(unwanted)));
        }
        if opposite.contains(CLOCK) {
            return self.objection_of_a_check(panel, &format!("samples as {}", pins.falling(CLOCK)));
        }
        failing(self.failures(panel, judge))
    }

    fn failures(&self, panel: &Panel, judge: Judge) -> Vec<String> {
        let task = Task { bus: &panel.bus, voltages: self.task.voltages.clone(), ..*self.task };
        let mut ids = Vec::new();
        for result in results(judge, panel.rows(), capture_facts(panel, &task, self.findings)) {
            if result.status == Status::Fail {
                ids.push(result.row.id.clone());
            }
        }
        ids
    }

    /// The pass did not measure as this panel would, so this rare case takes one of its own.
    fn objection_of_a_check(&self, panel: &Panel, difference: &str) -> Option<String> {
        if !self.source.capture.input.can_rewind() {
            return Some(format!("{difference}, and is not tried on a pipe"));
        }
        let options = Options {
            map: self.options.map.clone(),
            scope: self.options.scope.clone(),
            ..Options::default()
        };
        let checked = Plan::new(panel, &options).and_then(|plan| check_source("", self.source, &plan, None));
        let Ok(report) = checked else { return Some(format!("{difference}, and could not be tried")) };
        let ids = report.with_status(Status::Fail).map(|check| check.id.clone()).collect();
        Some(format!("{difference}, and {}", failing(ids)?))
    }
}

fn failing(ids: Vec<String>) -> Option<String> {
    if ids.is_empty() { None } else { Some(format!("fails {}", list(ids))) }
}

/// The built-in panels that have the kind and the size of this bus, and take their dots as it sends them.
pub(super) fn candidates(detected: &BusGuess) -> Result<Vec<Panel>> {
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
