//! A dump's body, one word at a time. This is the whole grammar; `fast` only takes its common cases sooner.

use super::fast::Tables;
use super::{Dump, is_space};
use crate::capture::chunk::{Chunk, Cut, Fault, Scan, Start, Unfinished, push_reading};
use crate::capture::selection::{Route, bit, digest};
use crate::capture::text_feed::count_line_ends;
use crate::capture::{Selection, time_out_of_range};
use crate::signal::levels::{Instant, Levels, Reading};
use crate::signal::pins::{Pin, PinSet};
use crate::signal::time::Ticks;
use crate::signal::units::Decimal;
use crate::support::error::{Error, Result};
use crate::support::text::{decode, quote};

const DAMAGED: &str =
    "The file is damaged here. Dump it again, or check only the part before this with --to.";

pub(super) struct Scanner<'a> {
    dump: &'a Dump,
    /// For each signal, the number of its route. Route 0 leads nowhere.
    route_numbers: Vec<u16>,
    routes: Vec<Route>,
    tables: Option<Tables>,
}

/// A scan in progress.
pub(super) struct Cursor<'a> {
    pub at: usize,
    /// The instant that changes are being added to.
    pub current: Instant,
    pub instants: &'a mut Vec<Instant>,
    lanes: &'a mut [Vec<Reading>],
    unfinished: Unfinished,
}

impl<'a> Scanner<'a> {
    pub fn new(dump: &'a Dump, selection: &Selection, is_fast: bool) -> Self {
        let mut selection = selection.clone();
        dump.gap_signal.into_iter().for_each(|signal| selection.tap(signal, 0, Pin::GAP.alone()));
        let (mut route_numbers, mut routes) = (vec![0; dump.ids.widths.len()], vec![Route::default()]);
        for signal in selection.signals() {
            route_numbers[signal as usize] = routes.len() as u16;
            routes.push(selection.route(signal));
        }
        let tables = is_fast.then(|| Tables::new(dump, &route_numbers, &routes));
        Self { dump, route_numbers, routes, tables }
    }

    fn word(&self, word: &[u8], cursor: &mut Cursor) -> Result<()> {
        match (std::mem::take(&mut cursor.unfinished), word) {
            (Unfinished::Comment, _) if word.ends_with(b"$end") => {}
            (Unfinished::Comment, _) => cursor.unfinished = Unfinished::Comment,
            (Unfinished::Value(value), id) => self.change(&value, id, cursor)?,
            (_, [b'#', ..]) => self.time(word, cursor)?,
            (_, b"$dumpoff") => cursor.set(Pin::GAP.alone(), Levels::GAP),
            (_, b"$dumpon") => cursor.set(Pin::GAP.alone(), Levels::default()),
            (_, b"$dumpvars" | b"$dumpall" | b"$dumpflush" | b"$end") => {}
            (_, b"$comment" | b"$attrbegin" | b"$attrend" | b"$dumplimit" | b"$vcdclose") => {
                cursor.unfinished = Unfinished::Comment
            }
            (_, [b'b' | b'B' | b'r' | b'R' | b's' | b'S', ..]) => {
                cursor.unfinished = Unfinished::Value(word.to_vec())
            }
            (_, &[level]) if bit(level).is_some() => cursor.unfinished = Unfinished::Value(vec![b'b', level]),
            (_, [level, id @ ..]) if bit(*level).is_some() && self.dump.ids.find(id).is_some() => {
                self.change(&[b'b', *level], id, cursor)?;
            }
            _ => {
                let message = format_args!("{} is no time, and no change of a declared signal", quote(word));
                return Err(Error::new(message).with_help(DAMAGED));
            }
        }
        Ok(())
    }

    fn time(&self, word: &[u8], cursor: &mut Cursor) -> Result<()> {
        let digits = &word[1..];
        let number = Decimal::parse(digits, b'.')
            .filter(|_| digits[0].is_ascii_digit())
            .ok_or_else(|| Error::new(format_args!("{} is not a time", quote(word))).with_help(DAMAGED))?;
        let ticks = || {
            let scaled = i128::from(number.mantissa) * i128::from(self.dump.scale);
            let power = 10i128.checked_pow(number.exponent.unsigned_abs())?;
            // A whole number of 19 digits is more than a `Decimal` keeps.
            let exact =
                decode(digits).parse::<i128>().ok().map(|whole| whole.checked_mul(self.dump.scale.into()));
            let ticks = exact.unwrap_or(if number.exponent < 0 {
                Some((scaled + power / 2) / power)
            } else {
                scaled.checked_mul(power)
            });
            Ticks::checked(ticks?.checked_add(self.dump.zero.0.into())?)
        };
        let time = ticks().ok_or_else(|| time_out_of_range().about(quote(word)))?;
        if time < cursor.current.time {
            return Err(Error::new(format_args!("time runs backwards at {}", quote(word))).with_help(DAMAGED));
        }
        if time > cursor.current.time {
            cursor.instants.push(cursor.current);
            cursor.current.time = time;
        }
        Ok(())
    }

