//! A named measure, and the same interval written with `from` and `to`, give the same figures and status.
//!
//! Each bus keeps the order of a legal one's edges, but the time from each edge to the next is random.
//! `FORM_BUSES` sets how many buses of each kind are tried.
//!
//! Two situations are left out, because the two forms differ there by definition:
//! - An interval's two edges are at one instant, or in one sample. A named set-up time then starts at the change
//!   before, since an edge samples the earlier level, whereas `from` takes the last edge at or before `to`.
//! - An interval that the capture cuts is already too long. A named measure counts it as a violation. With `from`
//!   and `to`, only a cycle at the capture's end counts, and that has a test of its own.

use std::collections::BTreeMap;

use fastrand::Rng;
use panelcheck::{CaptureReport, Check, SampleRate};

use crate::faults::shared_8080_bus;
use crate::support::{Enable, Findings, Stn, Tft, Wave, check_with, options, spec};

const BUSES: u64 = 12;
/// Edges that are not at one instant are at least two of the longest sample period apart.
const GAP_NS: std::ops::Range<i64> = 20..140;
const SAMPLE_NS: std::ops::Range<u8> = 2..11;
/// These rule out a clock that is too fast for the samples, whichever limits the other rows get.
const CLOCK_ROWS: &str = "clock_high = { min = '20 ns' }\nclock_low = { min = '20 ns' }\n";

/// A measure, the units in which it is compared, and its `from` and `to`.
struct Pair {
    measure: &'static str,
    units: &'static [&'static str],
    from: &'static str,
    to: &'static str,
}

const fn pair(
    measure: &'static str,
    units: &'static [&'static str],
    from: &'static str,
    to: &'static str,
) -> Pair {
    Pair { measure, units, from, to }
}

const TIME: &[&str] = &["ns"];
const RATE: &[&str] = &["Hz"];
const CLOCKS: &[&str] = &["clocks", "ns"];
const LINES: &[&str] = &["lines", "clocks", "ns"];

/// `clock_duty` is a ratio of two intervals, and so has no such form.
const RASTER_CLOCK: &[Pair] = &[
    pair("clock_cycle", TIME, "CK falls", "CK falls"),
    pair("clock_frequency", RATE, "CK rises", "CK rises"),
    pair("clock_high", TIME, "CK rises", "CK falls"),
    pair("clock_low", TIME, "CK falls", "CK rises"),
    pair("data_setup", TIME, "data changes", "CK falls"),
    pair("data_hold", TIME, "CK falls", "data changes"),
];

/// An STN's frame starts at a LOAD fall that finds FRM high, which is no plain edge, so its frames have no such form.
const STN: &[Pair] = &[
    pair("load_high", TIME, "LOAD rises", "LOAD falls"),
    pair("load_low", TIME, "LOAD falls", "LOAD rises"),
    pair("line_cycle", TIME, "LOAD falls", "LOAD falls"),
    pair("line_rate", RATE, "LOAD falls", "LOAD falls"),
    pair("line_clocks", CLOCKS, "LOAD falls", "LOAD falls"),
    pair("clock_to_load_rise", TIME, "CK falls", "LOAD rises"),
    pair("clock_to_load_fall", TIME, "CK falls", "LOAD falls"),
    pair("load_to_clock", TIME, "LOAD falls", "CK rises"),
    pair("frame_setup", TIME, "FRM changes", "LOAD falls"),
    pair("frame_hold", TIME, "LOAD falls", "FRM changes"),
];

