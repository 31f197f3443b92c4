//! SignalTap's dump, whose times rest on whatever period the dialog of the export held.
//!
//! Its header is that of Quartus's simulator. Only comments such as `Sample -16 (Start)` in the body tell them apart.

use super::words::Words;
use crate::capture::formats::writer::AnalyzerCycle;
use crate::support::text::decode;

/// The first sample has come before so many times have passed.
const TIMES_TO_START: usize = 4;

/// A sample that a comment numbers.
struct NumberedSample {
    time: i64,
    sample: i64,
}

/// None for a simulation. `words` stands at the start of the body.
pub(super) fn cycle(words: &mut Words) -> Option<AnalyzerCycle> {
    let mut time = 0;
    let start = next_mark(words, &mut time, TIMES_TO_START)?;
    while let Some(mark) = next_mark(words, &mut time, usize::MAX) {
        if mark.sample != start.sample {
            return Some(ticks_a_sample(&start, &mark).map_or(AnalyzerCycle::Unknown, AnalyzerCycle::Ticks));
        }
    }
    Some(AnalyzerCycle::Unknown)
}

fn ticks_a_sample(start: &NumberedSample, later: &NumberedSample) -> Option<i64> {
    let samples = later.sample.checked_sub(start.sample)?;
    let ticks = later.time.checked_sub(start.time)?;
    (samples > 0 && ticks > 0 && ticks % samples == 0).then(|| ticks / samples)
}

fn next_mark(words: &mut Words, time: &mut i64, mut times_left: usize) -> Option<NumberedSample> {
    loop {
        words.advance().ok()?;
        match words.word.as_slice() {
            [b'#', digits @ ..] => {
                *time = decode(digits).parse().ok()?;
                times_left = times_left.checked_sub(1)?;
            }
            // A vector's id may look like a time.
            [b'b' | b'B' | b'r' | b'R', ..] => words.advance().ok()?,
            b"$comment" => {
                if let Some(sample) = sample_number(&words.section_text().ok()?) {
                    return Some(NumberedSample { time: *time, sample });
                }
            }
            _ => {}
        }
    }
}

fn sample_number(comment: &str) -> Option<i64> {
    comment.strip_prefix("Sample ")?.split(' ').next()?.parse().ok()
}
