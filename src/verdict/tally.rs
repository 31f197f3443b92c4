//! What is kept of a row's measurements: a fixed amount, which merges to the same in any order.
//!
//! The status rests on `margins` alone. Take a minimum of 15 ns and samples 5 ns apart:
//!
//! | Measured | True margin | Alone, it would be |
//! | --- | --- | --- |
//! | 30 ns | 10 to 20 ns | a pass |
//! | 15 ns | −5 to 5 ns | inconclusive |
//! | 5 ns | −15 to −5 ns | a failure |
//!
//! The least margin of the first two lies between −5 and 5 ns, so the row is inconclusive. With the third it is certainly
//! negative, and the row fails. Everything else here is kept for the reports.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::rule::{Comparison, Margins, Nearest, Rule, Side};
use super::status::Status;
use crate::measure::{
    Extent, Frame, FramePlace, History, Later, MeasuredValue, Repeats, Surroundings, TimeResolution,
};
use crate::signal::bounds::Bounds;
use crate::signal::time::Ticks;
use crate::signal::units::Unit;

/// How many violations are kept with their times.
const FIRST_VIOLATIONS: usize = 8;
/// A histogram's bins are floats cut to eight bits of mantissa: 0.4 % wide at any scale.
const BIN_SHIFT: u32 = 44;

/// One measurement that is worth showing.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub measurement: MeasuredValue,
    pub nearest: Nearest,
    pub place: Later<FramePlace>,
    pub trace: Later<Arc<Surroundings>>,
    pub frame: Later<Arc<Frame>>,
}

impl Case {
    fn new(measurement: &MeasuredValue, nearest: Nearest) -> Self {
        Self {
            measurement: *measurement,
            nearest,
            place: Later::Waiting,
            trace: Later::Waiting,
            frame: Later::Waiting,
        }
    }

    /// How far its true margin may be from the one seen.
    pub fn uncertainty(&self) -> f64 {
        let MeasuredValue { value, range, min_reference, max_reference, .. } = self.measurement;
        // A cut interval, and a rate over a single sample, are open on one side.
        let own = [value - range.low, range.high - value]
            .into_iter()
            .filter(|uncertainty| uncertainty.is_finite())
            .fold(0.0, f64::max);
        let reference = if self.nearest.side == Side::Minimum { min_reference } else { max_reference };
        let uncertainty = own + reference.map_or(0.0, |reference| reference.high - reference.middle());
        (uncertainty * 1e6).round() / 1e6
    }

    /// Whether it has less margin than another, or the same and is earlier.
    fn is_worse_than(&self, other: &Self) -> bool {
        let rank = |case: &Self| (case.nearest.margin, case.measurement.time(), case.measurement.pins);
        rank(self) < rank(other)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    pub count: u64,
    /// How many are certainly beyond the limit, may be, and are certainly beyond what is recommended.
    pub violations: u64,
    pub undecided: u64,
    pub warnings: u64,
    /// The least and the greatest value.
    pub values: Option<Bounds>,
    /// Those with the least margin: of all, to what is recommended, and of the undecided.
    pub worst: Option<Case>,
    pub worst_advisory: Option<Case>,
    pub worst_undecided: Option<Case>,
    pub first_violations: Vec<Case>,
    pub last_violation: Option<Ticks>,
    /// Its violations over time, and where evidence is kept, all its values.
    pub trend: Trend,
    /// How many times finer the sampling must be to decide the undecided ones.
    pub refinement: f64,
    /// Where the least margins lie.
    pub(super) margins: Margins,
    histogram: BTreeMap<u32, u64>,
    /// The sums of the measurements' `amount` and `per`.
    amount: i128,
    per: i128,
}

/// A measurement, held to its row.
struct Weighed {
    limit: Option<Comparison>,
    advisory: Option<Comparison>,
    status: Status,
    warns: bool,
}

impl Weighed {
    /// None where it tells nothing.
    fn new(rule: &Rule, measurement: &MeasuredValue) -> Option<Self> {
        let status = |comparison: &Comparison| Status::of(comparison.margins.least());
        let mut limit = rule.to_limit(measurement);
        let advisory = rule.to_advisory(measurement);
        let warns = advisory.as_ref().map(status) == Some(Status::Fail);
        let is_partial = rule.sees_part_of(measurement);
        // A part that is within the limit says nothing of the whole, and a cut one is always open on one side.
        let tells = match limit.as_ref().map(status) {
            Some(Status::Fail) => true,
            Some(Status::Inconclusive) => {
                measurement.extent != Extent::Cut || rule.may_be_overdue(measurement)
            }
            _ => false,
        };
        if is_partial && !tells {
            limit = None;
        }
        if is_partial && limit.is_none() && !warns {
            return None;
        }
        Some(Self { limit, advisory, status: limit.as_ref().map_or(Status::Pass, status), warns })
    }
}

impl Tally {
    pub(super) fn add(&mut self, rule: &Rule, measurement: &MeasuredValue, keeps_evidence: bool) -> Repeats {
        let Some(weighed) = Weighed::new(rule, measurement) else { return Repeats::SHOW };
        if let Some(comparison) = weighed.limit {
            self.margins = self.margins.lesser(comparison.margins);
        }
        if measurement.extent == Extent::Possible {
            return Repeats::SHOW;
        }
        self.count(&weighed, measurement, 1, keeps_evidence);
        self.include(Bounds::exactly(measurement.value));
        self.keep_cases(&weighed, measurement);
        let fails = weighed.status == Status::Fail;
        if !fails && !keeps_evidence {
            return Repeats::COUNT;
        }
        let count_until = self.trend.add(measurement.time(), measurement.value, fails);
        if fails && self.first_violations.len() < FIRST_VIOLATIONS {
            Repeats::SHOW
        } else {
            Repeats { count_until }
        }
    }

