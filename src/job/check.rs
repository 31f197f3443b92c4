//! One capture from its bytes to its report.

use std::io::Read;
use std::path::Path;
use std::sync::Mutex;

use crate::bus::pins::DATA;
use crate::buses::kind_of;
use crate::capture::{
    Capture, Channel, Input, Pass, Progress, SampleRate, Sampling, Selection, Summary, Window,
};
use crate::job::options::{Options, Plan};
use crate::measure::{Frame, Measured, Setup, legacy, measure};
use crate::panel::Panel;
use crate::picture::{Expected, Gallery, paint};
use crate::report::{CaptureReport, Frames, PanelSummary, Picture};
use crate::signal::pins::PinSet;
use crate::signal::time::Resolution;
use crate::signal::units::{Unit, show};
use crate::support::error::{Error, Result};
use crate::support::order::{into_inner, lock};
use crate::verdict::{Judge, Policy, verdict};
use crate::wiring::{Sought, Wiring};

/// How much of a pipe is kept, on disk, in case its grid turns out finer than its start suggests.
const KEPT_OF_PIPE: u64 = 64 << 20;

/// Checks the capture at `path` against a panel.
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
    check_input(name, Input::from_reader(Box::new(reader)), &plan, options.frames.as_deref())
        .map_err(|error| error.about(name))
}

pub(crate) fn check_path(
    path: &Path,
    plan: &Plan,
    frames: Option<&Path>,
    progress: Option<Progress>,
) -> Result<CaptureReport> {
    let name = path.to_string_lossy();
    let subject = if name == "-" { "standard input" } else { &name };
    Input::open(path)
        .and_then(|input| check_input(&name, input.reporting(progress), plan, frames))
        .map_err(|error| error.about(subject))
}

fn check_input(name: &str, input: Input, plan: &Plan, frames: Option<&Path>) -> Result<CaptureReport> {
    let options = plan.options;
    let capture = Capture::open(input, options.sample_rate.and_then(SampleRate::hertz))?;
    if capture.header.sampling == Sampling::Untimed {
        return Err(Error::new("its times are only sample numbers, as it states no usable timescale or sample rate")
            .with_help("Give the rate that it was sampled at, such as --sample-rate 100M. For a Vivado ILA, that is its clock."));
    }
    let ticks = |ns| capture.header.timebase.ticks(ns);
    let window = Window { from: options.from_ns.map(ticks), to: options.to_ns.map(ticks) };
    let pass = Pass { window, jobs: options.jobs.map_or(options.pass.jobs, usize::from), ..options.pass };
    let survey = |channels: &[&Channel], enough| {
        capture.survey(channels, Some(enough), &pass).map(|surveyed| surveyed.0)
    };
    let wiring = Wiring::find(
        Sought { name: &plan.panel.id, bus: &plan.panel.bus, recognise: kind_of(&plan.panel.bus).recognise },
        &capture.header.channels,
        &plan.requests,
        options.scope.as_deref(),
        &survey,
    )?;
    let (selection, lanes) = wiring.selection();

    let rows: Vec<_> = plan.rows.iter().map(legacy::Row::of).collect();
    let mut setup = Setup {
        panel: &legacy::Panel::of(plan.panel),
        rows: &rows,
        timebase: capture.header.timebase,
        resolution: capture.first_resolution(options.sample_rate, &selection, &pass)?,
        captured: wiring.captured(),
        tied: wiring.captured() - wiring.probed(),
        inverted: selection.inverted,
        lanes: lanes.into_iter().map(PinSet::from).collect(),
        holds_values: capture.header.holds_values,
        keeps_frames: options.keeps_evidence || frames.is_some() || plan.expected.is_some(),
        keeps_evidence: options.keeps_evidence,
    };
    let infers = capture.infers_resolution(options.sample_rate);
    let pass = Pass { gathers_steps: infers, keep_of_pipe: if infers { KEPT_OF_PIPE } else { 0 }, ..pass };
    let run = Run { capture: &capture, plan, selection: &selection, pass, frames };
    let mut outcome = run.once(&setup)?;
    let mut notes = [capture.header.notes.clone(), wiring.notes.clone()].concat();

    // The whole file may show a finer grid than its start did. A coarser guess errs towards inconclusive.
    let resolution = capture.resolution(options.sample_rate, &outcome.summary, !setup.lanes.is_empty())?;
    if differs(resolution, setup.resolution) {
        if capture.input.can_rewind() {
            setup.resolution = resolution;
            outcome = run.once(&setup)?;
        } else {
            let period = show(resolution.period / setup.timebase.ticks_per_ns(), Unit::Nanoseconds);
            if resolution.doubt() > setup.resolution.doubt() {
                return Err(Error::new("its later times are coarser than its first")
                    .with_help("Save it to a file and check that, or give --sample-rate."));
            }
            notes.push(format!("Later times lie on a finer grid of {period}, but a pipe cannot be read again; give --sample-rate to use it."));
        }
    }
    report(name, &run, &setup, &wiring, outcome, notes)
}

