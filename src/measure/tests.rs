//! Measuring needs a bus and an observer, and no limit. The tests of its parts share those that are here.

use std::sync::LazyLock;

use super::observer::Recorder;
use super::{Extent, MeasuredValue, Observer, Repeats, Task, TimeResolution};
use crate::bus::pins::{CLOCK, DISPLAY, FRAME, LINE};
use crate::bus::{Bus, Measure};
use crate::panel::Panel;
use crate::signal::time::{ResolutionSource, SampleSpacing, Timebase};
use crate::tests::measure_dump;

pub(super) use crate::tests::ns;

/// An STN with two rows of three clocks.
pub(super) static BUS: LazyLock<Bus> =
    LazyLock::new(|| Bus { width: 8, height: 2, ..Panel::load("kcg047").unwrap().bus });

pub(super) fn resolution(period_ns: i64, rounding_ns: i64) -> TimeResolution {
    let period = ns(period_ns).0 as f64;
    let rounding = ns(rounding_ns).0 as f64;
    TimeResolution {
        timebase: Timebase::Picoseconds,
        spacing: SampleSpacing { period, rounding, source: ResolutionSource::Flag },
    }
}

/// On that bus, with clock pulses of 100 ns.
pub(super) fn task(period_ns: i64) -> Task<'static> {
    Task { pulse_ns: 100.0, ..Task::new(&BUS, resolution(period_ns, 0), CLOCK | LINE | FRAME) }
}

/// Its name, its value and any range, to three decimals.
pub(super) fn line(measurement: &MeasuredValue) -> String {
    let MeasuredValue { measure, value, range, .. } = measurement;
    let [value, low, high] = [*value, range.low, range.high].map(|figure| (figure * 1e3).round() / 1e3 + 0.0);
    let range = if low == value && high == value { String::new() } else { format!(" in {low}..{high}") };
    format!("{} {value}{range}", measure.name)
}

/// Keeps all that it is shown.
#[derive(Default)]
pub(super) struct Log {
    pub seen: Vec<MeasuredValue>,
    pub custom: Vec<Measure>,
}

impl Log {
    pub fn recorder(&mut self, resolution: TimeResolution) -> Recorder<'_> {
        Recorder { resolution, observer: self }
    }

    pub fn text(&self) -> String {
        self.seen.iter().map(line).collect::<Vec<_>>().join(", ")
    }
}

impl Observer for Log {
    fn fork(&self) -> Self {
        Self { seen: Vec::new(), custom: self.custom.clone() }
    }

    fn absorb(&mut self, fork: Self) {
        self.seen.extend(fork.seen);
    }

    fn wants(&self, _: Measure) -> bool {
        true
    }

    fn custom_measures(&self) -> Vec<Measure> {
        self.custom.clone()
    }

    fn observe(&mut self, measurement: &MeasuredValue) -> Repeats {
        self.seen.push(*measurement);
        Repeats::SHOW
    }

    fn observe_again(&mut self, _: &MeasuredValue, _: u64) {
        unreachable!("it asks to be shown each one");
    }
}

/// Ten lines of 1 µs with three clocks of 100 ns each. FRM marks every fourth.
fn dump() -> String {
    let mut text =
        "$timescale 1ns $end $var wire 1 c cp $end $var wire 1 l load $end $var wire 1 f frm $end \
                    $enddefinitions $end\n#0 0c 0l 0f\n"
            .to_owned();
    for line in 0..10 {
        let start = 100 + 1000 * line;
        for clock in 0..3 {
            text += &format!("#{} 1c\n#{} 0c\n", start + 100 * clock, start + 100 * clock + 30);
        }
        text += &format!("#{} 1l {}f\n#{} 0l\n", start + 500, u8::from(line % 4 == 0), start + 700);
    }
    text
}

#[test]
fn an_observer_that_knows_no_limit_sees_what_is_on_the_wire() {
    let bus = Panel::load("kcg047").unwrap().bus;
    let task = Task { bus: &bus, inverted: DISPLAY.alone(), ..task(0) };
    let log = measure_dump(dump(), &[CLOCK, LINE, FRAME], &task, &Log::default()).observer;
    let expected = [
        ("clock_high", 30, 30),
        ("clock_cycle", 100, 20),
        ("clock_cycle", 800, 9),
        ("load_high", 200, 10),
        ("line_clocks", 3, 9),
        ("frame_lines", 4, 2),
        ("frame_rate", 250_000, 2),
    ];
    for (name, value, count) in expected {
        let whole = log.seen.iter().filter(|seen| seen.extent == Extent::Whole && seen.measure.name == name);
        assert_eq!(whole.filter(|seen| seen.value as i64 == value).count(), count, "{name} of {value}");
    }
}
