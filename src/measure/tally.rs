//! What is kept of a row's measurements: a fixed amount, which merges to the same in any order.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::history::Trace;
use super::rule::{Estimate, Outcome, Rule, Rules, Standing};
use super::sample::Sample;
use crate::measure::Frame;
use crate::measure::legacy::Measure;
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;

/// How many violations are kept with their times.
const FIRST_VIOLATIONS: usize = 8;
/// A histogram's bins are floats cut to eight bits of mantissa: 0.4 % wide at any scale.
const BIN_SHIFT: u32 = 44;

/// A frame and a line of it, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub frame: u64,
    pub line: u64,
}

/// Something that is looked up once the capture has been read far enough past a case.
#[derive(Clone, Debug)]
pub(crate) enum Later<T> {
    Waiting,
    Done(Option<T>),
}

impl<T> Later<T> {
    pub fn get(&self) -> Option<&T> {
        if let Self::Done(found) = self { found.as_ref() } else { None }
    }

    pub(super) fn is_waiting(&self) -> bool {
        matches!(self, Self::Waiting)
    }
}

/// One measurement that is worth showing.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub estimate: Estimate,
    pub standing: Standing,
    pub from: Ticks,
    pub to: Ticks,
    pub pins: PinSet,
    pub place: Later<Place>,
    pub trace: Later<Arc<Trace>>,
    pub frame: Later<Arc<Frame>>,
}

impl Case {
    fn new(sample: &Sample, estimate: Estimate, standing: Standing) -> Self {
        let Sample { from, to, pins, .. } = *sample;
        Self {
            estimate,
            standing,
            from,
            to,
            pins,
            place: Later::Waiting,
            trace: Later::Waiting,
            frame: Later::Waiting,
        }
    }

    /// The later of its two edges.
    pub fn time(&self) -> Ticks {
        self.from.max(self.to)
    }

    /// Sorts the least margin first, and the earliest of equals.
    fn rank(&self) -> (f64, Ticks, PinSet) {
        (self.standing.margin, self.time(), self.pins)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    pub count: u64,
    pub violations: u64,
    pub undecided: u64,
    pub warnings: u64,
    /// The least and the greatest value.
    pub range: Option<(f64, f64)>,
    pub breaks_maximum: bool,
    /// How many times finer the sampling must be to decide the undecided ones.
    pub refinement: f64,
    pub worst: Option<Case>,
    pub worst_advisory: Option<Case>,
    pub first_violations: Vec<Case>,
    /// An interval that was already too long when the recording ended.
    pub overdue: Option<Case>,
    histogram: BTreeMap<u32, u64>,
    /// The sums of `amount` and of `per`.
    sums: (i128, i128),
}

impl Tally {
    /// Adds `times` measurements like this one, and tells whether further ones need only be counted.
    fn add(&mut self, rule: &Rule, sample: &Sample, times: u64, entry: Entry, keeps_histogram: bool) -> bool {
        let judged = rule.judge(sample);
        let Estimate { value, low, high, .. } = judged.estimate;
        let outcome = judged.limit.map_or(Outcome::Met, |standing| standing.outcome);
        self.count += times;
        self.violations += times * u64::from(outcome == Outcome::Broken);
        self.undecided += times * u64::from(outcome == Outcome::Undecided);
        self.warnings +=
            times * u64::from(judged.advisory.is_some_and(|standing| standing.outcome == Outcome::Broken));
        self.sums.0 += i128::from(sample.amount) * i128::from(times);
        self.sums.1 += i128::from(sample.per) * i128::from(times);
        if keeps_histogram {
            *self.histogram.entry((value.to_bits() >> BIN_SHIFT) as u32).or_default() += times;
        }
        if entry == Entry::Repeat {
            return true;
        }

        self.widen((value, value));
        let case = |standing| Case::new(sample, judged.estimate, standing);
        let (time, pins) = (sample.from.max(sample.to), sample.pins);
        for (worst, standing) in
            [(&mut self.worst, judged.limit), (&mut self.worst_advisory, judged.advisory)]
        {
            let is_worse = |standing: &Standing| {
                worst.as_ref().is_none_or(|worst| (standing.margin, time, pins) < worst.rank())
            };
            if let Some(standing) = standing.filter(is_worse) {
                *worst = Some(case(standing));
            }
        }
        match judged.limit {
            Some(standing) if outcome == Outcome::Undecided => {
                let doubt = (value - low).max(if high.is_finite() { high - value } else { value });
                self.refinement = self.refinement.max(doubt / standing.margin.abs());
                true
            }
            Some(standing) if outcome == Outcome::Broken => {
                self.breaks_maximum |= standing.is_maximum;
                self.list_violation(case(standing));
                self.first_violations.len() == FIRST_VIOLATIONS
            }
            _ => true,
        }
    }

    fn widen(&mut self, (min, max): (f64, f64)) {
        self.range = Some(self.range.map_or((min, max), |range| (range.0.min(min), range.1.max(max))));
    }

