//! One capture from its bytes to its report.

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::ideal::{Ideal, read_if_mode};
use super::mode_panel::with_seen_polarities;
use super::options::Options;
use super::pictures::{Mismatch, Screening, chosen_frames};
use super::plan::Plan;
use super::rig::Rig;
use super::rows;
use super::source::{Settled, Source};
use super::trial::Rerun;
use super::twins::name_a_twin;
use super::variation::{line_measures, uneven_lines};
use crate::bus::Measure;
use crate::bus::pins::SUPPLY;
use crate::buses::kind_of;
use crate::capture::{Input, Kind, Pass, Progress};
use crate::explain::{self, Inquiry, Outcome, Review, bus_causes, watched_rows};
use crate::measure::{Census, Gauge, Measured, Task, measure};
use crate::panel::modes::{Timing, split_node};
use crate::panel::{Panel, Row};
use crate::report::{CaptureReport, Check, Frames, PanelSummary, fold, tables};
use crate::signal::pins::PinSet;
use crate::support::error::Result;
use crate::support::transcript::Transcript;
use crate::verdict::{Judge, Status, Verdict, rulings};
use crate::wiring::{Size, Sought, Wiring};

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
    let names = Names { in_report: name, in_errors: name, node: None };
    check_input(names, Input::from_reader(Box::new(reader)), &plan, options.frames.as_deref())
}

pub(crate) fn check_path(
    path: &Path,
    plan: &Plan,
    frames: Option<&Path>,
    progress: Option<Progress>,
) -> Result<CaptureReport> {
    let (file, node) = split_node(path);
    let file_name = file.to_string_lossy();
    let in_errors = if file_name == "-" { "standard input" } else { &file_name };
    let input = Input::open(file).map_err(|error| error.about(in_errors))?;
    let names = Names { in_report: &path.to_string_lossy(), in_errors, node };
    check_input(names, input.reporting(progress), plan, frames)
}

/// What an input is called.
struct Names<'a> {
    in_report: &'a str,
    in_errors: &'a str,
    /// The mode that is meant, of a file with several.
    node: Option<&'a str>,
}

fn check_input(names: Names, input: Input, plan: &Plan, frames: Option<&Path>) -> Result<CaptureReport> {
    let name = names.in_report;
    let report = match read_if_mode(names.in_errors, &input, names.node)? {
        Some(timing) => check_mode(name, &timing, input.size(), plan),
        None => {
            Source::open(input, plan.options).and_then(|source| check_source(name, &source, plan, frames))
        }
    };
    report.map_err(|error| error.about(names.in_errors))
}

fn check_mode(name: &str, timing: &Timing, size_bytes: Option<u64>, asked: &Plan) -> Result<CaptureReport> {
    let ideal = Ideal::new(timing, asked.panel)?;
    let options = ideal.options(asked.options);
    let plan = Plan::new(asked.panel, &options)?;
    let report = check_on(name, &ideal.source(&options)?, &plan, None, Some(&ideal))?;
    Ok(report.of_mode(size_bytes, ideal.notes()))
}

pub(super) fn check_source(
    name: &str,
    source: &Source,
    plan: &Plan,
    frames: Option<&Path>,
) -> Result<CaptureReport> {
    if plan.panel.open_polarities.is_empty() {
        return check_on(name, source, plan, frames, None);
    }
    let panel = with_seen_polarities(plan.panel, source, plan.options);
    check_on(name, source, &plan.for_variant(&panel), frames, None)
}

fn check_on(
    name: &str,
    source: &Source,
    plan: &Plan,
    frames: Option<&Path>,
    ideal: Option<&Ideal>,
) -> Result<CaptureReport> {
    let wiring = wire(source, plan)?;
    let panel = at_probed_supply(plan.panel, &wiring, source)?;
    let rows = [plan.rows(&panel), watched_rows(&panel)].concat();
    let rig = Rig::new(&panel, source, &wiring);
    let commands = plan.options.lists_commands.then(|| Arc::new(Transcript::new()));
    let line_measures = &line_measures(&panel.bus);
    let bench = Bench { plan, rig, rows: &rows, line_measures, frames, commands: commands.as_ref(), ideal };
    let settled = source.settle(
        &bench.rig.selection,
        |gauge, pass| bench.run(gauge, pass),
        |run| &run.measured.summary,
    )?;
    bench.report(name, settled)
}

fn wire<'a>(source: &'a Source, plan: &Plan<'a>) -> Result<Wiring<'a>> {
    let bus = &plan.panel.bus;
    let sought = Sought { bus, size: Some(Size::of(bus)), recognise: kind_of(bus).recognise };
    Wiring::find(&plan.panel.id, sought, source.site(plan.options), &plan.requests)
}

/// The panel with the thresholds that its supply sets, where the capture has that as a voltage.
fn at_probed_supply<'a>(panel: &'a Panel, wiring: &Wiring, source: &Source) -> Result<Cow<'a, Panel>> {
    let Some(channel) = wiring.channel(SUPPLY).filter(|channel| channel.kind == Kind::Volts) else {
        return Ok(Cow::Borrowed(panel));
    };
    let swing = source.survey(&[channel])?.first().and_then(|activity| activity.swing);
    Ok(swing.map_or(Cow::Borrowed(panel), |swing| panel.at_supply(swing.top())))
}

/// One capture, wired to a panel.
struct Bench<'a> {
    plan: &'a Plan<'a>,
    rig: Rig<'a>,
    /// The plan's rows, and then those that only the causes need.
    rows: &'a [Row],
    /// What is counted for the notes, whether or not a row limits it.
    line_measures: &'a [Measure],
    frames: Option<&'a Path>,
    commands: Option<&'a Arc<Transcript>>,
    /// The mode whose ideal bus the capture is, if it is one.
    ideal: Option<&'a Ideal<'a>>,
}

