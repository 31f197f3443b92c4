//! Pictures for generated captures.

use super::image::{BLACK, Image, Rgb};
use crate::bus::Bus;

const WHITE: Rgb = [255; 3];
const BARS: [Rgb; 8] =
    [WHITE, [255, 255, 0], [0, 255, 255], [0, 255, 0], [255, 0, 255], [255, 0, 0], [0, 0, 255], BLACK];
const DITHER: [[usize; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

/// Colour bars, ramps, a ring and a border, with a wedge at the top left that shows any mirroring.
pub(crate) fn test_card(bus: &Bus) -> Image {
    let Bus { width, height, .. } = *bus;
    let radius = height.min(width) as f64 * 0.24;
    Image::from_fn(width, height, |x, y| {
        let across = x as f64 + 0.5 - width as f64 / 2.0;
        let down = y as f64 + 0.5 - height as f64 / 3.0;
        let distance = across.hypot(down) / radius;
        match y * 12 / height {
            _ if x == 0 || y == 0 || x + 1 == width || y + 1 == height => WHITE,
            _ if x + y < height / 8 => BLACK,
            _ if (0.8..0.92).contains(&distance) => WHITE,
            _ if distance < 1.0 => BLACK,
            8 => [ramp(bus, x, y), 0, 0],
            9 => [0, ramp(bus, x, y), 0],
            10 => [0, 0, ramp(bus, x, y)],
            11 => [ramp(bus, x, y); 3],
            _ => BARS[x * 8 / width],
        }
    })
}

/// A brightness that rises from left to right, dithered where dots are only on or off.
fn ramp(bus: &Bus, x: usize, y: usize) -> u8 {
    let level = x * 255 / (bus.width - 1).max(1);
    if !bus.packing.is_on_or_off() {
        return level as u8;
    }
    if level > DITHER[y % 4][x % 4] * 16 { 255 } else { 0 }
}

/// Random pixels, the same for the same seed.
pub(crate) fn noise(bus: &Bus, seed: u64) -> Image {
    let mut state = seed.wrapping_mul(0xd130_2b97_af25_1af3);
    Image::from_fn(bus.width, bus.height, |_, _| {
        // SplitMix64.
        state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let [red, green, blue, ..] = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb).to_be_bytes();
        [red, green, blue]
    })
}
