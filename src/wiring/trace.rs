//! How one channel switched, with no polarity assumed: its first pulses at each level. All times are in ticks.

use crate::capture::Activity;
use crate::signal::time::Ticks;

/// As shares of a clock's cycle: how far a file's rounding moves an edge, and how far a driver's rise is from its fall.
const SAME_PHASE: f64 = 0.03;
const MOST_SKEW: f64 = 0.25;

#[derive(Clone)]
pub(crate) struct Trace {
    /// All that were seen, though only the first make up the pulses.
    pub edges: u64,
    pub high: Pulses,
    pub low: Pulses,
    starts_high: bool,
    /// The times of the edges that were kept.
    times: Vec<Ticks>,
    rises_before: Vec<Vec<Ticks>>,
}

impl Trace {
    /// The bus runs up to `until`.
    pub(super) fn new(activity: &Activity, until: Ticks) -> Self {
        Self {
            rises_before: activity.rises_before.clone(),
            edges: activity.edges,
            high: Pulses::new(activity, true, until),
            low: Pulses::new(activity, false, until),
            starts_high: activity.starts_high,
            times: activity.times.clone(),
        }
    }

    /// Whether it had more edges than were kept.
    pub fn is_cut(&self) -> bool {
        self.edges > self.times.len() as u64
    }

    /// Whether it was high just before this time, if the edges that were kept reach so far.
    pub fn is_high_before(&self, time: i64) -> Option<bool> {
        self.is_high_after(self.times.partition_point(|edge| edge.0 < time))
    }

    /// The same for times that come in order, each with its answer, as far as that is known.
    pub fn levels_before(&self, times: impl Iterator<Item = i64>) -> impl Iterator<Item = (i64, bool)> {
        let mut earlier = 0;
        times.map_while(move |time| {
            earlier += self.times[earlier..].iter().take_while(|edge| edge.0 < time).count();
            Some((time, self.is_high_after(earlier)?))
        })
    }

    fn is_high_after(&self, earlier: usize) -> Option<bool> {
        let is_known = earlier < self.times.len() || !self.is_cut();
        is_known.then_some(self.starts_high == earlier.is_multiple_of(2))
    }

    /// Whether it may be launched by a clock, which is the watched channel with this index.
    ///
    /// Data changes at one phase of the clock, give or take a sample and the skew of its driver. A backlight's PWM, a UART
    /// or a floating input changes at all phases alike.
    pub(super) fn keeps_step_with(&self, clock: usize, cycle: f64) -> bool {
        let delays =
            self.times.iter().zip(&self.rises_before).map(|(&edge, rises)| (edge - rises[clock]).0 as f64);
        // An edge in a pause of the clock has no phase.
        let mut delays: Vec<f64> = delays.filter(|&delay| delay < cycle).collect();
        delays.sort_by(f64::total_cmp);
        let gaps = delays.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > SAME_PHASE * cycle);
        let spread = gaps.fold(cycle / 2.0, f64::min).max(MOST_SKEW * cycle) + SAME_PHASE * cycle;
        let following = |&first: &f64| {
            delays.iter().filter(|&&delay| (delay - first).rem_euclid(cycle) <= spread).count()
        };
        is_most(delays.iter().map(following).max().unwrap_or(0), delays.len())
    }

    /// An edge or two is more likely a supply, a display enable, or a glimpse of a control line.
    pub fn is_active(&self) -> bool {
        self.edges > 2
    }

    /// "low", "high" or "switching".
    pub(super) fn state(&self) -> &'static str {
        match (self.edges, self.starts_high) {
            (0, false) => "low",
            (0, true) => "high",
            _ => "switching",
        }
    }

    pub fn at(&self, is_high: bool) -> &Pulses {
        if is_high { &self.high } else { &self.low }
    }

    /// The stays at its shorter level, in which a sync is active.
    pub fn brief(&self) -> &Pulses {
        let stay = |level: &Pulses, other: &Pulses| {
            if level.count() > 0 { level.width } else { other.longest_cut_rest() }
        };
        self.at(stay(&self.high, &self.low) <= stay(&self.low, &self.high))
    }

    /// The stays at its longer level.
    pub fn long(&self) -> &Pulses {
        self.at(!self.brief().is_high)
    }

    /// The pulses that pause, as DE's do in the vertical blanking.
    ///
    /// The view's start is the weakest witness, since a reset may hold a pin at any level.
    pub fn pausing(&self) -> Option<&Pulses> {
        let evidence = |pulses: &&Pulses| (pulses.pauses(), pulses.ends_paused(), pulses.starts_paused());
        [&self.low, &self.high]
            .into_iter()
            .max_by_key(evidence)
            .filter(|pulses| evidence(pulses) != (0, false, false))
    }

    /// The same as an inverter would give it.
    pub(super) fn inverted(&self) -> Self {
        let mut inverted = Self { starts_high: !self.starts_high, ..self.clone() };
        std::mem::swap(&mut inverted.high, &mut inverted.low);
        inverted.high.is_high = true;
        inverted.low.is_high = false;
        inverted
    }
}

