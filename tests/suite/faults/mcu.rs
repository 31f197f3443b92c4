//! A tiny panel on an 8080 bus that it shares, and what its datasheet says of a capture.

use fastrand::Rng;

use super::kind::{Kind, Legal, Tie};
use super::oracle;
use super::sheet::{NO_MAX, NO_MIN, Row, Sheet, Truth};
use super::trace::{Times, Trace};
use crate::support::Wave;

const DATA_PINS: [&str; 2] = ["D0", "D1"];

pub const MCU: Kind = Kind {
    name: "8080",
    keys: "bus = '8080'\nwidth = 4\nheight = 4",
    pins: "data = { bits = 8 }",
    rows: &[&[
        Row::new("write_cycle", "WRX CSX", "ns", 190.0, NO_MAX),
        Row::new("clock_high", "WRX CSX", "ns", 90.0, NO_MAX),
        Row::new("clock_low", "WRX CSX", "ns", 80.0, NO_MAX),
        Row::new("data_setup", "WRX CSX", "ns", 80.0, NO_MAX),
        Row::new("data_hold", "WRX CSX", "ns", 80.0, NO_MAX),
        Row::new("command_setup", "WRX CSX DCX", "ns", 0.0, NO_MAX),
        Row::new("command_hold", "WRX CSX DCX", "ns", 55.0, NO_MAX),
        Row::new("select_setup", "WRX CSX", "ns", 105.0, NO_MAX),
        Row::new("select_hold", "WRX CSX", "ns", 55.0, NO_MAX),
        Row::new("select_wait", "WRX CSX", "ns", 65.0, NO_MAX),
        Row::new("defined_levels", "", "", NO_MIN, 0.0),
    ]],
    controls: &["WRX", "CSX", "DCX"],
    is_refreshed: false,
    legal,
    oracle,
    ties: &[Tie { blamed: "data_hold", other: "data_setup" }],
};

/// Commands with parameters. Between some, another device gets a strobe that would break this panel's rows.
fn legal(rng: &mut Rng) -> Legal {
    let mut ns = |range| f64::from(rng.u32(range));
    let [low, high, data_setup, command_setup] = [ns(101..110), ns(111..120), ns(101..111), ns(21..35)];
    let [select_setup, select_hold, wait] = [ns(126..140), ns(76..90), ns(86..100)];
    let mut wave = Wave::default();
    for pin in MCU.controls {
        wave.set(pin, 0.0, true);
    }
    let strobe = |wave: &mut Wave, rise: f64, setup: f64, rng: &mut Rng| {
        wave.set("WRX", rise - low, false).set("WRX", rise, true);
        for pin in DATA_PINS {
            wave.set(pin, rise - setup, rng.bool());
        }
    };
    let mut rise = 400.0;
    for _ in 0..rng.usize(4..8) {
        wave.set("CSX", rise - select_setup, false);
        for word in 0..rng.usize(2..5) {
            wave.set("DCX", rise - low - command_setup, word > 0);
            strobe(&mut wave, rise, data_setup, rng);
            rise += low + high;
        }
        let release = rise - low - high + select_hold;
        wave.set("CSX", release, true);
        rise = release + wait + low;
        if rng.bool() {
            strobe(&mut wave, rise, 5.0, rng);
            wave.set("DCX", rise - 5.0, rng.bool());
        }
        rise += low + high;
    }
    wave.end_ns = rise;
    Legal { wave, cycle: low + high, line: 2.0 * (low + high) }
}

fn oracle(trace: &Trace, sheet: &mut Sheet) {
    let is_selected = |time: &f64| trace.level_before("CSX", *time) == '0';
    let writes = Times(trace.rises("WRX").0.into_iter().filter(is_selected).collect());
    strobes(trace, &writes, sheet);
    oracle::setup_and_hold("data", &trace.changes(&DATA_PINS), &writes, sheet);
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
    for pin in &trace.pins {
        if writes.0.iter().any(|&write| trace.level_before(&pin.name, write) == 'z') {
            sheet.note("defined_levels", Truth::Broken);
        } else if trace.floats(&pin.name) && (trace.controls.contains(&&*pin.name) || trace.floats("CSX")) {
            sheet.abstain(&["defined_levels"]);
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
    for span in trace.spans_at("CSX", '0').into_iter().filter(|span| span.from > 0.0) {
        if let Some(rise) = rises.at_or_after(span.from).filter(|&rise| rise <= span.to) {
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
        if let Some(rise) = rises.after(release).filter(|rise| is_whole && !writes.0.contains(rise)) {
            sheet.value("select_hold", release - rise);
        }
    }
}
