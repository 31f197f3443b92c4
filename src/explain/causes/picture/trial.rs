//! Tests a guess against every known bit of the frame.
//!
//! To fit is not enough, because a guess may leave parts of the frame unexplained. If a small icon at the left edge of
//! a white screen is missing, "shifted 20 pixels to the left" fits: it pushes the icon off the screen. So wrong dots
//! must also be seen to arrive somewhere, and what the guess leaves unexplained must be blank or the smaller part.

use std::cell::Cell;

use super::data_lines::{Carries, DataLineFaults, miswired};
use crate::explain::context::Cause;
use crate::measure::KnownBits;
use crate::picture::{FramePair, Prediction};
use crate::signal::pins::Pin;
use crate::support::text::counted;

/// Fewer wrong dots than this fit too many things by chance.
const LEAST_EVIDENCE: usize = 16;
/// A guess that leaves over half of the frame unexplained says too little about it.
const LEAST_SHARE: f64 = 0.5;
/// All guesses together may look at this many dots, which bounds the time taken. Most fail in their first rows.
const MOST_DOTS: usize = 80_000_000;
/// However large a frame is, they may go through it this many times.
const MOST_PASSES: usize = 12;
/// Rows are tried this far apart, since neighbours are alike and a wrong guess should meet detail soon.
const ROW_STEP: usize = 16;

/// For the dot that is sent at a column and row, the address of the expected dot that it shows. Where that is none,
/// or lies past the picture's end, anything may be sent.
type DotSource = dyn Fn(usize, usize) -> Option<usize>;

/// A guess at where the frame's dots come from, such as "two pixels to the left".
pub(super) struct Guess {
    source: Box<DotSource>,
    /// What to report if it is confirmed.
    pub cause: Cause,
    /// The share of the frame that must come from the picture, unless the rest is blank.
    pub least_share: f64,
}

impl Guess {
    pub fn new(cause: Cause, source: impl Fn(usize, usize) -> Option<usize> + 'static) -> Self {
        Self { source: Box::new(source), cause, least_share: LEAST_SHARE }
    }
}

pub(super) struct GuessTester<'a> {
    pair: &'a FramePair<'a>,
    /// What each clock should carry if nothing has moved.
    unmoved: Vec<Prediction>,
    /// The pins that are known at a clock with nothing missing.
    all_known: u32,
    /// For each dot, the bits that differ from what is expected.
    pub wrong: Vec<u8>,
    /// The order in which rows are tried.
    rows: Vec<usize>,
    rows_left: Cell<usize>,
}

impl<'a> GuessTester<'a> {
    pub fn new(pair: &'a FramePair<'a>) -> Self {
        let height = pair.layout.scanned_rows();
        let unmoved: Vec<Prediction> =
            (0..height).flat_map(|row| pair.predict(row, |x, y| Some(y * pair.width + x))).collect();
        let mut tester = Self {
            pair,
            all_known: unmoved.iter().fold(0, |any, predicted| any | predicted.known),
            unmoved,
            wrong: Vec::new(),
            rows: Vec::new(),
            rows_left: Cell::new(usize::max(MOST_DOTS / pair.expected.len(), MOST_PASSES) * height),
        };
        tester.wrong = tester.wrong_despite(&[]);
        let is_right =
            |row: usize| tester.wrong[row * pair.width..][..pair.width].iter().all(|&bits| bits == 0);
        let mut rows: Vec<usize> = (0..height).collect();
        rows.sort_by_cached_key(|&row| (is_right(row), row % ROW_STEP));
        Self { rows, ..tester }
    }

    pub fn has_evidence(&self) -> bool {
        self.wrong.iter().filter(|&&bits| bits != 0).count() >= LEAST_EVIDENCE
    }

    /// For each dot, the bits that these faults of the data lines do not account for.
    pub fn wrong_despite(&self, faults: &[(Pin, Carries)]) -> Vec<u8> {
        let clocks = self.unmoved.iter().zip(&self.pair.seen);
        let differences: Vec<u32> = clocks
            .map(|(predicted, seen)| {
                (miswired(predicted.sample, faults) ^ seen) & predicted.known & self.pair.probed
            })
            .collect();
        self.pair.unpack(&differences)
    }

    /// Whether this guess alone gives the frame.
    pub fn confirms(&self, guess: &Guess) -> bool {
        let probed = self.pair.probed;
        let agrees =
            |predicted: Prediction, seen: u32| (predicted.sample ^ seen) & predicted.known & probed == 0;
        self.all_clocks(guess, agrees) && self.has_moved_dots(guess, &self.wrong)
    }

