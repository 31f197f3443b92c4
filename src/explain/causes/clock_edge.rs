//! `clock_edge`: the data changes at the edge that samples it, and the other edge is clear.

use super::rewiring::Rewiring;
use crate::bus::measures::{CLOCK_CYCLE, DATA_HOLD, DATA_SETUP};
use crate::bus::pins::CLOCK;
use crate::explain::advice;
use crate::explain::advice::Shortfall;
use crate::explain::context::{Cause, CauseSearch, MeasureSummary, Outcome};
use crate::panel::Row;
use crate::signal::units::{Unit, show};

/// As shares of a cycle: how near the sampling edge the changes are, and how far from the other.
const NEAR: f64 = 1.0 / 6.0;
const CLEAR: f64 = 0.2;
const FEWEST_CHANGES: u64 = 8;
/// Fewer samples a cycle cannot tell at which edge a change is.
const FEWEST_SAMPLES: f64 = 3.5;

pub(crate) fn cause(search: &CauseSearch, rewiring: &Rewiring) -> Option<Cause> {
    let eye = Eye::of(search, &rewiring.outcome)?;
    let is_one_sided = eye.is_closed_on_one_side();
    let is_of_data = |row: &Row| [DATA_SETUP, DATA_HOLD].contains(&row.measure);
    let is_suspect = if is_one_sided {
        search.troubled().any(|result| search.is_on(result.row, CLOCK))
    } else {
        eye.is_touched_on_both_sides() && search.troubled().any(|result| is_of_data(result.row))
    };
    let flipped = if is_suspect { search.trials.outcome(&rewiring.change.toggling(CLOCK)) } else { None };
    if !is_one_sided && !Eye::of(search, flipped.as_ref()?)?.is_wide_open() {
        return None;
    }
    let before = if is_suspect { search.trials.outcome(&rewiring.change) } else { None };
    let follows = |row: &Row| match (&flipped, &before) {
        (Some(flipped), Some(before)) => flipped.cures(row, before),
        _ => false,
    };
    let mut text = text(search, rewiring, &eye);
    let failing = search.failing().find(|result| is_of_data(result.row) && !rewiring.change.crosses_pins());
    if let Some(shortfall) = failing.and_then(|result| Shortfall::new(result, search.context))
        && let Some(remedy) = advice::remedy(&shortfall)
    {
        text += &format!(" If the edge cannot be changed: {remedy}");
    }
    Some(search.cause("clock_edge", CLOCK, text, |result| follows(result.row)))
}

fn text(search: &CauseSearch, rewiring: &Rewiring, eye: &Eye) -> String {
    let pins = &search.context.panel.bus.pins;
    let other_edge = if pins.inverted().contains(CLOCK) { "falling" } else { "rising" };
    format!(
        "The data changes just as {}, which is when the panel samples it, in a cycle of {}. \
         Invert the pixel clock's polarity in the controller, so that the data changes on the {other_edge} edge. \
         If only the probe inverts, add {}.",
        pins.falling(CLOCK),
        show(eye.cycle, Unit::Nanoseconds),
        search.map_flag(CLOCK, rewiring.change.source(CLOCK), true),
    )
}

/// Where in the clock's cycle the data changes, in nanoseconds.
struct Eye {
    setup: MeasureSummary,
    hold: MeasureSummary,
    /// The shortest cycle, and the shortest pulses before and after the sampling edge.
    cycle: f64,
    before: f64,
    after: f64,
    uncertainty: f64,
    /// What samples that are locked to the clock may hide of every distance alike.
    bias: f64,
}

impl Eye {
    fn of(search: &CauseSearch, outcome: &Outcome) -> Option<Self> {
        let uncertainty = search.context.task.resolution.uncertainty_ns();
        let cycles = outcome.figure(CLOCK_CYCLE).filter(|figure| figure.is_sure)?;
        let is_locked = cycles.values.low == cycles.values.high;
        // The shortest of many sampled lengths is too short by half a sample, on average.
        let eye = Self {
            setup: outcome.figure(DATA_SETUP)?,
            hold: outcome.figure(DATA_HOLD)?,
            cycle: cycles.mean.min(cycles.values.low + uncertainty),
            before: search.ns(outcome.clock.high?.shortest) + uncertainty / 2.0,
            after: search.ns(outcome.clock.low?.shortest) + uncertainty / 2.0,
            uncertainty,
            bias: if is_locked { uncertainty / 2.0 } else { 0.0 },
        };
        let is_resolved = eye.cycle >= FEWEST_SAMPLES * search.context.task.resolution.period_ns();
        // A glitch on the clock would be taken for its cycle.
        let is_clean = eye.before.min(eye.after) >= CLEAR * eye.cycle;
        (is_resolved && is_clean && eye.setup.count.min(eye.hold.count) >= FEWEST_CHANGES).then_some(eye)
    }

