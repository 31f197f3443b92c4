//! Pictures for generated captures.

use super::image::{Image, Rgb};
use crate::panel::{Bus, Panel};

const WHITE: Rgb = [255; 3];
const BLACK: Rgb = [0; 3];
const BARS: [Rgb; 8] =
    [WHITE, [255, 255, 0], [0, 255, 255], [0, 255, 0], [255, 0, 255], [255, 0, 0], [0, 0, 255], BLACK];
const DITHER: [[usize; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

/// Colour bars, ramps, a ring and a border, with a wedge at the top left that shows any mirroring.
pub(crate) fn test_card(panel: &Panel) -> Image {
    let (width, height) = (panel.width, panel.height);
    let radius = height.min(width) as f64 * 0.24;
    Image::from_fn(width, height, |x, y| {
        let distance =
            (x as f64 + 0.5 - width as f64 / 2.0).hypot(y as f64 + 0.5 - height as f64 / 3.0) / radius;
        let level = x * 255 / (width - 1).max(1);
        // An STN's dots are on or off, so its ramps are dithered.
        let level = match panel.bus {
            Bus::Stn { .. } => 255 * u8::from(level > DITHER[y % 4][x % 4] * 16),
            Bus::Tft { .. } => level as u8,
        };
        match y * 12 / height {
            _ if x == 0 || y == 0 || x + 1 == width || y + 1 == height => WHITE,
            _ if x + y < height / 8 => BLACK,
            _ if (0.8..0.92).contains(&distance) => WHITE,
            _ if distance < 1.0 => BLACK,
            8 => [level, 0, 0],
            9 => [0, level, 0],
            10 => [0, 0, level],
            11 => [level; 3],
            _ => BARS[x * 8 / width],
        }
    })
}

/// Random pixels, the same for the same seed.
pub(crate) fn noise(panel: &Panel, seed: u64) -> Image {
    let mut state = seed.wrapping_mul(0xd130_2b97_af25_1af3);
    Image::from_fn(panel.width, panel.height, |_, _| {
        // SplitMix64.
        state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let [red, green, blue, ..] = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb).to_be_bytes();
        [red, green, blue]
    })
}