    /// `value` starts with the letter that tells its kind.
    fn change(&self, value: &[u8], id: &[u8], cursor: &mut Cursor) -> Result<()> {
        let refusal = |why: &str| {
            Error::new(format_args!("the change {} {why}", quote(&[value, b" ", id].concat())))
                .with_help(DAMAGED)
        };
        let signal = self.dump.ids.find(id).ok_or_else(|| refusal("is of no declared signal"))? as usize;
        let route = &self.routes[usize::from(self.route_numbers[signal])];
        let (kind, digits) = (value[0].to_ascii_lowercase(), &value[1..]);
        if !route.slots.is_empty() {
            let excess = &digits[..digits.len().saturating_sub(self.dump.ids.widths[signal] as usize)];
            let levels = route.levels(digits).filter(|_| kind == b'b' && !excess.contains(&b'1'));
            cursor.set(route.slots, levels.ok_or_else(|| refusal("does not fit its signal"))?);
        }
        for &lane in &route.lanes {
            let volts = match kind {
                b'r' => decode(digits).parse::<f32>().map_err(|_| refusal("is not a number"))?,
                _ => digest(digits),
            };
            let volts = if volts.is_finite() { volts } else { f32::NAN };
            push_reading(&mut cursor.lanes[lane], Reading { time: cursor.current.time, volts });
        }
        Ok(())
    }

    /// Takes a file's last word where no space follows it, and tells whether the file was cut there.
    fn last_word(&self, word: &[u8], cursor: &mut Cursor) -> Option<Cut> {
        let id = match (&cursor.unfinished, word) {
            (Unfinished::Value(_), _) => word,
            (Unfinished::Comment, _) | (_, [b'#' | b'$', ..]) => {
                return self.word(word, cursor).err().map(|_| Cut::BetweenInstants);
            }
            _ => &word[1..],
        };
        (self.dump.ids.has_longer(id) || self.word(word, cursor).is_err()).then_some(Cut::WithinInstant)
    }

    fn words(&self, text: &[u8], cursor: &mut Cursor) -> Result<Option<Cut>, Fault> {
        loop {
            if let (Some(tables), Unfinished::Nothing) = (&self.tables, &cursor.unfinished) {
                tables.scan(self.dump, text, cursor);
            }
            let Some(spaces) = text[cursor.at..].iter().position(|&byte| !is_space(byte)) else {
                return Ok(None);
            };
            let start = cursor.at + spaces;
            let Some(length) = text[start..].iter().position(|&byte| is_space(byte)) else {
                return Ok(self.last_word(&text[start..], cursor));
            };
            cursor.at = start + length;
            self.word(&text[start..cursor.at], cursor).map_err(|error| Fault::at(start, error))?;
        }
    }
}

impl Cursor<'_> {
    fn set(&mut self, slots: PinSet, levels: Levels) {
        self.current.levels = self.current.levels.with(slots, levels);
    }
}

impl Scan for Scanner<'_> {
    fn scan(&self, chunk: &mut Chunk, start: Start) -> Result<(), Fault> {
        chunk.clear();
        let text = &chunk.buffer[..chunk.length];
        let mut cursor = Cursor {
            at: 0,
            current: Instant { time: start.time, levels: Levels::INHERITED },
            instants: &mut chunk.instants,
            lanes: &mut chunk.lanes,
            unfinished: start.unfinished,
        };
        let outcome = self.words(text, &mut cursor);
        cursor.instants.push(cursor.current);
        let left_open = match cursor.unfinished {
            Unfinished::Comment if chunk.is_last => Some(Cut::BetweenInstants),
            Unfinished::Value(_) if chunk.is_last => Some(Cut::WithinInstant),
            _ => None,
        };
        chunk.scanned.line_ends = count_line_ends(text);
        chunk.scanned.unfinished = cursor.unfinished;
        chunk.scanned.cut = outcome?.or(left_open);
        Ok(())
    }
}
