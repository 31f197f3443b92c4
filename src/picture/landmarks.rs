//! Finds short runs of a frame in the expected picture, so that a move of any distance needs no search.
//!
//! A few runs with an edge in them are taken from each row of the frame, and one pass of a rolling hash finds every
//! place where the picture has them. Each pair of places is a vote. If a run seen at address 540 is expected at 500,
//! and one seen at 940 is expected at both 900 and 100, then "40 later" has two votes and "840 later" has one.
//!
//! This is a heuristic that only proposes. Each proposal is tested against the whole frame, so a bad vote can lose a
//! cause but never gives a wrong one.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::pair::FramePair;
use crate::bus::Field;

/// A run has a quarter of a row's clocks, within these bounds. A shorter one would match by chance, and a longer one
/// would more often cross the place where the picture is cut.
const SHORTEST_RUN: usize = 4;
const LONGEST_RUN: usize = 24;
/// This many runs are taken from each row, and as many again from where it is unlike the rows above.
const RUNS_PER_ROW: usize = 3;
/// A prime, by which the runs move along from row to row so that they do not all lie in the same columns.
const ROW_STAGGER: usize = 37;
/// This bounds the time that one count of votes takes. The rarest runs vote first.
const MOST_VOTES: usize = 2_000_000;
/// A count gives this many choices with the most votes, and this many of the smallest among the strong ones.
const WINNERS: usize = 4;
const RUNNERS_UP: usize = 6;
/// A choice is strong with over a third of the most votes, since a true move loses those of the runs that it cuts off.
const STRONG_DIVISOR: u32 = 3;
/// Nearly all runs are ruled out by this many top bits of their hash, which is quicker than a look-up.
const SIEVE_BITS: u32 = 18;
const HASH_FACTOR: u64 = 0x9e37_79b9_7f4a_7c15;

/// What two runs must share.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RunMatch {
    Samples,
    /// How many pins switch at each clock, which crossed, inverted and stuck lines leave as it is.
    Switching,
}

/// One run of samples, by the addresses at which it starts.
#[derive(Default)]
struct Landmark {
    seen: Vec<usize>,
    expected: Vec<usize>,
}

pub(crate) struct Landmarks {
    /// The rarest first.
    landmarks: Vec<Landmark>,
}

impl Landmarks {
    pub fn find(pair: &FramePair, matching: RunMatch) -> Self {
        let switching = pair.seen.iter().fold(0, |pins, sample| pins | (sample ^ pair.seen[0]));
        let pins = if matching == RunMatch::Samples { pair.probed } else { switching };
        let length = (pair.layout.row_clocks() / 4).clamp(SHORTEST_RUN, LONGEST_RUN);
        let mut landmarks = Vec::new();
        for (part, fields) in pair.layout.packing.scans.iter().enumerate() {
            let pins = fields.iter().fold(0, |all, field| all | field.mask()) & pins;
            let runs = PinRuns { pair, matching, pins, length };
            let mut by_hash = runs.choose(part);
            runs.look_up(fields, &mut by_hash);
            landmarks.extend(by_hash.into_values());
        }
        landmarks.sort_by_key(|landmark| (landmark.expected.len(), landmark.seen[0]));
        Self { landmarks }
    }

    /// The likeliest of the choices `0..choices`. `vote` takes the addresses at which a run is seen and expected, and
    /// gives the choice that explains them. Many choices fit a repeating picture, so those of least `size` count too.
    pub fn likeliest(
        &self,
        choices: usize,
        vote: impl Fn(usize, usize) -> Option<usize>,
        size: impl Fn(usize) -> usize,
    ) -> Vec<usize> {
        let mut votes = vec![0u32; choices];
        let mut cast = 0;
        for landmark in &self.landmarks {
            // From the end, where a slip is sure to show.
            for &seen in landmark.seen.iter().rev() {
                if cast > MOST_VOTES {
                    break;
                }
                cast += landmark.expected.len();
                for choice in landmark.expected.iter().filter_map(|&expected| vote(seen, expected)) {
                    if let Some(count) = votes.get_mut(choice) {
                        *count += 1;
                    }
                }
            }
        }
        let most = votes.iter().copied().max().unwrap_or(0);
        let strong: Vec<usize> =
            (0..choices).filter(|&choice| votes[choice] > most / STRONG_DIVISOR).collect();
        let mut chosen = least(&strong, WINNERS, |choice| (Reverse(votes[choice]), size(choice)));
        chosen.extend(least(&strong, RUNNERS_UP, &size));
        chosen.sort_by_key(|&choice| (size(choice), choice));
        chosen.dedup();
        chosen
    }
}

