//! The main command: checks captures, writes the reports, and gives the exit status.

use std::process::ExitCode;

use super::args::CheckArguments;
use super::config::{ReportKind, Settings};
use super::console::Console;
use super::output::{FrameFolder, Output};
use super::{FAILED, INCONCLUSIVE, NO_VERDICT, staging};
use crate::job::check::check_path;
use crate::job::options::Plan;
use crate::report::{self, Report, Unreadable, Verdict};
use crate::support::error::{Error, Result};
use crate::support::text::{printable, shell_word};

pub(super) fn run(arguments: CheckArguments, console: &Console) -> Result<ExitCode> {
    let settings = Settings::new(arguments)?;
    let plan = Plan::new(&settings.panel, &settings.options)?;
    let frames = settings
        .options
        .frames
        .as_deref()
        .map(|folder| FrameFolder::prepare(folder, &settings.inputs))
        .transpose()?;
    let outputs = prepare_reports(&settings)?;

    let mut report = check_all(&settings, &plan, frames.as_ref(), console);
    if report.captures.is_empty() {
        return Ok(ExitCode::from(NO_VERDICT));
    }
    report.allows_inconclusive = settings.allows_inconclusive;
    let words = std::env::args_os().skip(1).map(|word| shell_word(&printable(&word.to_string_lossy())));
    report.command_line = std::iter::once("panelcheck".to_owned()).chain(words).collect::<Vec<_>>().join(" ");

    // All are drafted before any is put in place, so that a full disk leaves the last run's set whole.
    for (kind, output) in &outputs {
        output.write(match kind {
            ReportKind::Html => report::html(&report),
            ReportKind::Json => report::json(&report),
            ReportKind::Junit => report::junit(&report),
            ReportKind::Markdown => Ok(report::markdown(&report)),
        })?;
    }
    staging::uninterrupted(|| {
        outputs.iter().try_for_each(|(_, output)| output.commit())?;
        frames.iter().try_for_each(FrameFolder::commit)
    })?;
    if !outputs.iter().any(|(_, output)| output.is_stdout()) {
        console.print(&report::terminal(&report))?;
    }
    Ok(ExitCode::from(match report.verdict {
        None => NO_VERDICT,
        Some(Verdict::Fail) => FAILED,
        Some(Verdict::Inconclusive) if !settings.allows_inconclusive => INCONCLUSIVE,
        Some(_) => 0,
    }))
}

fn prepare_reports(settings: &Settings) -> Result<Vec<(ReportKind, Output)>> {
    let mut outputs: Vec<(ReportKind, Output)> = Vec::new();
    for (kind, path) in &settings.reports {
        let output = Output::prepare(path, &settings.inputs)?;
        if outputs.iter().any(|(_, other)| other.collides_with(&output)) {
            return Err(Error::new("is given for two reports")
                .about(path.display())
                .with_help("Give each report a file of its own."));
        }
        outputs.push((*kind, output));
    }
    // Standard output cannot be taken back, so it goes last.
    outputs.sort_by_key(|(_, output)| output.is_stdout());
    Ok(outputs)
}

/// An unreadable capture is told at once, and does not stop the others.
fn check_all(settings: &Settings, plan: &Plan, frames: Option<&FrameFolder>, console: &Console) -> Report {
    let (mut captures, mut errors) = (Vec::new(), Vec::new());
    for (number, path) in (1..).zip(&settings.captures) {
        let folder = frames.map(|frames| frames.draft((settings.captures.len() > 1).then_some(number)));
        match console.with_progress(path, |progress| check_path(path, plan, folder.as_deref(), progress)) {
            Ok(capture) => captures.push(capture),
            Err(error) => {
                console.error(&error);
                // Frames from before the fault would pass for a result.
                let _ = folder.map(std::fs::remove_dir_all);
                errors.push(Unreadable {
                    path: path.to_string_lossy().into_owned(),
                    message: error.to_string(),
                });
            }
        }
    }
    Report::new(captures, errors)
}
