//! The main command: checks captures, writes the reports, and gives the exit status.

use std::path::Path;
use std::{env, fs};

use super::args::CheckArguments;
use super::console::{Console, Exit};
use super::destination::is_stdout;
use super::output::{self, Output};
use super::settings::{DescribeSettings, MainCommand, ReportKind, Settings};
use super::staging::FrameFolder;
use crate::job::check::check_path;
use crate::job::describe::describe_path;
use crate::job::panels::built_in_ids;
use crate::job::plan::Plan;
use crate::report::{self, Baseline, DrawnBytes, Report, Unreadable, combine, deciding_captures};
use crate::support::error::{Error, Result, unreadable};
use crate::support::text::{list, printable, shell_word};

pub(super) fn check(arguments: CheckArguments, console: &Console) -> Result<Exit> {
    let settings = match MainCommand::new(arguments)? {
        MainCommand::Check(settings) => settings,
        MainCommand::NoPanel(settings) => return describe_instead(&settings, console),
    };
    let mut plan = Plan::new(&settings.panel, &settings.options)?;
    plan.share_mappings(&settings.captures);
    let baseline = settings.baseline.as_deref().map(load_baseline).transpose()?;
    let frames = FrameFolder::prepare(settings.options.frames.as_deref(), &settings.inputs)?;
    let outputs = prepare_outputs(&settings)?;

    let mut report = check_all(&settings, &plan, frames.as_ref(), console);
    if report.captures.is_empty() {
        return Ok(Exit::NoVerdict);
    }
    if let Some(baseline) = baseline {
        baseline.compare(&mut report);
    }
    if settings.combines {
        combine(&mut report);
    }
    report.allows_inconclusive = settings.allows_inconclusive;
    report.command_line = command_line();

    save(&report, &outputs, frames.as_ref())?;
    let is_stdout_taken = outputs.iter().any(|(_, output)| output.is_stdout());
    if !is_stdout_taken {
        console.print(&report::terminal(&report))?;
    }
    Ok(Exit::for_verdict(report.verdict, settings.allows_inconclusive))
}

/// It ends in an error all the same, since a gate that has lost its `--panel` must not go green.
fn describe_instead(settings: &DescribeSettings, console: &Console) -> Result<Exit> {
    // A program that reads standard output expects a report there.
    if !settings.reports.iter().any(|(_, path)| is_stdout(path)) {
        for path in &settings.captures {
            match console.with_progress(path, |progress| describe_path(path, &settings.options, progress)) {
                Ok(description) => console.print(&(report::described(&description) + "\n"))?,
                Err(error) => console.error(&error),
            }
        }
    }
    let known = list(built_in_ids());
    Err(Error::new("no panel is named, so there is no verdict")
        .with_help(format_args!("Add --panel with one of {known}, or with the path of a spec file.")))
}

fn load_baseline(path: &Path) -> Result<Baseline> {
    let name = path.display().to_string();
    let file = fs::File::open(path).map_err(|cause| unreadable(cause).with_help(Baseline::WHAT_TO_GIVE));
    file.and_then(|file| Baseline::read(name.clone(), file)).map_err(|error| error.about(name))
}

/// Makes sure that each report can be written, before the work starts.
fn prepare_outputs(settings: &Settings) -> Result<Vec<(ReportKind, Output)>> {
    let mut outputs: Vec<(ReportKind, Output)> = Vec::new();
    for &(kind, ref path) in &settings.reports {
        let mut inputs = settings.inputs.clone();
        // The baseline has been read by now, so the next JSON report may take its place.
        if let Some(baseline) = &settings.baseline
            && kind != ReportKind::Json
        {
            inputs.push(baseline.clone());
        }
        let output = Output::prepare(path, &inputs)?;
        if outputs.iter().any(|(_, earlier)| earlier.collides_with(&output)) {
            return Err(Error::new("is given for two reports")
                .about(path.display())
                .with_help("Give each report a file of its own."));
        }
        outputs.push((kind, output));
    }
    // What cannot be taken back goes last.
    outputs.sort_by_key(|(_, output)| (output.is_direct(), output.is_stdout()));
    Ok(outputs)
}

/// An unreadable capture is told at once, and does not stop the others.
fn check_all(settings: &Settings, plan: &Plan, frames: Option<&FrameFolder>, console: &Console) -> Report {
    let mut captures = Vec::new();
    let mut errors = Vec::new();
    let mut drawn_bytes = DrawnBytes::default();
    for (index, path) in settings.captures.iter().enumerate() {
        let folder = frames.map(|frames| frames.draft(index, settings.captures.len()));
        let outcome =
            console.with_progress(path, |progress| check_path(path, plan, folder.as_deref(), progress));
        match outcome {
            Ok(capture) => {
                captures.push(capture);
                report::gather_commands(&mut captures);
                if settings.options.keeps_evidence {
                    let deciding = deciding_captures(&captures);
                    report::trim_evidence(&mut captures, &deciding, &mut drawn_bytes);
                }
            }
            Err(error) => {
                console.error(&error);
                if let Some(folder) = folder {
                    // Frames from before the fault would pass for a result.
                    let _ = fs::remove_dir_all(folder);
                }
                let path = path.to_string_lossy().into_owned();
                errors.push(Unreadable { path, message: error.to_string() });
            }
        }
    }
    let mut report = Report::new(captures, errors);
    report.drawn_bytes = drawn_bytes;
    report
}

/// This call, as it could be typed again.
fn command_line() -> String {
    let mut words = vec!["panelcheck".to_owned()];
    for argument in env::args_os().skip(1) {
        words.push(shell_word(&printable(&argument.to_string_lossy())));
    }
    words.join(" ")
}

/// All are drafted before any is put in place, so that a full disk leaves the last run's set whole.
fn save(report: &Report, outputs: &[(ReportKind, Output)], frames: Option<&FrameFolder>) -> Result<()> {
    for (kind, output) in outputs {
        match kind {
            ReportKind::Html => output.write(report::html(report))?,
            ReportKind::Json => output.write(report::json(report))?,
            ReportKind::Junit => output.write(report::junit(report))?,
            ReportKind::Markdown => output.write(Ok(report::markdown(report)))?,
            ReportKind::Commands => output.stream(|out| report::commands(report, out))?,
        }
    }
    output::commit(outputs.iter().map(|(_, output)| output), frames)
}