    /// Adds so many measurements that equal an earlier one, and so are no new extreme.
    pub(super) fn add_again(
        &mut self,
        rule: &Rule,
        measurement: &MeasuredValue,
        times: u64,
        keeps_evidence: bool,
    ) {
        if let Some(weighed) = Weighed::new(rule, measurement) {
            self.count(&weighed, measurement, times, keeps_evidence);
        }
    }

    fn count(&mut self, weighed: &Weighed, measurement: &MeasuredValue, times: u64, keeps_evidence: bool) {
        let count = measurement.count * times;
        self.count += count;
        match weighed.status {
            Status::Fail => {
                self.violations += count;
                self.last_violation = self.last_violation.max(Some(measurement.time()));
            }
            Status::Inconclusive => self.undecided += count,
            _ => {}
        }
        if weighed.warns {
            self.warnings += count;
        }
        self.amount += i128::from(measurement.amount) * i128::from(times);
        self.per += i128::from(measurement.per) * i128::from(times);
        if keeps_evidence {
            *self.histogram.entry((measurement.value.to_bits() >> BIN_SHIFT) as u32).or_default() += count;
        }
    }

    fn include(&mut self, values: Bounds) {
        self.values = Some(self.values.map_or(values, |known| known.or(values)));
    }

    fn keep_cases(&mut self, weighed: &Weighed, measurement: &MeasuredValue) {
        if let Some(advisory) = weighed.advisory {
            keep_if_worse(&mut self.worst_advisory, measurement, advisory.nearest);
        }
        let Some(Comparison { nearest, margins }) = weighed.limit else { return };
        keep_if_worse(&mut self.worst, measurement, nearest);
        match weighed.status {
            Status::Fail => self.list_violation(Case::new(measurement, nearest)),
            Status::Inconclusive => {
                keep_if_worse(&mut self.worst_undecided, measurement, nearest);
                self.refinement =
                    self.refinement.max(uncertainty(nearest.margin, margins.least()) / nearest.margin.abs());
            }
            _ => {}
        }
    }

