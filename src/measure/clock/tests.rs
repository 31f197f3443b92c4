//! How a sampled clock is cut into runs, and what a run shows.

use super::CycleRuns;
use super::output::Cycle;
use crate::measure::tests::{Log, ns, resolution};

/// Of cycles in a row, each a length and a high time in ns, which are taken so many at a time.
fn runs(shapes: &[(i64, i64)], at_a_time: usize) -> Log {
    let mut cycles = Vec::new();
    let mut start = ns(0);
    for &(length, high) in shapes {
        cycles.push(Cycle { start, end: start + ns(length), high: ns(high) });
        start = start + ns(length);
    }
    let mut log = Log::default();
    let recorder = &mut log.recorder(resolution(10, 1));
    let mut runs = CycleRuns::default();
    for chunk in cycles.chunks(at_a_time) {
        runs.take(chunk, recorder);
    }
    runs.finish(recorder);
    log
}

#[test]
fn a_run_ends_where_the_clock_is_not_steady() {
    let usual = |count| vec![(100, 50); count];
    for (parts, expected) in [
        (vec![usual(511)], vec![511]),
        (vec![usual(800)], vec![256, 256, 288]),
        (vec![usual(1), vec![(120, 50)]], vec![2]),
        (vec![usual(2), vec![(130, 50); 2]], vec![2, 2]),
        (vec![usual(3), vec![(110, 50); 5]], vec![3, 5]),
        (vec![usual(2), vec![(120, 50)], usual(4)], vec![2, 1, 4]),
        (vec![usual(2), vec![(100, 30)], usual(4)], vec![2, 1, 4]),
    ] {
        for at_a_time in [1, 300, 1000] {
            let log = runs(&parts.concat(), at_a_time);
            let counts: Vec<_> = log.seen.iter().step_by(2).map(|run| run.count).collect();
            assert_eq!(counts, expected, "{at_a_time} at a time");
        }
    }
}

#[test]
fn a_run_is_known_better_than_one_cycle() {
    // 840 ns, give or take 11. Two phases in eight cycles leave each pulse 0.75 samples and the rounding: 68 ns in all.
    let log = runs(&[(100, 50), (110, 50)].repeat(4), 8);
    let expected =
        "clock_frequency 9523809.524 in 9400705.053..9650180.941, clock_duty 47.619 in 39.013..56.454";
    assert_eq!(log.text(), expected);
    assert_eq!(log.seen[1].count, 8);
}
