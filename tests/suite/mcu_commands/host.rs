//! A driver with legal timing, and an ILI9341 cut down to 16×24.

use panelcheck::{CaptureReport, Options, Panel};

use crate::support::{Wave, check_with, spec};

pub const SMALL: &str = "format_version = 1\nextends = \"ili9341\"\nwidth = 16\nheight = 24\n";
pub const UPRIGHT: (u16, u16) = (16, 24);
pub const TURNED: (u16, u16) = (24, 16);
pub const CYCLE: f64 = 200.0;
pub const WAIT: f64 = 5e6;

pub fn small() -> Panel {
    spec(SMALL)
}

#[derive(Clone)]
pub struct Host {
    pub wave: Wave,
    lines: u16,
    /// When the last write ended.
    pub now: f64,
}

impl Host {
    /// In the middle of a run.
    pub fn new(lines: u16) -> Self {
        let mut wave = Wave::default();
        for pin in ["WRX", "DCX", "RESX"] {
            wave.set(pin, 0.0, true);
        }
        wave.set("CSX", 0.0, false);
        Self { wave, lines, now: 1000.0 }
    }

    /// With the panel reset, awake and on, in RGB565.
    pub fn started(lines: u16) -> Self {
        Self::new(lines).reset().pause(WAIT).send(0x11, &[]).pause(WAIT).send(0x3A, &[0x55]).send(0x29, &[])
    }

    pub fn pause(mut self, ns: f64) -> Self {
        self.now += ns;
        self
    }

    pub fn reset(mut self) -> Self {
        self.wave.set("RESX", self.now + 1e3, false).set("RESX", self.now + 21e3, true);
        self.pause(21e3)
    }

    pub fn write(mut self, is_data: bool, words: impl IntoIterator<Item = u16>) -> Self {
        for word in words {
            self.wave.set("DCX", self.now + 50.0, is_data).set("WRX", self.now + 100.0, false);
            for bit in 0..self.lines {
                self.wave.set(&format!("D{bit}"), self.now + 100.0, (word >> bit) & 1 == 1);
            }
            self.now += CYCLE;
            self.wave.set("WRX", self.now, true);
            self.wave.end_ns = self.now + CYCLE;
        }
        self
    }

    pub fn send(self, code: u8, parameters: &[u8]) -> Self {
        self.write(false, [code.into()]).write(true, parameters.iter().map(|&byte| byte.into()))
    }

    pub fn span(self, code: u8, first: u16, last: u16) -> Self {
        self.send(code, &[first.to_be_bytes(), last.to_be_bytes()].concat())
    }

    pub fn window(self, (left, top): (u16, u16), (width, height): (u16, u16)) -> Self {
        self.span(0x2A, left, left + width - 1).span(0x2B, top, top + height - 1)
    }

    /// On 16 lines, two bytes go in each write.
    pub fn bytes(self, code: u8, bytes: &[u8]) -> Self {
        let words = bytes.chunks(usize::from(self.lines / 8));
        let words = words.map(|word| word.iter().fold(0, |all, &byte| (all << 8) | u16::from(byte)));
        self.send(code, &[]).write(true, words)
    }

    pub fn pixels(self, code: u8, pixels: &[u16]) -> Self {
        self.bytes(code, &pixels.iter().flat_map(|pixel| pixel.to_be_bytes()).collect::<Vec<_>>())
    }

    pub fn draw(self, corner: (u16, u16), size: (u16, u16), pixels: &[u16]) -> Self {
        self.window(corner, size).pixels(0x2C, pixels)
    }

    #[track_caller]
    pub fn check(&self) -> CaptureReport {
        check_with(self.wave.vcd(), &small(), &Options::default())
    }
}

/// So many pixels with no pattern.
pub fn noise(count: u16) -> Vec<u16> {
    let next = |state: &u32| Some(state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223));
    std::iter::successors(Some(0x9e37_79b9), next)
        .take(count.into())
        .map(|state| (state >> 16) as u16)
        .collect()
}
