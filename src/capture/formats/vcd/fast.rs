//! The words that make up nearly all of a dump, taken with vector instructions.
//!
//! Anything else stops the loop, and is left to `scan`, which tests compare this with.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::changes::Changes;
use super::cursor::Cursor;
use super::effects::Effects;
use super::line;
use super::words::is_space;
use crate::capture::formats::vector::{Window, block_at, has_room};
use crate::capture::stream::Vectors;
use crate::signal::levels::Instant;

/// Scans from the cursor up to the first word that is not a common one.
pub(super) fn scan(vectors: Vectors, effects: &Effects, changes: &Changes, text: &[u8], cursor: &mut Cursor) {
    // Without the code for other lines, the loop has all the registers that it needs.
    if changes.is_complete {
        dispatch!(vectors, simd => scan_lines::<_, true>(simd, effects, changes, text, cursor));
    } else {
        dispatch!(vectors, simd => scan_lines::<_, false>(simd, effects, changes, text, cursor));
    }
}

#[inline(always)]
fn scan_lines<S: Simd, const HAS_ONLY_SCALARS: bool>(
    simd: S,
    effects: &Effects,
    changes: &Changes,
    text: &[u8],
    cursor: &mut Cursor,
) {
    // Locals stay in registers, where the cursor's fields would not.
    let stamp = cursor.stamp;
    let scalars = cursor.scalars;
    let changes = changes.lookup();
    let Instant { mut time, mut levels } = cursor.current;
    let mut instants = std::mem::take(cursor.instants);
    let mut rest = &text[cursor.at..];
    loop {
        // A time, and the changes of single bits after it.
        while let Some::<&Window>(window @ [b'#', ..]) = rest.first_chunk()
            && let Some(next) = stamp.read(simd, window)
            && next > time
            && has_room(&instants)
            && let Some(block) = block_at(window, stamp.length())
        {
            instants.push(Instant { time, levels });
            time = next;
            let (change, length) = scalars.read(simd, changes, block);
            rest = &rest[stamp.length()..];
            let Some(changed) = change.apply(levels) else { break };
            levels = changed;
            rest = &rest[length..];
        }
        let Some::<&Window>(window) = rest.first_chunk() else { break };
        let lines = if HAS_ONLY_SCALARS {
            let (change, length) = scalars.read(simd, changes, &window.as_chunks().0[0]);
            change.apply(levels).zip((length > 0).then_some(length))
        } else {
            line::read(simd, effects, window, rest, levels)
        };
        if let Some((changed, length)) = lines {
            levels = changed;
            rest = &rest[length..];
        } else if is_space(window[0]) {
            rest = &rest[1..];
        } else {
            break;
        }
    }
    *cursor.instants = instants;
    cursor.at = text.len() - rest.len();
    cursor.current = Instant { time, levels };
}
