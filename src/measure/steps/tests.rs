//! What is followed of every kind of bus, driven step by step.

use super::frames::FrameBuilder;
use super::meter::{BusState, Meter};
use super::monitor::{BusActivity, PinMonitor};
use super::step::{Offset, Point, Step};
use crate::bus::measures::{FRAME_LINES, LINE_CLOCKS, LINE_CYCLE};
use crate::bus::pins::{DATA, DISPLAY, FRAME, LINE, SUPPLY};
use crate::bus::{Bus, ReferenceInterval};
use crate::measure::clock::ClockOutput;
use crate::measure::measurement::RawValue;
use crate::measure::restate::Restatements;
use crate::measure::task::Task;
use crate::measure::tests::{BUS, Log, ns, task};
use crate::signal::bounds::Bounds;
use crate::signal::levels::Levels;
use crate::signal::pins::PinSet;
use crate::signal::units::Unit;

const LIT: Levels = Levels::new(DISPLAY.alone(), PinSet::NONE);

fn at(time: i64) -> Point {
    Point { time: ns(time), leaves: ns(time), ..Point::default() }
}

fn step(time: i64, before: Levels, after: Levels) -> Step {
    Step { now: at(time), before, after, edges: after.edges_from(before), ..Step::default() }
}

/// Lit from 100 ns, with an edge of LOAD at each of these times.
fn activity(task: &Task, edges: impl IntoIterator<Item = i64>) -> BusActivity {
    let mut activity = BusActivity::new(task);
    activity.settle(&step(100, Levels::GAP, LIT));
    for time in edges {
        activity.advance(&step(time, LIT, LIT.inverting(LINE.alone())));
    }
    activity
}

/// What is measured on a lit bus, where a line's clocks are also wanted as a time and in lines.
fn metered(task: &Task, act: impl FnOnce(&mut Meter)) -> (String, PinSet) {
    let custom = vec![LINE_CLOCKS.in_unit(Unit::Nanoseconds), LINE_CLOCKS.in_unit(Unit::Lines)];
    let mut log = Log { custom, ..Log::default() };
    let mut state = BusState {
        activity: activity(task, []),
        ..BusState::new(task, Restatements::wanted_by(&log), false)
    };
    act(&mut Meter {
        task,
        frames: &mut FrameBuilder::new(task),
        state: &mut state,
        recorder: log.recorder(task.resolution),
    });
    (log.text(), state.monitor.findings.placed_by_clock)
}

#[test]
fn nothing_is_measured_on_an_undefined_pin_or_before_the_display_is_on() {
    let (text, _) = metered(&task(0), |meter| {
        meter.state.undefined = FRAME.alone();
        meter.record(FRAME_LINES, RawValue::of(1, ns(200), ns(300)));
        meter.record_possible(FRAME_LINES, ns(200), Bounds::exactly(2.0));
        meter.record_possible(LINE_CYCLE, ns(50), Bounds::exactly(3.0));
        meter.state.undefined = PinSet::NONE;
        meter.record_possible(FRAME_LINES, ns(50), Bounds::exactly(4.0));
        meter.record_possible(FRAME_LINES, ns(100), Bounds::exactly(5.0));
    });
    assert_eq!(text, "line_cycle 0 in 3..3, frame_lines 0 in 5..5");
}

#[test]
fn a_derived_count_is_restated_only_as_a_time() {
    let reference =
        ReferenceInterval { measure: LINE_CLOCKS, pin: LINE, gives: Vec::new(), is_timed_apart: true };
    let bus = Bus { reference: Some(reference), ..BUS.clone() };
    let derive = |meter: &mut Meter| {
        meter.derive(LINE_CLOCKS, RawValue::of(3, ns(200), ns(700)));
        meter.derive(FRAME_LINES, RawValue::of(2, ns(200), ns(700)));
    };
    assert_eq!(
        metered(&Task { bus: &bus, ..task(10) }, derive).0,
        "line_clocks 500 in 490..510, frame_lines 2"
    );
    assert_eq!(metered(&task(10), derive).0, "");
}

