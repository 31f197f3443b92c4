//! Measures and judges one capture that is wired to a panel, and gathers its report.

use std::path::Path;
use std::sync::Arc;

use super::ideal::Ideal;
use super::pictures::{Mismatch, Screened, Screening, chosen_frames};
use super::plan::Plan;
use super::rig::Rig;
use super::rows;
use super::source::{Settled, Span};
use super::trial::Rerun;
use super::twins::name_a_twin;
use super::variation::{line_measures, uneven_lines};
use crate::bus::Measure;
use crate::buses::kind_of;
use crate::capture::{Pass, Summary};
use crate::explain::{self, Cause, Inquiry, Outcome, Review, bus_causes, watched_rows};
use crate::job::tables::tables;
use crate::measure::{Census, Gauge, Measured, Task, measure};
use crate::panel::Row;
use crate::report::{CaptureReport, Check, Frames, PanelSummary, fold};
use crate::signal::pins::PinSet;
use crate::support::error::Result;
use crate::support::transcript::Transcript;
use crate::verdict::{Judge, Ruling, Verdict, rulings};

pub(super) struct Bench<'a> {
    plan: &'a Plan<'a>,
    rig: Rig<'a>,
    /// The plan's rows, and then those that only the causes need.
    rows: Vec<Row>,
    /// What is counted for the notes, whether or not a row limits it.
    line_measures: Vec<Measure>,
    frames: Option<&'a Path>,
    commands: Option<Arc<Transcript>>,
    /// The mode whose ideal bus the capture is, if it is one.
    ideal: Option<&'a Ideal<'a>>,
}

/// What one pass gives.
struct Run<'a> {
    measured: Measured<(Judge<'a>, Census<'a>)>,
    screened: Screened,
}

impl<'a> Bench<'a> {
    pub fn new(plan: &'a Plan, rig: Rig<'a>, frames: Option<&'a Path>, ideal: Option<&'a Ideal>) -> Self {
        Self {
            rows: [plan.rows(rig.panel), watched_rows(rig.panel)].concat(),
            line_measures: line_measures(&rig.panel.bus),
            commands: plan.options.lists_commands.then(|| Arc::new(Transcript::new())),
            plan,
            rig,
            frames,
            ideal,
        }
    }

    /// The report calls the capture `name`.
    pub fn check(&self, name: &str) -> Result<CaptureReport> {
        let Rig { source, selection, .. } = &self.rig;
        let settled =
            source.settle(selection, |gauge, pass| self.run(gauge, pass), |run| &run.measured.summary)?;
        self.report(name, settled)
    }

