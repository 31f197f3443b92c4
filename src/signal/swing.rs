//! The two levels at which a voltage settles.

use crate::signal::levels::Reading;
use crate::signal::time::Ticks;

const BINS_PER_VOLT: f32 = 200.0;
/// Wide enough for an STN's 36 V bias, and for logic seen through the wrong probe factor.
const LOWEST_VOLTS: f32 = -20.0;
const BINS: usize = 16_384;

/// A signal's settled low and high level, in volts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Swing {
    pub low: f64,
    pub high: f64,
    /// Whether it rests at both, as opposed to noise or spikes around one.
    pub is_two_level: bool,
}

impl Swing {
    pub fn size(self) -> f64 {
        self.high - self.low
    }
}

/// How long a signal has spent at each voltage.
pub(crate) struct Dwell {
    bins: Box<[u64; BINS]>,
    /// The last reading, where a value lasts until the next one rather than for one sample.
    held: Option<Option<Reading>>,
}

impl Dwell {
    pub fn new(values_are_held: bool) -> Self {
        Self { bins: Box::new([0; BINS]), held: values_are_held.then_some(None) }
    }

    pub fn add(&mut self, readings: &[Reading]) {
        let mut count = |volts: f32, weight: u64| {
            if !volts.is_nan() {
                self.bins[(((volts - LOWEST_VOLTS) * BINS_PER_VOLT + 0.5) as usize).min(BINS - 1)] += weight;
            }
        };
        match &mut self.held {
            None => readings.iter().for_each(|reading| count(reading.volts, 1)),
            Some(last) => {
                for &reading in readings {
                    if let Some(earlier) = last.replace(reading) {
                        count(earlier.volts, (reading.time - earlier.time).0.max(0) as u64);
                    }
                }
            }
        }
    }

    /// The most common voltage in each half of the range, as oscilloscopes find base and top.
    pub fn swing(&mut self, end: Ticks) -> Option<Swing> {
        if let Some(Some(last)) = self.held {
            self.add(&[Reading { time: end.max(last.time + Ticks(1)), volts: f32::NAN }]);
        }
        let first = self.bins.iter().position(|&weight| weight > 0)?;
        let last = self.bins.iter().rposition(|&weight| weight > 0)?;
        let (middle, reach) = (first.midpoint(last), (last - first) / 50);
        let (low, low_rests) = self.mode((first..=middle).rev(), reach);
        let (high, high_rests) = self.mode((middle + 1).min(last)..=last, reach);
        Some(Swing { low, high, is_two_level: low_rests && high_rests && first < last })
    }

    /// The median of the heaviest cluster in `half`, the last of equals, and whether the signal rests there.
    fn mode(&self, half: impl Iterator<Item = usize> + Clone, reach: usize) -> (f64, bool) {
        let around = |bin: usize, reach: usize| bin.saturating_sub(reach)..=(bin + reach).min(BINS - 1);
        let weight = |bin, reach| self.bins[around(bin, reach)].iter().sum::<u64>();
        let centre =
            half.clone().filter(|&bin| self.bins[bin] > 0).max_by_key(|&bin| weight(bin, reach)).unwrap_or(0);
        let mut below = 0;
        let median = around(centre, reach).find(|&bin| {
            below += self.bins[bin];
            below > weight(centre, reach) / 2
        });
        let volts = median.unwrap_or(centre) as f64 / f64::from(BINS_PER_VOLT) + f64::from(LOWEST_VOLTS);
        let resting = weight(centre, 4 * reach);
        let total: u64 = half.map(|bin| self.bins[bin]).sum();
        ((volts * 1e3).round() / 1e3, resting >= 8 && resting >= total / 2)
    }
}
