//! Gathers each measure's intervals into groups, and gives each group's count of clocks.

use super::length::{LengthGroup, TimeSpan};
use crate::bus::Measure;
use crate::bus::measures::{CLOCK_CYCLE, CLOCK_FREQUENCY, LINE_CLOCKS};
use crate::bus::pins::CLOCK;
use crate::measure::measurement::{Extent, MeasuredValue, RawValue, TimeResolution};
use crate::measure::observer::Observer;
use crate::measure::task::Task;
use crate::signal::bounds::Bounds;

/// A measure keeps this many lengths open. One more closes the rarest.
const OPEN_GROUPS: usize = 8;
/// So many pulses of one length show a clock, as no passing fault repeats so evenly.
/// Fewer are odd pulses at the usual clock, if there is one.
const FEWEST_FOR_A_CLOCK: u64 = 16;

struct MeasureLengths {
    measure: Measure,
    groups: Vec<LengthGroup>,
    /// The longest that the view cut short.
    cut: Option<LengthGroup>,
}

pub(in crate::measure) struct Deriver {
    pub is_timed_apart: bool,
    reference: Measure,
    clocks: f64,
    resolution: TimeResolution,
    /// The reference interval's come first.
    all: Vec<MeasureLengths>,
}

impl Deriver {
    /// None where the bus has no reference interval, or the capture shows each clock exactly.
    pub fn new(task: &Task) -> Option<Self> {
        let reference = task.bus.reference.as_ref()?;
        if task.probed.contains(CLOCK) && !task.resolution.is_sampled() {
            return None;
        }
        let mut all = vec![MeasureLengths { measure: reference.measure, groups: Vec::new(), cut: None }];
        for &measure in &reference.gives {
            all.push(MeasureLengths { measure, groups: Vec::new(), cut: None });
        }
        Some(Self {
            is_timed_apart: reference.is_timed_apart,
            reference: reference.measure,
            clocks: task.bus.row_clocks() as f64,
            resolution: task.resolution,
            all,
        })
    }

    /// Takes the edges of a count of clocks, whatever was counted between them.
    pub fn take(&mut self, measure: Measure, raw: &RawValue, observer: &mut dyn Observer) {
        let Some(index) = self.all.iter().position(|lengths| lengths.measure == measure) else { return };
        let span = TimeSpan { from: raw.from, to: raw.to };
        // Even an exact capture rounds its times to a tick.
        let uncertainty = self.resolution.spacing.uncertainty().max(1.0);
        let MeasureLengths { groups, cut, .. } = &mut self.all[index];
        if raw.extent != Extent::Whole {
            if cut.as_ref().is_none_or(|longest| span.length() > longest.mean()) {
                *cut = Some(LengthGroup::new(span, uncertainty));
            }
        } else if let Some(group) = groups.iter_mut().find(|group| group.admits(span)) {
            group.add(span);
        } else {
            groups.push(LengthGroup::new(span, uncertainty));
            self.close_rarest(index, observer);
        }
    }

    fn close_rarest(&mut self, index: usize, observer: &mut dyn Observer) {
        let MeasureLengths { measure, groups, .. } = &mut self.all[index];
        if groups.len() <= OPEN_GROUPS {
            return;
        }
        let measure = *measure;
        let rarest = (0..groups.len()).min_by_key(|&at| groups[at].count).unwrap_or(0);
        let mut group = groups.remove(rarest);
        group.settle();
        self.show(measure, &group, Extent::Whole, observer);
    }

    pub fn finish(mut self, observer: &mut dyn Observer) {
        for group in self.all.iter_mut().flat_map(|lengths| &mut lengths.groups) {
            group.settle();
        }
        for MeasureLengths { measure, groups, cut } in &self.all {
            for group in groups {
                self.show(*measure, group, Extent::Whole, observer);
            }
            // One that is cut no later than others ended shows nothing new.
            if let Some(group) = cut
                && !groups.iter().any(|whole| whole.longest() >= group.longest())
            {
                self.show(*measure, group, Extent::Cut, observer);
            }
        }
    }

