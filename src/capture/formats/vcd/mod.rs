//! Value change dumps, as real simulators and analyzers write them.
//!
//! The plain scan here reads the body one word at a time, and is the whole grammar. `fast` speeds up common cases.

mod effects;
mod fast;
mod header;
mod signals;
#[cfg(test)]
mod tests;

use self::fast::{ExpectedShape, FastScan, VcdCursor};
use self::header::is_space;
use self::signals::{Routes, VcdDump};
use crate::capture::header::Given;
use crate::capture::limits::time_out_of_range;
use crate::capture::selection::{Level, Selection, digest, finite_or_nan};
use crate::capture::stream::{
    Body, CaptureReader, Chunk, ChunkError, Input, Opened, PassSettings, Scan, Start, Truncation, Unfinished,
    Vectors, count_line_ends, push_reading, text_reader,
};
use crate::signal::levels::{Levels, Reading};
use crate::signal::pins::Pin;
use crate::signal::time::Ticks;
use crate::signal::units::Decimal;
use crate::support::error::{Error, Result};
use crate::support::text::{decode, quote};

const DECLARATIONS: [&[u8]; 7] =
    [b"$date", b"$version", b"$timescale", b"$comment", b"$scope", b"$var", b"$attr"];

/// Whether a line near the start opens with a declaration. sigrok may put a line of its own first.
pub(super) fn is_vcd(head: &[u8]) -> bool {
    let lines = head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let mut first_lines = lines.filter(|line| !line.is_empty()).take(8);
    first_lines.any(|line| DECLARATIONS.iter().any(|keyword| line.starts_with(keyword)))
}

pub(super) fn open(input: &Input, given: Given) -> Result<Opened> {
    let (header, dump) = header::read(input.text(u64::MAX)?, given)?;
    Ok(Opened::new(header, dump))
}

impl Body for VcdDump {
    fn reader(&self, input: &Input, selection: &Selection, pass: &PassSettings) -> Result<CaptureReader<'_>> {
        text_reader(input, self.start, pass, find_cut, VcdScanner::new(self, selection, pass.vectors))
    }
}

/// Any space will do, but a cut before a time, or else after a line, spares the next chunk a second scan.
fn find_cut(text: &[u8]) -> Option<usize> {
    let before_time = memchr::memrchr_iter(b'#', text).find(|&at| at > 0 && text[at - 1] == b'\n');
    before_time.or_else(|| {
        let last_space =
            memchr::memrchr(b'\n', text).or_else(|| text.iter().rposition(|&byte| is_space(byte)))?;
        Some(last_space + 1)
    })
}

struct VcdScanner<'a> {
    dump: &'a VcdDump,
    routes: Routes,
    fast: Option<FastScan<'a>>,
}

impl Scan for VcdScanner<'_> {
    fn scan(&self, chunk: &mut Chunk, start: Start) -> Result<(), ChunkError> {
        chunk.clear();
        let text = chunk.fetched.bytes();
        let mut cursor = VcdCursor {
            at: 0,
            current: start.snapshot(),
            snapshots: &mut chunk.snapshots,
            lanes: &mut chunk.lanes,
            unfinished: start.unfinished,
        };
        let outcome = self.words(text, &mut cursor);
        cursor.snapshots.push(cursor.current);
        let left_open = match cursor.unfinished {
            Unfinished::Comment if chunk.is_last => Some(Truncation::BetweenSnapshots),
            Unfinished::Value(_) if chunk.is_last => Some(Truncation::WithinSnapshot),
            _ => None,
        };
        chunk.scanned.line_ends = count_line_ends(text);
        chunk.scanned.unfinished = cursor.unfinished;
        chunk.scanned.truncation = outcome?.or(left_open);
        Ok(())
    }

    fn time_zero(&self) -> Ticks {
        self.dump.timescale.zero
    }
}

impl<'a> VcdScanner<'a> {
    fn new(dump: &'a VcdDump, selection: &Selection, vectors: Option<Vectors>) -> Self {
        let routes = Routes::new(dump, selection);
        let fast = vectors.map(|vectors| FastScan::new(vectors, dump, &routes));
        Self { dump, routes, fast }
    }

    /// Takes every word, and tells whether the file was cut in the last.
    fn words(&self, text: &[u8], cursor: &mut VcdCursor) -> Result<Option<Truncation>, ChunkError> {
        let mut shape = ExpectedShape::UNKNOWN;
        loop {
            if let Some(fast) = &self.fast
                && cursor.unfinished == Unfinished::Nothing
            {
                fast.scan(shape, text, cursor);
            }
            let Some(spaces) = text[cursor.at..].iter().position(|&byte| !is_space(byte)) else {
                return Ok(None);
            };
            let start = cursor.at + spaces;
            let Some(length) = text[start..].iter().position(|&byte| is_space(byte)) else {
                return Ok(self.last_word(&text[start..], cursor));
            };
            cursor.at = start + length;
            let (word, rest) = text[start..].split_at(length);
            let is_time = word[0] == b'#' && cursor.unfinished == Unfinished::Nothing;
            self.word(word, cursor).map_err(|error| ChunkError::at(start, error))?;
            if is_time && let Some(fast) = &self.fast {
                shape = fast.shape_of(word, cursor.current.time, rest).unwrap_or(shape);
            }
        }
    }

