//! Pictures, and buses that send any picture on any wiring.

use fastrand::Rng;
use panelcheck::{CaptureReport, Panel};

use crate::support::*;

pub const HEIGHT: usize = 24;

/// The brightness of each dot, in reading order.
pub type Dots = Vec<u8>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Screen {
    Tft([usize; 3]),
    ColourStn,
    MonoStn,
    DualStn,
}

pub const RGB888: Screen = Screen::Tft([8; 3]);
pub const RGB565: Screen = Screen::Tft([5, 6, 5]);
pub const SCREENS: [Screen; 5] = [RGB888, RGB565, Screen::ColourStn, Screen::MonoStn, Screen::DualStn];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Art {
    /// Boxes on one colour.
    Flat,
    /// Upright stripes.
    Striped,
    /// Gradients with grain.
    Photo,
}

impl Screen {
    /// The dots in a pixel.
    pub fn pixel(self) -> usize {
        if self == Self::MonoStn { 1 } else { 3 }
    }

    pub fn width(self) -> usize {
        if self == Self::MonoStn { 96 } else { 48 }
    }

    /// The dots in a row.
    pub fn row(self) -> usize {
        self.width() * self.pixel()
    }

    pub fn draw(self, art: Art, rng: &mut Rng) -> Dots {
        let width = self.width();
        let mut colour = || [rng.u8(..), rng.u8(..), rng.u8(..)];
        let ground = colour();
        let stripes = [ground, ground.map(|level| !level), colour()];
        let mut pixels = vec![ground; width * HEIGHT];
        match art {
            Art::Flat => {
                for index in 0..10 {
                    let left = rng.usize(..width - 12);
                    let top = rng.usize(..HEIGHT - 6);
                    let length = rng.usize(4..12);
                    let fill = if index % 2 == 0 { [rng.u8(..), rng.u8(..), rng.u8(..)] } else { stripes[1] };
                    for y in top..top + rng.usize(2..6) {
                        pixels[y * width + left..][..length].fill(fill);
                    }
                }
            }
            Art::Striped => {
                let stripe = rng.usize(1..8);
                for (index, pixel) in pixels.iter_mut().enumerate() {
                    *pixel = stripes[index % width / stripe % 3];
                }
            }
            Art::Photo => {
                for (index, pixel) in pixels.iter_mut().enumerate() {
                    let slope = (index % width * 5 + index / width * 7) as u8;
                    *pixel = ground.map(|level| level.wrapping_add(slope).wrapping_add(rng.u8(..90)));
                }
            }
        }
        pixels.iter().flat_map(|pixel| pixel[..self.pixel()].to_vec()).collect()
    }

    /// The data pins, from bit 0 of a sample.
    pub fn pins(self) -> Vec<String> {
        let groups = match self {
            Self::Tft([red, green, blue]) => vec![("R", red), ("G", green), ("B", blue)],
            Self::DualStn => vec![("D", 8), ("LD", 8)],
            _ => vec![("D", 8)],
        };
        groups.into_iter().flat_map(|(name, bits)| (0..bits).map(move |bit| format!("{name}{bit}"))).collect()
    }

    /// What each clock carries of a picture.
    pub fn samples(self, dots: &[u8]) -> Vec<u32> {
        let byte = |eight: &[u8]| eight.iter().fold(0, |byte, &dot| byte << 1 | u32::from(dot >> 7));
        match self {
            Self::Tft(bits) => {
                let word = |rgb: &[u8]| {
                    (0..3).rev().fold(0, |word, colour| {
                        word << bits[colour] | u32::from(rgb[colour]) >> (8 - bits[colour])
                    })
                };
                dots.chunks(3).map(word).collect()
            }
            Self::DualStn => {
                let (upper, lower) = dots.split_at(dots.len() / 2);
                upper
                    .chunks(8)
                    .zip(lower.chunks(8))
                    .map(|(upper, lower)| byte(upper) | byte(lower) << 8)
                    .collect()
            }
            _ => dots.chunks(8).map(byte).collect(),
        }
    }

