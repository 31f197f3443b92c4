//! The words that make up nearly all of a dump, taken without a call or an allocation.
//!
//! Anything else stops the loop, and is left to `scan`, which tests compare this with.

use super::cursor::Cursor;
use super::dump::Dump;
use super::effects::{Change, Effect, Effects};
use super::stamp::{Stamp, Window, load};
use super::words::is_space;
use crate::signal::levels::Instant;

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// Scans from the cursor up to the first word that is not a common one.
pub(super) fn scan(dump: &Dump, effects: &Effects, text: &[u8], cursor: &mut Cursor) {
    if text.ends_with(b"\r\n") {
        scan_lines::<true>(dump, effects, text, cursor)
    } else {
        scan_lines::<false>(dump, effects, text, cursor)
    }
}

/// Either kind takes any line ends, but is quicker on its own.
#[inline(never)]
fn scan_lines<const IS_CRLF: bool>(dump: &Dump, effects: &Effects, text: &[u8], cursor: &mut Cursor) {
    // Locals stay in registers, where the cursor's fields would not.
    let Instant { mut time, mut levels } = cursor.current;
    let mut instants = std::mem::take(cursor.instants);
    let mut rest = &text[cursor.at..];
    let mut stamp = Stamp::NONE;
    while let Some(window) = rest.first_chunk() {
        if let Some(line) = short_line::<IS_CRLF>(effects, window) {
            levels = line.change.applied_to(levels);
            rest = &rest[line.length..];
            continue;
        }
        let length = if window[0] == b'#' {
            let Some(next) = stamp.read(window, dump) else { break };
            if next <= time {
                break;
            }
            instants.push(Instant { time, levels });
            time = next;
            stamp.length()
        } else if let Some(line) = change_line(effects, window, rest) {
            levels = line.change.applied_to(levels);
            line.length
        } else if is_space(window[0]) {
            1
        } else {
            break;
        };
        rest = &rest[length..];
        if IS_CRLF && let [b'\n', later @ ..] = rest {
            rest = later;
        }
    }
    *cursor.instants = instants;
    cursor.at = text.len() - rest.len();
    cursor.current = Instant { time, levels };
}

/// The commonest line of all: a 0 or a 1, and an id of one byte.
#[inline(always)]
fn short_line<const IS_CRLF: bool>(effects: &Effects, window: &Window) -> Option<ChangeLine> {
    // One comparison checks the digit, but for its low bit, and the line end.
    let mask = if IS_CRLF { 0xffff_00fe } else { 0x00ff_00fe };
    let pattern = u32::from_le_bytes(if IS_CRLF { *b"0\0\r\n" } else { *b"0\0\n\0" });
    let line = u32::from_le_bytes(*window.first_chunk()?);
    if line & mask != pattern {
        return None;
    }
    let change = effects.of_short_line(line);
    if change.is_plain() { None } else { Some(ChangeLine { change, length: if IS_CRLF { 4 } else { 3 } }) }
}

struct ChangeLine {
    change: Change,
    /// With the space that ends it.
    length: usize,
}

/// The change that `text` starts with. The window is its first bytes.
#[inline(always)]
fn change_line(effects: &Effects, window: &Window, text: &[u8]) -> Option<ChangeLine> {
    let line = match window[0] {
        digit @ (b'0' | b'1') => {
            let id = Id::starting(effects, load(window, 1))?;
            ChangeLine { change: id.effect.scalars[usize::from(digit & 1)], length: id.length + 2 }
        }
        b'b' | b'r' | b's' => vector_line(effects, text)?,
        _ => return None,
    };
    if line.change.is_plain() { None } else { Some(line) }
}

/// A value and its id, as two words. A signal that is not selected may have any value.
#[inline(always)]
fn vector_line(effects: &Effects, text: &[u8]) -> Option<ChangeLine> {
    let value = Value::starting(text)?;
    let id = Id::starting(effects, eight_bytes(text, value.end + 1)?)?;
    if text[value.end] == 0 {
        return None;
    }
    if let Some(width) = id.effect.width {
        let digits = value.end - 1;
        if text[0] != b'b' || !value.is_binary || digits == 0 || digits > width {
            return None;
        }
    }
    Some(ChangeLine { change: id.effect.vector(value.bits), length: value.end + id.length + 2 })
}

struct Id<'a> {
    effect: &'a Effect,
    length: usize,
}

impl<'a> Id<'a> {
    /// The id that these eight bytes start with.
    #[inline(always)]
    fn starting(effects: &'a Effects, bytes: u64) -> Option<Self> {
        let byte = |index: usize| (bytes >> (8 * index)) as u8;
        if is_space(byte(1)) {
            return Some(Self { effect: effects.of_short_id(byte(0).into()), length: 1 });
        }
        if is_space(byte(2)) && byte(1) != 0 {
            return Some(Self { effect: effects.of_short_id(bytes as u16), length: 2 });
        }
        let length = word_length(bytes);
        if length == 8 || byte(length) == 0 {
            return None;
        }
        let id = bytes & ((1 << (8 * length)) - 1);
        Some(Self { effect: effects.of_packed_id(id)?, length })
    }
}

/// The word of a vector's value.
struct Value {
    /// Its last 64 digits.
    bits: u64,
    is_binary: bool,
    end: usize,
}

impl Value {
    /// Reads the digits after the word's first letter, eight at a time.
    #[inline(always)]
    fn starting(text: &[u8]) -> Option<Self> {
        let mut end = 1;
        let mut bits = 0u64;
        let mut strays = 0;
        loop {
            let bytes = eight_bytes(text, end)?;
            let length = word_length(bytes);
            // The multiplication gathers each byte's low bit, the first byte's highest.
            let gathered = (bytes & EACH_BYTE).wrapping_mul(0x8040_2010_0804_0201) >> 56;
            bits = (bits << length) | (gathered >> (8 - length));
            let unlike_digits = (bytes & !EACH_BYTE) ^ (EACH_BYTE * b'0' as u64);
            strays |= unlike_digits.unbounded_shl(64 - 8 * length as u32);
            end += length;
            if length < 8 {
                return Some(Self { bits, is_binary: strays == 0, end });
            }
        }
    }
}

#[inline(always)]
fn eight_bytes(text: &[u8], at: usize) -> Option<u64> {
    Some(u64::from_le_bytes(*text.get(at..)?.first_chunk()?))
}

/// How many of these bytes come before the first that is a space or lower.
#[inline(always)]
fn word_length(bytes: u64) -> usize {
    let spaces = bytes.wrapping_sub(EACH_BYTE * 0x21) & !bytes & (EACH_BYTE * 0x80);
    spaces.trailing_zeros() as usize / 8
}
