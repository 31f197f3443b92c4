//! One capture from its bytes to its report.
//!
//! The capture is opened, and its channels are wired to the panel's pins. One pass measures it and shows each value to the
//! judge. The results are then explained, and gathered into a report.

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::detect::wire;
use super::modes::{ModeCheck, check_as_seen, read_if_mode};
use super::oddities::{line_measures, uneven_lines};
use super::options::Options;
use super::pictures::{FrameChecker, FrameResults, chosen_frames};
use super::plan::Plan;
use super::row_report::{report_row, suggest_a_variant};
use super::source::{CheckedSpan, OpenCapture, Settled};
use super::trial::Rerun;
use super::wired::WiredCapture;
use crate::bus::Measure;
use crate::bus::measures::DEFINED_LEVELS;
use crate::bus::pins::{CLOCK, SUPPLY};
use crate::buses::{capture_facts, kind_of};
use crate::capture::{ChannelKind, Input, PassSettings, Progress, Summary};
use crate::explain::{self, Cause, CauseSearch, CheckContext, Outcome, watched_rows};
use crate::measure::{Measured, Task, TimeResolution, ValueCounts};
use crate::panel::modes::{ModeTiming, split_node};
use crate::panel::{Panel, Row};
use crate::report::{CaptureReport, Check, Frames, PanelSummary, fold, tables};
use crate::signal::pins::PinSet;
use crate::support::error::Result;
use crate::support::transcript::Transcript;
use crate::verdict::{Judge, RowResult, Verdict, restrict_to_mode, results};
use crate::wiring::Wiring;

/// Checks the capture or the mode file at `path` against a panel.
///
/// A capture that breaks the panel's limits is not an error: see [`CaptureReport::verdict`].
pub fn check(path: impl AsRef<Path>, panel: &Panel, options: &Options) -> Result<CaptureReport> {
    check_path(path.as_ref(), &Plan::new(panel, options)?, options.frames.as_deref(), None)
}

/// Like [`check`], for a capture that comes from a stream. Reports and errors call it `name`.
pub fn check_reader(
    name: &str,
    reader: impl Read + Send + 'static,
    panel: &Panel,
    options: &Options,
) -> Result<CaptureReport> {
    let plan = Plan::new(panel, options)?;
    let names = InputNames { in_report: name, in_errors: name, node: None };
    check_input(names, Input::from_reader(Box::new(reader)), &plan, options.frames.as_deref())
}

pub(crate) fn check_path(
    path: &Path,
    plan: &Plan,
    frames: Option<&Path>,
    progress: Option<Progress>,
) -> Result<CaptureReport> {
    let (file, node) = split_node(path);
    let in_errors = &Input::name(file);
    let input = Input::open(file).map_err(|error| error.about(in_errors))?;
    let names = InputNames { in_report: &path.to_string_lossy(), in_errors, node };
    check_input(names, input.reporting(progress), plan, frames)
}

/// What an input is called.
struct InputNames<'a> {
    in_report: &'a str,
    in_errors: &'a str,
    /// The mode that is meant, of a file with several.
    node: Option<&'a str>,
}

fn check_input(names: InputNames, input: Input, plan: &Plan, frames: Option<&Path>) -> Result<CaptureReport> {
    let name = names.in_report;
    let report = match read_if_mode(names.in_errors, &input, names.node)? {
        Some(timing) => check_mode(name, &timing, input.size(), plan),
        None => OpenCapture::open(input, plan.options)
            .and_then(|source| check_source(name, &source, plan, frames)),
    };
    report.map_err(|error| error.about(names.in_errors))
}

fn check_mode(
    name: &str,
    timing: &ModeTiming,
    size_bytes: Option<u64>,
    asked: &Plan,
) -> Result<CaptureReport> {
    let mode = ModeCheck::new(timing, asked.panel)?;
    let options = mode.options(asked.options);
    let plan = Plan::new(asked.panel, &options)?;
    let report = check_on(name, &mode.source(&options)?, &plan, None, Some(&mode))?;
    let mut notes = mode.notes();
    if asked.options.frames.is_some() {
        notes.push("A mode has no picture, so no frame is saved.".to_owned());
    }
    Ok(report.of_mode(size_bytes, notes))
}

pub(super) fn check_source(
    name: &str,
    source: &OpenCapture,
    plan: &Plan,
    frames: Option<&Path>,
) -> Result<CaptureReport> {
    if plan.panel.open_polarities.is_empty() {
        return check_on(name, source, plan, frames, None);
    }
    check_as_seen(plan, source, frames, |plan, frames| check_on(name, source, plan, frames, None))
}

