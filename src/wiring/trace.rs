//! How one channel switched, with no polarity assumed: its first pulses at each level. All times are in ticks.

use std::collections::BTreeMap;

use crate::capture::Activity;
use crate::signal::time::Ticks;

#[derive(Clone)]
pub(crate) struct Trace {
    /// All that were seen, though only the first make up the pulses.
    pub edges: u64,
    pub high: Pulses,
    pub low: Pulses,
    starts_high: bool,
    /// The times of the edges that were kept.
    times: Vec<Ticks>,
}

impl Trace {
    pub(super) fn new(activity: &Activity) -> Self {
        Self {
            edges: activity.edges,
            high: Pulses::new(activity, true),
            low: Pulses::new(activity, false),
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

    /// An edge or two is more likely a supply, a display enable, or a glimpse of a control line.
    pub fn is_active(&self) -> bool {
        self.edges > 2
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
    pub(super) fn new(activity: &Activity, is_high: bool) -> Self {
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
            Some(last) if unfinished.is_empty() && !activity.is_full() => activity.until.0 - last.end,
            _ => 0,
        };
        Self::of(is_high, whole, lead as f64, tail as f64)
    }

    fn of(is_high: bool, whole: Vec<Pulse>, lead: f64, tail: f64) -> Self {
        let width = median(whole.iter().map(|pulse| pulse.width()).collect()).unwrap_or(0.0);
        let mut pulses = Self { is_high, whole, width, period: None, lead, tail };
        pulses.period = median(pulses.periods().collect());
        pulses
    }

    /// The same, with pulses that are less than `gap` apart made one.
    pub fn bridged(&self, gap: f64) -> Self {
        let runs = self.whole.chunk_by(|one, next| ((next.start - one.end) as f64) < gap);
        let whole = runs.map(|run| Pulse { start: run[0].start, end: run[run.len() - 1].end }).collect();
        Self::of(self.is_high, whole, self.lead, self.tail)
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
        self.count() > 0 && passing * 10 >= self.count() * 9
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
    pub fn latest(&self, time: i64) -> Option<Pulse> {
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

    /// The pulses, cut at each pause.
    fn bursts(&self) -> impl Iterator<Item = &[Pulse]> {
        self.whole.chunk_by(|one, next| !self.is_pause((next.start - one.end) as f64))
    }

    /// How many pauses lie between two pulses.
    pub fn pauses(&self) -> usize {
        self.bursts().count().saturating_sub(1)
    }

    pub fn starts_paused(&self) -> bool {
        self.is_pause(self.lead)
    }

    pub fn ends_paused(&self) -> bool {
        self.is_pause(self.tail)
    }

    /// The number of pulses in each burst that has a pause on both sides.
    pub fn burst_lengths(&self) -> Vec<usize> {
        let mut lengths: Vec<usize> = self.bursts().map(<[Pulse]>::len).collect();
        if !self.ends_paused() {
            lengths.pop();
        }
        if !self.starts_paused() && !lengths.is_empty() {
            lengths.remove(0);
        }
        lengths
    }

    /// How many of these pulses end from each start of the slower ones to the next.
    pub fn counts_between(&self, slower: &Self) -> Vec<usize> {
        let count = |pair: &[Pulse]| self.ends_within(Pulse { start: pair[0].start, end: pair[1].start });
        slower.whole.windows(2).map(count).collect()
    }

    /// The longer of the rests at the ends of the view.
    pub(super) fn longest_cut_rest(&self) -> f64 {
        self.lead.max(self.tail)
    }
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The commonest count but 0, and of those that are equally common the largest.
pub(crate) fn commonest(counts: impl IntoIterator<Item = usize>) -> Option<usize> {
    let mut times_seen: BTreeMap<usize, usize> = BTreeMap::new();
    for count in counts.into_iter().filter(|&count| count > 0) {
        *times_seen.entry(count).or_default() += 1;
    }
    times_seen.into_iter().max_by_key(|&(_, times)| times).map(|(count, _)| count)
}
