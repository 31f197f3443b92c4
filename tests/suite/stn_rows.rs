//! Every STN row exactly on its limit, and one picosecond past it. The figures are the datasheets'.

use panelcheck::{CaptureReport, Options, Panel, Status, Verdict};

use crate::support::*;

const PS: f64 = 0.001;

struct Sheet {
    panel: Panel,
    bus: Stn,
    /// In nanoseconds.
    minimums: Vec<(&'static str, f64)>,
    clock_mhz: (f64, f64),
    most_frames_hz: Option<f64>,
}

fn sheets() -> [Sheet; 4] {
    let ids =
        ["tCCL", "tWCLH", "tWCLL", "tDS", "tDH", "tWLPH", "tWLPL", "tLCL", "tFS", "tFH", "tCDLD", "tLDCR"];
    let sheet = |id, vdd, bus, minimums: &[u16], clock_mhz, most_frames_hz| Sheet {
        panel: panel(id).with_vdd(vdd).unwrap(),
        bus,
        minimums: ids.into_iter().zip(minimums.iter().map(|&ns| f64::from(ns))).collect(),
        clock_mhz,
        most_frames_hz,
    };
    let mut dual =
        sheet("kcs077", 5.0, Stn::DUAL, &[62, 25, 25, 25, 20, 50, 370, 420, 100, 30], (4.03, 16.0), None);
    dual.minimums.extend([("tCL", 0.0), ("tLC", 0.0)]);
    [
        sheet(
            "kcg047",
            3.3,
            Stn::QVGA,
            &[170, 80, 80, 60, 60, 80, 400, 500, 120, 30, 100, 100],
            (2.016, 1000.0 / 170.0),
            Some(150.0),
        ),
        sheet(
            "kcg057",
            3.3,
            Stn::QVGA,
            &[100, 40, 40, 35, 35, 50, 400, 500, 120, 30, 60, 80],
            (2.016, 10.0),
            Some(80.0),
        ),
        sheet(
            "kcg057",
            5.0,
            Stn::QVGA,
            &[100, 30, 30, 25, 25, 40, 400, 500, 120, 30, 60, 60],
            (2.016, 10.0),
            Some(80.0),
        ),
        dual,
    ]
}

impl Sheet {
    fn check(&self, wave: &Wave) -> CaptureReport {
        check_with(wave.vcd(), &self.panel, &Options::default())
    }

