//! A dump's declarations. Only what can change a result has to be well-formed.

use std::io::{BufRead, BufReader};

use super::ids::Ids;
use super::{Dump, Writer, is_space};
use crate::capture::channels::{Hierarchy, within};
use crate::capture::input::Stream;
use crate::capture::text_feed::{BodyStart, MAX_TOKEN_BYTES, count_line_ends, too_long};
use crate::capture::{Header, Kind, Sampling, time_out_of_range};
use crate::signal::time::{Ticks, Timebase};
use crate::signal::units::{Unit, split_quantity, unit_named};
use crate::support::error::{Error, Result, unreadable};
use crate::support::text::{decode, quote};

const MAX_HEADER_BYTES: usize = 128 << 20;
/// Of a long comment, only this much is kept.
const MAX_SECTION_BYTES: usize = 1 << 16;

pub(super) fn read(stream: Stream, rate: Option<f64>) -> Result<(Header, Dump)> {
    let mut words =
        Words { reader: BufReader::new(stream), word: Vec::new(), at: BodyStart { offset: 0, line: 1 } };
    let mut declared = Declared {
        hierarchy: Hierarchy::new(),
        ids: Ids::new(),
        writer: Writer::default(),
        femtoseconds: None,
        zero: 0,
    };
    declared.read(&mut words).map_err(|error| error.about(format_args!("line {}", words.at.line)))?;
    let start = words.at;
    let has_dumpvars = (0..4).any(|_| words.advance().is_ok() && words.word == b"$dumpvars");
    declared.finish(start, has_dumpvars, rate)
}

struct Words {
    reader: BufReader<Stream>,
    word: Vec<u8>,
    at: BodyStart,
}

impl Words {
    /// Reads the next word, and stops before the space that ends it.
    fn advance(&mut self) -> Result<()> {
        self.word.clear();
        loop {
            let buffer = self.reader.fill_buf().map_err(unreadable)?;
            if buffer.is_empty() && self.word.is_empty() {
                return Err(Error::new("the file ends in its header, before `$enddefinitions`")
                    .with_help("It was cut short; dump or copy it again."));
            }
            let spaces = if self.word.is_empty() {
                buffer.iter().take_while(|&&byte| is_space(byte)).count()
            } else {
                0
            };
            let end = spaces + buffer[spaces..].iter().take_while(|&&byte| !is_space(byte)).count();
            let is_whole = end < buffer.len() || buffer.is_empty();
            self.word.extend_from_slice(&buffer[spaces..end]);
            self.at.line += count_line_ends(&buffer[..spaces]);
            self.at.offset += end as u64;
            self.reader.consume(end);
            within("the size of the header", self.at.offset as usize, MAX_HEADER_BYTES)?;
            if self.word.len() > MAX_TOKEN_BYTES {
                return Err(too_long());
            }
            if is_whole {
                return Ok(());
            }
        }
    }

    /// The words up to `$end`, joined by spaces. The first `fields` are never taken for the end.
    fn section(&mut self, fields: usize) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        for index in 0.. {
            self.advance()?;
            let last = self.word.strip_suffix(b"$end").filter(|_| index >= fields);
            if text.len() < MAX_SECTION_BYTES {
                text.extend_from_slice(last.unwrap_or(&self.word));
                text.push(b' ');
            }
            if last.is_some() {
                break;
            }
        }
        text.truncate(text.trim_ascii_end().len());
        Ok(text)
    }
}

struct Declared {
    hierarchy: Hierarchy,
    ids: Ids,
    writer: Writer,
    /// The timescale.
    femtoseconds: Option<i64>,
    zero: i64,
}

