//! The words that make up nearly all of a dump, taken without a call or an allocation.
//!
//! Anything else stops the loop, and is left to `scan`, which tests compare this with.

use super::scan::Cursor;
use super::stamp::{Stamp, Window, load};
use super::{Dump, is_space};
use crate::capture::selection::Route;
use crate::signal::levels::{Instant, Levels};
use crate::signal::pins::PinSet;

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// What a change does to the levels.
#[derive(Clone, Copy, Default)]
struct Effect {
    /// The bits that stay as they are; 0 where the change is left to the plain scan.
    keep: u64,
    /// The bits that a value of 1 sets.
    one: u64,
    route: u32,
}

/// Neighbouring bits of a vector that go to neighbouring slots.
struct Run {
    position: u32,
    mask: u64,
    shift: u32,
}

pub(super) struct Tables {
    /// By the id's one byte.
    by_byte: [Effect; 256],
    /// The same by the value too, as the bits to keep and those to set.
    scalars: [[(u64, u64); 2]; 256],
    /// By the id's two bytes, the number of its effect in `by_route`.
    by_pair: Box<[u16; 1 << 16]>,
    by_route: Vec<Effect>,
    by_signal: Vec<Effect>,
    /// For each route, its signal's width and its runs.
    vectors: Vec<(usize, Vec<Run>)>,
}

impl Tables {
    pub fn new(dump: &Dump, route_numbers: &[u16], routes: &[Route]) -> Self {
        let effect = |&number: &u16| {
            let route = &routes[usize::from(number)];
            let is_plain = !route.lanes.is_empty() || route.taps.iter().any(|tap| tap.position >= 64);
            let one = route.levels(b"1").unwrap_or_default().high.bits();
            Effect { keep: if is_plain { 0 } else { !route.slots.bits() }, one, route: number.into() }
        };
        let by_signal: Vec<Effect> = route_numbers.iter().map(effect).collect();
        let by_byte: [Effect; 256] = std::array::from_fn(|byte| {
            dump.ids.find(&[byte as u8]).map_or_else(Effect::default, |signal| by_signal[signal as usize])
        });
        let width =
            |route: &Route| route.taps.first().map_or(0, |tap| dump.ids.widths[tap.signal as usize] as usize);
        let by_route =
            (0..routes.len() as u16).map(|number| effect(&number)).chain([Effect::default()]).collect();
        let mut by_pair = Box::new([routes.len() as u16; 1 << 16]);
        for (id, signal) in dump.ids.packed().filter(|(id, _)| (1 << 8..1 << 16).contains(id)) {
            by_pair[id as usize] = route_numbers[signal as usize];
        }
        Self {
            scalars: by_byte.map(|effect| [(effect.keep, 0), (effect.keep, effect.one)]),
            by_byte,
            by_pair,
            by_route,
            by_signal,
            vectors: routes.iter().map(|route| (width(route), runs(route))).collect(),
        }
    }

    /// Scans from the cursor up to the first word that is not a common one.
    pub fn scan(&self, dump: &Dump, text: &[u8], cursor: &mut Cursor) {
        if text.ends_with(b"\r\n") {
            self.scan_lines::<true>(dump, text, cursor)
        } else {
            self.scan_lines::<false>(dump, text, cursor)
        }
    }

    /// Either kind takes any line ends, but is quicker on its own.
    fn scan_lines<const IS_CRLF: bool>(&self, dump: &Dump, text: &[u8], cursor: &mut Cursor) {
        // The commonest line of all: 0 or 1, and an id of one byte.
        let (mask, scalar) = if IS_CRLF {
            (0xffff_00fe, u32::from_le_bytes(*b"0\0\r\n"))
        } else {
            (0x00ff_00fe, u32::from_le_bytes(*b"0\0\n\0"))
        };
        let Instant { mut time, mut levels } = cursor.current;
        let mut rest = &text[cursor.at..];
        let mut stamp = Stamp::NONE;
        // A vector of its own lets the length stay in a register.
        let mut instants = std::mem::take(cursor.instants);
        loop {
            while let Some(&bytes) =
                rest.first_chunk::<4>().filter(|&&bytes| u32::from_le_bytes(bytes) & mask == scalar)
            {
                let ([digit, id, ..], later) = (bytes, &rest[3 + usize::from(IS_CRLF)..]);
                let (keep @ 1.., set) = self.scalars[usize::from(id)][usize::from(digit & 1)] else { break };
                (levels, rest) = (changed(levels, keep, set), later);
            }
            let Some(window): Option<&Window> = rest.first_chunk() else { break };
            let taken = if window[0] == b'#' {
                let Some(next) =
                    stamp.read(window).or_else(|| stamp.relearn(window, dump)).filter(|&next| next > time)
                else {
                    break;
                };
                instants.push(Instant { time, levels });
                time = next;
                stamp.digits + 2
            } else if window[0] | 1 == b'1' {
                let Some((effect, length)) = self.id(dump, load(window, 1)) else { break };
                levels = changed(levels, effect.keep, effect.one * u64::from(window[0] & 1));
                length + 2
            } else if matches!(window[0], b'b' | b'r' | b's') {
                let Some((later, length)) = self.vector(dump, rest, levels) else { break };
                levels = later;
                length
            } else if is_space(window[0]) {
                1
            } else {
                break;
            };
            rest = &rest[taken..];
            // The second half of a CRLF.
            if IS_CRLF && let [b'\n', later @ ..] = rest {
                rest = later;
            }
        }
        *cursor.instants = instants;
        cursor.at = text.len() - rest.len();
        cursor.current = Instant { time, levels };
    }