fn differs(one: Resolution, other: Resolution) -> bool {
    (one.doubt() - other.doubt()).abs() > 1e-4 * one.doubt()
}

struct Run<'a> {
    capture: &'a Capture,
    plan: &'a Plan<'a>,
    selection: &'a Selection,
    pass: Pass,
    frames: Option<&'a Path>,
}

struct Outcome {
    measured: Measured,
    summary: Summary,
    picture_cause: Option<String>,
    /// The expected picture and where the first wrong frame differs, for the evidence.
    comparison: Vec<Picture>,
}

impl Run<'_> {
    fn once(&self, setup: &Setup) -> Result<Outcome> {
        let panel = self.plan.panel;
        let gallery =
            self.frames.map(|folder| Gallery::new(folder, panel.bus.packing.is_on_or_off())).transpose()?;
        let expected =
            self.plan.expected.as_ref().map(|image| Expected::new(&panel.bus, image, setup.captured & DATA));
        let first_wrong: Mutex<Option<Frame>> = Mutex::default();
        let on_frame = |frame: &Frame| {
            if gallery.is_none() && expected.is_none() {
                return Ok(None);
            }
            let image = paint(&panel.bus, frame);
            gallery.iter().try_for_each(|gallery| gallery.add(frame.ordinal, &image))?;
            let difference = expected.as_ref().map(|expected| expected.difference(&image));
            let mut first = lock(&first_wrong);
            if difference.is_some_and(|difference| difference.pixels > 0)
                && first.as_ref().is_none_or(|first| frame.number < first.number)
            {
                *first = Some(frame.clone());
            }
            Ok(difference)
        };
        let (measured, summary) = measure(self.capture, self.selection, &self.pass, setup, &on_frame)?;

        let (mut picture_cause, mut comparison) = (None, Vec::new());
        if let Some((expected, frame)) = expected.zip(into_inner(first_wrong)) {
            let marked = expected.marked(&paint(&panel.bus, &frame));
            gallery.iter().try_for_each(|gallery| gallery.add_difference(&marked))?;
            picture_cause = expected.cause(&frame);
            comparison.push(Picture { caption: "Expected".to_owned(), image: expected.image().clone() });
            comparison.push(Picture {
                caption: format!("Where frame {} differs, in red", frame.number),
                image: marked,
            });
        }
        gallery.map(|gallery| gallery.finish(panel.bus.width, panel.bus.height)).transpose()?;
        Ok(Outcome { measured, summary, picture_cause, comparison })
    }
}

fn report(
    name: &str,
    run: &Run,
    setup: &Setup,
    wiring: &Wiring,
    outcome: Outcome,
    mut notes: Vec<String>,
) -> Result<CaptureReport> {
    let (Run { capture, plan, .. }, Outcome { measured, summary, picture_cause, comparison }) =
        (run, outcome);
    let (panel, options, timebase) = (plan.panel, plan.options, setup.timebase);
    let (start, end) = summary.span.ok_or_else(|| match options.from_ns.or(options.to_ns) {
        Some(_) => Error::new("nothing was recorded between --from and --to")
            .with_help("`panelcheck inspect` shows when the capture starts and ends."),
        None => Error::new("the capture declares channels, but holds no values")
            .with_help("Let the simulation run, or export again."),
    })?;
    let judge = Judge::new(
        setup,
        &measured,
        Policy { skipped: &plan.skipped, is_strict: options.strict, picture_cause },
    );
    let checks = judge.checks();
    notes.extend(capture.remarks(&summary));
    notes.extend(judge.notes());

    let picture = |caption: &str, frame: &Frame| Picture {
        caption: format!("{caption}: frame {}", frame.number),
        image: paint(&panel.bus, frame),
    };
    let mut pictures = Vec::new();
    if let Some((first, last)) = &measured.frames {
        pictures.push(picture(
            if last.number == first.number { "The only complete one" } else { "First" },
            first,
        ));
        pictures.extend((last.number != first.number).then(|| picture("Last", last)));
        pictures.extend(judge.failing_frame(&checks).map(|frame| picture("First failure", frame)));
    }
    pictures.extend(comparison.into_iter().filter(|_| options.keeps_evidence));
    Ok(CaptureReport {
        path: name.to_owned(),
        format: capture.header.format,
        verdict: verdict(&checks),
        panel: PanelSummary { id: panel.id.clone(), name: panel.name.clone(), vdd: panel.supply().vdd },
        size_bytes: capture.input.size().filter(|_| options.to_ns.is_none() || name != "-"),
        start_ns: timebase.ns(start),
        duration_ns: timebase.ns(end - start),
        resolution_ns: setup.resolution.period / timebase.ticks_per_ns(),
        resolution_source: setup.resolution.source,
        channels: wiring.by_pin(),
        checks,
        frames: Frames { complete: measured.facts.complete_frames },
        notes,
        mappings: wiring.mappings(PinSet::ALL),
        pictures,
    })
}