/// What one pass gives.
struct Run<'a> {
    measured: Measured<(Judge<'a>, Census<'a>)>,
    mismatch: Option<Mismatch>,
}

impl<'a> Bench<'a> {
    fn task(&self, gauge: Gauge) -> Task<'a> {
        let keeps_evidence = self.plan.options.keeps_evidence;
        Task {
            keeps_frames: keeps_evidence || self.frames.is_some() || self.plan.expected.is_some(),
            keeps_traces: keeps_evidence,
            commands: self.commands.map(Arc::as_ref),
            presumes_turned: self
                .plan
                .expected
                .as_ref()
                .is_some_and(|picture| !picture.fits(&self.rig.panel.bus)),
            ..self.rig.task(gauge)
        }
    }

    fn run(&self, gauge: Gauge, pass: &Pass) -> Result<Run<'a>> {
        let task = self.task(gauge);
        if let Some(of_earlier_pass) = task.commands {
            of_earlier_pass.clear();
        }
        let judge = Judge::new(self.rig.panel, self.rows, gauge, self.plan.options.keeps_evidence);
        let screening = Screening::new(&task, self.frames, self.plan.expected.as_ref(), &judge)?;
        let observer = (judge, Census::new(self.line_measures));
        let decoder = (kind_of(task.bus).decoder)(task.bus);
        let capture = &self.rig.source.capture;
        let mut measured = measure(capture, &self.rig.selection, pass, &task, decoder, &observer, |frame| {
            screening.take(frame)
        })?;
        let mismatch = screening.finish(&mut measured.observer.0)?;
        Ok(Run { measured, mismatch })
    }

    fn report(&self, name: &str, settled: Settled<Run>) -> Result<CaptureReport> {
        let Settled { outcome: Run { measured, mismatch }, gauge, note } = settled;
        let plan = self.plan;
        let Rig { panel, wiring, .. } = self.rig;
        let capture = &self.rig.source.capture;
        let span = self.rig.source.span(&measured.summary)?;

        let task = self.task(gauge);
        let findings = &measured.findings;
        let (judge, census) = measured.observer;
        let mut rulings = rulings(judge, self.rows, panel, &task, findings);
        let watched = rulings.split_off(plan.rows(panel).len());
        if let Some(ideal) = self.ideal {
            ideal.narrow(&mut rulings, |row| plan.skip(row).is_none());
        }
        let review = Review { panel, task: &task, findings, rulings: &rulings, unused: &wiring.unused };
        let mut checks: Vec<Check> = rulings.iter().map(|ruling| rows::check(ruling, review, plan)).collect();
        let counted = rulings.iter().filter(|ruling| plan.skip(ruling.row).is_none());
        let channels = wiring.by_pin();
        let inquiry = Inquiry {
            review,
            outcome: Outcome::new(&rulings, &watched, findings, gauge),
            counted: counted.clone().collect(),
            trials: &Rerun::new(&self.rig, gauge),
            channels: &channels,
            start_ns: span.start_ns,
            end_ns: span.start_ns + span.duration_ns,
            tick_ns: capture.header.tick_ns(),
        };
        let mut causes = self.ideal.map_or_else(|| bus_causes(&inquiry), |ideal| ideal.causes(&rulings));
        let of_picture = match (&mismatch, &plan.expected) {
            (Some(mismatch), Some(picture)) => mismatch.causes(&task, picture),
            _ => Vec::new(),
        };
        let has_picture_cause = !of_picture.is_empty();
        causes.extend(of_picture);
        fold(&mut checks, &mut causes);
        name_a_twin(panel, &mut checks, findings.pins.switched);
        let statuses: Vec<Status> = checks.iter().map(|check| check.status).collect();
        let requires_all = plan.options.require_all;

        let mut notes = [capture.header.notes.clone(), wiring.notes.clone()].concat();
        notes.extend(note);
        notes.extend(capture.remarks(&measured.summary));
        notes.extend(explain::notes(review));
        notes.extend(uneven_lines(&task, &census, findings));
        if let Some(margin_ns) = explain::narrowest_failure_ns(counted.clone(), gauge)
            && let Some(period_ns) =
                self.rig.source.suspect_period_ns(&self.rig.selection, &measured.summary, margin_ns)?
        {
            notes.push(explain::may_be_sampled(period_ns));
        }

        let mut pictures =
            measured.frames.as_ref().map_or(Vec::new(), |ends| chosen_frames(&panel.bus, ends, counted));
        if let Some(mismatch) = mismatch.filter(|_| plan.options.keeps_evidence) {
            mismatch.illustrate(&panel.bus, has_picture_cause, &mut pictures);
        }
        Ok(CaptureReport {
            path: name.to_owned(),
            format: capture.header.format,
            verdict: Verdict::of(&statuses, requires_all),
            panel: PanelSummary { id: panel.id.clone(), name: panel.name.clone(), vdd: panel.supply().vdd },
            // A pipe that is left early has no known size.
            size_bytes: capture.input.size().filter(|_| plan.options.to_ns.is_none() || name != "-"),
            start_ns: span.start_ns,
            duration_ns: span.duration_ns,
            resolution_ns: gauge.period_ns(),
            resolution_source: gauge.resolution.source,
            channels,
            causes,
            tables: tables(&checks, requires_all),
            checks,
            frames: Frames { complete: findings.complete_frames },
            notes,
            mappings: wiring.mappings(PinSet::ALL),
            pictures,
            commands: self.commands.cloned(),
            requires_all,
            baseline: None,
        })
    }
}