fn check_on(
    name: &str,
    source: &OpenCapture,
    plan: &Plan,
    frames: Option<&Path>,
    mode: Option<&ModeCheck>,
) -> Result<CaptureReport> {
    let wiring = wire(source, plan)?;
    let panel = at_probed_supply(plan.panel, &wiring, source)?;
    let wired = WiredCapture::to_panel(&panel, source, &wiring)?;
    let (mut report, is_clock_too_fast) = CheckRun::new(plan, &panel, wired, frames, mode).check(name)?;
    if is_clock_too_fast && source.capture.input.can_rewind() {
        // More probes must not give a worse answer, so what the other pins settle by themselves stands.
        let wiring = wiring.without(CLOCK);
        let wired = WiredCapture::to_panel(&panel, source, &wiring)?;
        let (without_clock, _) = CheckRun::new(plan, &panel, wired, None, mode).check(name)?;
        // A row that judges the clock among other pins would pass too easily without it.
        let is_of_other_pins = |row: &Row| {
            panel
                .bus
                .binding(row.measure)
                .is_some_and(|binding| !binding.any_of.contains(CLOCK) && row.measure != DEFINED_LEVELS)
        };
        let rows: Vec<String> =
            plan.rows(&panel).into_iter().filter(is_of_other_pins).map(|row| row.id).collect();
        report.settle_from(without_clock, &rows);
    }
    Ok(report)
}

/// The panel with the thresholds that its supply sets, where the capture has that as a voltage.
fn at_probed_supply<'a>(panel: &'a Panel, wiring: &Wiring, source: &OpenCapture) -> Result<Cow<'a, Panel>> {
    let Some(channel) = wiring.channel(SUPPLY).filter(|channel| channel.kind == ChannelKind::Volts) else {
        return Ok(Cow::Borrowed(panel));
    };
    let swing = source.swing(channel)?;
    Ok(swing.map_or(Cow::Borrowed(panel), |swing| panel.at_supply(swing.top())))
}

pub(super) struct CheckRun<'a> {
    plan: &'a Plan<'a>,
    /// The plan's, at the supply that this capture shows.
    panel: &'a Panel,
    wired: WiredCapture<'a>,
    /// The plan's rows, and then those that only the causes need.
    rows: Vec<Row>,
    /// What is counted for the notes, whether or not a row limits it.
    line_measures: Vec<Measure>,
    frames: Option<&'a Path>,
    commands: Option<Arc<Transcript>>,
    /// The mode whose ideal bus the capture is, if it is one.
    mode: Option<&'a ModeCheck<'a>>,
}

/// What one pass gives.
struct PassOutput<'a> {
    measured: Measured<(Judge<'a>, ValueCounts<'a>)>,
    frame_results: FrameResults,
}

impl<'a> CheckRun<'a> {
    pub fn new(
        plan: &'a Plan,
        panel: &'a Panel,
        wired: WiredCapture<'a>,
        frames: Option<&'a Path>,
        mode: Option<&'a ModeCheck>,
    ) -> Self {
        Self {
            rows: [plan.rows(panel), watched_rows(panel, kind_of(&panel.bus).protocol)].concat(),
            line_measures: line_measures(&panel.bus),
            commands: plan.options.lists_commands.then(|| Arc::new(Transcript::new())),
            plan,
            panel,
            wired,
            frames,
            mode,
        }
    }

    /// Gives the report, which calls the capture `name`, and whether the counts are better derived without the clock.
    pub fn check(&self, name: &str) -> Result<(CaptureReport, bool)> {
        let WiredCapture { source, selection, .. } = &self.wired;
        let settled = source.settle(
            selection,
            |resolution, pass| self.pass(resolution, pass),
            |run| &run.measured.summary,
        )?;
        let task = self.task(settled.resolution);
        let is_clock_too_fast =
            capture_facts(self.panel, &task, &settled.outcome.measured.findings).is_clock_too_fast();
        Ok((self.report(name, settled)?, is_clock_too_fast && task.bus.reference.is_some()))
    }