impl Declared {
    fn read(&mut self, words: &mut Words) -> Result<()> {
        let mut stray = String::new();
        loop {
            words.advance()?;
            match words.word.clone().as_slice() {
                b"$enddefinitions" => {
                    self.writer.add(&stray);
                    return Ok(());
                }
                b"$var" => self.declare(&words.section(3)?)?,
                b"$scope" => self
                    .hierarchy
                    .enter(decode(&words.section(0)?).split_once(' ').map_or("", |scope| scope.1))?,
                b"$upscope" => self.hierarchy.leave(),
                b"$timescale" => self.femtoseconds = Some(timescale(&words.section(0)?)?),
                b"$timezero" => {
                    self.zero = decode(&words.section(0)?).parse().map_err(|_| time_out_of_range())?
                }
                keyword @ (b"$version" | b"$comment") => {
                    self.writer.has_version |= keyword == b"$version";
                    self.writer.add(&decode(&words.section(0)?));
                }
                b"$end" => {}
                [b'$', ..] => drop(words.section(0)?),
                [b'#', b'0'..=b'9', ..] if !self.ids.is_empty() => {
                    return Err(Error::new(format_args!(
                        "the time {} comes before `$enddefinitions`",
                        quote(&words.word)
                    ))
                    .with_help("Put `$enddefinitions $end` after the declarations."));
                }
                word if stray.len() < 200 => stray = format!("{stray} {}", decode(word)),
                _ => {}
            }
        }
    }

    fn declare(&mut self, text: &[u8]) -> Result<()> {
        let mut fields = text.splitn(4, |&byte| byte == b' ');
        let [kind, width, id, reference] = std::array::from_fn(|_| fields.next().unwrap_or_default());
        let width = decode(width).parse::<i64>().ok().filter(|_| id != b"$end");
        // An extended dump gives a port's width as a range.
        let Some(width) = width.or((kind == b"port").then_some(0)) else {
            return Err(Error::new(format_args!("cannot read the declaration {}", quote(text)))
                .with_help("A declaration is `$var TYPE WIDTH ID NAME $end`."));
        };
        let kind = match kind {
            b"real" | b"realtime" | b"shortreal" | b"real_parameter" => Some(Kind::Volts),
            b"string" | b"event" => Some(Kind::Other),
            _ => None,
        };
        let width = u32::try_from(width).unwrap_or(0);
        self.hierarchy.declare(&decode(reference), width, kind, self.ids.declare(id, width))
    }

    fn finish(self, start: BodyStart, has_dumpvars: bool, rate: Option<f64>) -> Result<(Header, Dump)> {
        let channels = self.hierarchy.finish();
        let signal = |name: &str| {
            channels.list.iter().find(|channel| &*channel.name == name).map(|channel| channel.signal)
        };
        // Vivado's logic analyzer claims a timescale of 1 ps, but numbers its samples.
        let gap_signal = signal("_TRIGGER").and(signal("_WINDOW")).and(signal("_GAP"));
        let (femtoseconds, sampling) = match (self.femtoseconds.filter(|_| gap_signal.is_none()), rate) {
            (Some(femtoseconds), _) => (femtoseconds, self.writer.sampling(&channels, has_dumpvars)),
            (None, Some(hertz)) => (Timebase::Femtoseconds.period(hertz).round() as i64, Sampling::Simulated),
            (None, None) => (1000, Sampling::Untimed),
        };
        let (timebase, scale) = Timebase::counting(femtoseconds);
        let zero = Ticks::checked(i128::from(self.zero) * i128::from(scale)).ok_or_else(time_out_of_range)?;
        let format = if gap_signal.is_some() { "vivado-ila-vcd" } else { "vcd" };
        let header = Header::dump(format, channels, sampling, timebase, scale);
        Ok((header, Dump { start, ids: self.ids, scale, zero, gap_signal }))
    }
}

/// A timescale such as "10 ns", in femtoseconds.
fn timescale(text: &[u8]) -> Result<i64> {
    let read = || {
        let (number, word) = split_quantity(&decode(text))?;
        let (_, power) = unit_named(&word).filter(|unit| unit.0 == Unit::Nanoseconds)?;
        let femtoseconds = number.shifted(power + 6);
        femtoseconds.round().filter(|&whole| whole > 0 && whole as f64 == femtoseconds.to_f64())
    };
    read().ok_or_else(|| {
        Error::new(format_args!("the timescale {} is not a time of 1 fs or more", quote(text)))
            .with_help("Set the simulation's timescale, or correct the header, as in `$timescale 1 ns $end`.")
    })
}
