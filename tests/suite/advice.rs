//! Advice that works at the capture's sample rate, and faults that are placed in time.

use panelcheck::{CaptureReport, Options, Status};
use proptest::prelude::*;

use crate::support::*;

const BUS: Stn = Stn::TINY;

/// The nanoseconds, or megahertz, that follow `lead` in a row's advice.
fn advised(report: &CaptureReport, id: &str, lead: &str) -> f64 {
    let words = report.words(id);
    let (_, rest) = words.split_once(lead).unwrap_or_else(|| panic!("{words}"));
    rest.split(' ').next().unwrap().parse().unwrap()
}

fn sampled(wave: &Wave, id: &str, period: f64, phase: f64) -> CaptureReport {
    check_with(wave.sampled(period, phase).vcd(), &panel(id), &sampled_every(period))
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_bus_that_is_changed_as_advised_passes_at_the_same_rate(
        row in 0..4usize, short in 1.0..38.0f64, period in 2.0..21.0f64, phases in (0.0..1.0, 0.0..1.0),
    ) {
        let slow = Stn { cycle: 437.3, line: 4371.7, ..BUS };
        let with = |ns: f64| match row {
            0 => Stn { setup: ns, ..slow.clone() },
            1 => Stn { setup: slow.cycle - ns, ..slow.clone() },
            2 => Stn { high: ns, ..slow.clone() },
            _ => Stn { frame_setup: ns, ..slow.clone() },
        };
        let (id, lead) = [("tDS", "move it "), ("tDH", "move it "), ("tWCLH", "that by "), ("tFS", "move it ")][row];
        let before = sampled(&with(short).wave(), "tiny-stn", period, phases.0);
        if before.row(id).status == Status::Fail {
            let after = sampled(&with(short + advised(&before, id, lead)).wave(), "tiny-stn", period, phases.1);
            prop_assert_eq!(after.row(id).status, Status::Pass, "{}\n{}", before.words(id), after);
        }
    }

    #[test]
    fn a_clock_that_is_slowed_as_advised_passes(cycle in 80.0..98.0f64, period in 2.0..11.0f64, phase in 0.0..1.0) {
        let at = |cycle: f64| {
            sampled(&Tft { cycle, high: cycle / 2.0, lead: cycle / 2.0, ..Tft::TINY }.wave(), "tiny-tft", period, phase)
        };
        let slowed = at(1e3 / advised(&at(cycle), "clock_frequency", "at most "));
        prop_assert_eq!(slowed.row("clock_frequency").status, Status::Pass, "{}", slowed);
    }
}

#[test]
fn exact_times_need_no_more_than_the_shortfall() {
    assert_has(
        &check(&Stn { setup: 41.0, ..BUS }.wave(), "tiny-stn").words("tDS"),
        &["move it 19 ns earlier"],
    );
}

/// A long bus whose data is late on these clocks of these lines.
fn late_on(lines: &[i32], clocks: std::ops::Range<usize>) -> CaptureReport {
    let bus = Stn { frames: 40, ..BUS };
    let mut wave = bus.wave();
    for &line in lines {
        for clock in clocks.clone() {
            wave.shift("data", bus.rise(line, clock), bus.fall(line, clock) - 40.0);
        }
    }
    check_with(wave.vcd(), &panel("tiny-stn"), &Options::default())
}

#[test]
fn the_first_and_the_last_violation_are_placed() {
    let report = late_on(&[3, 4, 9, 50, 51, 52, 300], 1..5);
    let row = report.row("tDS");
    assert_eq!(
        (row.first_violation_ns, row.last_violation_ns),
        (Some(BUS.fall(3, 1)), Some(BUS.fall(300, 4)))
    );
    assert!(!report.words("tDS").contains("recur"));
    assert_eq!(report.row("tDH").first_violation_ns, None);
}

#[test]
fn violations_and_bursts_of_them_that_recur_get_their_interval() {
    let lines = [10, 60, 110, 160, 210];
    assert_has(&late_on(&lines, 2..3).words("tDS"), &["recur every 200 µs"]);
    assert_has(&late_on(&lines, 1..6).words("tDS"), &["recur every 200 µs"]);
    assert_has(&late_on(&Vec::from_iter(0..320), 2..3).words("tDS"), &["recur every 4 µs", "once a line"]);
}

#[test]
fn a_twin_is_named_only_where_it_does_without_every_failing_row() {
    let advice = |megahertz: f64| {
        // Linux's mode for this panel, whose sync and back porch are 20 clocks and 10 lines too long.
        let mode =
            format!("Modeline \"800x480\" {megahertz} 800 1010 1030 1076 480 502 512 535 -hsync -vsync\n");
        check_with(mode, &panel("at070tn92"), &Options::default()).words("h_start")
    };
    assert_has(&advice(33.333), &["HSYNC and VSYNC", "--panel at070tn92-de"]);
    assert!(!advice(50.0).contains("--panel"));
}