    /// Whether all changes come just after the sampling edge, or all just before it.
    fn is_closed_on_one_side(&self) -> bool {
        let is_near = |near: MeasureSummary, far: MeasureSummary, pulse: f64| {
            // Changes in the clock's pauses spoil the mean, and coarse samples the extremes.
            let furthest = near.values.low.max(self.cycle - far.values.low);
            let distance = near.mean.min(furthest) + self.bias;
            distance <= NEAR * self.cycle
                && far.values.low + self.uncertainty >= (1.0 - NEAR) * self.cycle
                && pulse - distance >= CLEAR * self.cycle
                && self.cycle - pulse + distance >= CLEAR * self.cycle
        };
        is_near(self.hold, self.setup, self.after) || is_near(self.setup, self.hold, self.before)
    }

    /// Whether changes straddle the sampling edge, so that only the other edge can show where the rest are.
    fn is_touched_on_both_sides(&self) -> bool {
        self.setup.values.low.max(self.hold.values.low) <= NEAR * self.cycle + self.uncertainty
    }

    /// Whether all changes come near the edge that does not sample.
    fn is_wide_open(&self) -> bool {
        let is_far = |figure: MeasureSummary, pulse: f64| {
            figure.values.low >= CLEAR * self.cycle
                && figure.values.low + self.uncertainty >= pulse - NEAR * self.cycle
        };
        is_far(self.setup, self.before) && is_far(self.hold, self.after)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::explain::fixture::{Fixture, pulses};

    /// Of a clock that is high and low for so long, and `changes` changes with this set-up and hold.
    fn eye(period: f64, [high, low]: [i64; 2], setup: f64, hold: f64, changes: u64) -> Option<Eye> {
        let mut fixture = Fixture::tft().sampled_every(period);
        fixture.findings.pins.pulses[CLOCK] = pulses([low; 2], [high; 2]);
        let outcome = fixture.outcome().with(CLOCK_CYCLE, 120.0, 120.0, 99);
        let outcome = outcome.with(DATA_SETUP, setup, setup, changes).with(DATA_HOLD, hold, hold, 99);
        Eye::of(&fixture.search(), &outcome)
    }

    #[test]
    fn an_eye_takes_fine_samples_a_clean_clock_and_eight_changes() {
        let seen = eye(6.0, [70, 50], 60.0, 60.0, 8).unwrap();
        assert_eq!(
            [seen.cycle, seen.before, seen.after, seen.uncertainty, seen.bias],
            [120.0, 73.0, 53.0, 6.0, 3.0]
        );
        assert!(eye(6.0, [70, 50], 60.0, 60.0, 7).is_none());
        assert_eq!([34.0, 35.0].map(|period| eye(period, [60; 2], 60.0, 60.0, 8).is_some()), [true, false]);
        assert_eq!([25, 23].map(|high| eye(0.0, [high, 95], 60.0, 60.0, 8).is_some()), [true, false]);
    }

    #[test]
    fn changes_are_near_an_edge_within_a_sixth_of_a_cycle_and_clear_of_one_beyond_a_fifth() {
        // Those are 20 ns and 24 ns. The states are: closed on one side, touched on both, and wide open.
        for (period, clock, setup, hold, states) in [
            (0.0, [60, 60], 101.0, 19.0, [true, false, false]),
            (0.0, [60, 60], 19.0, 101.0, [true, false, false]),
            (0.0, [60, 60], 101.0, 21.0, [false, false, false]),
            (0.0, [60, 60], 99.0, 5.0, [false, false, false]),
            (0.0, [85, 35], 110.0, 10.0, [true, false, false]),
            (0.0, [87, 33], 110.0, 10.0, [false, false, false]),
            (0.0, [25, 105], 110.0, 10.0, [true, false, false]),
            (0.0, [25, 107], 110.0, 10.0, [false, false, false]),
            (6.0, [60, 60], 95.0, 16.0, [true, false, false]),
            (6.0, [60, 60], 95.0, 18.0, [false, false, false]),
            (6.0, [60, 60], 25.0, 5.0, [false, true, false]),
            (6.0, [60, 60], 5.0, 27.0, [false, false, false]),
            (6.0, [70, 50], 48.0, 28.0, [false, false, true]),
            (6.0, [70, 50], 46.0, 28.0, [false, false, false]),
            (0.0, [90, 30], 80.0, 25.0, [false, false, true]),
            (0.0, [90, 30], 80.0, 23.0, [false, false, false]),
        ] {
            let eye = eye(period, clock, setup, hold, 8).unwrap();
            let seen = [eye.is_closed_on_one_side(), eye.is_touched_on_both_sides(), eye.is_wide_open()];
            assert_eq!(seen, states, "{clock:?}: {setup} and {hold}");
        }
    }
}
