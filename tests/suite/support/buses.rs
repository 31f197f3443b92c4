//! Buses built by hand from the datasheets' descriptions, with no help from the generator.

use super::Wave;

/// A scrambled value for a place in the picture, whose lowest bit alternates so that the data always changes.
pub fn value_at(row: usize, clock: usize, bus: usize, bits: usize) -> usize {
    let scrambled = (row * 7919 + clock * 104_729 + bus * 31).wrapping_mul(2_654_435_761) >> 9;
    (scrambled << 1 | clock & 1) & ((1 << bits) - 1)
}

/// Two lines of the frame before, the whole frames, and three lines of the next. Times are in nanoseconds.
#[derive(Clone, Debug)]
pub struct Stn {
    pub buses: &'static [&'static str],
    pub bits: usize,
    pub clocks: usize,
    pub rows: usize,
    pub blank_lines: usize,
    pub frames: usize,
    pub cycle: f64,
    pub high: f64,
    /// From the data's change to CP's fall.
    pub setup: f64,
    pub line: f64,
    /// From the last CP fall to LOAD's rise, and LOAD's width.
    pub gap: f64,
    pub pulse: f64,
    pub frame_setup: f64,
    pub frame_hold: f64,
}

impl Stn {
    pub const QVGA: Self = Self {
        buses: &["D"],
        bits: 8,
        clocks: 120,
        rows: 240,
        blank_lines: 0,
        frames: 1,
        cycle: 400.0,
        high: 200.0,
        setup: 200.0,
        line: 56_000.0,
        gap: 240.0,
        pulse: 280.0,
        frame_setup: 480.0,
        frame_hold: 360.0,
    };
    pub const DUAL: Self =
        Self { buses: &["HD", "LD"], clocks: 240, cycle: 200.0, high: 100.0, setup: 100.0, ..Self::QVGA };
    pub const TINY: Self = Self { clocks: 6, rows: 8, line: 4000.0, frames: 2, ..Self::QVGA };

    /// CP's fall for a clock of a line. Line 0 is the first whole frame's row 1.
    pub fn fall(&self, line: i32, clock: usize) -> f64 {
        2000.0 + f64::from(line + 2) * self.line + clock as f64 * self.cycle
    }

    pub fn rise(&self, line: i32, clock: usize) -> f64 {
        self.fall(line, clock) - self.high
    }

    pub fn load_fall(&self, line: i32) -> f64 {
        self.fall(line, self.clocks - 1) + self.gap + self.pulse
    }

    pub fn last_line(&self) -> i32 {
        (self.frames * (self.rows + self.blank_lines)) as i32 + 2
    }

    pub fn wave(&self) -> Wave {
        let mut wave = Wave { end_ns: self.load_fall(self.last_line()) + 400.0, ..Wave::default() };
        let data: Vec<String> =
            self.buses.iter().flat_map(|bus| (0..self.bits).map(move |bit| format!("{bus}{bit}"))).collect();
        wave.set("CP", 0.0, false).set("LOAD", 0.0, false).set("FRM", 0.0, false).set("DISP", 0.0, true);
        for line in -2..=self.last_line() {
            let row = line.rem_euclid((self.rows + self.blank_lines) as i32) as usize;
            for clock in 0..if row < self.rows || line < 0 { self.clocks } else { 0 } {
                wave.pulse("CP", self.rise(line, clock), self.fall(line, clock));
                for (index, pin) in data.iter().enumerate() {
                    let value = value_at(row, clock, index / self.bits, self.bits);
                    wave.set(pin, self.fall(line, clock) - self.setup, value >> (index % self.bits) & 1 == 1);
                }
            }
            wave.pulse("LOAD", self.load_fall(line) - self.pulse, self.load_fall(line));
            if row == 0 {
                wave.pulse(
                    "FRM",
                    self.load_fall(line) - self.frame_setup,
                    self.load_fall(line) + self.frame_hold,
                );
            }
        }
        wave
    }

