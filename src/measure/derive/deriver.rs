//! Gathers each measure's intervals into groups, and gives each group's count of clocks.

use super::group::Group;
use super::series::Span;
use crate::bus::Measure;
use crate::bus::measures::{CLOCK_CYCLE, CLOCK_FREQUENCY, LINE_CLOCKS};
use crate::bus::pins::CLOCK;
use crate::measure::gauge::{Gauge, Sample};
use crate::measure::measurement::{Extent, Measurement};
use crate::measure::observer::Observer;
use crate::measure::task::Task;
use crate::signal::bounds::Bounds;

/// A measure keeps this many lengths open. One more closes the rarest.
const OPEN_GROUPS: usize = 8;
/// So many pulses of one length show a clock. Fewer are odd pulses at the usual clock, if there is one.
const FEWEST_FOR_A_CLOCK: u64 = 16;

struct Lengths {
    measure: Measure,
    groups: Vec<Group>,
    /// The longest that the view cut short.
    cut: Option<Group>,
}

pub(in crate::measure) struct Deriver {
    pub is_timed_apart: bool,
    yardstick: Measure,
    clocks: f64,
    gauge: Gauge,
    /// The yardstick's come first.
    all: Vec<Lengths>,
}

impl Deriver {
    /// None where the bus has no yardstick, or the capture shows each clock exactly.
    pub fn new(task: &Task) -> Option<Self> {
        let yardstick = task.bus.yardstick.as_ref()?;
        if task.probed.contains(CLOCK) && !task.gauge.is_sampled() {
            return None;
        }
        let mut all = vec![Lengths { measure: yardstick.measure, groups: Vec::new(), cut: None }];
        for &measure in &yardstick.gives {
            all.push(Lengths { measure, groups: Vec::new(), cut: None });
        }
        Some(Self {
            is_timed_apart: yardstick.is_timed_apart,
            yardstick: yardstick.measure,
            clocks: task.bus.row_clocks() as f64,
            gauge: task.gauge,
            all,
        })
    }

    /// Takes the edges of a count of clocks, whatever was counted between them.
    pub fn take(&mut self, measure: Measure, sample: &Sample, observer: &mut dyn Observer) {
        let Some(index) = self.all.iter().position(|lengths| lengths.measure == measure) else { return };
        let span = Span { from: sample.from, to: sample.to };
        // Even an exact capture rounds its times to a tick.
        let doubt = self.gauge.resolution.doubt().max(1.0);
        let Lengths { groups, cut, .. } = &mut self.all[index];
        if sample.extent != Extent::Whole {
            if cut.as_ref().is_none_or(|longest| span.length() > longest.mean()) {
                *cut = Some(Group::new(span, doubt));
            }
        } else if let Some(group) = groups.iter_mut().find(|group| group.admits(span)) {
            group.add(span);
        } else {
            groups.push(Group::new(span, doubt));
            self.close_rarest(index, observer);
        }
    }

    fn close_rarest(&mut self, index: usize, observer: &mut dyn Observer) {
        let Lengths { measure, groups, .. } = &mut self.all[index];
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
        for Lengths { measure, groups, cut } in &self.all {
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

    fn show(&self, measure: Measure, group: &Group, extent: Extent, observer: &mut dyn Observer) {
        let is_yardstick = measure == self.yardstick;
        if is_yardstick && extent == Extent::Whole && group.count >= FEWEST_FOR_A_CLOCK {
            return self.show_clock(group, observer);
        }
        let Some(pulse) = self.usual_length(self.yardstick, group) else {
            // Nothing tells the clock, so the count may be any.
            observer.observe(&Measurement::possible(measure, group.last.to, Bounds::ANY).derived());
            return;
        };
        let seen = self.in_clocks(group.length(), pulse);
        let clocks = (group.mean() * self.clocks / pulse.middle()).round().clamp(seen.low, seen.high) + 0.0;
        let line = self.usual_length(LINE_CLOCKS, group);
        observer.observe(&Measurement {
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

    /// Shows the clock that makes these pulses as long as the yardstick is taken to be.
    fn show_clock(&self, pulses: &Group, observer: &mut dyn Observer) {
        let Bounds { low, high } = pulses.length();
        let mean = pulses.mean().clamp(low, high);
        let cycles = self.clocks * pulses.count as f64;
        let ticks = mean * pulses.count as f64;
        let cycle = |pulse| self.gauge.value(CLOCK_CYCLE.unit, pulse, self.clocks);
        let rate = |pulse| self.gauge.value(CLOCK_FREQUENCY.unit, self.clocks, pulse);
        let figures = [
            (CLOCK_CYCLE, cycle(mean), Bounds::between(cycle(low), cycle(high)), ticks, cycles),
            (CLOCK_FREQUENCY, rate(mean), Bounds::between(rate(high), rate(low)), cycles, ticks),
        ];
        for (measure, value, range, amount, per) in figures {
            let (amount, per) = (amount.round() as i64, per.round() as i64);
            observer.observe(&Measurement {
                value,
                range,
                seen: range,
                amount,
                per,
                ..blank(measure, pulses)
            });
        }
        // What is assumed is not shown.
        observer.observe(&Measurement::possible(self.yardstick, pulses.last.to, Bounds::ANY).derived());
    }

    fn groups(&self, measure: Measure) -> &[Group] {
        self.all.iter().find(|lengths| lengths.measure == measure).map_or(&[], |lengths| &lengths.groups)
    }

    /// The range of a measure's usual lengths while a group lasted, or else at any time.
    fn usual_length(&self, measure: Measure, during: &Group) -> Option<Bounds> {
        let usual = self.groups(measure).iter().filter(|group| group.count >= FEWEST_FOR_A_CLOCK);
        let meanwhile =
            usual.clone().filter(|group| group.overlaps(during)).map(Group::length).reduce(Bounds::or);
        let length = meanwhile.or_else(|| usual.map(Group::length).reduce(Bounds::or))?;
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
fn blank(measure: Measure, group: &Group) -> Measurement {
    Measurement {
        extent: Extent::Whole,
        from: group.first.from,
        to: group.first.to,
        count: group.count,
        ..Measurement::possible(measure, group.first.to, Bounds::ANY).derived()
    }
}
