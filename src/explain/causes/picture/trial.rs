//! Holds a guess to the whole frame, and asks whether the picture has enough in it to bear the guess out.

use std::cell::Cell;

use super::data_lines::{Carries, DataLineFaults, miswired};
use crate::explain::cause::Cause;
use crate::measure::KnownBits;
use crate::picture::{DotSource, FramePair, Prediction};
use crate::signal::pins::Pin;
use crate::support::text::counted;

/// Fewer wrong dots than this fit too many things by chance.
const LEAST_EVIDENCE: usize = 16;
/// All trials together may look at so many dots. Nearly all end in their first rows.
const MOST_DOTS: usize = 80_000_000;
/// A larger frame may be gone through so many times.
const MOST_PASSES: usize = 12;
/// Rows are tried so many apart, so that a wrong guess meets detail soon.
const ROW_STEP: usize = 16;

pub(super) struct Trial<'a> {
    pair: &'a FramePair<'a>,
    /// What each clock should carry.
    unmoved: Vec<Prediction>,
    /// The pins that are known at a clock with nothing missing.
    whole: u32,
    /// For each dot, the bits that differ from that.
    pub wrong: Vec<u8>,
    /// The order in which rows are tried.
    rows: Vec<usize>,
    rows_left: Cell<usize>,
}

impl<'a> Trial<'a> {
    pub fn new(pair: &'a FramePair<'a>) -> Self {
        let height = pair.layout.scanned_rows();
        let unmoved: Vec<Prediction> =
            (0..height).flat_map(|row| pair.predict(row, &|x, y| Some(y * pair.width + x))).collect();
        let mut trial = Self {
            pair,
            whole: unmoved.iter().fold(0, |any, should| any | should.known),
            unmoved,
            wrong: Vec::new(),
            rows: Vec::new(),
            rows_left: Cell::new(usize::max(MOST_DOTS / pair.expected.len(), MOST_PASSES) * height),
        };
        trial.wrong = trial.wrong_despite(&[]);
        let is_right =
            |row: usize| trial.wrong[row * pair.width..][..pair.width].iter().all(|&bits| bits == 0);
        let mut rows: Vec<usize> = (0..height).collect();
        rows.sort_by_cached_key(|&row| (is_right(row), row % ROW_STEP));
        Self { rows, ..trial }
    }

    pub fn has_evidence(&self) -> bool {
        self.wrong.iter().filter(|&&bits| bits != 0).count() >= LEAST_EVIDENCE
    }

    /// For each dot, the bits that these faults of the data lines do not account for.
    pub fn wrong_despite(&self, faults: &[(Pin, Carries)]) -> Vec<u8> {
        let clocks = self.unmoved.iter().zip(&self.pair.seen);
        let differences: Vec<u32> = clocks
            .map(|(should, seen)| (miswired(should.sample, faults) ^ seen) & should.known & self.pair.probed)
            .collect();
        self.pair.unpack(&differences)
    }

    /// Whether this motion alone gives the frame.
    pub fn confirms(&self, motion: &dyn Motion) -> bool {
        let probed = self.pair.probed;
        let agrees = |should: Prediction, seen: u32| (should.sample ^ seen) & should.known & probed == 0;
        self.all_clocks(&|x, y| motion.source(x, y), agrees) && self.is_telling(motion, &self.wrong)
    }

    /// The faults of the data lines that give the frame together with this motion.
    pub fn lines_with(&self, motion: &dyn Motion) -> Option<DataLineFaults> {
        let mut lines = DataLineFaults::new(self.pair);
        let mut whole_clocks = 0;
        let fits = self.all_clocks(&|x, y| motion.source(x, y), |should, seen| {
            if !self.is_whole(should) {
                return true;
            }
            whole_clocks += 1;
            lines.add(should.sample, seen)
        });
        let share = f64::from(whole_clocks) / self.pair.shown_clocks().count() as f64;
        if !fits || share < motion.least_share() || lines.wrong().is_empty() {
            return None;
        }
        self.is_telling(motion, &self.wrong_despite(&lines.faults())).then_some(lines)
    }

    /// The faults of the data lines that give the frame's first clocks, and whether they give all.
    pub fn lines_from_the_start(&self) -> (DataLineFaults, bool) {
        let clocks = self.unmoved.iter().zip(&self.pair.seen).filter(|&(&should, _)| self.is_whole(should));
        let mut lines = DataLineFaults::new(self.pair);
        let Some(misfit) = clocks.clone().position(|(should, &seen)| !lines.add(should.sample, seen)) else {
            let fits = match self.pair.frame.known {
                KnownBits::Uniform(_) => true,
                // Pixels of a lesser depth were left out above, and must fit too.
                KnownBits::PerSample(_) => self.wrong_despite(&lines.faults()).iter().all(|&bits| bits == 0),
            };
            return (lines, fits);
        };
        let mut lines = DataLineFaults::new(self.pair);
        for (should, &seen) in clocks.take(misfit) {
            lines.add(should.sample, seen);
        }
        (lines, false)
    }

