//! A tiny panel on an 8080 bus that it shares, and what its datasheet says of a capture.

use fastrand::Rng;

use super::dcs::{self, HEIGHT, RESET_WAIT_NS, SLEEP_WAIT_NS, WIDTH, Write};
use super::kind::{Kind, Legal, Tie};
use super::sheet::{NO_MAX, NO_MIN, Row, Sheet, Truth};
use super::trace::{Times, Trace};
use crate::support::Wave;

const DATA_PINS: [&str; 8] = ["D0", "D1", "D2", "D3", "D4", "D5", "D6", "D7"];
/// The pins that decide whether a strobe is a write, and those with DCX.
const WRITE_PINS: &str = "WRX CSX RDX RESX";
const COMMAND_PINS: &str = "WRX CSX RDX RESX DCX";

pub const MCU: Kind = Kind {
    name: "8080",
    keys: "bus = '8080'\nwidth = 4\nheight = 6",
    pins: "data = { bits = 8 }",
    rows: &[&[
        Row::new("write_cycle", WRITE_PINS, "ns", 190.0, NO_MAX),
        Row::new("clock_high", WRITE_PINS, "ns", 90.0, NO_MAX),
        Row::new("clock_low", WRITE_PINS, "ns", 80.0, NO_MAX),
        Row::new("data_setup", WRITE_PINS, "ns", 80.0, NO_MAX),
        Row::new("data_hold", WRITE_PINS, "ns", 80.0, NO_MAX),
        Row::new("command_setup", COMMAND_PINS, "ns", 0.0, NO_MAX),
        Row::new("command_hold", COMMAND_PINS, "ns", 55.0, NO_MAX),
        Row::new("select_setup", WRITE_PINS, "ns", 105.0, NO_MAX),
        Row::new("select_hold", WRITE_PINS, "ns", 55.0, NO_MAX),
        Row::new("select_wait", "WRX CSX", "ns", 65.0, NO_MAX),
        Row::new("reset_wait", COMMAND_PINS, "ns", RESET_WAIT_NS, NO_MAX),
        Row::new("sleep_wait", COMMAND_PINS, "ns", SLEEP_WAIT_NS, NO_MAX),
        Row::new("window", COMMAND_PINS, "", NO_MIN, 0.0),
        Row::new("defined_levels", "", "", NO_MIN, 0.0),
    ]],
    controls: &["WRX", "CSX", "DCX", "RDX", "RESX"],
    is_refreshed: false,
    legal,
    oracle,
    ties: &[Tie { blamed: "data_hold", other: "data_setup" }],
};

/// Builds a legal bus. Times are in nanoseconds, and each clears its limit by over 20.
struct Host<'a> {
    rng: &'a mut Rng,
    wave: Wave,
    /// When the next strobe may rise.
    rise: f64,
    low: f64,
    high: f64,
    /// Whether 36h has exchanged width and height, if the host knows.
    is_exchanged: Option<bool>,
}

