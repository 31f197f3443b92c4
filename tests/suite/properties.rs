//! What must hold for any bus.

use panelcheck::{Options, Status, Verdict};
use proptest::prelude::*;

use crate::support::*;

/// Buses around the tiny STN's limits, of which about half are legal.
fn stn() -> impl Strategy<Value = Stn> {
    let ns = |range: std::ops::Range<u32>| {
        (range.start * 10..range.end * 10).prop_map(|tenths| f64::from(tenths) / 10.0)
    };
    (
        ns(60..300),
        ns(60..300),
        0.05..0.95f64,
        ns(10..300),
        ns(50..400),
        ns(60..600),
        ns(90..600),
        ns(10..300),
        0..12usize,
    )
        .prop_map(|(high, low, share, gap, pulse, rest, frame_setup, frame_hold, luck)| {
            let (cycle, clocks) = (high + low, if luck == 0 { 5 } else { 6 });
            let line = (clocks - 1) as f64 * cycle + high + gap + pulse + rest;
            Stn {
                cycle,
                high,
                setup: (share * cycle).round(),
                gap,
                pulse,
                line,
                frame_setup,
                frame_hold,
                clocks,
                ..Stn::TINY
            }
        })
}

/// The rows that a bus breaks, from its figures alone.
fn broken_rows(bus: &Stn) -> Vec<&'static str> {
    let rest = bus.line - (bus.clocks - 1) as f64 * bus.cycle - bus.high - bus.gap - bus.pulse;
    let margins = [
        ("tCCL", bus.cycle - 170.0),
        ("tWCLH", bus.high - 80.0),
        ("tWCLL", bus.cycle - bus.high - 80.0),
        ("tDS", bus.setup - 60.0),
        ("tDH", bus.cycle - bus.setup - 60.0),
        ("tWLPH", bus.pulse - 80.0),
        ("tCDLD", bus.gap + bus.pulse - 100.0),
        ("tLDCR", rest - 100.0),
        ("tFS", bus.frame_setup - 120.0),
        ("tFH", bus.frame_hold - 30.0),
        ("fCP", bus.cycle - 170.0),
        ("fFRM", bus.line - 1250.0),
        ("clocks_per_line", bus.clocks as f64 - 6.0),
    ];
    margins.into_iter().filter(|margin| margin.1 < -1e-6).map(|margin| margin.0).collect()
}

/// Periods from 2 ns to 1 µs, as many in each decade.
fn period() -> impl Strategy<Value = f64> {
    (0.3..3.0).prop_map(|power| (10f64.powf(power) * 10.0).round() / 10.0)
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn an_exact_capture_fails_just_the_rows_that_its_bus_breaks(bus in stn()) {
        let report = check(&bus.wave(), "tiny-stn");
        prop_assert_eq!(report.ids(Status::Fail), broken_rows(&bus));
    }

    #[test]
    fn sampling_never_passes_a_bad_stn_or_fails_a_good_one(bus in stn(), period in period(), phase in 0.0..1.0, is_stated: bool) {
        let wave = bus.wave().sampled(period, phase);
        let (text, options) = if is_stated { (wave.vcd(), sampled_every(period)) } else { (wave.csv(), Options::default()) };
        let report = check_with(text, &panel("tiny-stn"), &options);
        prop_assert_ne!(report.verdict, if broken_rows(&bus).is_empty() { Verdict::Fail } else { Verdict::Pass }, "{}", report);
    }

    #[test]
    fn sampling_never_passes_a_bad_tft_or_fails_a_good_one(
        cycle in 92.0..210.0f64, duty in 0.35..0.65f64, lead in 0.03..0.97f64, hsync in 1..5usize, vsync in 1..6usize, period in period(), phase in 0.0..1.0,
    ) {
        let cycle = (cycle * 10.0).round() / 10.0;
        let bus = Tft { cycle, high: (cycle * duty).round(), lead: (cycle * lead).round(), hsync, vsync, ..Tft::TINY };
        let is_legal = (100.0..=200.0).contains(&cycle) && bus.lead >= 15.0 && cycle - bus.lead >= 16.0 && hsync >= 2 && vsync < 5;
        prop_assert_eq!(check(&bus.wave(), "tiny-tft").verdict == Verdict::Pass, is_legal);
        let report = check_with(bus.wave().sampled(period, phase).vcd(), &panel("tiny-tft"), &sampled_every(period));
        prop_assert_ne!(report.verdict, if is_legal { Verdict::Fail } else { Verdict::Pass }, "{}", report);
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn time_order_and_format_change_no_measurement(bus in stn(), offset in -5_000_000_000..5_000_000_000i64, order in Just((0..12).collect::<Vec<usize>>()).prop_shuffle()) {
        let (wave, panel) = (bus.wave().sampled(4.0, 0.5), panel("tiny-stn"));
        let shuffled = Wave { pins: order.iter().map(|&pin| wave.pins[pin].clone()).collect(), ..wave.clone() };
        let moved = shuffled.table("Time (ns)", |picoseconds| (picoseconds / 1000 + offset).to_string());
        let (plain, other) = (check_with(wave.vcd(), &panel, &sampled_every(4.0)), check_with(moved, &panel, &sampled_every(4.0)));
        prop_assert_eq!(plain.figures(), other.figures());
        let worst = |report: &panelcheck::CaptureReport| report.row("tDS").worst.as_ref().unwrap().time_ns;
        prop_assert_eq!(worst(&plain) + offset as f64, worst(&other));
    }
}

#[test]
fn a_capture_cut_at_any_byte_never_gains_a_violation() {
    let (stn, tft) =
        (Stn { frames: 1, bits: 2, ..Stn::TINY }.wave(), Tft { frames: 1, bits: [1; 3], ..Tft::TINY }.wave());
    let one_job = options(|options| options.jobs = std::num::NonZeroUsize::new(1));
    for (text, panel, stride) in [
        (stn.vcd(), panel("tiny-stn"), 1),
        (stn.csv(), panel("tiny-stn"), 3),
        (tft.vcd(), panel("tiny-tft"), 7),
    ] {
        let mut checked = 0;
        for cut in (0..text.len()).step_by(stride) {
            if let Ok(report) = try_check(&text[..cut], &panel, &one_job) {
                assert_ne!(report.verdict, Verdict::Fail, "cut at byte {cut}:\n{report}");
                checked += stride;
            }
        }
        assert!(checked + 600 > text.len(), "only a cut header is refused");
    }
}