#[test]
fn whole_lines_are_told_by_clocks_or_else_by_time() {
    // The second edge is five lines on, and later in its line by so many clocks and ns.
    for (period, line_clocks, clocks, time, is_tied, expected, rests_on_clock) in [
        (10, 3, 0, 20, false, "5", false),
        (10, 3, 0, 19, false, "5", true),
        (10, 3, 0, -30, false, "5", true),
        (10, 3, -1, -21, false, "4", false),
        (10, 3, -1, -20, false, "4", true),
        (10, 3, 1, -30, false, "5 in 4..6", true),
        (0, 3, 1, -30, false, "5", true),
        (10, 3, 1, 30, true, "5", false),
        (10, 3, 0, 30, true, "5 in 4..6", false),
        (10, 3, -1, -30, true, "4 in 3..5", false),
        (10, 3, -2, -30, true, "4", false),
        (10, 2, -1, 20, false, "5", false),
        (10, 2, 0, 19, false, "5 in 4..6", false),
        (10, 2, 0, -20, false, "4 in 3..5", false),
        (10, 2, 0, -21, false, "4", false),
    ] {
        // A tie counts wherever it is: at either edge, or at the start of either's line.
        for tie in 0..4 {
            let point = |end: i64, lines, clocks, time| {
                let offset = Offset { ticks: ns(time), clocks, is_tied: is_tied && tie == end };
                Point { lines, offset: Some(offset), is_tied: is_tied && tie == end + 2, ..at(1000 * lines) }
            };
            let (text, placed) = metered(&task(period), |meter| {
                meter.state.lines.start_line(Point { clocks: 7, ..at(0) });
                meter.state.lines.start_line(Point { clocks: 7 + line_clocks, ..at(500) });
                meter.measure_whole_lines(
                    FRAME_LINES,
                    point(0, 2, 2, 100),
                    point(1, 7, 2 + clocks, 100 + time),
                );
            });
            assert_eq!(text, format!("frame_lines {expected}"), "{clocks} clocks, {time} ns");
            assert_eq!(
                placed,
                if rests_on_clock { FRAME.alone() } else { PinSet::NONE },
                "{clocks} clocks, {time} ns"
            );
        }
    }
}

#[test]
fn a_bus_runs_from_the_first_of_eight_edges_without_a_lull() {
    for (lull, edges, since) in
        [(1000, 6, None), (1_000_000, 7, Some(200)), (1_000_001, 7, None), (1_000_001, 8, Some(1_000_201))]
    {
        let times = [200].into_iter().chain((0..edges).map(|edge| 200 + lull + edge));
        assert_eq!(activity(&task(0), times).running_since(), since.map(ns), "{edges} after {lull}");
    }
}

#[test]
fn a_cut_interval_tells_only_while_the_bus_runs() {
    let activity = activity(&task(0), (2..10).map(|edge| 100 * edge));
    for (from, to, expected) in
        [(0, 2000, Some((200, 900))), (300, 400, Some((300, 400))), (900, 2000, None), (0, 150, None)]
    {
        let expected = expected.map(|(from, to)| (ns(from), ns(to)));
        let part = activity.telling_part(at(from).as_cut(), at(to).as_cut());
        assert_eq!(part.map(|(from, to)| (from.time, to.time)), expected);
        assert_eq!(activity.telling_span(ns(from), ns(to)), expected);
    }
}

#[test]
fn only_a_supply_that_is_seen_to_be_low_puts_the_display_out() {
    let activity = BusActivity::new(&Task { captured: DISPLAY | SUPPLY, ..task(0) });
    let levels = [LIT, LIT.inverting(SUPPLY.alone()), Levels::new(DISPLAY.alone(), SUPPLY.alone())];
    assert_eq!(levels.map(|after| activity.is_display_on_after(&step(0, LIT, after))), [false, true, true]);
}

#[test]
fn dots_tell_which_data_pins_were_read_at_each_level() {
    let mut monitor = PinMonitor::new(&task(0));
    monitor.note_dots(&[0b011, 0b110]);
    let found = monitor.findings;
    assert_eq!(
        (found.read_high, found.read_low),
        (PinSet::from_bits(0b111), DATA - PinSet::from_bits(0b010))
    );
}

#[test]
fn the_longest_stop_is_kept_whatever_follows_it() {
    let running = (2..10).map(|edge| 100 * edge);
    for (later, expected) in [([5000, 7000], (900, 5000)), ([5000, 9200], (5000, 9200))] {
        let stop = activity(&task(0), running.clone().chain(later)).longest_stop.unwrap();
        assert_eq!((stop.from, stop.to), (ns(expected.0), ns(expected.1)));
    }
}

#[test]
fn a_rows_dots_are_given_only_if_it_began_recently_enough() {
    // Whether older ones are still at hand depends on where the chunks were cut.
    let mut frames = FrameBuilder::new(&Task { keeps_frames: true, ..task(0) });
    frames.take(&ClockOutput { dots: (0..40_000).collect(), ..ClockOutput::default() });
    frames.now = 32_768 + 10;
    assert_eq!(frames.dots(10..12), [10, 11]);
    assert!(frames.dots(9..12).is_empty());
}