    /// The faults of the data lines that give the frame together with this guess.
    pub fn lines_with(&self, guess: &Guess) -> Option<DataLineFaults> {
        let mut lines = DataLineFaults::new(self.pair);
        let mut known_clocks = 0;
        let fits = self.all_clocks(guess, |predicted, seen| {
            if !self.is_fully_known(predicted) {
                return true;
            }
            known_clocks += 1;
            lines.add(predicted.sample, seen)
        });
        let share = f64::from(known_clocks) / self.pair.shown_clocks().count() as f64;
        if !fits || share < guess.least_share || lines.wrong().is_empty() {
            return None;
        }
        self.has_moved_dots(guess, &self.wrong_despite(&lines.faults())).then_some(lines)
    }

    /// The faults of the data lines that give the frame's first clocks, and whether they give all.
    pub fn lines_from_the_start(&self) -> (DataLineFaults, bool) {
        let clocks = self
            .unmoved
            .iter()
            .zip(&self.pair.seen)
            .filter(|&(&predicted, _)| self.is_fully_known(predicted));
        let mut lines = DataLineFaults::new(self.pair);
        let Some(misfit) = clocks.clone().position(|(predicted, &seen)| !lines.add(predicted.sample, seen))
        else {
            let fits = match self.pair.frame.known {
                KnownBits::Uniform(_) => true,
                // Pixels of a lesser depth were left out above, and must fit too.
                KnownBits::PerSample(_) => self.wrong_despite(&lines.faults()).iter().all(|&bits| bits == 0),
            };
            return (lines, fits);
        };
        let mut lines = DataLineFaults::new(self.pair);
        for (predicted, &seen) in clocks.take(misfit) {
            lines.add(predicted.sample, seen);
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
        let mut changes = clocks.clone().filter(|(predicted, seen)| predicted != seen);
        let Some((lost, instead)) = changes.next() else { return false };
        changes.all(|change| change == (lost, instead))
            && clocks.clone().any(|(predicted, _)| predicted == instead)
    }

    /// Only such a clock says anything about the data lines, since any pin might carry a dot that is not known.
    fn is_fully_known(&self, predicted: Prediction) -> bool {
        predicted.known == self.all_known
    }

    fn all_clocks(&self, guess: &Guess, mut agrees: impl FnMut(Prediction, u32) -> bool) -> bool {
        self.rows.iter().all(|&row| {
            let mut clocks = self.pair.predict(row, &guess.source).into_iter().zip(self.pair.seen_row(row));
            clocks.all(|(predicted, &seen)| agrees(predicted, seen)) && self.spend(1)
        })
    }

    fn spend(&self, rows: usize) -> bool {
        self.rows_left.set(self.rows_left.get().saturating_sub(rows));
        self.rows_left.get() > 0
    }

    /// Whether enough wrong dots are seen both to leave their place and to arrive where the guess says.
    fn has_moved_dots(&self, guess: &Guess, wrong: &[u8]) -> bool {
        let FramePair { layout, width, .. } = *self.pair;
        self.spend(2 * layout.scanned_rows());
        let seen = self.pair.unpack(&self.pair.seen);
        // After this many dots, the same pin carries the same colour again.
        let period = layout.packing.dots_per_clock() * layout.packing.dots_per_pixel;
        let mut left = 0;
        let mut arrived = 0;
        let mut unexplained = 0;
        let mut shown = 0;
        let mut is_blank = true;
        for y in 0..layout.height {
            let mut unexplained_run = 0;
            for (x, address) in (y * width..(y + 1) * width).enumerate() {
                if self.pair.shown(address / layout.packing.dots_per_pixel) == 0 {
                    continue;
                }
                shown += 1;
                let Some(source) = (guess.source)(x, y).filter(|&source| source < wrong.len()) else {
                    is_blank &= unexplained_run < period || seen[address] == seen[address - period];
                    unexplained += 1;
                    unexplained_run += 1;
                    continue;
                };
                unexplained_run = 0;
                left += usize::from(wrong[source] != 0);
                arrived += usize::from(wrong[address] != 0);
            }
        }
        let share = 1.0 - f64::from(unexplained) / f64::from(shown);
        usize::min(left, arrived) >= LEAST_EVIDENCE && (is_blank || share >= guess.least_share)
    }
}

/// These dots as a number of pixels, if it is a whole one.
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