impl Host<'_> {
    fn ns(&mut self, range: std::ops::Range<u32>) -> f64 {
        f64::from(self.rng.u32(range))
    }

    fn put_byte(&mut self, time: f64, byte: u8) {
        for (bit, pin) in DATA_PINS.iter().enumerate() {
            self.wave.set(pin, time, byte >> bit & 1 == 1);
        }
    }

    /// A pulse of WRX or RDX.
    fn strobe(&mut self, pin: &str, byte: u8, setup: f64) {
        self.wave.set(pin, self.rise - self.low, false).set(pin, self.rise, true);
        self.put_byte(self.rise - setup, byte);
        self.rise += self.low + self.high;
    }

    /// Selects the panel for one command, its parameters and some reads. Gives the command's time.
    fn send(&mut self, code: u8, parameters: &[u8], reads: usize) -> f64 {
        let time = self.rise;
        let select_setup = self.ns(126..140);
        self.wave.set("CSX", time - select_setup, false);
        for (index, &byte) in [code].iter().chain(parameters).enumerate() {
            let [command_setup, data_setup] = [self.ns(21..35), self.ns(101..111)];
            self.wave.set("DCX", self.rise - self.low - command_setup, index > 0);
            self.strobe("WRX", byte, data_setup);
        }
        for _ in 0..reads {
            // The panel's answer comes too late for a write's set-up time.
            let answer = self.rng.u8(..);
            self.wave.set("DCX", self.rise - self.low - 30.0, true);
            self.strobe("RDX", answer, 25.0);
        }
        let release = self.rise - self.low - self.high + self.ns(76..90);
        self.wave.set("CSX", release, true);
        self.rise = release + self.ns(86..100) + self.low;
        if self.rng.bool() {
            self.write_to_another_device();
        }
        time
    }

    /// If the panel took this write, it would break set-up times, and start or cut short a wait.
    fn write_to_another_device(&mut self) {
        let byte = self.rng.choice([dcs::SOFTWARE_RESET, dcs::SLEEP_OUT, dcs::COLUMNS, 0xFF]).unwrap();
        self.wave.set("DCX", self.rise - 5.0, self.rng.bool());
        self.strobe("WRX", byte, 5.0);
    }

    fn wait(&mut self, since: f64, limit: f64) {
        self.rise = self.rise.max(since + limit + self.ns(21..40));
        if self.rng.bool() {
            // Some hosts select the panel again before they wait.
            self.wave.set("CSX", self.rise - self.low - self.high - 25.0, false);
        }
    }

    fn hardware_reset(&mut self) {
        let release = self.rise + self.ns(100..200);
        self.wave.set("RESX", self.rise - self.low, false).set("RESX", release, true);
        self.rise = release + self.low + self.high;
        if self.rng.bool() {
            self.write_to_another_device();
        }
        self.is_exchanged = Some(false);
        self.wait(release, RESET_WAIT_NS);
    }

    fn software_reset(&mut self) {
        let time = self.send(dcs::SOFTWARE_RESET, &[], 0);
        self.is_exchanged = None;
        self.wait(time, RESET_WAIT_NS);
    }

    fn sleep_in_or_out(&mut self) {
        let code = if self.rng.bool() { dcs::SLEEP_IN } else { dcs::SLEEP_OUT };
        let time = self.send(code, &[], 0);
        self.wait(time, SLEEP_WAIT_NS);
    }

    fn draw_pixel(&mut self) {
        if self.is_exchanged.is_none() || self.rng.bool() {
            let is_exchanged = self.rng.bool();
            self.send(dcs::ADDRESS_MODE, &[u8::from(is_exchanged) << 5], 0);
            self.is_exchanged = Some(is_exchanged);
        }
        let sizes = if self.is_exchanged == Some(true) { [HEIGHT, WIDTH] } else { [WIDTH, HEIGHT] };
        for (code, size) in [dcs::COLUMNS, dcs::ROWS].into_iter().zip(sizes) {
            let end = self.rng.u8(..size);
            let start = self.rng.u8(..=end);
            self.send(code, &[0, start, 0, end], 0);
        }
        let pixel = [(); 3].map(|()| self.rng.u8(..));
        self.send(dcs::MEMORY_WRITE, &pixel, 0);
    }
}

/// Resets, commands and reads in any order. Between some, another device gets a write.
pub fn legal(rng: &mut Rng) -> Legal {
    let [low, high] = [rng.u32(101..110), rng.u32(111..120)].map(f64::from);
    let mut host = Host { rng, wave: Wave::default(), rise: 400.0, low, high, is_exchanged: None };
    for pin in MCU.controls {
        host.wave.set(pin, 0.0, true);
    }
    for _ in 0..host.rng.usize(4..8) {
        match host.rng.u8(0..7) {
            0 => host.hardware_reset(),
            1 => host.software_reset(),
            2..=3 => host.sleep_in_or_out(),
            4 => _ = host.send(dcs::READ_POWER_MODE, &[], 2),
            _ => host.draw_pixel(),
        }
        // A command ends each wait, before a reset can.
        host.send(dcs::PIXEL_FORMAT, &[0x66], 0);
    }
    host.wave.end_ns = host.rise;
    Legal { wave: host.wave, cycle: low + high, line: 2.0 * (low + high) }
}

/// Whether neither a read nor a reset is under way.
fn allows_write(trace: &Trace, time: f64) -> bool {
    trace.level_before("RDX", time) == '1' && trace.level_before("RESX", time) == '1'
}

