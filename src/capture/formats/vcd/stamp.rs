//! Reads a dump's times eight digits at once. One nearly always differs from the last in those alone.

use super::dump::Dump;
use super::words::is_space;
use crate::signal::time::Ticks;
use crate::signal::units::eight_digits;

const EIGHT_ZEROS: u64 = u64::from_le_bytes(*b"00000000");
/// The fixed digits and the zeros are compared as one integer of this many bytes.
const COMPARED_BYTES: usize = 16;

/// A word is looked at through this many bytes, which costs one bounds check.
pub(super) type Window = [u8; 32];

#[inline(always)]
pub(super) fn load(window: &Window, at: usize) -> u64 {
    u64::from_le_bytes(std::array::from_fn(|index| window[at + index]))
}

/// The shape of the last time: some fixed digits, eight that vary, and the zeros that all times end in.
#[derive(Clone, Copy)]
pub(super) struct Stamp {
    /// Where the space after the digits is.
    end: usize,
    /// The most zeros that all times so far could end in.
    common_zeros: usize,
    /// The fixed digits and the zeros, and which of the compared bytes they are.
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
    pub const NONE: Self = Self {
        end: 0,
        common_zeros: 8,
        fixed: 1,
        mask: 0,
        start: 0,
        shift: 0,
        padding: 0,
        base: 0,
        scale: 0,
    };

    /// The length of the last time read, with its `#` and the space after it.
    #[inline(always)]
    pub fn length(&self) -> usize {
        self.end + 1
    }

    /// The time that the window starts with. Its shape is learnt if it is a new one.
    #[inline(always)]
    pub fn read(&mut self, window: &Window, dump: &Dump) -> Option<Ticks> {
        if let Some(time) = self.read_alike(window) {
            return Some(time);
        }
        *self = Self::like(window, self.common_zeros, dump)?;
        self.read_alike(window)
    }

    #[inline(always)]
    fn read_alike(&self, window: &Window) -> Option<Ticks> {
        // The remainders change no index, but spare the bounds checks.
        if compared_bytes(window) & self.mask != self.fixed || !is_space(window[self.end % 32]) {
            return None;
        }
        let varying = eight_digits((load(window, self.start % 16) << self.shift) | self.padding)?;
        Some(Ticks(self.base + varying as i64 * self.scale))
    }

    #[cold]
    fn like(window: &Window, common_zeros: usize, dump: &Dump) -> Option<Self> {
        let digits = window[1..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        if !(1..=19).contains(&digits) {
            return None;
        }
        let number = &window[1..=digits];
        let is_compared_whole = digits <= COMPARED_BYTES;
        let room = if is_compared_whole { common_zeros.min(digits.saturating_sub(8)) } else { 0 };
        let zeros = number.iter().rev().take(room).take_while(|&&digit| digit == b'0').count();
        let leading = (digits - zeros).saturating_sub(8);
        let varying = digits.min(8);
        let mask = first_bytes(leading) | (first_bytes(digits) & !first_bytes(digits - zeros));

        let scale = i128::from(dump.axis.scale) * 10i128.pow(zeros as u32);
        let base = base_time(&number[..leading], scale, dump.axis.zero)?;
        // The greatest time of this shape must be in range, and so must the step to it.
        let reach = Ticks::checked(10i128.pow(varying as u32) * scale)?;
        Ticks::checked((base + reach).0.into())?;

        let shift = 8 * (8 - varying as u32);
        Some(Self {
            end: 1 + digits,
            // Short times say nothing of the zeros that longer ones end in.
            common_zeros: if is_compared_whole && zeros == room { common_zeros } else { zeros },
            fixed: compared_bytes(window) & mask,
            mask,
            start: 1 + leading,
            shift,
            padding: EIGHT_ZEROS & ((1 << shift) - 1),
            base: base.0,
            scale: scale as i64,
        })
    }
}

#[inline(always)]
fn compared_bytes(window: &Window) -> u128 {
    u128::from(load(window, 1)) | (u128::from(load(window, 9)) << 64)
}

/// A mask of the first `count` compared bytes.
fn first_bytes(count: usize) -> u128 {
    !u128::MAX.unbounded_shl(8 * count as u32)
}

/// The time that has these digits and then eight zeros, each unit of which is `scale` ticks.
fn base_time(leading: &[u8], scale: i128, zero: Ticks) -> Option<Ticks> {
    let mut number = 0;
    for digit in leading {
        number = number * 10 + i128::from(digit - b'0');
    }
    let ticks = (number * 100_000_000).checked_mul(scale)?;
    Ticks::checked(ticks.checked_add(zero.0.into())?)
}