    /// Takes a file's last word where no space follows it, and tells whether the file was cut there.
    fn last_word(&self, word: &[u8], cursor: &mut VcdCursor) -> Option<Truncation> {
        let id = match (&cursor.unfinished, word) {
            (Unfinished::Value(_), _) => word,
            (Unfinished::Comment, _) | (_, [b'#' | b'$', ..]) => {
                return self.word(word, cursor).is_err().then_some(Truncation::BetweenSnapshots);
            }
            _ => &word[1..],
        };
        if self.dump.ids.has_longer(id) {
            return Some(Truncation::WithinSnapshot);
        }
        self.word(word, cursor).is_err().then_some(Truncation::WithinSnapshot)
    }

    fn word(&self, word: &[u8], cursor: &mut VcdCursor) -> Result<()> {
        match std::mem::take(&mut cursor.unfinished) {
            Unfinished::Nothing => self.opening_word(word, cursor)?,
            Unfinished::Comment if word.ends_with(b"$end") => {}
            Unfinished::Comment => cursor.unfinished = Unfinished::Comment,
            Unfinished::Value(value) => self.change(&value, word, cursor)?,
        }
        Ok(())
    }

    /// Takes a word that does not go on from the one before.
    fn opening_word(&self, word: &[u8], cursor: &mut VcdCursor) -> Result<()> {
        let is_level = |digit: &u8| Level::of_digit(*digit).is_some();
        match word {
            [b'#', ..] => self.time(word, cursor)?,
            b"$dumpoff" => cursor.set(Pin::GAP, Levels::GAP),
            b"$dumpon" => cursor.set(Pin::GAP, Levels::default()),
            b"$dumpvars" | b"$dumpall" | b"$dumpflush" | b"$end" => {}
            b"$comment" | b"$attrbegin" | b"$attrend" | b"$dumplimit" | b"$vcdclose" => {
                cursor.unfinished = Unfinished::Comment;
            }
            [b'b' | b'B' | b'r' | b'R' | b's' | b'S', ..] => {
                cursor.unfinished = Unfinished::Value(word.to_vec())
            }
            [digit] if is_level(digit) => cursor.unfinished = Unfinished::Value(vec![b'b', *digit]),
            [digit, id @ ..] if is_level(digit) && self.dump.ids.find(id).is_some() => {
                self.change(&[b'b', *digit], id, cursor)?;
            }
            _ => {
                return Err(damaged(format!(
                    "{} is no time, and no change of a declared signal",
                    quote(word)
                )));
            }
        }
        Ok(())
    }

    fn time(&self, word: &[u8], cursor: &mut VcdCursor) -> Result<()> {
        let digits = &word[1..];
        let number = match Decimal::parse(digits, b'.') {
            Some(number) if digits[0].is_ascii_digit() => number,
            _ => return Err(damaged(format!("{} is not a time", quote(word)))),
        };
        let time = self.ticks(digits, number).ok_or_else(|| time_out_of_range().about(quote(word)))?;
        if time < cursor.current.time {
            return Err(damaged(format!("time runs backwards at {}", quote(word))));
        }
        if time > cursor.current.time {
            cursor.snapshots.push(cursor.current);
            cursor.current.time = time;
        }
        Ok(())
    }

    /// The time that is written as `digits` and reads as `number`, if it is in range.
    fn ticks(&self, digits: &[u8], number: Decimal) -> Option<Ticks> {
        let scale = i128::from(self.dump.timescale.scale);
        let scaled = i128::from(number.mantissa) * scale;
        let power = 10i128.checked_pow(number.exponent.unsigned_abs())?;
        let ticks = match decode(digits).parse::<i128>() {
            // A whole number of 19 digits is more than a `Decimal` keeps.
            Ok(whole) => whole.checked_mul(scale)?,
            Err(_) if number.exponent < 0 => (scaled + power / 2) / power,
            Err(_) => scaled.checked_mul(power)?,
        };
        Ticks::checked(ticks.checked_add(self.dump.timescale.zero.0.into())?)
    }

    /// `value` starts with the letter that tells its kind.
    fn change(&self, value: &[u8], id: &[u8], cursor: &mut VcdCursor) -> Result<()> {
        let refusal = |why: &str| damaged(format!("the change {} {why}", quote(&[value, b" ", id].concat())));
        let signal = self.dump.ids.find(id).ok_or_else(|| refusal("is of no declared signal"))?;
        let route = self.routes.of(signal);
        let kind = value[0].to_ascii_lowercase();
        // PyMTL writes `b0b101`.
        let digits = value.strip_prefix(b"b0b").unwrap_or(&value[1..]);
        if !route.pins.is_empty() {
            let excess = &digits[..digits.len().saturating_sub(self.dump.ids.width(signal))];
            match route.levels(digits) {
                Some(levels) if kind == b'b' && !excess.contains(&b'1') => cursor.set(route.pins, levels),
                _ => return Err(refusal("does not fit its signal")),
            }
        }
        for &lane in &route.lanes {
            let volts = match kind {
                b'r' => finite_or_nan(decode(digits).parse().map_err(|_| refusal("is not a number"))?),
                _ => digest(digits),
            };
            push_reading(&mut cursor.lanes[lane], Reading { time: cursor.current.time, volts });
        }
        Ok(())
    }
}

fn damaged(message: String) -> Error {
    Error::new(message)
        .with_help("The file is damaged here. Dump it again, or check only the part before this with --to.")
}