fn oracle(trace: &Trace, sheet: &mut Sheet) {
    let is_write = |&time: &f64| trace.level_before("CSX", time) == '0' && allows_write(trace, time);
    let writes = Times(trace.rises("WRX").0.into_iter().filter(is_write).collect());
    strobes(trace, &writes, sheet);
    data(trace, &writes, sheet);
    let falls = trace.falls("WRX");
    for change in trace.changes(&["DCX"]).0 {
        if let Some(fall) = writes.after(change).and_then(|write| falls.before(write)) {
            sheet.value("command_setup", fall - change);
        }
        if let Some(write) = writes.at_or_before(change) {
            sheet.value("command_hold", change - write);
        }
    }
    selections(trace, &writes, sheet);
    match writes.0.iter().map(|&time| read_write(trace, time)).collect::<Option<Vec<Write>>>() {
        Some(writes) => dcs::rules(&writes, &trace.spans_at("RESX", '0'), sheet),
        None => sheet.abstain(&["reset_wait", "sleep_wait", "window"]),
    }
    for pin in &trace.pins {
        if writes.0.iter().any(|&write| trace.level_before(&pin.name, write) == 'z') {
            sheet.note("defined_levels", Truth::Broken);
        } else if trace.floats(&pin.name) && trace.controls.contains(&&*pin.name) {
            sheet.abstain(&["defined_levels"]);
        }
    }
}

/// None if a data line floats.
fn read_write(trace: &Trace, time: f64) -> Option<Write> {
    let bits: String = DATA_PINS.iter().rev().map(|pin| trace.level_before(pin, time)).collect();
    let byte = u8::from_str_radix(&bits, 2).ok()?;
    Some(Write { time, is_command: trace.level_before("DCX", time) == '0', byte })
}

fn data(trace: &Trace, writes: &Times, sheet: &mut Sheet) {
    let reads = trace.spans_at("RDX", '0');
    for change in trace.changes(&DATA_PINS).0 {
        // A change during a read may be the panel's own doing.
        let is_in_read = reads.iter().any(|read| read.from <= change && change <= read.to);
        let note = if is_in_read { Sheet::perhaps } else { Sheet::value };
        if let Some(write) = writes.after(change) {
            note(sheet, "data_setup", write - change);
        }
        if let Some(write) = writes.at_or_before(change) {
            note(sheet, "data_hold", change - write);
        }
    }
}

fn strobes(trace: &Trace, writes: &Times, sheet: &mut Sheet) {
    let falls = trace.falls("WRX");
    for &write in &writes.0 {
        let Some(fall) = falls.before(write) else { continue };
        sheet.value("clock_low", write - fall);
        let Some(last) = writes.before(fall) else { continue };
        sheet.value("clock_high", fall - last);
        if let Some(earlier) = falls.before(last) {
            sheet.value("write_cycle", fall - earlier);
        }
    }
}

fn selections(trace: &Trace, writes: &Times, sheet: &mut Sheet) {
    let rises = trace.rises("WRX");
    let falls = trace.falls("WRX");
    let allowed = Times(rises.0.iter().copied().filter(|&rise| allows_write(trace, rise)).collect());
    for span in trace.spans_at("CSX", '0').into_iter().filter(|span| span.from > 0.0) {
        if let Some(rise) = allowed.at_or_after(span.from).filter(|&rise| rise <= span.to) {
            sheet.value("select_setup", rise - span.from);
        }
    }
    for release in trace.rises("CSX").0 {
        if let Some(write) = writes.at_or_before(release) {
            sheet.value("select_hold", release - write);
        }
        let is_in_strobe = trace.level_before("WRX", release) == '0' && !rises.0.contains(&release);
        if let Some(fall) = falls.at_or_after(release) {
            if is_in_strobe {
                sheet.perhaps("select_wait", fall - release);
            } else {
                sheet.value("select_wait", fall - release);
            }
        }
        let is_whole = is_in_strobe && falls.before(release).is_some();
        let is_lost_write = |rise: &f64| is_whole && allowed.0.contains(rise) && !writes.0.contains(rise);
        if let Some(rise) = rises.after(release).filter(is_lost_write) {
            sheet.value("select_hold", release - rise);
        }
    }
}
