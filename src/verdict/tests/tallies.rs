use super::fixture::{Fixture, STN, about, ns};
use super::results::result;
use crate::bus::measures::{DATA_HOLD, LINE_CYCLE};
use crate::measure::{Extent, MeasuredValue, Observer, Repeats};
use crate::signal::bounds::Bounds;
use crate::signal::time::Ticks;
use crate::signal::units::Unit;
use crate::verdict::Status::{Fail, Inconclusive, Pass, Warn};
use crate::verdict::tally::{Trend, shift_for};
use crate::verdict::{Case, Tally};

const LIMITS: &str = "line_cycle = { min = '100 ns', warn_above = '200 ns', max = '300 ns' }";

fn whole(value: f64, time: i64) -> MeasuredValue {
    about(LINE_CYCLE, value, time)
}

fn cut(value: f64, time: i64) -> MeasuredValue {
    let measurement = whole(value, time);
    MeasuredValue { extent: Extent::Cut, range: measurement.seen.or_more(), ..measurement }
}

fn tally(limits: &str, measurements: &[MeasuredValue]) -> Tally {
    result(&Fixture::new(STN, limits), measurements).tally
}

fn time_of(case: Option<&Case>) -> Option<Ticks> {
    case.map(|case| case.measurement.time())
}

#[test]
fn a_tally_is_the_same_whether_counted_at_once_or_in_forks() {
    let fixture = Fixture::new(STN, LIMITS);
    let values = [150.0, 80.0, 104.0, 250.0, 80.0, 98.0, 250.0, 104.0];
    for fork_length in [1, 3, 8] {
        let mut judge = fixture.judge();
        let measurements: Vec<_> =
            values.into_iter().zip(1..).map(|(value, time)| whole(value, time)).collect();
        for chunk in measurements.chunks(fork_length) {
            let mut fork = judge.fork();
            for measurement in chunk {
                let pair = MeasuredValue { count: 2, amount: 2 * measurement.amount, per: 2, ..*measurement };
                fork.observe(&pair);
                fork.observe_again(&pair, 3);
            }
            judge.absorb(fork);
        }
        // Each value stands for eight.
        let tally = judge.into_tallies().next().unwrap().measured;
        assert_eq!([tally.count, tally.violations, tally.undecided, tally.warnings], [64, 16, 24, 16]);
        assert_eq!(tally.values, Some(Bounds::between(80.0, 250.0)));
        assert_eq!(tally.mean(Unit::Nanoseconds, fixture.task().resolution), Some(139.5));
        assert_eq!(tally.histogram(), [(80.0, 16), (98.0, 8), (104.0, 16), (150.0, 8), (250.0, 16)]);
        assert_eq!(time_of(tally.worst.as_ref()), Some(ns(2)));
        assert_eq!(time_of(tally.worst_advisory.as_ref()), Some(ns(4)));
        assert_eq!(time_of(tally.worst_undecided.as_ref()), Some(ns(6)));
        assert_eq!(tally.last_violation, Some(ns(5)));
        assert_eq!(tally.trend.bursts(), [ns(2), ns(5)]);
        assert_eq!(tally.refinement, 5.0);
    }
    assert_eq!(Tally::default().mean(Unit::Nanoseconds, fixture.task().resolution), None);
}

#[test]
fn the_refinement_is_the_doubt_towards_the_limit_over_the_margin() {
    let cases = [
        (104.0, 92.0, 105.0, 3.0),
        (96.0, 95.0, 110.0, 3.5),
        (303.0, f64::NEG_INFINITY, 305.0, 2.0),
        (297.0, 295.0, f64::INFINITY, 2.0),
    ];
    for (value, low, high, expected) in cases {
        let limits = if value < 200.0 { "line_cycle.min = '100 ns'" } else { "line_cycle.max = '300 ns'" };
        let measurement = MeasuredValue { range: Bounds::between(low, high), ..whole(value, 1) };
        assert_eq!(tally(limits, &[measurement]).refinement, expected, "{value}");
    }
}

#[test]
fn a_cases_doubt_is_its_wider_finite_side_and_half_of_its_bounds_reference() {
    let cases = [(110.0, 107.0, 115.5, 7.5), (110.0, 103.0, 111.0, 9.0), (290.0, 287.0, f64::INFINITY, 7.0)];
    for (value, low, high, expected) in cases {
        let measurement = MeasuredValue {
            range: Bounds::between(low, high),
            min_reference: Some(Bounds::between(48.0, 52.0)),
            max_reference: Some(Bounds::between(46.0, 54.0)),
            ..whole(value, 1)
        };
        assert_eq!(tally(LIMITS, &[measurement]).worst.unwrap().uncertainty(), expected, "{value}");
    }
}

#[test]
fn a_relative_bound_moves_with_both_ends_of_its_reference() {
    let fixture = Fixture::new(STN, "load_to_clock.min = '120 ns - tWLPH'");
    let measure = fixture.panel.rows()[0].measure;
    let min_reference = Some(Bounds::between(-24.0, -16.0));
    let tally = result(&fixture, &[MeasuredValue { min_reference, ..about(measure, 130.0, 1) }]).tally;
    assert_eq!(tally.margins.least(), Bounds::between(16.0, 44.0));
    let nearest = tally.worst.unwrap().nearest;
    assert_eq!((nearest.bound, nearest.margin), (100.0, 30.0));
}

