//! A review that is put together by hand, so that a test can set each figure by itself.

use std::io::Cursor;

use super::{Change, Extents, Inquiry, Outcome, Review, Trials};
use crate::bus::pins::LINE;
use crate::buses::kind_of;
use crate::capture::{Capture, Input, Selection};
use crate::measure::{Extent, Findings, Gauge, Measurement, Observer, Pulses, Task, UsualLine, measure};
use crate::panel::Panel;
use crate::signal::bounds::Bounds;
use crate::signal::pins::PinSet;
use crate::signal::time::{Resolution, Ticks, Timebase};
use crate::tests::plain_pass;
use crate::verdict::{Basis, Judge, Ruling, Status, Tally, rulings};

const TINY_TFT: &str = include_str!("../../tests/fixtures/tiny-tft.toml");

/// At first an exact capture of every pin, in which nothing was seen and every row passes.
pub(super) struct Scene {
    pub panel: &'static Panel,
    pub task: Task<'static>,
    pub findings: Findings,
    pub rulings: Vec<Ruling<'static>>,
    pub end_ns: f64,
    /// How the bus comes out with each change. With any other, it does as it is.
    pub trials: Vec<(Change, Outcome)>,
}

pub(super) fn ticks(ns: i64) -> Ticks {
    Ticks(ns * 1000)
}

/// Those of a pin with this shortest and longest stay at each level, in nanoseconds.
pub(super) fn pulses(low: [i64; 2], high: [i64; 2]) -> Pulses {
    let mut dump = "$timescale 1ns $end $var wire 1 l line $end $enddefinitions $end\n#0 1l\n".to_owned();
    let mut time = 0;
    for (index, stay) in [1, low[0], high[0], low[1], high[1]].into_iter().enumerate() {
        time += stay;
        dump += &format!("#{time} {}l\n", index % 2);
    }
    let capture = Capture::open(Input::from_reader(Box::new(Cursor::new(dump))), Default::default()).unwrap();
    let mut selection = Selection::default();
    selection.tap(capture.header.channels.list[0].signal, 0, LINE.alone());
    let Scene { panel, task, .. } = Scene::limited("h_active = 12");
    let decoder = (kind_of(task.bus).decoder)(task.bus);
    let judge = Judge::new(panel, &[], task.gauge, false);
    let measured = measure(&capture, &selection, &plain_pass(), &task, decoder, &judge, |_| Ok(()));
    measured.unwrap().findings.pins.pulses[LINE]
}

impl Scene {
    pub fn tft() -> Self {
        Self::of(Panel::from_spec("tiny.toml", TINY_TFT).unwrap())
    }

    /// The same 12×6 panel with only these limits.
    pub fn limited(limits: &str) -> Self {
        let (_, pins) = TINY_TFT.split_once("[pins]").unwrap();
        let head = "format_version = 1\nbus = 'tft'\nwidth = 12\nheight = 6";
        Self::of(Panel::from_spec("tiny.toml", &format!("{head}\n[limits]\n{limits}\n[pins]{pins}")).unwrap())
    }

    pub fn of(panel: Panel) -> Self {
        let panel: &Panel = Box::leak(Box::new(panel));
        let task = Task {
            bus: &panel.bus,
            gauge: Gauge { timebase: Timebase::Picoseconds, resolution: Resolution::EXACT },
            captured: panel.bus.pins.all(),
            probed: panel.bus.pins.all(),
            inverted: PinSet::NONE,
            voltages: Vec::new(),
            holds_values: false,
            pulse_ns: 0.0,
            keeps_frames: false,
            keeps_traces: false,
            commands: None,
            presumes_turned: false,
        };
        let findings = Findings {
            pins: Default::default(),
            line: None,
            was_lit: true,
            longest_stop: None,
            gaps: 0,
            complete_frames: 0,
            second_frame: None,
            probes: Vec::new(),
            remarks: Default::default(),
        };
        let passing = |row| Ruling {
            row,
            tally: Tally::default(),
            status: Status::Pass,
            basis: Basis::Measurements,
            is_derived: false,
        };
        let rulings = panel.rows().iter().map(passing).collect();
        Self { panel, task, findings, rulings, end_ns: 0.0, trials: Vec::new() }
    }

    pub fn sampled_every(mut self, ns: f64) -> Self {
        self.task.gauge.resolution.period = ns * 1000.0;
        self
    }

    pub fn with_line(mut self, ns: i64) -> Self {
        self.findings.line = Some(UsualLine { lines: 10, clocks: 24, length: ticks(ns) });
        self
    }

    /// Each of these rows fails throughout.
    pub fn failing(mut self, ids: &str) -> Self {
        for id in ids.split_whitespace() {
            let ruling = self.ruling(id);
            ruling.status = Status::Fail;
            ruling.tally.count = 10;
            ruling.tally.violations = 10;
        }
        self
    }

    pub fn ruling(&mut self, id: &str) -> &mut Ruling<'static> {
        self.rulings.iter_mut().find(|ruling| ruling.row.id == id).unwrap()
    }

    /// Gives a row one measurement, which may be off by `doubt`.
    pub fn measure(&mut self, id: &str, status: Status, value: f64, doubt: f64) -> &mut Measurement {
        let row = self.ruling(id).row;
        let range = Bounds::between(value - doubt, value + doubt);
        let measurement = Measurement {
            measure: row.measure,
            value,
            range,
            seen: range,
            extent: Extent::Whole,
            from: ticks(1000),
            to: ticks(4000),
            pins: PinSet::NONE,
            count: 1,
            amount: 1,
            per: 1,
            min_reference: None,
            max_reference: None,
            is_tied: false,
            is_derived: false,
        };
        let rows = std::slice::from_ref(row);
        let mut judge = Judge::new(self.panel, rows, self.task.gauge, false);
        judge.observe(&measurement);
        let case =
            rulings(judge, rows, self.panel, &self.task, &self.findings).remove(0).tally.worst.unwrap();
        let ruling = self.ruling(id);
        ruling.status = status;
        ruling.tally.count = 1;
        let kept = match status {
            Status::Inconclusive => &mut ruling.tally.worst_undecided,
            _ => &mut ruling.tally.worst,
        };
        &mut kept.insert(case).measurement
    }

    pub fn review(&self) -> Review<'_> {
        Review {
            panel: self.panel,
            task: &self.task,
            findings: &self.findings,
            rulings: &self.rulings,
            unused: &[],
        }
    }

    pub fn outcome(&self) -> Outcome {
        Outcome::new(&self.rulings, &[], &self.findings, self.task.gauge)
    }

    pub fn inquiry(&self) -> Inquiry<'_> {
        Inquiry {
            review: self.review(),
            outcome: self.outcome(),
            counted: self.rulings.iter().collect(),
            trials: self,
            channels: &[],
            start_ns: 0.0,
            end_ns: self.end_ns,
            tick_ns: Some(1.0),
        }
    }
}

impl Trials for Scene {
    fn outcome(&self, change: &Change) -> Option<Outcome> {
        let trial = self.trials.iter().find(|(tried, _)| tried == change);
        Some(trial.map_or_else(|| self.outcome(), |(_, outcome)| outcome.clone()))
    }

    fn fitting_panels(&self, _: &Change, _: Extents) -> Vec<String> {
        Vec::new()
    }
}