    /// The effect and the length of the id that these bytes start with.
    #[inline(always)]
    fn id(&self, dump: &Dump, bytes: u64) -> Option<(Effect, usize)> {
        let (effect, length) = if is_space((bytes >> 8) as u8) {
            (self.by_byte[usize::from(bytes as u8)], 1)
        } else if is_space((bytes >> 16) as u8) {
            (self.by_route[usize::from(self.by_pair[usize::from(bytes as u16)])], 2)
        } else {
            let length = word_length(bytes);
            if length == 8 || (bytes >> (8 * length)) as u8 == 0 {
                return None;
            }
            (self.by_signal[dump.ids.find_packed(bytes & ((1 << (8 * length)) - 1))? as usize], length)
        };
        (effect.keep != 0).then_some((effect, length))
    }

    /// Takes a value and its id, and gives the new levels and the length of both words.
    #[inline(always)]
    fn vector(&self, dump: &Dump, text: &[u8], levels: Levels) -> Option<(Levels, usize)> {
        let eight = |at: usize| text.get(at..)?.first_chunk().map(|bytes| u64::from_le_bytes(*bytes));
        let (mut end, mut value, mut strays) = (1, 0u64, 0);
        loop {
            let bytes = eight(end)?;
            let length = word_length(bytes);
            // The multiplication gathers each byte's low bit, the first byte's highest.
            value = value << length
                | (bytes & EACH_BYTE).wrapping_mul(0x8040_2010_0804_0201) >> 56 >> (8 - length);
            strays |= (bytes & !EACH_BYTE ^ (EACH_BYTE * 0x30)).unbounded_shl(64 - 8 * length as u32);
            end += length;
            if length < 8 {
                break;
            }
        }
        let (effect, id_length) = self.id(dump, eight(end + 1)?).filter(|_| text[end] != 0)?;
        let mut set = 0;
        if effect.route != 0 {
            let (width, runs) = &self.vectors[effect.route as usize];
            if text[0] != b'b' || strays != 0 || !(1..=*width).contains(&(end - 1)) {
                return None;
            }
            runs.iter().for_each(|run| set |= (value >> run.position & run.mask) << run.shift);
        }
        Some((changed(levels, effect.keep, set), end + id_length + 2))
    }
}

#[inline(always)]
fn changed(levels: Levels, keep: u64, set: u64) -> Levels {
    let keep = PinSet::from_bits(keep);
    Levels::new((levels.high & keep) | PinSet::from_bits(set), levels.undefined & keep)
}

fn runs(route: &Route) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for tap in &route.taps {
        for slot in tap.slots.iter().map(|pin| pin.index() as u32) {
            match runs.last_mut() {
                Some(run)
                    if (run.position + run.mask.count_ones(), run.shift + run.mask.count_ones())
                        == (tap.position, slot) =>
                {
                    run.mask = run.mask << 1 | 1;
                }
                _ => runs.push(Run { position: tap.position, mask: 1, shift: slot }),
            }
        }
    }
    runs
}

/// How many of these bytes come before the first that is a space or lower.
#[inline(always)]
fn word_length(bytes: u64) -> usize {
    (bytes.wrapping_sub(EACH_BYTE * 0x21) & !bytes & (EACH_BYTE * 0x80)).trailing_zeros() as usize / 8
}