fn least<K: Ord>(choices: &[usize], count: usize, key: impl Fn(usize) -> K) -> Vec<usize> {
    let mut keyed: Vec<(K, usize)> = choices.iter().map(|&choice| (key(choice), choice)).collect();
    if keyed.len() > count {
        keyed.select_nth_unstable(count);
    }
    keyed.into_iter().take(count).map(|(_, choice)| choice).collect()
}

/// The runs on the pins of one part of the screen.
struct PinRuns<'a> {
    pair: &'a FramePair<'a>,
    matching: RunMatch,
    pins: u32,
    length: usize,
}

impl PinRuns<'_> {
    /// The hash of the run after each sample that has a whole one after it.
    fn hashes(&self, samples: &[u32]) -> Vec<u64> {
        let term = |index: usize| match self.matching {
            RunMatch::Samples => u64::from(samples[index] & self.pins),
            RunMatch::Switching => {
                u64::from(((samples[index] ^ samples[index - 1]) & self.pins).count_ones())
            }
        };
        let oldest_factor = HASH_FACTOR.wrapping_pow(self.length as u32);
        let mut hashes = Vec::with_capacity(samples.len());
        let mut hash: u64 = 0;
        for index in 1..samples.len() {
            hash = hash.wrapping_add(term(index));
            if index > self.length {
                hash = hash.wrapping_sub(term(index - self.length).wrapping_mul(oldest_factor));
            }
            hash = hash.wrapping_mul(HASH_FACTOR);
            if index >= self.length {
                hashes.push(hash);
            }
        }
        hashes
    }

    /// Some runs of each row of the frame. A flat one would be found all over.
    fn choose(&self, part: usize) -> HashMap<u64, Landmark> {
        let FramePair { layout, seen, width, .. } = self.pair;
        let clocks = layout.row_clocks();
        let hashes = self.hashes(seen);
        let middle = self.length / 2;
        let has_edge = |&index: &usize| (seen[index + middle] ^ seen[index + middle + 1]) & self.pins != 0;
        // Two rows up, since dithering alternates.
        let is_new = |&index: &usize| index < 2 * clocks || hashes[index] != hashes[index - 2 * clocks];
        let mut by_hash: HashMap<u64, Landmark> = HashMap::new();
        for (row, first) in (0..hashes.len()).step_by(clocks).enumerate() {
            let edges: Vec<usize> = (first..hashes.len().min(first + clocks)).filter(has_edge).collect();
            let new: Vec<usize> = edges.iter().copied().filter(is_new).collect();
            let mut chosen = [spread(&edges, row), spread(&new, row)].concat();
            chosen.sort_unstable();
            chosen.dedup();
            for index in chosen {
                let address = part * layout.scanned_rows() * width + self.pair.address(index);
                by_hash.entry(hashes[index]).or_default().seen.push(address);
            }
        }
        by_hash
    }

    fn look_up(&self, fields: &[Field], by_hash: &mut HashMap<u64, Landmark>) {
        let slot = |hash: u64| (hash >> (u64::BITS - SIEVE_BITS)) as usize;
        let mut sieve = vec![false; 1 << SIEVE_BITS];
        for &hash in by_hash.keys() {
            sieve[slot(hash)] = true;
        }
        // Where a clock is not one pixel, the picture can move by any number of dots.
        let phases = if fields.len() == self.pair.layout.packing.dots_per_pixel { 1 } else { fields.len() };
        for phase in 0..phases {
            let hashes = self.hashes(&self.pair.stream(fields, phase, self.length));
            for (address, hash) in (phase..self.pair.expected.len()).step_by(fields.len()).zip(hashes) {
                if sieve[slot(hash)]
                    && let Some(landmark) = by_hash.get_mut(&hash)
                {
                    landmark.expected.push(address);
                }
            }
        }
    }
}

/// A few of these indices, evenly apart.
fn spread(indices: &[usize], row: usize) -> Vec<usize> {
    let step = indices.len().div_ceil(RUNS_PER_ROW).max(1);
    indices.iter().copied().skip(row * ROW_STAGGER % step).step_by(step).collect()
}