const SYNCS: &[Pair] = &[
    pair("line_cycle", TIME, "HSYNC rises", "HSYNC rises"),
    pair("line_rate", RATE, "HSYNC rises", "HSYNC rises"),
    pair("line_clocks", CLOCKS, "HSYNC rises", "HSYNC rises"),
    pair("frame_cycle", TIME, "VSYNC falls", "VSYNC falls"),
    pair("frame_rate", RATE, "VSYNC falls", "VSYNC falls"),
    pair("frame_lines", LINES, "VSYNC falls", "VSYNC falls"),
    pair("hsync_width", CLOCKS, "HSYNC falls", "HSYNC rises"),
    pair("vsync_width", LINES, "VSYNC falls", "VSYNC rises"),
    pair("hsync_setup", TIME, "HSYNC changes", "CK falls"),
    pair("hsync_hold", TIME, "CK falls", "HSYNC changes"),
    pair("vsync_setup", TIME, "VSYNC changes", "CK falls"),
    pair("vsync_hold", TIME, "CK falls", "VSYNC changes"),
    pair("hsync_phase", TIME, "HSYNC rises", "CK falls"),
    pair("vsync_phase", TIME, "VSYNC falls", "HSYNC rises"),
];

const ENABLE: &[Pair] = &[
    pair("h_active", CLOCKS, "ENAB rises", "ENAB falls"),
    pair("enable_setup", TIME, "ENAB changes", "CK falls"),
    pair("enable_hold", TIME, "CK falls", "ENAB changes"),
    pair("enable_phase", TIME, "ENAB rises", "CK falls"),
];

/// In lines, a vertical porch counts whole ones and `v_start` numbers them from 0, whereas `from` and `to` count
/// their starts. `v_active`, `v_blank` and `h_display` end at an edge that only a count singles out.
const PORCHES: &[Pair] = &[
    pair("h_start", CLOCKS, "HSYNC falls", "ENAB rises"),
    pair("h_back_porch", CLOCKS, "HSYNC rises", "ENAB rises"),
    pair("h_front_porch", CLOCKS, "ENAB falls", "HSYNC falls"),
    pair("v_start", CLOCKS, "VSYNC falls", "ENAB rises"),
    pair("v_back_porch", CLOCKS, "VSYNC rises", "ENAB rises"),
    pair("v_front_porch", CLOCKS, "ENAB falls", "VSYNC falls"),
];

/// These measures leave out the vertical blanking, so they are compared on a bus with DE on every line.
const H_BLANK: &[Pair] = &[pair("h_blank", CLOCKS, "ENAB falls", "ENAB rises")];
const LINES_BY_ENABLE: &[Pair] = &[
    pair("line_cycle", TIME, "ENAB rises", "ENAB rises"),
    pair("line_rate", RATE, "ENAB rises", "ENAB rises"),
    pair("line_clocks", CLOCKS, "ENAB rises", "ENAB rises"),
];

/// The waits start or end at certain commands, which no edge singles out. DCX never changes during one of the
/// panel's strobes here, nor does CSX rise: the named time is then negative, which `from` and `to` never give.
const MCU: &[Pair] = &[
    pair("write_cycle", TIME, "WRX falls", "WRX falls"),
    pair("clock_cycle", TIME, "WRX rises", "WRX rises"),
    pair("clock_low", TIME, "WRX falls", "WRX rises"),
    pair("clock_high", TIME, "WRX rises", "WRX falls"),
    pair("data_setup", TIME, "data changes", "WRX rises"),
    pair("data_hold", TIME, "WRX rises", "data changes"),
    pair("command_setup", TIME, "DCX changes", "WRX falls"),
    pair("command_hold", TIME, "WRX rises", "DCX changes"),
    pair("select_setup", TIME, "CSX falls", "WRX rises"),
    pair("select_hold", TIME, "WRX rises", "CSX rises"),
    pair("select_wait", TIME, "CSX rises", "WRX falls"),
];

/// The same edges in the same order, with a random time from each to the next. Edges that were at one instant stay
/// together or come in any order.
fn with_random_timing(wave: &Wave, rng: &mut Rng) -> Wave {
    let rows = wave.rows();
    let mut varied = Wave::default();
    for (pin, &level) in wave.pins.iter().zip(&rows[0].1) {
        varied.put(&pin.0, 0.0, level);
    }
    let mut now = 0.0;
    for step in rows.windows(2) {
        let (before, after) = (&step[0].1, &step[1].1);
        let mut changed: Vec<usize> = (0..after.len()).filter(|&pin| before[pin] != after[pin]).collect();
        rng.shuffle(&mut changed);
        for (index, pin) in changed.into_iter().enumerate() {
            if index == 0 || rng.u8(0..4) == 0 {
                now += rng.i64(GAP_NS) as f64;
            }
            varied.put(&wave.pins[pin].0, now, after[pin]);
        }
    }
    varied.until(now + GAP_NS.start as f64)
}