    fn list_violation(&mut self, case: Case) {
        let position = self
            .first_violations
            .partition_point(|other| (other.time(), other.pins) <= (case.time(), case.pins));
        if position < FIRST_VIOLATIONS {
            self.first_violations.insert(position, case);
            self.first_violations.truncate(FIRST_VIOLATIONS);
        }
    }

    fn merge(&mut self, other: Self) {
        self.count += other.count;
        self.violations += other.violations;
        self.undecided += other.undecided;
        self.warnings += other.warnings;
        self.sums = (self.sums.0 + other.sums.0, self.sums.1 + other.sums.1);
        self.breaks_maximum |= other.breaks_maximum;
        self.refinement = self.refinement.max(other.refinement);
        other.range.into_iter().for_each(|range| self.widen(range));
        keep_worse(&mut self.worst, other.worst);
        keep_worse(&mut self.worst_advisory, other.worst_advisory);
        keep_worse(&mut self.overdue, other.overdue);
        other.first_violations.into_iter().for_each(|case| self.list_violation(case));
        other.histogram.into_iter().for_each(|(bin, count)| *self.histogram.entry(bin).or_default() += count);
    }

    /// The mean of all measurements, given the doubt about their sum, in ticks.
    pub(super) fn mean(&self, rule: &Rule, doubt: f64) -> Option<Estimate> {
        (self.count > 0).then(|| rule.estimate(self.sums.0 as f64, self.sums.1 as f64, doubt, 0.0))
    }

    /// Each bin's value, to 0.4 %, and its count.
    pub fn histogram(&self) -> impl Iterator<Item = (f64, u64)> {
        self.histogram.iter().map(|(&bin, &count)| (f64::from_bits(u64::from(bin) << BIN_SHIFT), count))
    }
}

fn keep_worse(kept: &mut Option<Case>, other: Option<Case>) {
    if let Some(other) = other.filter(|other| kept.as_ref().is_none_or(|kept| other.rank() < kept.rank())) {
        *kept = Some(other);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Entry {
    First,
    /// Equal to an earlier measurement, and so no new extreme.
    Repeat,
}

/// Takes measurements, and keeps a tally for each row.
pub(super) struct Recorder<'a> {
    pub rules: &'a Rules,
    pub tallies: Vec<Tally>,
    /// A bit for each measure that has had a tied sample, whether or not a row uses it.
    ties: u64,
}

impl<'a> Recorder<'a> {
    pub fn new(rules: &'a Rules) -> Self {
        Self { rules, tallies: vec![Tally::default(); rules.all.len()], ties: 0 }
    }

    pub fn record(&mut self, measure: Measure, sample: Sample) {
        self.record_first(measure, &sample);
    }

    /// Records a sample, and tells whether equal ones may be left to [`Self::record_repeats`].
    pub fn record_first(&mut self, measure: Measure, sample: &Sample) -> bool {
        self.ties |= u64::from(sample.is_tied && self.rules.is_sampled) << measure as u32;
        self.add(measure, sample, 1, Entry::First)
    }

    pub fn record_repeats(&mut self, measure: Measure, sample: &Sample, times: u64) {
        self.add(measure, sample, times, Entry::Repeat);
    }

    fn add(&mut self, measure: Measure, sample: &Sample, times: u64, entry: Entry) -> bool {
        let rules = self.rules;
        let add = |settled, &row: &usize| {
            self.tallies[row].add(&rules.all[row], sample, times, entry, rules.keeps_histograms) & settled
        };
        rules.rows_of(measure).iter().fold(true, add)
    }

    /// Whether every row of this measure would pass the sample.
    pub fn would_pass(&self, measure: Measure, sample: &Sample) -> bool {
        let standings =
            self.rules.rows_of(measure).iter().filter_map(|&row| self.rules.all[row].judge(sample).limit);
        standings.into_iter().all(|standing| standing.outcome == Outcome::Met)
    }

    /// Takes an interval that the recording ended in. It is no measurement, but may be too long already.
    pub fn record_unfinished(&mut self, measure: Measure, sample: Sample) {
        let longer_is_more = measure.unit() != crate::signal::units::Unit::Hertz;
        for &row in self.rules.rows_of(measure) {
            let judged = self.rules.all[row].judge(&sample);
            let broken = judged.limit.filter(|standing| {
                standing.outcome == Outcome::Broken && standing.is_maximum == longer_is_more
            });
            keep_worse(
                &mut self.tallies[row].overdue,
                broken.map(|standing| Case::new(&sample, judged.estimate, standing)),
            );
        }
    }

    /// Moves another recorder's measurements into this one.
    pub fn absorb(&mut self, other: &mut Recorder) {
        self.ties |= std::mem::take(&mut other.ties);
        for (ours, theirs) in self.tallies.iter_mut().zip(&mut other.tallies) {
            if theirs.count > 0 {
                ours.merge(std::mem::take(theirs));
            }
        }
    }

    pub fn clear(&mut self) {
        *self = Self::new(self.rules);
    }

    pub fn tied_measures(&self) -> Vec<Measure> {
        Measure::ALL.iter().copied().filter(|&measure| self.ties >> measure as u32 & 1 == 1).collect()
    }
}
