//! A small panel, and what a capture of it might have shown.

use crate::bus::Measure;
use crate::bus::pins::{CLOCK, LINE, own_pin};
use crate::measure::{Extent, Findings, MeasuredValue, Task, TimeResolution, UsualLine, VoltagePin};
use crate::panel::Panel;
use crate::signal::bounds::Bounds;
use crate::signal::pins::{Pin, PinSet};
use crate::signal::time::{SampleSpacing, Timebase};
use crate::tests::measure_dump;
use crate::verdict::Judge;

pub(super) use crate::tests::ns;

// Each has 10 rows, and those with lines have 12 clocks in a row.
pub const STN: &str = "bus = 'stn'\ncolour = false\nwidth = 96\npins = { other = ['X'] }";
pub const TFT: &str = "bus = 'tft'\nwidth = 12";
pub const TFT_BY_ENABLE: &str = "bus = 'tft'\nwidth = 12\npins = { hsync = false, vsync = false }";
pub const MCU: &str = "bus = '8080'\nwidth = 12";
pub const ENABLE: Pin = own_pin(0);
pub const SELECT: Pin = own_pin(1);

/// A value that is known to 10 either way, and ends at `time` nanoseconds.
pub fn about(measure: Measure, value: f64, time: i64) -> MeasuredValue {
    let measurement = MeasuredValue::possible(measure, ns(time), Bounds::between(value - 10.0, value + 10.0));
    let amount = 1000 * value as i64;
    MeasuredValue { value, extent: Extent::Whole, count: 1, amount, per: 1, ..measurement }
}

pub struct Fixture {
    pub panel: Panel,
    pub period_ns: f64,
    pub captured: PinSet,
    pub probed: PinSet,
    pub voltages: PinSet,
    pub findings: Findings,
}

impl Fixture {
    /// All pins are sampled every 10 ns, and nothing gives cause for doubt on a bus with lines.
    pub fn new(bus: &str, limits: &str) -> Self {
        let limits = limits.replace("; ", "\n");
        let spec = format!("format_version = 1\nheight = 10\n{bus}\n[limits]\n{limits}\ndefined_levels = 0");
        let panel = Panel::from_spec("small.toml", &spec).unwrap();
        let all = panel.bus.pins.all();
        let mut findings = Findings {
            line: Some(UsualLine { lines: 9, clocks: 12, length: ns(9000) }),
            was_display_on: true,

            complete_frames: 1,
            ..Findings::default()
        };
        findings.pins.switched = all;
        findings.pins.rises[CLOCK] = 108;
        findings.pins.rises[LINE] = 9;
        Self { panel, period_ns: 10.0, captured: all, probed: all, voltages: PinSet::NONE, findings }
    }

    pub fn task(&self) -> Task<'_> {
        let spacing = SampleSpacing { period: 1000.0 * self.period_ns, ..SampleSpacing::EXACT };
        let resolution = TimeResolution { timebase: Timebase::Picoseconds, spacing };
        Task {
            captured: self.captured,
            voltages: self.voltages.iter().map(|pin| VoltagePin::new(pin, (1.0, 2.0), 3.3)).collect(),
            holds_values: true,
            ..Task::new(&self.panel.bus, resolution, self.probed)
        }
    }

    pub fn judge(&self) -> Judge<'_> {
        Judge::new(&self.panel, self.panel.rows(), self.task().resolution, true)
    }

    pub fn set_pulses(&mut self, pin: Pin, shortest: i64, longest: i64) {
        // Only measuring can make such lengths.
        let mut lengths = last_moment_writes().pins.pulses[SELECT].low.unwrap();
        lengths.shortest = ns(shortest);
        lengths.longest = ns(longest);
        self.findings.pins.pulses[pin].high = Some(lengths);
    }
}

/// Of an 8080 bus with three strobes, from 200, 500 and 800 ns. Each ends 100 ns later, together with CSX.
pub fn last_moment_writes() -> Findings {
    let mut dump = "$timescale 1ns $end $var wire 1 w wr $end $var wire 1 s cs $end $enddefinitions $end\n\
                    #0 0w 1s\n"
        .to_owned();
    for start in [200, 500, 800] {
        dump += &format!("#{} 0s\n#{start} 1w\n#{} 0w 1s\n", start - 100, start + 100);
    }
    dump += "#1000\n";

    let fixture = Fixture { captured: CLOCK | SELECT, probed: CLOCK | SELECT, ..Fixture::new(MCU, "") };
    measure_dump(dump, &[CLOCK, SELECT], &fixture.task(), &fixture.judge()).findings
}