    /// Whether all that is wrong is one colour that has become another of the picture's, as when a thing is not drawn.
    pub fn lacks_one_colour(&self) -> bool {
        let probed = self.pair.probed;
        let clocks = self
            .pair
            .shown_clocks()
            .map(|index| (self.unmoved[index].sample & probed, self.pair.seen[index]));
        let mut changes = clocks.clone().filter(|(should, seen)| should != seen);
        let Some((lost, instead)) = changes.next() else { return false };
        changes.all(|change| change == (lost, instead)) && clocks.clone().any(|(should, _)| should == instead)
    }

    /// Any other clock tells nothing of the lines, since any pin may be carrying the dot that is not known.
    fn is_whole(&self, should: Prediction) -> bool {
        should.known == self.whole
    }

    fn all_clocks(&self, source: DotSource, mut agrees: impl FnMut(Prediction, u32) -> bool) -> bool {
        self.rows.iter().all(|&row| {
            let mut clocks = self.pair.predict(row, source).into_iter().zip(self.pair.seen_row(row));
            clocks.all(|(should, &seen)| agrees(should, seen)) && self.spend(1)
        })
    }

    fn spend(&self, rows: usize) -> bool {
        self.rows_left.set(self.rows_left.get().saturating_sub(rows));
        self.rows_left.get() > 0
    }

    /// A motion leaves parts of the picture out, and parts of the frame open. On a plain picture it can fit just by
    /// hiding the differences there, so wrong dots must be seen both to leave their place and to arrive.
    fn is_telling(&self, motion: &dyn Motion, wrong: &[u8]) -> bool {
        let FramePair { layout, width, .. } = *self.pair;
        self.spend(2 * layout.scanned_rows());
        let seen = self.pair.unpack(&self.pair.seen);
        // After so many dots, the same pin carries the same colour again.
        let period = layout.packing.dots_per_clock() * layout.packing.dots_per_pixel;
        let mut left = 0;
        let mut arrived = 0;
        let mut open = 0;
        let mut shown = 0;
        let mut is_blank = true;
        for y in 0..layout.height {
            let mut open_run = 0;
            for (x, address) in (y * width..(y + 1) * width).enumerate() {
                if self.pair.shown(address / layout.packing.dots_per_pixel) == 0 {
                    continue;
                }
                shown += 1;
                let Some(source) = motion.source(x, y).filter(|&source| source < wrong.len()) else {
                    is_blank &= open_run < period || seen[address] == seen[address - period];
                    open += 1;
                    open_run += 1;
                    continue;
                };
                open_run = 0;
                if wrong[source] != 0 {
                    left += 1;
                }
                if wrong[address] != 0 {
                    arrived += 1;
                }
            }
        }
        let share = 1.0 - f64::from(open) / f64::from(shown);
        usize::min(left, arrived) >= LEAST_EVIDENCE && (is_blank || share >= motion.least_share())
    }
}

/// A guess at where the frame's dots come from.
pub(super) trait Motion {
    /// The address of the expected dot that is sent at this column and row. Where it is none, or lies past the
    /// picture's end, anything may be sent.
    fn source(&self, x: usize, y: usize) -> Option<usize>;

    fn cause(&self, pair: &FramePair) -> Cause;

    /// The share of the frame that must come from the picture, unless the rest is blank.
    fn least_share(&self) -> f64 {
        0.5
    }
}

pub(super) type Guesses = Vec<Box<dyn Motion>>;

/// So many dots as a number of pixels, if it is a whole one.
pub(super) fn whole_pixels(dots: isize, pair: &FramePair) -> Option<i64> {
    let dots_per_pixel = pair.layout.packing.dots_per_pixel as isize;
    (dots % dots_per_pixel == 0).then_some((dots / dots_per_pixel) as i64)
}

/// "2 pixels" or "8 dots", whichever way they go.
pub(super) fn distance(dots: isize, pair: &FramePair) -> String {
    match whole_pixels(dots, pair) {
        Some(pixels) => counted(pixels.unsigned_abs(), "pixel"),
        None => counted(dots.unsigned_abs() as u64, "dot"),
    }
}

/// A step round a circle of this length, taken the shorter way.
pub(super) fn shorter_way(step: isize, length: usize) -> isize {
    let forward = step.rem_euclid(length as isize);
    if 2 * forward > length as isize { forward - length as isize } else { forward }
}

/// How far on from `expected` the address `seen` is, going round the picture's end if need be.
pub(super) fn offset(seen: usize, expected: usize, dots: usize) -> usize {
    if seen >= expected { seen - expected } else { seen + dots - expected }
}