#[test]
fn a_cut_interval_counts_only_where_it_shows_something_worse() {
    // The whole one's value and the cut one's; then the status, the count, the worst's time and the last violation's.
    let cases = [
        (150.0, 50.0, Pass, 1, 1, None),
        (150.0, 180.0, Pass, 1, 1, None),
        (90.0, 180.0, Inconclusive, 1, 1, None),
        (150.0, 290.0, Warn, 2, 2, None),
        (150.0, 295.0, Inconclusive, 2, 2, None),
        (150.0, 320.0, Fail, 2, 2, Some(2)),
        (330.0, 320.0, Fail, 1, 1, Some(2)),
        (320.0, 320.0, Fail, 1, 1, Some(2)),
        (320.0, 330.0, Fail, 2, 2, Some(2)),
        (150.0, 250.0, Warn, 2, 2, None),
        (240.0, 250.0, Warn, 2, 2, None),
        (250.0, 250.0, Warn, 1, 1, None),
        (260.0, 250.0, Warn, 1, 1, None),
    ];
    let fixture = Fixture::new(STN, LIMITS);
    for case @ (first, second, status, count, worst, last) in cases {
        let result = result(&fixture, &[whole(first, 1), cut(second, 2)]);
        let found = (result.status, result.tally.count, time_of(result.worst()), result.tally.last_violation);
        assert_eq!(found, (status, count, Some(ns(worst)), last.map(ns)), "{case:?}");
    }
    assert_eq!(result(&fixture, &[cut(250.0, 1)]).status, Inconclusive);
}

#[test]
fn a_certain_breach_of_a_cut_interval_outweighs_a_larger_one_that_is_unsure() {
    let fixture = Fixture::new(STN, LIMITS);
    let unsure = |value| MeasuredValue { range: Bounds::between(150.0, 400.0), ..whole(value, 1) };
    assert_eq!(result(&fixture, &[unsure(350.0), cut(320.0, 2)]).status, Fail);
    assert_eq!(result(&fixture, &[unsure(280.0), cut(250.0, 2)]).tally.warnings, 1);
}

#[test]
fn without_its_reference_a_measurement_counts_only_if_it_breaks_the_fixed_bound() {
    let fixture = Fixture::new(STN, "load_to_clock.min = ['120 ns - tWLPH', '50 ns']");
    let status = |value| result(&fixture, &[about(fixture.panel.rows()[0].measure, value, 1)]).status;
    assert_eq!([200.0, 20.0].map(status), [Inconclusive, Fail]);
}

#[test]
fn a_tied_hold_time_fails_only_if_the_set_up_time_would_fail_too() {
    for (setup, expected) in [(9, Inconclusive), (10, Fail)] {
        let fixture = Fixture::new(STN, &format!("data_hold.min = '20 ns'; data_setup.min = '{setup} ns'"));
        let tied = MeasuredValue { is_tied: true, ..about(DATA_HOLD, 0.0, 1) };
        assert_eq!(result(&fixture, &[tied]).status, expected, "{setup}");
    }
}

#[test]
fn the_first_eight_violations_are_kept_and_until_then_each_is_shown() {
    let fixture = Fixture::new(STN, LIMITS);
    let mut judge = fixture.judge();
    for (time, number) in (1..=10).rev().zip(1..) {
        assert_eq!(judge.observe(&whole(50.0, time)) == Repeats::SHOW, number < 8, "{number}");
    }
    let tally = judge.into_tallies().next().unwrap().measured;
    assert!(tally.first_violations.iter().map(|case| case.measurement.time()).eq((1..=8).map(ns)));
}

#[test]
fn bins_merge_into_coarser_ones_and_one_without_a_violation_ends_a_burst() {
    let mut fine = Trend::default();
    fine.coarsen(2);
    assert_eq!(fine.add(Ticks(21), 1.0, true), Ticks(24));
    fine.add(Ticks(30), 2.0, true);
    fine.add(Ticks(33), 3.0, true);
    let mut trend = Trend::default();
    trend.coarsen(4);
    trend.add(Ticks(50), 4.0, false);
    trend.add(Ticks(70), 5.0, true);
    trend.merge(fine);
    let bins: Vec<_> = trend.bins().map(|(start, bin)| (start.0, bin.values.low, bin.values.high)).collect();
    assert_eq!(bins, [(16, 1.0, 2.0), (32, 3.0, 3.0), (48, 4.0, 4.0), (64, 5.0, 5.0)]);
    assert_eq!(trend.bursts(), [Ticks(21), Ticks(70)]);
}

#[test]
fn a_course_keeps_at_most_1024_bins() {
    for (times, shift, bins) in [(1024, 0, 1024), (1025, 1, 513), (2049, 2, 513)] {
        let mut trend = Trend::default();
        for time in 0..times {
            trend.add(Ticks(4096 + time), 0.0, false);
        }
        assert_eq!(trend.bins().count(), bins);
        assert_eq!(shift_for(Ticks(4096), Ticks(4095 + times)), shift);
    }
}
