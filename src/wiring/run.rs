//! A run of numbered names, as `--map` writes it.

use super::bit::MAX_BITS;
use crate::capture::{ChannelKind, split_range};
use crate::support::text::split_number;

/// `D0..7`, `D7..D0` or `D[7:0]`.
pub(super) struct ChannelRange<'a> {
    pub stem: &'a str,
    first: u32,
    last: u32,
    /// Numbers are filled up with zeros to so many digits, as in `CH08..11`.
    pub digits: usize,
}

impl<'a> ChannelRange<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let run = match split_range(text) {
            (stem, Some(ChannelKind::Vector { left, right })) => {
                Self { stem, first: u32::try_from(left).ok()?, last: u32::try_from(right).ok()?, digits: 1 }
            }
            _ => Self::with_dots(text)?,
        };
        if run.first.abs_diff(run.last) < MAX_BITS { Some(run) } else { None }
    }

    fn with_dots(text: &'a str) -> Option<Self> {
        let (start, end) = text.rsplit_once("..")?;
        let start = start.trim_end();
        let end = end.trim_start();
        let (stem, first) = split_number(start)?;
        let (repeated, last) = split_number(end)?;
        let digits = (start.len() - stem.len()).min(end.len() - repeated.len());
        if repeated.is_empty() || repeated == stem { Some(Self { stem, first, last, digits }) } else { None }
    }

    pub fn numbers(&self) -> Vec<u32> {
        if self.first <= self.last {
            (self.first..=self.last).collect()
        } else {
            (self.last..=self.first).rev().collect()
        }
    }
}
