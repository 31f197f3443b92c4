//! Counts of clocks from times alone, on a bus whose rows have 30 clocks and with samples of 10 ns.

use super::Deriver;
use super::length::{LengthGroup, TimeSpan};
use crate::bus::measures::LINE_CLOCKS;
use crate::bus::pins::LINE;
use crate::bus::{Bus, Measure, ReferenceInterval};
use crate::measure::measurement::RawValue;
use crate::measure::task::Task;
use crate::measure::tests::{BUS, Log, ns, task};
use crate::signal::bounds::Bounds;
use crate::signal::time::Ticks;
use crate::signal::units::Unit;

const ROW: Measure = Measure::new("row", Unit::Clocks);
const PORCH: Measure = Measure::new("porch", Unit::Clocks);

/// So many intervals of this length, one in each line of 10 µs from the first.
fn series(measure: Measure, first: i64, count: i64, length: i64) -> Vec<(Measure, RawValue)> {
    (first..first + count)
        .map(|line| (measure, RawValue::of(0, ns(10_000 * line), ns(10_000 * line + length))))
        .collect()
}

fn derived(all: &[Vec<(Measure, RawValue)>], kept: impl Fn(Measure) -> bool) -> Log {
    let reference =
        ReferenceInterval { measure: ROW, pin: LINE, gives: vec![PORCH, LINE_CLOCKS], is_timed_apart: false };
    let bus = Bus { width: 80, reference: Some(reference), ..BUS.clone() };
    let mut deriver = Deriver::new(&Task { bus: &bus, ..task(10) }).unwrap();
    let mut log = Log::default();
    for (measure, sample) in all.concat() {
        deriver.take(measure, &sample, &mut log);
    }
    deriver.finish(&mut log);
    log.seen.retain(|seen| kept(seen.measure));
    log
}

#[test]
fn sixteen_rows_of_one_length_show_the_clock() {
    let log = derived(&[series(ROW, 0, 16, 3000), series(ROW, 16, 1, 2900)], |_| true);
    let clock = "clock_cycle 100 in 99.667..100.333, clock_frequency 10000000 in 9966777.409..10033444.816";
    assert_eq!(log.text(), format!("{clock}, row 0 in -inf..inf, row 29"));
    assert_eq!((log.seen[0].amount, log.seen[0].per, log.seen[0].count), (ns(16 * 3000).0, 16 * 30, 16));
    assert_eq!(derived(&[series(ROW, 0, 15, 3000)], |_| true).text(), "row 0 in -inf..inf");
}

#[test]
fn an_interval_is_counted_in_the_clock_of_its_time() {
    let cut = |length| vec![(PORCH, RawValue::of(0, ns(0), ns(length)).cut_if(true))];
    for (porches, expected) in [
        (vec![series(PORCH, 2, 3, 1048)], "porch 10 in 10..11"),
        (vec![series(PORCH, 2, 3, 1052)], "porch 11 in 10..11"),
        (vec![series(PORCH, 20, 1, 1200)], "porch 6"),
        (vec![series(PORCH, 40, 1, 1200)], "porch 8 in 6..12"),
        (vec![series(PORCH, 2, 1, 1200), cut(1200)], "porch 12"),
        (vec![series(PORCH, 2, 1, 1200), cut(1500), cut(2000), cut(1700)], "porch 12, porch 20 in 20..inf"),
    ] {
        let all = [series(ROW, 0, 16, 3000), series(ROW, 16, 16, 6000), porches.concat()];
        assert_eq!(derived(&all, |measure| measure == PORCH).text(), expected);
    }
}

#[test]
fn a_count_stands_for_its_group_and_knows_the_length_of_its_line() {
    let all = [series(ROW, 0, 16, 3000), series(LINE_CLOCKS, 0, 16, 10_000), series(PORCH, 1, 3, 500)];
    let porch = derived(&all, |measure| measure == PORCH).seen[0];
    assert_eq!((porch.amount, porch.per, porch.count, porch.from), (15, 3, 3, ns(10_000)));
    assert_eq!(porch.max_reference, Some(Bounds::exactly(100.0)));
}

#[test]
fn a_group_takes_lengths_one_sample_apart_and_lies_between_them() {
    let span = |from, length| TimeSpan { from: Ticks(from), to: Ticks(from + length) };
    let mut group = LengthGroup::new(span(0, 100), 10.0);
    assert_eq!(group.length(), Bounds::between(90.0, 110.0));
    assert_eq!([80, 90, 114, 120].map(|length| group.admits(span(500, length))), [false, true, true, false]);
    group.add(span(500, 110));
    assert_eq!(
        (group.length(), group.mean(), group.longest()),
        (Bounds::between(100.0, 110.0), 105.0, 110.0)
    );
}