/// A pair in one unit, which is two rows of a spec.
struct Comparison {
    pair: &'static Pair,
    unit: &'static str,
    limit: String,
}

impl Comparison {
    fn ids(&self) -> [String; 2] {
        ["named", "edges"].map(|form| format!("{}_{}_{form}", self.pair.measure, self.unit))
    }

    fn rows(&self) -> String {
        let (Pair { measure, from, to, .. }, limit, [named, edges]) = (self.pair, &self.limit, self.ids());
        format!(
            "{named} = {{ measure = '{measure}', {limit} }}\n{edges} = {{ from = '{from}', to = '{to}', {limit} }}\n"
        )
    }

    /// Puts a minimum or a maximum on or near the extreme that was measured, so that every status occurs.
    fn tighten(&mut self, report: &CaptureReport, rng: &mut Rng) {
        let (least, most) = report.range(&self.ids()[0]);
        let (key, extreme) = if rng.bool() { ("min", least) } else { ("max", most) };
        let step = match self.unit {
            "ns" => 4.0,
            "Hz" => extreme / 200.0,
            _ => 0.4,
        };
        let bound = (extreme + step * f64::from(rng.i8(-3..=3))).round().max(1.0);
        self.limit = format!("{key} = '{bound} {}'", self.unit);
    }
}

fn figures(row: &Check) -> String {
    format!("{:?}, {} from {:?} to {:?}", row.status, row.count, row.min, row.max)
}