    /// A bus that sends each of these frames in turn.
    pub fn wave(self, frames: &[Vec<u32>]) -> Wave {
        if let Self::Tft(bits) = self {
            let sizes =
                Tft { width: 48, enable_width: 48, clocks: 60, height: HEIGHT, lines: 32, ..Tft::TINY };
            let bus = Tft { bits: [0; 3], frames: frames.len(), ..sizes };
            let time = |frame: usize, index: usize| {
                bus.change(
                    (frame * bus.lines + bus.first_line + index / 48) as i32,
                    bus.first_clock + index % 48,
                )
            };
            return Self::Tft(bits).with_data(bus.wave(), frames, time);
        }
        let clocks = self.row() / 8;
        let rows = frames[0].len() / clocks;
        let bus = Stn { buses: &[], clocks, rows, line: 9000.0, frames: frames.len(), ..Stn::TINY };
        self.with_data(bus.wave(), frames, |frame, index| {
            bus.rise((frame * rows + index / clocks) as i32, index % clocks)
        })
    }

    fn with_data(self, mut wave: Wave, frames: &[Vec<u32>], time: impl Fn(usize, usize) -> f64) -> Wave {
        for (bit, pin) in self.pins().iter().enumerate() {
            let mut was_high = None;
            for (frame, samples) in frames.iter().enumerate() {
                for (index, sample) in samples.iter().enumerate() {
                    let is_high = sample >> bit & 1 == 1;
                    if was_high.replace(is_high) != Some(is_high) {
                        wave.set(pin, time(frame, index), is_high);
                    }
                }
            }
        }
        wave
    }

    pub fn panel(self) -> Panel {
        let (kind, pins) = match self {
            Self::Tft([red, green, blue]) => (
                "bus = 'tft'".to_owned(),
                format!(
                    "clock = {{ name = 'CK', edge = 'falling' }}\nhsync = {{ name = 'HSYNC', active = 'low' }}\n\
                     vsync = {{ name = 'VSYNC', active = 'low' }}\nenable = {{ name = 'ENAB', active = 'high' }}\n\
                     red = {{ name = 'R', bits = {red} }}\ngreen = {{ name = 'G', bits = {green} }}\n\
                     blue = {{ name = 'B', bits = {blue} }}"
                ),
            ),
            _ => {
                let (_, pins) = TINY_STN.split_once("[pins]").unwrap();
                let lower = if self == Self::DualStn { "lower_data = { name = 'LD', bits = 8 }" } else { "" };
                (format!("bus = 'stn'\ncolour = {}", self != Self::MonoStn), format!("{pins}{lower}"))
            }
        };
        spec(&format!(
            "format_version = 1\nid = 'screen'\n{kind}\nwidth = {}\nheight = {HEIGHT}\nvdd = '3.3 V'\nvil = '0.3 VDD'\n\
             vih = '0.7 VDD'\ncheck = [{{ id = 'clock_high', measure = 'clock_high', min = '20 ns' }}]\n[pins]\n{pins}",
            self.width()
        ))
    }

    pub fn compare(self, wave: &Wave, expected: &[u8]) -> CaptureReport {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("expected.png");
        let colour = if self.pixel() == 1 { png::ColorType::Grayscale } else { png::ColorType::Rgb };
        write_png(&path, (self.width() as u32, HEIGHT as u32), colour, png::BitDepth::Eight, expected);
        check_with(wave.vcd(), &self.panel(), &options(|options| options.expect = Some(path)))
    }

    /// The report of one frame of these samples.
    pub fn show(self, samples: Vec<u32>, expected: &[u8]) -> CaptureReport {
        self.compare(&self.wave(&[samples]), expected)
    }

    /// The picture in which each column and row has the dot at an address, or black.
    pub fn read(self, dots: &[u8], address: impl Fn(i64, i64) -> Option<i64>) -> Dots {
        let row = self.row() as i64;
        let dot = |index: i64| dots.get(usize::try_from(address(index % row, index / row)?).ok()?).copied();
        (0..dots.len() as i64).map(|index| dot(index).unwrap_or(0)).collect()
    }
}

pub fn crossed(sample: u32, one: usize, other: usize) -> u32 {
    let differ = (sample >> one ^ sample >> other) & 1;
    sample ^ (differ << one | differ << other)
}

pub fn ids(report: &CaptureReport) -> Vec<&str> {
    report.causes.iter().map(|cause| cause.id).collect()
}
