//! Reads a dump's times eight digits at once. One nearly always differs from the last in those alone.

use super::{Dump, is_space};
use crate::signal::time::Ticks;
use crate::signal::units::eight_digits;

/// A word is looked at through this many bytes, which costs one bounds check.
pub(super) type Window = [u8; 32];

#[inline(always)]
pub(super) fn load(window: &Window, at: usize) -> u64 {
    u64::from_le_bytes(std::array::from_fn(|index| window[at + index]))
}

/// The shape of the last time: some fixed digits, eight that vary, and the zeros that all times end in.
#[derive(Clone, Copy)]
pub(super) struct Stamp {
    pub digits: usize,
    zeros: usize,
    /// The fixed digits and the zeros, and which of the first 16 bytes they are.
    fixed: u128,
    mask: u128,
    /// Where the varying digits start, and what makes up for a time with under eight.
    start: usize,
    shift: u32,
    padding: u64,
    /// The time with the varying digits zero, and the ticks that each unit of them adds.
    base: i64,
    scale: i64,
}

impl Stamp {
    /// Matches no time.
    pub const NONE: Self =
        Self { digits: 0, zeros: 8, fixed: 1, mask: 0, start: 0, shift: 0, padding: 0, base: 0, scale: 0 };

    #[inline(always)]
    fn first_bytes(window: &Window) -> u128 {
        u128::from(load(window, 1)) | u128::from(load(window, 9)) << 64
    }

    /// The time that the window starts with, if it has this shape.
    #[inline(always)]
    pub fn read(&self, window: &Window) -> Option<Ticks> {
        if Self::first_bytes(window) & self.mask != self.fixed || !is_space(window[(self.digits + 1) & 31]) {
            return None;
        }
        let varying = eight_digits(load(window, self.start & 15) << self.shift | self.padding)?;
        Some(Ticks(self.base + varying as i64 * self.scale))
    }

    #[inline(always)]
    pub fn relearn(&mut self, window: &Window, dump: &Dump) -> Option<Ticks> {
        *self = Self::like(window, self.zeros, dump)?;
        self.read(window)
    }

    #[cold]
    fn like(window: &Window, most_zeros: usize, dump: &Dump) -> Option<Self> {
        let digits = window[1..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        if !(1..=19).contains(&digits) {
            return None;
        }
        let room = if digits <= 16 { most_zeros.min(digits.saturating_sub(8)) } else { 0 };
        let zeros = window[1..=digits].iter().rev().take(room).take_while(|&&digit| digit == b'0').count();
        let (leading, varying) = ((digits - zeros).saturating_sub(8), digits.min(8));
        let bytes = |count: usize| !u128::MAX.unbounded_shl(8 * count as u32);
        let mask = bytes(leading) | bytes(digits) & !bytes(digits - zeros);

        let scale = i128::from(dump.scale) * 10i128.pow(zeros as u32);
        let upper = window[1..=leading].iter().fold(0, |sum, digit| sum * 10 + i128::from(digit - b'0'))
            * 100_000_000;
        // The greatest time of this shape must be in range, and so must the step to it.
        let reach = Ticks::checked(10i128.pow(varying as u32) * scale)?;
        let base = Ticks::checked(upper.checked_mul(scale)?.checked_add(dump.zero.0.into())?)?;
        Ticks::checked((base + reach).0.into())?;
        let shift = 8 * (8 - varying as u32);
        let padding = 0x3030_3030_3030_3030 & ((1 << shift) - 1);
        // Short times say nothing of the zeros that longer ones end in.
        let zeros = if zeros == room && digits <= 16 { most_zeros } else { zeros };
        let fixed = Self::first_bytes(window) & mask;
        Some(Self {
            digits,
            zeros,
            fixed,
            mask,
            start: 1 + leading,
            shift,
            padding,
            base: base.0,
            scale: scale as i64,
        })
    }
}
