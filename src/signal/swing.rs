//! The two levels at which a voltage settles.

use std::ops::RangeInclusive;

use super::levels::Reading;
use super::time::Ticks;

const BINS_PER_VOLT: f32 = 200.0;
/// Wide enough for an STN's 36 V bias, and for logic seen through the wrong probe factor.
const LOWEST_VOLTS: f32 = -20.0;
const BINS: usize = 16_384;
/// Noise spreads a settled level over about a fiftieth of the signal's range, to either side.
const RANGE_TO_NOISE: usize = 50;
/// Ripple and ringing spread it so many times as far. A signal that rests there is within that for half of the time.
const RIPPLE_TO_NOISE: usize = 4;
/// A level that has fewer samples than this is a spike.
const MIN_RESTING_WEIGHT: u64 = 8;

/// A signal's settled low and high level, in volts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Swing {
    pub low: f64,
    pub high: f64,
    /// The voltages that it is over for half of the time, and for only a tenth.
    median: f64,
    pub crest: f64,
    /// Whether it rests at both, as opposed to noise or spikes around one.
    pub is_two_level: bool,
}

impl Swing {
    /// The level of a supply that is on: its upper one, or its usual one if it never is off.
    pub fn top(self) -> f64 {
        if self.low > self.high / 2.0 { self.median } else { self.high }
    }

    pub fn size(self) -> f64 {
        self.high - self.low
    }
}

/// How long a signal has spent at each voltage.
pub(crate) struct VoltageHistogram {
    bins: Box<[u64; BINS]>,
    /// Whether a value lasts until the next one, rather than for one sample.
    values_are_held: bool,
    /// The held value that has not ended yet.
    held: Option<Reading>,
}

/// The most common voltage in one half of a signal's range.
struct CommonLevel {
    volts: f64,
    /// Whether the signal stays there, rather than passing through.
    is_resting: bool,
}

impl VoltageHistogram {
    pub fn new(values_are_held: bool) -> Self {
        Self { bins: Box::new([0; BINS]), values_are_held, held: None }
    }

    pub fn add(&mut self, readings: &[Reading]) {
        if self.values_are_held {
            for &reading in readings {
                self.end_held(reading.time);
                self.held = Some(reading);
            }
        } else {
            for reading in readings {
                self.count(reading.volts, 1);
            }
        }
    }

    /// The most common voltage in each half of the range, as oscilloscopes find base and top.
    pub fn swing(&mut self, end: Ticks) -> Option<Swing> {
        if let Some(last) = self.held {
            self.end_held(end.max(last.time + Ticks(1)));
        }
        let first = self.bins.iter().position(|&weight| weight > 0)?;
        let last = self.bins.iter().rposition(|&weight| weight > 0)?;
        let middle = first.midpoint(last);
        let reach = (last - first) / RANGE_TO_NOISE;

        // Both halves run outwards, so that of two equal clusters the outer one is taken.
        let lower_half: Vec<usize> = (first..=middle).rev().collect();
        let upper_half: Vec<usize> = ((middle + 1).min(last)..=last).collect();
        let low = self.level(&lower_half, reach);
        let high = self.level(&upper_half, reach);
        let median = volts_of(self.quantile(first..=last, 0.5)?);
        let crest = volts_of(self.quantile(first..=last, 0.9)?);
        let is_two_level = low.is_resting && high.is_resting && first < last;
        Some(Swing { low: low.volts, high: high.volts, median, crest, is_two_level })
    }

    fn end_held(&mut self, time: Ticks) {
        if let Some(held) = self.held.take() {
            let Ticks(duration) = time - held.time;
            self.count(held.volts, duration.max(0) as u64);
        }
    }

    fn count(&mut self, volts: f32, weight: u64) {
        if !volts.is_nan() {
            self.bins[bin_of(volts)] += weight;
        }
    }

    /// The median of the heaviest cluster in `half`, the last of equals.
    fn level(&self, half: &[usize], reach: usize) -> CommonLevel {
        let visited = half.iter().copied().filter(|&bin| self.bins[bin] > 0);
        let centre = visited.max_by_key(|&bin| self.weight(around(bin, reach))).unwrap_or(0);
        let median = self.quantile(around(centre, reach), 0.5).unwrap_or(centre);
        let nearby = self.weight(around(centre, RIPPLE_TO_NOISE * reach));
        let total: u64 = half.iter().map(|&bin| self.bins[bin]).sum();
        CommonLevel { volts: volts_of(median), is_resting: nearby >= MIN_RESTING_WEIGHT.max(total / 2) }
    }

    fn weight(&self, cluster: RangeInclusive<usize>) -> u64 {
        self.bins[cluster].iter().sum()
    }

    fn quantile(&self, cluster: RangeInclusive<usize>, share: f64) -> Option<usize> {
        let weight_below = (self.weight(cluster.clone()) as f64 * share) as u64;
        let mut so_far = 0;
        for bin in cluster {
            so_far += self.bins[bin];
            if so_far > weight_below {
                return Some(bin);
            }
        }
        None
    }
}

fn bin_of(volts: f32) -> usize {
    let nearest = ((volts - LOWEST_VOLTS) * BINS_PER_VOLT + 0.5) as usize;
    nearest.min(BINS - 1)
}

/// To the millivolt.
fn volts_of(bin: usize) -> f64 {
    let volts = bin as f64 / f64::from(BINS_PER_VOLT) + f64::from(LOWEST_VOLTS);
    (volts * 1e3).round() / 1e3
}

fn around(bin: usize, reach: usize) -> RangeInclusive<usize> {
    bin.saturating_sub(reach)..=(bin + reach).min(BINS - 1)
}
