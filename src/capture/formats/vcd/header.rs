//! A dump's declarations. Only what can change a result has to be well-formed.

use std::io::{BufRead, BufReader};
use std::ops::RangeInclusive;

use super::signals::{Ids, VcdDump};
use crate::capture::formats::declarations::{AnalyzerCycle, Declarations, DeclaredType};
use crate::capture::header::{Given, Header};
use crate::capture::limits::{
    MAX_HEADER_BYTES, MAX_TOKEN_BYTES, time_out_of_range, token_too_long, within_size,
};
use crate::capture::stream::{BodyStart, Stream, count_line_ends};
use crate::signal::units::{Unit, split_quantity, unit_named};
use crate::support::error::{Error, Result, unreadable};
use crate::support::text::{decode, quote};

/// So much is kept of the words outside any section.
const MAX_STRAY_BYTES: usize = 200;
/// Of a long comment, only this much is kept.
const MAX_SECTION_BYTES: usize = 1 << 16;
/// NUL is no space: a run of them is a hole in the file, which must not be passed over.
pub(super) const SPACES: RangeInclusive<u8> = 1..=b' ';
/// SignalTap numbers its first sample within so many times of the body's start.
const TIMES_TO_START: usize = 4;

pub(super) fn read(stream: Stream, given: Given) -> Result<(Header, VcdDump)> {
    let mut words = Words::new(stream);
    let mut declared = VcdDeclarations::default();
    declared.read(&mut words).map_err(|error| error.about(format_args!("line {}", words.at.line)))?;
    let start = words.at;
    let writer = &mut declared.common.writer;
    if writer.is_quartus() {
        writer.marked_cycle = signaltap_cycle(&mut words);
    } else if words.comes_within(4, b"$dumpvars") {
        writer.has_simulator_keywords = true;
    }
    let (header, timescale) = declared.common.finish("vcd", "vivado-ila-vcd", given)?;
    Ok((header, VcdDump { start, ids: declared.ids, timescale }))
}

#[derive(Default)]
struct VcdDeclarations {
    common: Declarations,
    ids: Ids,
    /// Words outside any section, in which sigrok states its rate.
    stray: String,
}

impl VcdDeclarations {
    fn read(&mut self, words: &mut Words) -> Result<()> {
        loop {
            words.advance()?;
            if words.word == b"$enddefinitions" {
                self.common.writer.add_comment(&self.stray);
                return Ok(());
            }
            self.take(words)?;
        }
    }

    /// Takes the word that was just read, and the section that it opens.
    fn take(&mut self, words: &mut Words) -> Result<()> {
        match words.word.as_slice() {
            b"$var" => self.declare(&words.section(3)?)?,
            b"$scope" => {
                let text = words.section_text()?;
                let (_kind, name) = text.split_once(' ').unwrap_or_default();
                self.common.hierarchy.enter(name)?;
            }
            b"$upscope" => self.common.hierarchy.leave(),
            b"$timescale" => self.common.femtoseconds = Some(timescale(&words.section(0)?)?),
            b"$timezero" => {
                self.common.zero = words.section_text()?.parse().map_err(|_| time_out_of_range())?
            }
            b"$version" => self.common.writer.add_version(&words.section_text()?),
            b"$comment" => self.common.writer.add_comment(&words.section_text()?),
            b"$end" => {}
            [b'$', ..] => {
                words.section(0)?;
            }
            time @ [b'#', b'0'..=b'9', ..] if self.ids.count() > 0 => {
                return Err(Error::new(format_args!(
                    "the time {} comes before `$enddefinitions`",
                    quote(time)
                ))
                .with_help("Put `$enddefinitions $end` after the declarations."));
            }
            word if self.stray.len() < MAX_STRAY_BYTES => {
                self.stray.push(' ');
                self.stray.push_str(&decode(word));
            }
            _ => {}
        }
        Ok(())
    }

    fn declare(&mut self, text: &[u8]) -> Result<()> {
        let mut fields = text.splitn(4, |&byte| byte == b' ');
        let [kind, width, id, reference] = std::array::from_fn(|_| fields.next().unwrap_or_default());
        let width = match decode(width).parse::<i64>() {
            Ok(width) if id != b"$end" => u32::try_from(width).unwrap_or(0),
            // An extended dump gives a port's width as a range.
            _ if kind == b"port" => 0,
            _ => {
                return Err(Error::new(format_args!("cannot read the declaration {}", quote(text)))
                    .with_help("A declaration is `$var TYPE WIDTH ID NAME $end`."));
            }
        };
        let declared_type = match kind {
            b"real" | b"realtime" | b"shortreal" | b"real_parameter" => DeclaredType::Reals,
            b"string" | b"event" => DeclaredType::Other,
            _ => DeclaredType::Bits(width),
        };
        let signal = self.ids.declare(id, width)?;
        self.common.hierarchy.declare(&decode(reference), declared_type, signal)
    }
}