    fn show(&self, measure: Measure, group: &LengthGroup, extent: Extent, observer: &mut dyn Observer) {
        let is_reference = measure == self.reference;
        if is_reference && extent == Extent::Whole && group.count >= FEWEST_FOR_A_CLOCK {
            return self.show_clock(group, observer);
        }
        let Some(pulse) = self.usual_length(self.reference, group) else {
            // Nothing tells the clock, so the count may be any.
            observer.observe(&MeasuredValue::possible(measure, group.last.to, Bounds::ANY).derived());
            return;
        };
        let seen = self.in_clocks(group.length(), pulse);
        let clocks = (group.mean() * self.clocks / pulse.middle()).round().clamp(seen.low, seen.high) + 0.0;
        let line = self.usual_length(LINE_CLOCKS, group);
        observer.observe(&MeasuredValue {
            value: clocks,
            range: if extent == Extent::Cut { seen.or_more() } else { seen },
            seen,
            extent,
            amount: clocks as i64 * group.count as i64,
            per: group.count as i64,
            max_reference: line.map(|line| self.in_clocks(line, pulse)),
            ..blank(measure, group)
        });
    }

    /// Shows the clock that makes these pulses as long as the reference interval is taken to be.
    fn show_clock(&self, pulses: &LengthGroup, observer: &mut dyn Observer) {
        let Bounds { low, high } = pulses.length();
        let mean = pulses.mean().clamp(low, high);
        let cycles = self.clocks * pulses.count as f64;
        let ticks = mean * pulses.count as f64;
        let cycle = |pulse| self.resolution.value(CLOCK_CYCLE.unit, pulse, self.clocks);
        let rate = |pulse| self.resolution.value(CLOCK_FREQUENCY.unit, self.clocks, pulse);
        let figures = [
            (CLOCK_CYCLE, cycle(mean), Bounds::between(cycle(low), cycle(high)), ticks, cycles),
            (CLOCK_FREQUENCY, rate(mean), Bounds::between(rate(high), rate(low)), cycles, ticks),
        ];
        for (measure, value, range, amount, per) in figures {
            let (amount, per) = (amount.round() as i64, per.round() as i64);
            let blank = blank(measure, pulses);
            observer.observe(&MeasuredValue { value, range, seen: range, amount, per, ..blank });
        }
        // What is assumed is not shown.
        observer.observe(&MeasuredValue::possible(self.reference, pulses.last.to, Bounds::ANY).derived());
    }

    fn groups(&self, measure: Measure) -> &[LengthGroup] {
        self.all.iter().find(|lengths| lengths.measure == measure).map_or(&[], |lengths| &lengths.groups)
    }

    /// The range of a measure's usual lengths while a group lasted, or else at any time.
    fn usual_length(&self, measure: Measure, during: &LengthGroup) -> Option<Bounds> {
        let usual = self.groups(measure).iter().filter(|group| group.count >= FEWEST_FOR_A_CLOCK);
        let meanwhile =
            usual.clone().filter(|group| group.overlaps(during)).map(LengthGroup::length).reduce(Bounds::or);
        let length = meanwhile.or_else(|| usual.map(LengthGroup::length).reduce(Bounds::or))?;
        (length.low > 0.0).then_some(length)
    }

    /// The whole counts that a length may be. Pins differ in their delay by less than half a clock.
    fn in_clocks(&self, length: Bounds, pulse: Bounds) -> Bounds {
        let counts = |ticks: f64| {
            Bounds::exactly(ticks * self.clocks / pulse.low)
                .or(Bounds::exactly(ticks * self.clocks / pulse.high))
        };
        Bounds::between(counts(length.low).low.round() + 0.0, counts(length.high).high.round() + 0.0)
    }
}

/// A measurement that stands for a group, at the place of its first.
fn blank(measure: Measure, group: &LengthGroup) -> MeasuredValue {
    MeasuredValue {
        extent: Extent::Whole,
        from: group.first.from,
        to: group.first.to,
        count: group.count,
        ..MeasuredValue::possible(measure, group.first.to, Bounds::ANY).derived()
    }
}