    fn task(&self, resolution: TimeResolution) -> Task<'_> {
        let keeps_evidence = self.plan.options.keeps_evidence;
        let expected = self.plan.expected.as_ref();
        Task {
            keeps_frames: keeps_evidence || self.frames.is_some() || expected.is_some(),
            keeps_traces: keeps_evidence,
            listing: self.commands.as_deref(),
            expected_size: expected.map(|picture| (picture.width, picture.height)),
            ..self.wired.task(resolution)
        }
    }

    fn pass(&self, resolution: TimeResolution, pass: &PassSettings) -> Result<PassOutput<'_>> {
        let task = self.task(resolution);
        if let Some(of_earlier_pass) = task.listing {
            of_earlier_pass.clear();
        }
        let judge = Judge::new(self.panel, &self.rows, resolution, self.plan.options.keeps_evidence);
        let checker = FrameChecker::new(&task, self.frames, self.plan.expected.as_ref(), &judge)?;
        let observer = (judge, ValueCounts::new(&self.line_measures));
        let mut measured = self.wired.measure(&task, pass, &observer, |frame| checker.take(frame))?;
        let frame_results = checker.finish(&mut measured.observer.0)?;
        Ok(PassOutput { measured, frame_results })
    }

    fn report(&self, name: &str, settled: Settled<PassOutput>) -> Result<CaptureReport> {
        let Settled { outcome: PassOutput { measured, frame_results }, resolution, note } = settled;
        let plan = self.plan;
        let panel = self.panel;
        let wiring = self.wired.wiring;
        let capture = &self.wired.source.capture;
        let span = self.wired.source.span(&measured.summary)?;

        let task = self.task(resolution);
        let findings = &measured.findings;
        let (judge, counts) = measured.observer;
        let mut results = results(judge, &self.rows, capture_facts(panel, &task, findings));
        let watched = results.split_off(plan.rows(panel).len());
        if let Some(mode) = self.mode {
            restrict_to_mode(&mut results, &mode.facts(), &plan.policy);
        }
        let context = CheckContext {
            panel,
            task: &task,
            findings,
            results: &results,
            unused: &wiring.unused,
            protocol: kind_of(&panel.bus).protocol,
        };
        let mut checks: Vec<Check> =
            results.iter().map(|result| report_row(result, context, &plan.policy)).collect();

        let mismatch = frame_results.mismatch;
        let of_picture = mismatch
            .as_ref()
            .zip(plan.expected.as_ref())
            .filter(|_| wiring.assumed.is_empty())
            .map_or(Vec::new(), |(frame, picture)| frame.causes(&task, picture));
        let has_picture_cause = !of_picture.is_empty();
        let mut causes = [self.causes(context, &watched, &span), of_picture].concat();
        fold(&mut checks, &mut causes);
        suggest_a_variant(panel, &mut checks, findings.pins.switched);

        let ends = measured.frames.as_ref().filter(|_| plan.options.keeps_evidence);
        let mut pictures = ends.map_or(Vec::new(), |ends| chosen_frames(ends, self.counted(context)));
        if let Some(mismatch) = mismatch.filter(|_| plan.options.keeps_evidence) {
            mismatch.illustrate(has_picture_cause, &mut pictures);
        }

        let mut notes = self.notes(context, &counts, &measured.summary, note)?;
        notes.extend(frame_results.note);

        Ok(CaptureReport {
            path: name.to_owned(),
            format: capture.header.format,
            verdict: Verdict::of(checks.iter().map(|check| check.counts_as)),
            panel: PanelSummary { id: panel.id.clone(), name: panel.name.clone(), vdd: panel.supply().vdd },
            // A pipe that is left early has no known size.
            size_bytes: capture.input.size().filter(|_| plan.options.to_ns.is_none() || name != "-"),
            start_ns: span.start_ns,
            duration_ns: span.duration_ns,
            resolution_ns: resolution.period_ns(),
            resolution_source: resolution.spacing.source,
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

    /// The results that count towards the verdict.
    fn counted<'r>(&self, context: CheckContext<'r>) -> impl Iterator<Item = &'r RowResult<'r>> {
        context.results.iter().filter(|result| self.plan.policy.skip(result.row).is_none())
    }

    fn causes(&self, context: CheckContext, watched: &[RowResult], span: &CheckedSpan) -> Vec<Cause> {
        if let Some(mode) = self.mode {
            return mode.causes(context.results);
        }
        let resolution = context.task.resolution;
        context.protocol.causes(&CauseSearch {
            context,
            outcome: Outcome::new(context.results, watched, context.findings, resolution),
            counted: self.counted(context).collect(),
            trials: &Rerun::new(self.panel, &self.wired, resolution),
            channels: &self.wired.wiring.by_pin(),
            start_ns: span.start_ns,
            end_ns: span.start_ns + span.duration_ns,
            tick_ns: self.wired.source.capture.header.tick_ns(),
        })
    }

    fn notes(
        &self,
        context: CheckContext,
        counts: &ValueCounts,
        summary: &Summary,
        on_sampling: Option<String>,
    ) -> Result<Vec<String>> {
        let WiredCapture { source, wiring, selection, .. } = &self.wired;
        let mut notes = [source.capture.header.notes.clone(), wiring.notes.clone()].concat();
        notes.extend(on_sampling);
        notes.extend(source.capture.remarks(summary));
        notes.extend(explain::notes(context));
        if !context.facts().clock().is_aliased {
            notes.extend(uneven_lines(context.task, counts, context.findings));
        }
        if let Some(margin_ns) = explain::narrowest_failure_ns(self.counted(context), context.task.resolution)
            && let Some(period_ns) = source.suspect_period_ns(selection, summary, margin_ns)?
        {
            notes.push(explain::may_be_sampled(period_ns));
        }
        Ok(notes)
    }
}