    /// The picture's dots in reading order, 255 where lit: the top bit of each value is the leftmost.
    pub fn dots(&self) -> Vec<u8> {
        let row = |bus, row| {
            (0..self.clocks * self.bits).map(move |dot| {
                value_at(row, dot / self.bits, bus, self.bits) >> (self.bits - 1 - dot % self.bits) & 1
            })
        };
        let rows =
            (0..self.buses.len()).flat_map(|bus| (0..self.rows).flat_map(move |index| row(bus, index)));
        rows.map(|bit| 255 * bit as u8).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Enable {
    OnRows,
    OnEveryLine,
    Low,
}

/// A TFT bus whose lines start as HSYNC's pulse ends. All but the clock changes `lead` before CK falls.
#[derive(Clone, Debug)]
pub struct Tft {
    pub width: usize,
    pub height: usize,
    pub bits: [usize; 3],
    pub cycle: f64,
    pub high: f64,
    pub lead: f64,
    pub clocks: usize,
    pub hsync: usize,
    /// The clock of the first pixel, and how many ENAB stays high for.
    pub first_clock: usize,
    pub enable_width: usize,
    pub lines: usize,
    pub vsync: usize,
    pub first_line: usize,
    pub enable: Enable,
    pub frames: usize,
}

impl Tft {
    pub const QVGA: Self = Self {
        width: 320,
        height: 240,
        bits: [6; 3],
        cycle: 160.0,
        high: 80.0,
        lead: 80.0,
        clocks: 400,
        hsync: 16,
        first_clock: 52,
        enable_width: 320,
        lines: 260,
        vsync: 4,
        first_line: 7,
        enable: Enable::OnRows,
        frames: 1,
    };
    pub const TINY: Self = Self {
        width: 12,
        height: 6,
        clocks: 24,
        hsync: 3,
        first_clock: 4,
        enable_width: 12,
        lines: 14,
        vsync: 2,
        first_line: 5,
        frames: 2,
        ..Self::QVGA
    };

    pub fn fall(&self, line: i32, clock: usize) -> f64 {
        1000.0 + (f64::from(line + 2) * self.clocks as f64 + clock as f64) * self.cycle
    }

    /// When the syncs, ENAB and the data change for this clock.
    pub fn change(&self, line: i32, clock: usize) -> f64 {
        self.fall(line, clock) - self.lead
    }

    pub fn vsync_fall(&self, frame: usize) -> f64 {
        self.change((frame * self.lines) as i32 - 1, self.clocks - self.hsync)
    }

    pub fn wave(&self) -> Wave {
        let last_line = (self.frames * self.lines + self.first_line) as i32 + 1;
        let mut wave =
            Wave { end_ns: self.fall(last_line + 1, 0) - self.lead.max(self.high) - 1.0, ..Wave::default() };
        let data: Vec<Vec<String>> = (0..3)
            .map(|colour| {
                (0..self.bits[colour]).map(|bit| format!("{}{bit}", ["R", "G", "B"][colour])).collect()
            })
            .collect();
        wave.set("CK", 0.0, false).set("HSYNC", 0.0, false).set("VSYNC", 0.0, true).set("ENAB", 0.0, false);
        for line in -2..=last_line {
            (0..self.clocks).for_each(|clock| {
                _ = wave.pulse("CK", self.fall(line, clock) - self.high, self.fall(line, clock))
            });
            wave.pulse("HSYNC", self.change(line, 0), self.change(line, self.clocks - self.hsync));
            let row = (line.rem_euclid(self.lines as i32) as usize)
                .checked_sub(self.first_line)
                .filter(|&row| row < self.height && line >= 0);
            if self.enable == Enable::OnEveryLine || (self.enable == Enable::OnRows && row.is_some()) {
                wave.pulse(
                    "ENAB",
                    self.change(line, self.first_clock),
                    self.change(line, self.first_clock + self.enable_width),
                );
            }
            for (row, x) in row.into_iter().flat_map(|row| (0..self.width).map(move |x| (row, x))) {
                for (colour, pins) in data.iter().enumerate() {
                    let value = value_at(row, x, colour, pins.len());
                    pins.iter().enumerate().for_each(|(bit, pin)| {
                        _ = wave.set(pin, self.change(line, self.first_clock + x), value >> bit & 1 == 1)
                    });
                }
            }
        }
        for frame in 0..=self.frames {
            let width = (self.vsync * self.clocks) as f64 * self.cycle;
            wave.set("VSYNC", self.vsync_fall(frame), false).set(
                "VSYNC",
                self.vsync_fall(frame) + width,
                true,
            );
        }
        wave
    }

    /// The picture's bytes, each colour widened by repeating its top bits.
    pub fn dots(&self) -> Vec<u8> {
        let dot = |index: usize| {
            let bits = self.bits[index % 3];
            let value = value_at(index / 3 / self.width, index / 3 % self.width, index % 3, bits);
            (value << (8 - bits) | value >> (2 * bits - 8)) as u8
        };
        (0..self.width * self.height * 3).map(dot).collect()
    }
}
