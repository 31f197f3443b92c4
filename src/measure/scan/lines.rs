//! Counts lines, so that each step knows its place among them.

use super::step::{Offset, Point};
use crate::measure::findings::UsualLine;
use crate::signal::time::Ticks;

/// The usual line is the median of this many first ones.
const SURVEYED_LINES: usize = 255;

#[derive(Default)]
pub(super) struct LineCounter {
    count: i64,
    start: Option<Point>,
    most_clocks: i64,
    first_lengths: Vec<Ticks>,
    first_clocks: Vec<i64>,
}

impl LineCounter {
    pub fn restart(&mut self) {
        self.start = None;
    }

    pub fn start_line(&mut self, now: Point) {
        self.count += 1;
        let Some(start) = self.start.replace(now) else { return };
        self.most_clocks = self.most_clocks.max(now.clocks - start.clocks);
        if self.first_lengths.len() < SURVEYED_LINES {
            self.first_lengths.push(now.time - start.time);
            self.first_clocks.push(now.clocks - start.clocks);
        }
    }

    /// Gives a point its line.
    pub fn place(&self, point: Point) -> Point {
        let offset = self.start.map(|start| Offset {
            ticks: point.time - start.time,
            clocks: point.clocks - start.clocks,
            is_tied: start.is_tied,
        });
        Point { lines: self.count, offset, ..point }
    }

    pub fn most_clocks(&self) -> i64 {
        self.most_clocks
    }

    pub fn finish(mut self) -> Option<UsualLine> {
        Some(UsualLine {
            lines: self.first_clocks.len(),
            clocks: median(&mut self.first_clocks)?,
            length: median(&mut self.first_lengths)?,
        })
    }
}

fn median<T: Copy + Ord>(values: &mut [T]) -> Option<T> {
    values.sort_unstable();
    values.get(values.len() / 2).copied()
}
