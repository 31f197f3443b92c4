//! When sampling may have lost or misplaced whole pulses, and which rows that leaves open.

use super::Judge;
use super::status::Finding;
use crate::measure::Tally;
use crate::measure::legacy::pins::{CLOCK, FRAME, LINE, Role};
use crate::measure::legacy::{BusKind, Measure};
use crate::report::Status;
use crate::signal::units::{Unit, show, show_rate};

/// A clock of this share of a sample, or faster, can alias to a slow one with no short pulse to show it.
const ALIASING_SHARE: f64 = 0.75;

#[derive(Default)]
pub(super) struct Doubts {
    /// A control line whose pulses may have been lost.
    lossy: Option<Role>,
    /// Whether the clock that was recorded may be an alias of the true one.
    is_aliased: bool,
}

impl Doubts {
    pub fn find(judge: &Judge) -> Self {
        let (panel, period) = (judge.setup.panel, judge.period_ns());
        let is_lossy = |&role: &Role| {
            let seen = judge.measured.facts.shortest_pulse(role).map(|pulse| judge.setup.timebase.ns(pulse));
            panel.pins.has(role)
                && period > panel.shortest_pulse(role)
                && seen.is_some_and(|seen| seen < 1.5 * period)
        };
        let no_line_is_whole =
            judge.tally(Measure::LineClocks).is_some_and(|clocks| clocks.violations == clocks.count);
        let is_aliased = period > 0.0
            && period >= ALIASING_SHARE * panel.shortest_cycle()
            && no_line_is_whole
            && panel.shortest_cycle() > 0.0;
        let lossy = [Role::Clock, Role::Line, Role::Frame, Role::Enable].into_iter().find(is_lossy);
        Self { lossy: lossy.or(is_aliased.then_some(Role::Clock)), is_aliased }
    }
}

/// "Sample at 200 MS/s or faster", for a period of at most `ns`.
pub(super) fn sample_faster(ns: f64) -> String {
    let hertz = 1e9 / ns.max(1e-3);
    let decade = 10f64.powf(hertz.log10().floor());
    let usual =
        [1.0, 2.0, 2.5, 5.0, 10.0].iter().map(|step| step * decade).find(|&rate| rate >= hertz * 0.999_999);
    format!("Sample at {} or faster", show_rate(usual.unwrap_or(hertz)))
}

impl Judge<'_> {
    /// Overrules a status that rests on every pulse having been seen, and on the right side of its edge.
    pub(super) fn doubt(&self, measure: Measure, tally: &Tally, status: Status) -> Option<Finding> {
        use Measure::*;
        let (panel, facts, unit) = (self.setup.panel, &self.measured.facts, measure.unit());
        let pins = panel.pins_of(measure);
        let is_count_or_rate =
            matches!(unit, Unit::Clocks | Unit::Lines | Unit::Pixels | Unit::Hertz | Unit::Percent);
        // A lost pulse only ever makes these longer.
        let is_width = matches!(measure, ClockCycle | ClockHigh | ClockLow | LoadHigh | LoadLow | LineCycle);
        let is_true_shortfall =
            (is_width || measure.its_hold().or(measure.its_setup()).is_some()) && !tally.breaks_maximum;
        let is_unsafe_failure =
            status == Status::Fail && !is_true_shortfall && !pins.is_empty() && !measure.needs_voltages();
        let period = show(self.period_ns(), Unit::Nanoseconds);

        let all_lost = (!facts.switched.meets(LINE) && self.period_ns() > panel.shortest_pulse(Role::Line))
            .then_some(Role::Line);
        let lossy = match self.doubts.lossy {
            Some(role) if is_count_or_rate || is_unsafe_failure => Some(role),
            Some(role) if self.doubts.is_aliased && pins.meets(CLOCK) && status != Status::Fail => Some(role),
            _ => all_lost.filter(|_| measure == LoadPause && status == Status::Fail),
        };
        if let Some(role) = lossy {
            let reason =
                format!("Samples {period} apart may have missed whole pulses of {}.", self.name(role.slot()));
            let shortest = panel.shortest_pulse(role).min(self.period_ns());
            let needed = if shortest > 0.0 { shortest } else { self.period_ns() } / 2.0;
            return Some(Finding::open(reason, format!("{}.", sample_faster(needed))));
        }

        // A change that shared a sample with its edge may have been legally before it, and so was misread.
        let is_misread = |hold: Measure| {
            let setup = hold.its_setup().and_then(|setup| panel.minimum(setup)).unwrap_or(0.0);
            facts.tied_measures.contains(&hold) && self.period_ns() > setup
        };
        let follows_frames =
            panel.kind() == BusKind::Stn && is_count_or_rate && (pins.meets(FRAME) || measure == LineClocks);
        let hold = match measure.its_hold() {
            Some(hold) => Some(hold).filter(|hold| {
                status != Status::Fail
                    && facts.tied_measures.contains(hold)
                    && panel.minimum(measure) > Some(0.0)
            }),
            None if status != Status::Fail => None,
            None => [(DataHold, measure == Picture), (FrameHold, follows_frames)]
                .into_iter()
                .find(|&(hold, matters)| matters && is_misread(hold))
                .map(|found| found.0),
        };
        hold.map(|hold| self.tie(hold))
    }

    /// The finding for a change in the same sample as the edge that samples it.
    pub(super) fn tie(&self, measure: Measure) -> Finding {
        let panel = self.setup.panel;
        let (signal, edge) = self.signal_and_edge(measure);
        let limits = [Some(measure), measure.its_setup()]
            .into_iter()
            .flatten()
            .filter_map(|measure| panel.minimum(measure));
        let needed = limits.filter(|&limit| limit > 0.0).fold(self.period_ns(), f64::min) / 2.0;
        Finding::open(
            format!("{signal} changes in the same sample as {edge}, so it may have come on either side."),
            format!("{}, or move the change away from the edge.", sample_faster(needed)),
        )
    }
}