    /// One data line is enough where the picture does not matter, and quicker.
    fn narrow(&self) -> Stn {
        Stn { bits: 1, ..self.bus.clone() }
    }
}

/// Makes one interval of the row `id` last `ns`, and gives the time of its later edge.
fn squeeze(wave: &mut Wave, bus: &Stn, id: &str, ns: f64) -> f64 {
    let (fall, next, load) = (bus.fall(1, 4), bus.fall(1, 5), bus.load_fall(1));
    let (last, first) = (bus.fall(1, bus.clocks - 1), bus.rise(2, 0));
    let (marked, early) = (bus.load_fall(0), bus.load_fall(-2));
    let (_, time) = match id {
        "tCCL" => (
            wave.shift("CP", next - bus.high, fall + ns / 2.0)
                .shift("data", next - bus.setup, fall + ns / 2.0)
                .shift("CP", next, fall + ns),
            fall + ns,
        ),
        "tWCLH" => (wave.shift("CP", fall - bus.high, fall - ns), fall),
        "tWCLL" => (wave.shift("CP", next - bus.high, fall + ns), fall + ns),
        "tDS" => (wave.shift("data", fall - bus.setup, fall - ns), fall),
        "tDH" => (wave.shift("data", next - bus.setup, fall + ns), fall + ns),
        "tWLPH" => (wave.shift("LOAD", load - bus.pulse, load - ns), load),
        "tWLPL" => (wave.pulse("LOAD", early + ns, early + 900.0), early + ns),
        "tLCL" => (wave.pulse("LOAD", early + (ns - 100.0).round().max(370.0), early + ns), early + ns),
        "tFS" => (wave.shift("FRM", marked - bus.frame_setup, marked - ns), marked),
        "tFH" => (wave.shift("FRM", marked + bus.frame_hold, marked + ns), marked + ns),
        "tCDLD" => {
            (wave.shift("LOAD", load - bus.pulse, last - 50.0).shift("LOAD", load, last + ns), last + ns)
        }
        "tCL" => (wave.shift("LOAD", load - bus.pulse, last + ns), last),
        "tLDCR" | "tLC" => (wave.shift("LOAD", load, first - ns), first.max(first - ns)),
        _ => unreachable!("{id}"),
    };
    time
}

#[test]
fn each_minimum_passes_on_its_limit_and_fails_just_under() {
    for sheet in sheets() {
        let (bus, legal) = (sheet.narrow(), sheet.narrow().wave());
        for &(id, limit) in &sheet.minimums {
            let mut wave = legal.clone();
            squeeze(&mut wave, &bus, id, limit);
            let report = sheet.check(&wave);
            assert_eq!((report.verdict, report.range(id).0), (Verdict::Pass, limit), "{id}\n{report}");

            let mut wave = legal.until(bus.fall(4, 0));
            let time = squeeze(&mut wave, &bus, id, limit - PS);
            let report = sheet.check(&wave);
            let (row, worst) = (report.row(id), report.row(id).worst.as_ref().unwrap());
            assert_eq!(
                (report.verdict, row.status, row.violations, worst.margin),
                (Verdict::Fail, Status::Fail, 1, -PS),
                "{id}\n{report}"
            );
            assert!((worst.time_ns - time).abs() < PS / 2.0, "{id} is at {}, not {time}", worst.time_ns);
            assert_has(&report.words(id), &["0.001 ns"]);
        }
    }
}

#[test]
fn a_short_load_pulse_needs_a_longer_delay_on_kcs077() {
    let bus = Stn { bits: 1, ..Stn::DUAL };
    for (delay, status) in [(50.0, Status::Pass), (50.0 - PS, Status::Fail)] {
        let (mut wave, fall) = (bus.wave().until(bus.fall(4, 0)), bus.rise(2, 0) - delay);
        wave.shift("LOAD", bus.load_fall(1), fall).shift("LOAD", bus.load_fall(1) - bus.pulse, fall - 70.0);
        let report = check(&wave, "kcs077");
        assert_eq!(report.row("tLC").status, status, "120 ns less a pulse of 70 ns is 50 ns");
        assert_has(&report.notes.concat(), &["No drawing confirms the edges of tLC"]);
    }
}

#[test]
fn the_clock_rate_passes_at_both_ends_and_fails_just_outside() {
    for sheet in sheets() {
        let (slowest, fastest) =
            ((1e6 / sheet.clock_mhz.0).floor() * PS, (1e6 / sheet.clock_mhz.1 - 1e-6).ceil() * PS);
        for (cycle, status) in [
            (slowest, Status::Pass),
            (slowest + PS, Status::Fail),
            (fastest, Status::Pass),
            (fastest - PS, Status::Fail),
        ] {
            let bus = Stn { cycle, high: 30.0, setup: 30.0, line: 62_000.0, rows: 2, ..sheet.narrow() };
            assert_eq!(
                sheet.check(&bus.wave()).row("fCP").status,
                status,
                "{} at {cycle} ns",
                sheet.panel.id()
            );
        }
    }
}

#[test]
fn the_frame_rate_passes_from_70_hz_warns_over_80_and_fails_outside_its_limits() {
    for sheet in sheets() {
        let over_80 = if sheet.most_frames_hz == Some(80.0) { Status::Fail } else { Status::Warn };
        let mut cases = vec![
            (14_285_714.285, Status::Pass),
            (14_285_714.286, Status::Fail),
            (12.5e6, Status::Pass),
            (12.5e6 - PS, over_80),
        ];
        if sheet.most_frames_hz == Some(150.0) {
            cases.extend([(6_666_666.667, Status::Warn), (6_666_666.666, Status::Fail)]);
        }
        for (frame_ns, status) in cases {
            let mut wave = Wave { end_ns: frame_ns + 9000.0, ..Wave::default() };
            wave.set("CP", 0.0, false).pulse("LOAD", 5000.0, 6000.0);
            for start in [0.0, frame_ns] {
                wave.pulse("FRM", start + 1000.0, start + 4000.0).pulse(
                    "LOAD",
                    start + 2000.0,
                    start + 3000.0,
                );
            }
            let report = sheet.check(&wave);
            assert_eq!(report.row("fFRM").status, status, "{} at {frame_ns} ns", sheet.panel.id());
        }
    }
}

#[test]
fn clocks_and_lines_fail_when_too_few_and_warn_when_too_many() {
    for sheet in sheets() {
        let bus = sheet.narrow();
        let cases = [
            (Stn { clocks: bus.clocks - 1, ..bus.clone() }, "clocks_per_line", Status::Fail),
            (Stn { clocks: bus.clocks + 1, ..bus.clone() }, "clocks_per_line", Status::Warn),
            (Stn { rows: 239, ..bus.clone() }, "lines_per_frame", Status::Fail),
            (Stn { blank_lines: 1, ..bus.clone() }, "lines_per_frame", Status::Warn),
            (Stn { frame_hold: bus.line + 100.0, ..bus.clone() }, "frm_lines", Status::Fail),
        ];
        for (bus, id, status) in cases {
            let report = sheet.check(&bus.wave());
            assert_eq!(report.ids(status), [id], "{report}");
            assert_eq!(report.verdict, if status == Status::Warn { Verdict::Pass } else { Verdict::Fail });
        }
    }
}

#[test]
fn load_may_pause_for_a_seventieth_of_a_second_and_vary_by_one_percent() {
    for sheet in sheets() {
        let bus = Stn { rows: 3, ..sheet.narrow() };
        let last = bus.load_fall(bus.last_line());
        for (past, paused, varied) in [(0.0, Status::Pass, Status::Pass), (PS, Status::Fail, Status::Warn)] {
            let mut wave = bus.wave().until(last + 560.0 + 14_285_714.285 + 2.0 * past);
            wave.shift("LOAD", last, last + 560.0 + past);
            let report = sheet.check(&wave);
            assert_eq!(
                (report.row("load_running").status, report.row("load_steady").status),
                (paused, varied),
                "{report}"
            );
        }
    }
}
