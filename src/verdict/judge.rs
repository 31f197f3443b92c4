//! The observer that holds the limits.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use super::rule::Rule;
use super::tally::{Tally, shift_for};
use crate::bus::Measure;
use crate::measure::{
    Frame, FramePlace, History, Later, MeasuredValue, Observer, Repeats, TimeResolution, custom_among,
};
use crate::panel::{Panel, Row};
use crate::signal::time::Ticks;

/// What a judge shares with its forks.
struct Rules<'a> {
    /// Each row's measure and rule.
    measures: Vec<Measure>,
    rules: Vec<Rule<'a>>,
    keeps_evidence: bool,
    /// How coarse the trends are by now, so that a fork need not start finer.
    shift: AtomicU32,
}

/// A row's whole measurements, and those that are seen only in part and are beyond a limit already.
#[derive(Clone, Default)]
struct Tallies {
    whole: Tally,
    partial: Tally,
}

impl Tallies {
    fn of(&mut self, measurement: &MeasuredValue, rule: &Rule) -> &mut Tally {
        if rule.sees_part_of(measurement) { &mut self.partial } else { &mut self.whole }
    }

    /// The partial ones join the others only where they show something worse.
    fn joined(mut self) -> Tally {
        if self.whole.count == 0 {
            self.whole.margins.to_minimum = self.whole.margins.to_minimum.or_less();
        }
        if self.partial.is_worse_than(&self.whole) {
            self.whole.merge(self.partial);
        } else {
            self.whole.last_violation = self.whole.last_violation.max(self.partial.last_violation);
        }
        self.whole
    }
}

pub(super) struct RowTallies {
    pub measured: Tally,
    pub derived: Tally,
}

pub(crate) struct Judge<'a> {
    rules: Arc<Rules<'a>>,
    /// For each row, its tallies once it has had a measurement: first the measured ones, and then the derived.
    tallies: Vec<Option<Box<Tallies>>>,
}

impl<'a> Judge<'a> {
    pub fn new(panel: &Panel, rows: &'a [Row], resolution: TimeResolution, keeps_evidence: bool) -> Self {
        let rules = Rules {
            measures: rows.iter().map(|row| row.measure).collect(),
            rules: rows.iter().map(|row| Rule::new(row, panel, resolution)).collect(),
            keeps_evidence,
            shift: AtomicU32::new(0),
        };
        Self { rules: Arc::new(rules), tallies: vec![None; 2 * rows.len()] }
    }

    /// Takes a measurement of a whole frame, whose place is known already.
    pub fn observe_frame(&mut self, measurement: &MeasuredValue, place: FramePlace, frame: &Arc<Frame>) {
        let mut fork = self.fork();
        fork.observe(measurement);
        for case in fork.tallies.iter_mut().flatten().flat_map(|tallies| tallies.whole.shown_cases()) {
            case.place = Later::Done(Some(place));
            case.trace = Later::Done(None);
            case.frame = Later::Done(Some(frame.clone()));
        }
        self.absorb(fork);
    }

    /// One for each row.
    pub(super) fn into_tallies(mut self) -> impl Iterator<Item = RowTallies> {
        let shift = self.rules.shift.load(Ordering::Relaxed);
        let finished = move |tallies: Option<Box<Tallies>>| {
            let mut tally = tallies.unwrap_or_default().joined();
            tally.trend.coarsen(shift);
            tally
        };
        let derived = self.tallies.split_off(self.rules.rules.len());
        let pairs = self.tallies.into_iter().zip(derived);
        pairs.map(move |(measured, derived)| RowTallies {
            measured: finished(measured),
            derived: finished(derived),
        })
    }

    fn for_its_rows(&mut self, measurement: &MeasuredValue, mut add: impl FnMut(&mut Tally, &Rule, bool)) {
        let Rules { measures, rules, keeps_evidence, shift } = &*self.rules;
        for (row, _) in measures.iter().enumerate().filter(|(_, measure)| **measure == measurement.measure) {
            let index = if measurement.is_derived { rules.len() + row } else { row };
            let tally = self.tallies[index].get_or_insert_default().of(measurement, &rules[row]);
            tally.trend.coarsen(shift.load(Ordering::Relaxed));
            add(tally, &rules[row], *keeps_evidence);
        }
    }
}

impl Observer for Judge<'_> {
    fn fork(&self) -> Self {
        Self { rules: self.rules.clone(), tallies: vec![None; self.tallies.len()] }
    }

    fn absorb(&mut self, fork: Self) {
        for (ours, theirs) in self.tallies.iter_mut().zip(fork.tallies) {
            if let Some(theirs) = theirs {
                let ours = ours.get_or_insert_default();
                ours.whole.merge(theirs.whole);
                ours.partial.merge(theirs.partial);
            }
        }
    }

    fn wants(&self, measure: Measure) -> bool {
        self.rules.measures.contains(&measure)
    }

    fn custom_measures(&self) -> Vec<Measure> {
        custom_among(self.rules.measures.iter().copied())
    }

    fn observe(&mut self, measurement: &MeasuredValue) -> Repeats {
        let mut repeats = Repeats::COUNT;
        self.for_its_rows(measurement, |tally, rule, keeps_evidence| {
            repeats = repeats.min(tally.add(rule, measurement, keeps_evidence));
        });
        repeats
    }

    fn observe_again(&mut self, measurement: &MeasuredValue, times: u64) {
        self.for_its_rows(measurement, |tally, rule, keeps_evidence| {
            tally.add_again(rule, measurement, times, keeps_evidence);
        });
    }

    fn foresee(&self, start: Ticks, end: Ticks) {
        self.rules.shift.fetch_max(shift_for(start, end), Ordering::Relaxed);
    }

    fn look_back(&mut self, history: &History) {
        let (start, end) = history.span();
        self.foresee(start, end);
        for tallies in self.tallies.iter_mut().flatten() {
            tallies.whole.look_back(history);
            tallies.partial.look_back(history);
        }
    }
}