/// A timescale such as "10 ns", in femtoseconds.
fn timescale(text: &[u8]) -> Result<i64> {
    whole_femtoseconds(&decode(text)).ok_or_else(|| {
        Error::new(format_args!("the timescale {} is not a time of 1 fs or more", quote(text)))
            .with_help("Set the simulation's timescale, or correct the header, as in `$timescale 1 ns $end`.")
    })
}

fn whole_femtoseconds(text: &str) -> Option<i64> {
    let (number, unit) = split_quantity(text)?;
    let (Unit::Nanoseconds, power) = unit_named(&unit)? else { return None };
    let femtoseconds = number.shifted(power + 6);
    let whole = femtoseconds.round()?;
    (whole > 0 && whole as f64 == femtoseconds.to_f64()).then_some(whole)
}

#[inline]
pub(super) fn is_space(byte: u8) -> bool {
    SPACES.contains(&byte)
}

struct Words {
    reader: BufReader<Stream>,
    /// The last word read, and the place right after it.
    word: Vec<u8>,
    at: BodyStart,
}

impl Words {
    fn new(stream: Stream) -> Self {
        Self { reader: BufReader::new(stream), word: Vec::new(), at: BodyStart::TOP }
    }

    /// Reads the next word, and stops before the space that ends it.
    fn advance(&mut self) -> Result<()> {
        self.word.clear();
        loop {
            let is_whole = self.read_on()?;
            within_size("the size of the header", self.at.offset as usize, MAX_HEADER_BYTES)?;
            if self.word.len() > MAX_TOKEN_BYTES {
                return Err(token_too_long());
            }
            if is_whole {
                return Ok(());
            }
        }
    }

    /// Takes what the buffer holds of the word, and tells whether that was the end of it.
    fn read_on(&mut self) -> Result<bool> {
        let buffer = self.reader.fill_buf().map_err(unreadable)?;
        let mut start = 0;
        if self.word.is_empty() {
            if buffer.is_empty() {
                return Err(Error::new("the file ends in its header, before `$enddefinitions`")
                    .with_help("It was cut short; dump or copy it again."));
            }
            start = buffer.iter().take_while(|&&byte| is_space(byte)).count();
        }
        let end = start + buffer[start..].iter().take_while(|&&byte| !is_space(byte)).count();
        let is_whole = end < buffer.len() || buffer.is_empty();
        self.word.extend_from_slice(&buffer[start..end]);
        self.at.line += count_line_ends(&buffer[..start]);
        self.at.offset += end as u64;
        self.reader.consume(end);
        Ok(is_whole)
    }

    /// The words up to `$end`, joined by spaces. The first `fields` are never taken for the end.
    fn section(&mut self, fields: usize) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        for index in 0.. {
            self.advance()?;
            let last_word = if index < fields { None } else { self.word.strip_suffix(b"$end") };
            if text.len() < MAX_SECTION_BYTES {
                text.extend_from_slice(last_word.unwrap_or(&self.word));
                text.push(b' ');
            }
            if last_word.is_some() {
                break;
            }
        }
        text.truncate(text.trim_ascii_end().len());
        Ok(text)
    }

    /// The words up to `$end`, as text.
    fn section_text(&mut self) -> Result<String> {
        Ok(decode(&self.section(0)?).to_string())
    }

    /// Reads on for at most `count` words, and tells whether `wanted` is among them.
    fn comes_within(&mut self, count: usize, wanted: &[u8]) -> bool {
        (0..count).any(|_| self.advance().is_ok() && self.word == wanted)
    }
}

/// A sample that a comment numbers.
struct NumberedSample {
    time: i64,
    sample: i64,
}

/// SignalTap's header is that of Quartus's simulator. Only comments such as `Sample -16 (Start)` in the body tell
/// them apart, and show the length of a cycle. `None` for a simulation. `words` stands at the start of the body.
fn signaltap_cycle(words: &mut Words) -> Option<AnalyzerCycle> {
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
