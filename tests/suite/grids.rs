//! Sample periods that a file does not state, and that its digits hide.

use panelcheck::{CaptureReport, Options, SampleRate, Status};

use crate::support::*;

/// Out of step with every sample rate, with 3.65 ns of set-up time to spare.
const BUS: Stn = Stn { cycle: 441.7, high: 220.8, setup: 63.65, line: 4412.9, frames: 12, ..Stn::TINY };

fn printed(wave: &Wave, decimals: usize) -> CaptureReport {
    let text = wave.table("Time [s]", |picoseconds| format!("{:.decimals$}", picoseconds as f64 / 1e12));
    check_with(text, &panel("tiny-stn"), &Options::default())
}

#[test]
fn a_rate_is_found_in_times_with_too_few_digits() {
    let to_10_ns = [12.0, 16.0, 24.0, 27.0, 30.0, 32.0, 40.0, 48.0, 64.0, 75.0, 80.0];
    for (decimals, rates) in [(8, &to_10_ns[..]), (9, &[400.0, 480.0, 800.0])] {
        for megahertz in rates {
            let report = printed(&BUS.wave().sampled(1000.0 / megahertz, 0.3), decimals);
            let found = 1000.0 / report.resolution_ns;
            assert!((found / megahertz - 1.0).abs() < 1e-6, "{found} MS/s for {megahertz}");
            assert_eq!(report.ids(Status::Fail), [""; 0], "{megahertz} MS/s");
        }
    }
}

#[test]
fn of_two_rates_that_print_the_same_times_the_coarser_is_taken() {
    // Both 60 and 40 MS/s put times at 0, 20 and 30 of every 50 ns.
    assert_eq!(printed(&BUS.wave().sampled(1000.0 / 60.0, 0.3), 8).resolution_ns, 25.0);
}

#[test]
fn zeros_after_the_last_digit_hide_no_rate() {
    let wave = BUS.wave().sampled(25.0, 0.3);
    let text = wave.table("Time [s]", |picoseconds| format!("{:.8}0", picoseconds as f64 / 1e12));
    assert_eq!(check_with(text, &panel("tiny-stn"), &Options::default()).resolution_ns, 25.0);
}

#[test]
fn a_steady_bus_at_100_msps_is_not_taken_for_a_coarser_one() {
    for cycle in [400.0, 410.0, 425.0, 430.0, 437.3, 440.0, 450.0, 475.0] {
        for line in [4412.9, 4425.0, 4430.0, 4450.0] {
            let bus = Stn { cycle, line, high: 220.0, setup: 130.0, ..BUS };
            assert_eq!(printed(&bus.wave().sampled(10.0, 0.3), 8).resolution_ns, 10.0, "{cycle}, {line}");
        }
    }
}

#[test]
fn a_clock_that_jitters_at_100_msps_is_not_either() {
    let bus = Stn { setup: 130.0, ..BUS };
    let mut wave = bus.wave();
    for line in 0..bus.last_line() {
        wave.shift("CP", bus.rise(line, 2), bus.rise(line, 2) + f64::from(line * line % 31));
    }
    assert_eq!(printed(&wave.sampled(10.0, 0.3), 8).resolution_ns, 10.0);
}

fn hint(report: &CaptureReport) -> Option<&String> {
    report.notes.iter().find(|note| note.contains("--sample-rate"))
}

fn dumped(text: String) -> CaptureReport {
    check_with(text, &panel("tiny-stn"), &Options::default())
}

#[test]
fn a_failure_within_an_unknown_writers_grid_names_a_rate_that_clears_it() {
    for (megahertz, rate) in [(24.0, "24MS/s"), (40.0, "40MS/s"), (27.0, "27MS/s")] {
        let text = Stn { setup: 61.0, ..BUS }.wave().sampled(1000.0 / megahertz, 0.3).vcd();
        let report = dumped(text.clone());
        assert_eq!(report.ids(Status::Fail), ["tDS"]);
        assert_has(hint(&report).unwrap(), &[&format!("--sample-rate {rate}.")]);
        let given = options(|options| options.sample_rate = Some(rate.parse().unwrap()));
        assert_eq!(check_with(text, &panel("tiny-stn"), &given).ids(Status::Fail), [""; 0]);
    }
}

#[test]
fn no_rate_is_named_where_sampling_explains_nothing() {
    let failing = BUS.wave().sampled(25.0, 0.3).vcd();
    let with = |change: fn(&mut Options)| check_with(failing.clone(), &panel("tiny-stn"), &options(change));
    let reports = [
        dumped(Stn { setup: 200.0, ..BUS }.wave().sampled(25.0, 0.3).vcd()),
        dumped(Stn { setup: 30.0, ..BUS }.wave().sampled(10.0, 0.3).vcd()),
        dumped(failing.replace("$version test", "$version Icarus Verilog")),
        with(|options| options.sample_rate = Some(SampleRate::Exact)),
        with(|options| options.skip = vec!["tDS".into()]),
    ];
    for report in &reports {
        assert_eq!(hint(report), None);
    }
}

#[test]
fn a_late_time_off_the_grid_shows_that_a_dump_was_not_sampled() {
    let bus = Stn { frames: 60, ..Stn::TINY };
    let line = bus.last_line() - 5;
    let desk = Desk::new();
    for (setup, is_named) in [(40.0, true), (41.0, false)] {
        desk.write("late.vcd", bus.wave().shift("data", bus.rise(line, 2), bus.fall(line, 2) - setup).vcd());
        let ran = desk.run("late.vcd --panel tiny.toml --json -").exits(1);
        assert_eq!(ran.out.contains("--sample-rate"), is_named, "{setup}");
    }
}