    fn task(&self, gauge: Gauge) -> Task<'_> {
        let keeps_evidence = self.plan.options.keeps_evidence;
        let expected = self.plan.expected.as_ref();
        Task {
            keeps_frames: keeps_evidence || self.frames.is_some() || expected.is_some(),
            keeps_traces: keeps_evidence,
            commands: self.commands.as_deref(),
            presumes_turned: expected.is_some_and(|picture| !picture.fits(&self.rig.panel.bus)),
            ..self.rig.task(gauge)
        }
    }

    fn run(&self, gauge: Gauge, pass: &Pass) -> Result<Run<'_>> {
        let task = self.task(gauge);
        if let Some(of_earlier_pass) = task.commands {
            of_earlier_pass.clear();
        }
        let judge = Judge::new(self.rig.panel, &self.rows, gauge, self.plan.options.keeps_evidence);
        let screening = Screening::new(&task, self.frames, self.plan.expected.as_ref(), &judge)?;
        let observer = (judge, Census::new(&self.line_measures));
        let decoder = (kind_of(task.bus).decoder)(task.bus);
        let capture = &self.rig.source.capture;
        let mut measured = measure(capture, &self.rig.selection, pass, &task, decoder, &observer, |frame| {
            screening.take(frame)
        })?;
        let screened = screening.finish(&mut measured.observer.0)?;
        Ok(Run { measured, screened })
    }

    fn report(&self, name: &str, settled: Settled<Run>) -> Result<CaptureReport> {
        let Settled { outcome: Run { measured, screened }, gauge, note } = settled;
        let plan = self.plan;
        let Rig { panel, wiring, .. } = self.rig;
        let capture = &self.rig.source.capture;
        let span = self.rig.source.span(&measured.summary)?;

        let task = self.task(gauge);
        let findings = &measured.findings;
        let (judge, census) = measured.observer;
        let mut rulings = rulings(judge, &self.rows, panel, &task, findings);
        let watched = rulings.split_off(plan.rows(panel).len());
        if let Some(ideal) = self.ideal {
            ideal.narrow(&mut rulings, plan);
        }
        let review = Review { panel, task: &task, findings, rulings: &rulings, unused: &wiring.unused };
        let mut checks: Vec<Check> = rulings.iter().map(|ruling| rows::check(ruling, review, plan)).collect();

        let mismatch = screened.mismatch;
        let of_picture = self.picture_causes(&task, mismatch.as_ref());
        let has_picture_cause = !of_picture.is_empty();
        let mut causes = [self.causes(review, &watched, &span), of_picture].concat();
        fold(&mut checks, &mut causes);
        name_a_twin(panel, &mut checks, findings.pins.switched);

        let ends = measured.frames.as_ref().filter(|_| plan.options.keeps_evidence);
        let mut pictures =
            ends.map_or(Vec::new(), |ends| chosen_frames(&panel.bus, ends, self.counted(review)));
        if let Some(mismatch) = mismatch.filter(|_| plan.options.keeps_evidence) {
            mismatch.illustrate(&panel.bus, has_picture_cause, &mut pictures);
        }

        let mut notes = self.notes(review, &census, &measured.summary, note)?;
        notes.extend(screened.note);

        Ok(CaptureReport {
            path: name.to_owned(),
            format: capture.header.format,
            verdict: Verdict::of(checks.iter().map(Check::counts_as)),
            panel: PanelSummary { id: panel.id.clone(), name: panel.name.clone(), vdd: panel.supply().vdd },
            // A pipe that is left early has no known size.
            size_bytes: capture.input.size().filter(|_| plan.options.to_ns.is_none() || name != "-"),
            start_ns: span.start_ns,
            duration_ns: span.duration_ns,
            resolution_ns: gauge.period_ns(),
            resolution_source: gauge.resolution.source,
            channels: wiring.by_pin(),
            causes,
            tables: tables(&checks),
            checks,
            frames: Frames { complete: findings.complete_frames },
            notes,
            mappings: wiring.mappings(PinSet::ALL),
            pictures: pictures.into_iter().map(Into::into).collect(),
            commands: self.commands.clone(),

            baseline: None,
        })
    }

    /// The rulings that count towards the verdict.
    fn counted<'r>(&self, review: Review<'r>) -> impl Iterator<Item = &'r Ruling<'r>> {
        review.rulings.iter().filter(|ruling| self.plan.skip(ruling.row).is_none())
    }

    fn causes(&self, review: Review, watched: &[Ruling], span: &Span) -> Vec<Cause> {
        if let Some(ideal) = self.ideal {
            return ideal.causes(review.rulings);
        }
        let gauge = review.task.gauge;
        bus_causes(&Inquiry {
            review,
            outcome: Outcome::new(review.rulings, watched, review.findings, gauge),
            counted: self.counted(review).collect(),
            trials: &Rerun::new(&self.rig, gauge),
            channels: &self.rig.wiring.by_pin(),
            start_ns: span.start_ns,
            end_ns: span.start_ns + span.duration_ns,
            tick_ns: self.rig.source.capture.header.tick_ns(),
        })
    }

    fn picture_causes(&self, task: &Task, mismatch: Option<&Mismatch>) -> Vec<Cause> {
        match (mismatch, &self.plan.expected) {
            (Some(mismatch), Some(picture)) => mismatch.causes(task, picture),
            _ => Vec::new(),
        }
    }

    fn notes(
        &self,
        review: Review,
        census: &Census,
        summary: &Summary,
        on_sampling: Option<String>,
    ) -> Result<Vec<String>> {
        let Rig { source, wiring, selection, .. } = &self.rig;
        let mut notes = [source.capture.header.notes.clone(), wiring.notes.clone()].concat();
        notes.extend(on_sampling);
        notes.extend(source.capture.remarks(summary));
        notes.extend(explain::notes(review));
        notes.extend(uneven_lines(review.task, census, review.findings));
        if let Some(margin_ns) = explain::narrowest_failure_ns(self.counted(review), review.task.gauge)
            && let Some(period_ns) = source.suspect_period_ns(selection, summary, margin_ns)?
        {
            notes.push(explain::may_be_sampled(period_ns));
        }
        Ok(notes)
    }
}
