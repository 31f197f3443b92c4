//! The words that make up nearly all of a dump, taken with vector instructions.
//!
//! Anything else stops the loop, and is left to `scan`, which tests compare this with.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::changes::VcdChanges;
use super::cursor::VcdCursor;
use super::dump::{Routes, VcdDump};
use super::effects::Effects;
use super::line;
use super::scalars::Scalars;
use super::words::{SPACES, is_space};
use crate::capture::formats::vector::{LineWindow, Stamp, WrittenTime, block_at, has_room};
use crate::capture::stream::Vectors;
use crate::signal::levels::Snapshot;
use crate::signal::time::Ticks;
use crate::signal::units::Decimal;

pub(super) struct FastScan<'a> {
    vectors: Vectors,
    /// The ticks in each unit of the file's times.
    scale: i64,
    effects: Effects<'a>,
    changes: VcdChanges,
    /// For lines that end in one space, and in two.
    scalars: [Scalars; 2],
}

/// How the next times and changes are expected to be written.
#[derive(Clone, Copy)]
pub(super) struct ExpectedShape {
    stamp: Stamp,
    /// After each word.
    spaces: usize,
}

impl ExpectedShape {
    pub const UNKNOWN: Self = Self { stamp: Stamp::NONE, spaces: 1 };
}

impl<'a> FastScan<'a> {
    pub fn new(vectors: Vectors, dump: &'a VcdDump, routes: &Routes) -> Self {
        let effects = Effects::new(&dump.ids, routes);
        let changes = VcdChanges::new(&dump.ids, &effects);
        let scalars = [1, 2].map(|spaces| Scalars::new(changes.id_length, spaces));
        Self { vectors, scale: dump.axis.scale, effects, changes, scalars }
    }

    /// The shape of a word that the plain scan has read as `time`, and of the text after it.
    pub fn shape_of(&self, word: &[u8], time: Ticks, rest: &[u8]) -> Option<ExpectedShape> {
        let unit = Decimal { mantissa: self.scale, ..Decimal::parse(&word[1..], b'.')? };
        // Changes end as their time does: in LF, in CR and LF, or in a space where all share a line.
        let spaces = if rest.get(1).copied().is_some_and(is_space) { 2 } else { 1 };
        let stamp = Stamp::like(&WrittenTime { text: word, time, unit }, &[SPACES; 2][..spaces]);
        Some(ExpectedShape { stamp: stamp.unwrap_or(Stamp::NONE), spaces })
    }

    /// Scans from the cursor up to the first word that is not a common one.
    pub fn scan(&self, shape: ExpectedShape, text: &[u8], cursor: &mut VcdCursor) {
        // Without the code for other lines, the loop has all the registers that it needs.
        if self.changes.is_complete {
            dispatch!(self.vectors, simd => scan_lines::<_, true>(simd, self, shape, text, cursor));
        } else {
            dispatch!(self.vectors, simd => scan_lines::<_, false>(simd, self, shape, text, cursor));
        }
    }
}

#[inline(always)]
fn scan_lines<S: Simd, const HAS_ONLY_SCALARS: bool>(
    simd: S,
    fast: &FastScan,
    ExpectedShape { stamp, spaces }: ExpectedShape,
    text: &[u8],
    cursor: &mut VcdCursor,
) {
    let scalars = &fast.scalars[spaces - 1];
    let changes = fast.changes.lookup();
    // Locals stay in registers, where the cursor's fields would not.
    let Snapshot { mut time, mut levels } = cursor.current;
    let mut snapshots = std::mem::take(cursor.snapshots);
    let mut rest = &text[cursor.at..];
    loop {
        // A time, and the changes of single bits after it.
        while let Some::<&LineWindow>(window @ [b'#', ..]) = rest.first_chunk()
            && let Some(next) = stamp.read(simd, window)
            && next > time
            && has_room(&snapshots)
            && let Some(block) = block_at(window, stamp.length())
        {
            snapshots.push(Snapshot { time, levels });
            time = next;
            let (change, length) = scalars.read(simd, changes, block);
            rest = &rest[stamp.length()..];
            let Some(changed) = change.apply(levels) else { break };
            levels = changed;
            rest = &rest[length..];
        }
        let Some::<&LineWindow>(window) = rest.first_chunk() else { break };
        let lines = if HAS_ONLY_SCALARS {
            let (change, length) = scalars.read(simd, changes, &window.as_chunks().0[0]);
            change.apply(levels).zip((length > 0).then_some(length))
        } else {
            line::read(simd, &fast.effects, window, rest, levels)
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
    *cursor.snapshots = snapshots;
    cursor.at = text.len() - rest.len();
    cursor.current = Snapshot { time, levels };
}