/// `keys` is a spec without its rows.
fn assert_forms_agree(keys: &str, pairs: &[&'static [Pair]], bus: impl Fn(&mut Rng) -> Wave) {
    let buses = std::env::var("FORM_BUSES").map_or(BUSES, |text| text.parse().expect("a whole number"));
    let mut disagreements = BTreeMap::<String, Vec<String>>::new();
    for seed in 0..buses {
        let rng = &mut Rng::with_seed(seed);
        let exact = with_random_timing(&bus(rng), rng);
        let period = f64::from(rng.u8(SAMPLE_NS));
        let sampled = exact.sampled(period, 0.0);
        for (wave, rate) in [(exact, SampleRate::Exact), (sampled, SampleRate::Hertz(1e9 / period))] {
            let is_exact = matches!(rate, SampleRate::Exact);
            let mut comparisons = Vec::new();
            // A sampled clock's frequency is judged over runs of cycles, and not cycle by cycle.
            for pair in
                pairs.iter().copied().flatten().filter(|pair| is_exact || pair.measure != "clock_frequency")
            {
                let in_unit = |&unit| Comparison { pair, unit, limit: format!("min = '1 {unit}'") };
                comparisons.extend(pair.units.iter().map(in_unit));
            }
            let check = |comparisons: &[Comparison]| {
                let rows: String = comparisons.iter().map(Comparison::rows).collect();
                let panel = spec(&format!("format_version = 1\n{keys}\n[limits]\n{CLOCK_ROWS}{rows}"));
                check_with(wave.vcd(), &panel, &options(|options| options.sample_rate = Some(rate)))
            };
            let loose = check(&comparisons);
            comparisons.iter_mut().for_each(|comparison| comparison.tighten(&loose, rng));
            let tight = check(&comparisons);
            for comparison in &comparisons {
                let named_count = |report: &CaptureReport| report.row(&comparison.ids()[0]).count;
                let has_cut_violation = named_count(&tight) > named_count(&loose);
                let reports = [(&loose, "a loose limit"), (&tight, &comparison.limit)];
                for (report, limit) in reports.into_iter().take(if has_cut_violation { 1 } else { 2 }) {
                    let [named, edges] = comparison.ids().map(|id| figures(report.row(&id)));
                    if named != edges {
                        let words = comparison.ids().map(|id| report.words(&id)).join(" / ");
                        let what =
                            format!("{} in {}, exact: {is_exact}", comparison.pair.measure, comparison.unit);
                        let case = format!(
                            "seed {seed}, {rate:?}, {limit}: named {named}, but by edges {edges}. {words}"
                        );
                        disagreements.entry(what).or_default().push(case);
                    }
                }
            }
        }
    }
    let lines = disagreements
        .iter()
        .map(|(what, cases)| format!("\n{} times, {what}\n    {}", cases.len(), cases[0]));
    assert!(disagreements.is_empty(), "{}", lines.collect::<String>());
}

const SMALL_TFT: Tft = Tft {
    width: 6,
    height: 3,
    bits: [1; 3],
    clocks: 11,
    hsync: 2,
    first_clock: 2,
    enable_width: 6,
    lines: 10,
    ..Tft::TINY
};

fn tft_keys(further_keys: &str, further_pins: &str) -> String {
    format!(
        "bus = 'tft'\nwidth = 6\nheight = 3\n{further_keys}\n[pins]\nclock.name = 'CK'\nenable.name = 'ENAB'\n\
         red.bits = 1\ngreen.bits = 1\nblue.bits = 1\n{further_pins}"
    )
}

fn tft_bus(enable: Enable) -> Wave {
    Tft { enable, ..SMALL_TFT }.wave()
}

#[test]
fn both_forms_agree_on_an_stn() {
    let keys = "bus = 'stn'\ncolour = true\nwidth = 4\nheight = 4\n[pins]\nclock.name = 'CK'\ndata.bits = 2";
    let wave = Stn { bits: 2, rows: 4, ..Stn::TINY }.wave().renamed(|_, name| name.replace("CP", "CK"));
    assert_forms_agree(keys, &[RASTER_CLOCK, STN], |_| wave.clone());
}

#[test]
fn both_forms_agree_on_a_tft_with_syncs_and_de() {
    let keys = tft_keys("", "");
    assert_forms_agree(&keys, &[RASTER_CLOCK, SYNCS, ENABLE, PORCHES], |_| tft_bus(Enable::OnRows));
    assert_forms_agree(&keys, &[H_BLANK], |_| tft_bus(Enable::OnEveryLine));
}

#[test]
fn both_forms_agree_on_a_tft_with_de_alone() {
    let keys = tft_keys("", "hsync = false\nvsync = false");
    let bus = |enable| tft_bus(enable).without("HSYNC").without("VSYNC");
    assert_forms_agree(&keys, &[RASTER_CLOCK, ENABLE], |_| bus(Enable::OnRows));
    assert_forms_agree(&keys, &[H_BLANK, LINES_BY_ENABLE], |_| bus(Enable::OnEveryLine));
}

#[test]
fn both_forms_agree_on_a_tft_that_counts_its_lines() {
    let keys = tft_keys("first_line = 5\nfirst_clock = 2", "");
    assert_forms_agree(&keys, &[RASTER_CLOCK, SYNCS, ENABLE, PORCHES], |_| tft_bus(Enable::OnRows));
    assert_forms_agree(&keys, &[H_BLANK], |_| tft_bus(Enable::OnEveryLine));
}

#[test]
fn both_forms_agree_on_a_shared_8080_bus() {
    assert_forms_agree("bus = '8080'\nwidth = 4\nheight = 6\n[pins]\ndata.bits = 8", &[MCU], shared_8080_bus);
}

#[test]

fn both_forms_fail_a_last_cycle_that_only_the_clock_outlasts() {
    let mut wave = tft_bus(Enable::Low);
    wave.erase("HSYNC", SMALL_TFT.change(24, 1), f64::from(u32::MAX));
    let comparison = Comparison { pair: &SYNCS[0], unit: "ns", limit: "max = '2 us'".to_owned() };
    let panel = spec(&format!("format_version = 1\n{}\n[limits]\n{}", tft_keys("", ""), comparison.rows()));
    let report = check_with(wave.vcd(), &panel, &options(|_| {}));
    let [named, edges] = comparison.ids().map(|id| figures(report.row(&id)));
    assert_eq!(named, edges);
}
