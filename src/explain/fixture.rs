//! A check that is put together by hand, so that a test can set each figure by itself.

use super::{CauseSearch, CheckContext, Outcome, Trials, WiringChange};
use crate::bus::PictureSize;
use crate::bus::pins::LINE;
use crate::buses::{capture_facts, kind_of};
use crate::measure::{
    Extent, Findings, MeasuredValue, Observer, PulseLengths, Task, TimeResolution, UsualLine,
};
use crate::panel::Panel;
use crate::signal::bounds::Bounds;
use crate::signal::time::{SampleSpacing, Timebase};
use crate::tests::measure_dump;
use crate::verdict::{Basis, Judge, RowResult, Status, Tally, results};

pub(crate) use crate::tests::ns as ticks;

const TINY_TFT: &str = include_str!("../../tests/fixtures/tiny-tft.toml");

/// At first an exact capture of every pin, in which nothing was seen and every row passes.
pub(crate) struct Fixture {
    pub panel: &'static Panel,
    pub task: Task<'static>,
    pub findings: Findings,
    pub results: Vec<RowResult<'static>>,
    pub end_ns: f64,
    /// How the bus comes out with each change. With any other, it does as it is.
    pub trials: Vec<(WiringChange, Outcome)>,
}

/// Those of a pin with this shortest and longest stay at each level, in nanoseconds.
pub(crate) fn pulses(low: [i64; 2], high: [i64; 2]) -> PulseLengths {
    let mut dump = "$timescale 1ns $end $var wire 1 l line $end $enddefinitions $end\n#0 1l\n".to_owned();
    let mut time = 0;
    for (index, stay) in [1, low[0], high[0], low[1], high[1]].into_iter().enumerate() {
        time += stay;
        dump += &format!("#{time} {}l\n", index % 2);
    }

    let Fixture { panel, task, .. } = Fixture::limited("h_active = 12");

    let judge = Judge::new(panel, &[], task.resolution, false);
    measure_dump(dump, &[LINE], &task, &judge).findings.pins.pulses[LINE]
}

impl Fixture {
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
        let resolution = TimeResolution { timebase: Timebase::Picoseconds, spacing: SampleSpacing::EXACT };
        let task = Task::new(&panel.bus, resolution, panel.bus.pins.all());
        let findings = Findings { was_display_on: true, ..Findings::default() };
        let passing = |row| RowResult {
            row,
            tally: Tally::default(),
            status: Status::Pass,
            basis: Basis::Measurements,
            is_derived: false,
        };
        let results = panel.rows().iter().map(passing).collect();
        Self { panel, task, findings, results, end_ns: 0.0, trials: Vec::new() }
    }

    pub fn sampled_every(mut self, ns: f64) -> Self {
        self.task.resolution.spacing.period = ns * 1000.0;
        self
    }

    pub fn with_line(mut self, ns: i64) -> Self {
        self.findings.line = Some(UsualLine { lines: 10, clocks: 24, length: ticks(ns) });
        self
    }

    /// Each of these rows fails throughout.
    pub fn failing(mut self, ids: &str) -> Self {
        for id in ids.split_whitespace() {
            let result = self.result(id);
            result.status = Status::Fail;
            result.tally.count = 10;
            result.tally.violations = 10;
        }
        self
    }

    pub fn result(&mut self, id: &str) -> &mut RowResult<'static> {
        self.results.iter_mut().find(|result| result.row.id == id).unwrap()
    }

    /// Gives a row one measurement, which may be off by `uncertainty`.
    pub fn measure(&mut self, id: &str, status: Status, value: f64, uncertainty: f64) -> &mut MeasuredValue {
        let row = self.result(id).row;
        let range = Bounds::between(value - uncertainty, value + uncertainty);
        let measurement = MeasuredValue {
            value,
            extent: Extent::Whole,
            from: ticks(1000),
            count: 1,
            amount: 1,
            per: 1,
            ..MeasuredValue::possible(row.measure, ticks(4000), range)
        };
        let rows = std::slice::from_ref(row);
        let mut judge = Judge::new(self.panel, rows, self.task.resolution, false);
        judge.observe(&measurement);
        let case = results(judge, rows, capture_facts(self.panel, &self.task, &self.findings))
            .remove(0)
            .tally
            .worst
            .unwrap();
        let result = self.result(id);
        result.status = status;
        result.tally.count = 1;
        let kept = match status {
            Status::Inconclusive => &mut result.tally.worst_undecided,
            _ => &mut result.tally.worst,
        };
        &mut kept.insert(case).measurement
    }

    pub fn context(&self) -> CheckContext<'_> {
        CheckContext {
            panel: self.panel,
            task: &self.task,
            findings: &self.findings,
            results: &self.results,
            unused: &[],
            protocol: kind_of(&self.panel.bus).protocol,
        }
    }

    pub fn outcome(&self) -> Outcome {
        Outcome::new(&self.results, &[], &self.findings, self.task.resolution)
    }

    pub fn search(&self) -> CauseSearch<'_> {
        CauseSearch {
            context: self.context(),
            outcome: self.outcome(),
            counted: self.results.iter().collect(),
            trials: self,
            channels: &[],
            start_ns: 0.0,
            end_ns: self.end_ns,
            tick_ns: Some(1.0),
        }
    }
}

impl Trials for Fixture {
    fn outcome(&self, change: &WiringChange) -> Option<Outcome> {
        let trial = self.trials.iter().find(|(tried, _)| tried == change);
        Some(trial.map_or_else(|| self.outcome(), |(_, outcome)| outcome.clone()))
    }

    fn fitting_panels(&self, _: &WiringChange, _: PictureSize) -> Vec<String> {
        Vec::new()
    }
}