/// A rest of more periods than this is a pause. One lost pulse makes none.
const PAUSE: f64 = 2.0;

#[derive(Clone, Copy)]
pub(crate) struct Pulse {
    pub start: i64,
    pub end: i64,
}

impl Pulse {
    pub fn width(self) -> f64 {
        (self.end - self.start) as f64
    }
}

#[derive(Clone)]
pub(crate) struct Pulses {
    pub is_high: bool,
    /// Those of which both ends were seen.
    pub whole: Vec<Pulse>,
    /// The median width, or 0.
    pub width: f64,
    /// The median time from a pulse's start to the next one's.
    pub period: Option<f64>,
    /// How long the view starts and ends at rest.
    lead: f64,
    tail: f64,
}

impl Pulses {
    pub(super) fn new(activity: &Activity, is_high: bool, until: Ticks) -> Self {
        let starts_in_a_pulse = activity.starts_high == is_high;
        let first_start = if starts_in_a_pulse { 1 } else { 0 };
        let (pairs, unfinished) = activity.times.get(first_start..).unwrap_or_default().as_chunks();
        let whole: Vec<Pulse> =
            pairs.iter().map(|[start, end]| Pulse { start: start.0, end: end.0 }).collect();
        let lead = match whole.first() {
            Some(first) if !starts_in_a_pulse => first.start - activity.since.0,
            _ => 0,
        };
        let tail = match whole.last() {
            Some(last) if unfinished.is_empty() && !activity.is_full() => until.0 - last.end,
            _ => 0,
        };

        let width = median(whole.iter().map(|pulse| pulse.width()).collect()).unwrap_or(0.0);
        let mut pulses = Self { is_high, whole, width, period: None, lead: lead as f64, tail: tail as f64 };
        pulses.period = median(pulses.periods().collect());
        pulses
    }

    pub fn count(&self) -> usize {
        self.whole.len()
    }

    /// The time from the first one's start to the last one's end.
    pub fn span(&self) -> f64 {
        self.whole.first().zip(self.whole.last()).map_or(0.0, |(first, last)| (last.end - first.start) as f64)
    }

    /// The share of a period that a pulse takes.
    pub fn duty(&self) -> f64 {
        self.period.map_or(0.0, |period| self.width / period)
    }

    pub fn periods(&self) -> impl Iterator<Item = f64> {
        self.whole.windows(2).map(|pair| (pair[1].start - pair[0].start) as f64)
    }

    pub fn shortest_period(&self) -> f64 {
        self.periods().fold(f64::INFINITY, f64::min)
    }

    /// The mean period, if three in four are within `tolerance` of the median, as a share of it.
    pub fn steady_period(&self, tolerance: f64) -> Option<f64> {
        let median = self.period.filter(|&median| self.count() > 2 && median > 0.0)?;
        let near: Vec<f64> =
            self.periods().filter(|period| (period - median).abs() <= tolerance * median).collect();
        if near.len() * 4 < (self.count() - 1) * 3 {
            return None;
        }
        Some(near.iter().sum::<f64>() / near.len() as f64)
    }

    /// Whether there are pulses, and nine in ten of them pass the test.
    pub fn mostly(&self, test: impl Fn(Pulse) -> bool) -> bool {
        let passing = self.whole.iter().filter(|&&pulse| test(pulse)).count();
        self.count() > 0 && is_most(passing, self.count())
    }

    /// How many of these pulses end by this time.
    pub fn ended_by(&self, time: i64) -> usize {
        self.whole.partition_point(|pulse| pulse.end <= time)
    }

    /// How many of these pulses end after another's start and up to its end.
    pub fn ends_within(&self, other: Pulse) -> usize {
        self.ended_by(other.end) - self.ended_by(other.start)
    }

    /// The last of these to start by this time.
    fn latest(&self, time: i64) -> Option<Pulse> {
        self.whole[..self.whole.partition_point(|pulse| pulse.start <= time)].last().copied()
    }

    /// Whether the middle of another pulse lies in one of these.
    pub fn surround(&self, other: Pulse) -> bool {
        let middle = other.start.midpoint(other.end);
        self.latest(middle).is_some_and(|pulse| middle <= pulse.end)
    }

    fn is_pause(&self, rest: f64) -> bool {
        self.period.is_some_and(|period| rest > PAUSE * period)
    }

    /// How many pauses lie between two pulses.
    pub fn pauses(&self) -> usize {
        self.whole.windows(2).filter(|pair| self.is_pause((pair[1].start - pair[0].end) as f64)).count()
    }

    pub fn starts_paused(&self) -> bool {
        self.is_pause(self.lead)
    }

    pub fn ends_paused(&self) -> bool {
        self.is_pause(self.tail)
    }

    /// The longer of the rests at the ends of the view.
    pub(super) fn longest_cut_rest(&self) -> f64 {
        self.lead.max(self.tail)
    }
}

/// Nine in ten leaves room for the faults that a user is looking for.
fn is_most(some: usize, all: usize) -> bool {
    some * 10 >= all * 9
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