    fn list_violation(&mut self, case: Case) {
        let order = |case: &Case| (case.measurement.time(), case.measurement.pins);
        let position = self.first_violations.partition_point(|other| order(other) <= order(&case));
        if position < FIRST_VIOLATIONS {
            self.first_violations.insert(position, case);
            self.first_violations.truncate(FIRST_VIOLATIONS);
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.margins = self.margins.lesser(other.margins);
        let Some(values) = other.values else { return };
        self.include(values);
        self.count += other.count;
        self.violations += other.violations;
        self.last_violation = self.last_violation.max(other.last_violation);
        self.trend.merge(other.trend);
        self.undecided += other.undecided;
        self.warnings += other.warnings;
        self.amount += other.amount;
        self.per += other.per;
        self.refinement = self.refinement.max(other.refinement);
        keep_worse(&mut self.worst, other.worst);
        keep_worse(&mut self.worst_advisory, other.worst_advisory);
        keep_worse(&mut self.worst_undecided, other.worst_undecided);
        for case in other.first_violations {
            self.list_violation(case);
        }
        for (bin, count) in other.histogram {
            *self.histogram.entry(bin).or_default() += count;
        }
    }

    /// Whether it breaks the limit, or what is recommended, and by more than another tally does.
    pub(super) fn is_worse_than(&self, other: &Self) -> bool {
        let margin = |case: &Option<Case>| case.as_ref().map_or(f64::INFINITY, |case| case.nearest.margin);
        if self.violations > 0 {
            return other.violations == 0 || margin(&self.worst) < margin(&other.worst);
        }
        if self.undecided > 0 {
            return true;
        }
        self.warnings > 0
            && (other.warnings == 0 || margin(&self.worst_advisory) < margin(&other.worst_advisory))
    }

    /// The cases that reports place in their frame and line.
    pub(super) fn shown_cases(&mut self) -> impl Iterator<Item = &mut Case> {
        let worst = [self.worst.as_mut(), self.worst_advisory.as_mut()];
        worst.into_iter().flatten().chain(&mut self.first_violations)
    }

    /// Finds the place and the surroundings of the cases that still lack them.
    pub(super) fn look_back(&mut self, history: &History) {
        for case in [self.worst.as_mut(), self.worst_advisory.as_mut()].into_iter().flatten() {
            if case.trace.is_waiting() {
                let MeasuredValue { from, to, measure, .. } = case.measurement;
                case.trace = history.trace(from, to, measure.is_edge_time());
            }
        }
        for case in self.shown_cases().filter(|case| case.place.is_waiting()) {
            case.place = history.place(case.measurement.time());
        }
        if let Some(first) = self.first_violations.first_mut().filter(|case| case.frame.is_waiting())
            && let Some(place) = first.place.get()
        {
            first.frame = history.frame(place.frame);
        }
    }

    /// That of a rate or a share is taken over the total time.
    pub fn mean(&self, unit: Unit, resolution: TimeResolution) -> Option<f64> {
        (self.count > 0).then(|| resolution.value(unit, self.amount as f64, self.per as f64))
    }

    /// Each bin's value, to 0.4 %, and its count.
    pub fn histogram(&self) -> Vec<(f64, u64)> {
        self.histogram
            .iter()
            .map(|(&bin, &count)| (f64::from_bits(u64::from(bin) << BIN_SHIFT), count))
            .collect()
    }
}

/// How far the true margin may be from the one seen, towards the other side of the limit.
fn uncertainty(seen: f64, range: Bounds) -> f64 {
    let uncertainty = if seen >= 0.0 { seen - range.low } else { range.high - seen };
    // A rate over a single sample has no upper end.
    if uncertainty.is_finite() { uncertainty } else { 2.0 * seen.abs() }
}

fn keep_if_worse(kept: &mut Option<Case>, measurement: &MeasuredValue, nearest: Nearest) {
    // Nearly all have more margin, and need no case made.
    if kept.as_ref().is_none_or(|kept| nearest.margin <= kept.nearest.margin) {
        keep_worse(kept, Some(Case::new(measurement, nearest)));
    }
}

fn keep_worse(kept: &mut Option<Case>, other: Option<Case>) {
    if let Some(other) = other
        && kept.as_ref().is_none_or(|kept| other.is_worse_than(kept))
    {
        *kept = Some(other);
    }
}

const MAX_BINS: i64 = 1024;

#[derive(Clone, Copy, Debug)]
pub(crate) struct TrendBin {
    /// The least and the greatest value.
    pub values: Bounds,
    pub first_violation: Option<Ticks>,
}

impl TrendBin {
    fn merge(&mut self, other: Self) {
        self.values = self.values.or(other.values);
        self.first_violation = [self.first_violation, other.first_violation].into_iter().flatten().min();
    }
}

/// A row's values over the capture's time, in a bounded number of bins.
///
/// Bins are a power of two ticks wide and start at a multiple of that, so finer ones merge exactly into coarser.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trend {
    /// A time's bin is that time shifted right by this.
    shift: u32,
    bins: BTreeMap<i64, TrendBin>,
}

/// The least shift at which so long a time needs no more bins than are kept.
pub(super) fn shift_for(start: Ticks, end: Ticks) -> u32 {
    (0..63).find(|shift| (end.0 >> shift) - (start.0 >> shift) < MAX_BINS).unwrap_or(63)
}

impl Trend {
    /// Takes a value, and gives the time at which its bin ends.
    pub(super) fn add(&mut self, time: Ticks, value: f64, is_violation: bool) -> Ticks {
        let bin = TrendBin { values: Bounds::exactly(value), first_violation: is_violation.then_some(time) };
        self.insert(time.0 >> self.shift, bin);
        if self.bins.len() as i64 > MAX_BINS {
            self.coarsen(self.shift + 1);
        }
        Ticks(((time.0 >> self.shift) + 1) << self.shift)
    }

    fn insert(&mut self, index: i64, bin: TrendBin) {
        self.bins.entry(index).and_modify(|known| known.merge(bin)).or_insert(bin);
    }

    pub(super) fn coarsen(&mut self, shift: u32) {
        if shift <= self.shift {
            return;
        }
        for (index, bin) in std::mem::take(&mut self.bins) {
            self.insert(index >> (shift - self.shift), bin);
        }
        self.shift = shift;
    }

    pub(super) fn merge(&mut self, mut other: Self) {
        self.coarsen(other.shift);
        other.coarsen(self.shift);
        for (index, bin) in other.bins {
            self.insert(index, bin);
        }
    }

    /// Each bin that has a measurement, with the time at which it starts.
    pub fn bins(&self) -> impl Iterator<Item = (Ticks, TrendBin)> {
        self.bins.iter().map(|(index, bin)| (Ticks(index << self.shift), *bin))
    }

    /// When each burst of violations begins. A bin without one ends a burst.
    pub fn bursts(&self) -> Vec<Ticks> {
        let has_violation =
            |index: i64| self.bins.get(&index).is_some_and(|bin| bin.first_violation.is_some());
        let firsts = self.bins.iter().filter(|(index, _)| !has_violation(**index - 1));
        firsts.filter_map(|(_, bin)| bin.first_violation).collect()
    }
}
