//! What the fast scans share: ways to look at 32 bytes at once.
//!
//! `fearless_simd` makes AVX2, SSE or NEON of one source. A function that takes a `Simd` is always inlined,
//! since only the code inside `dispatch!` is compiled for the instructions that were chosen.

mod pattern;
mod scatter;
mod stamp;

pub(super) use pattern::{BLOCK_BYTES, Block, BytePattern, LineWindow, bits_of, block_at, load};
pub(super) use scatter::Scatter;
pub(super) use stamp::{Stamp, WrittenTime};

/// A scan that stops at a full vector makes no call to grow it, and so can keep it in registers.
#[inline(always)]
pub(super) fn has_room<T>(items: &Vec<T>) -> bool {
    items.len() != items.capacity()
}
