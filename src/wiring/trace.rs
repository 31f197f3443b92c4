//! How one channel switched, with no polarity assumed.

use super::pulses::Pulses;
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
