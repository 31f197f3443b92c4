//! Standard output, standard error and the exit status.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anstream::AutoStream;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use miette::{GraphicalReportHandler, GraphicalTheme};

use crate::capture::Progress;
use crate::support::error::{Error, Result, unwritable};
use crate::support::text::printable;
use crate::verdict::Verdict;

/// Shorter work than this gets no progress bar.
const PROGRESS_DELAY: Duration = Duration::from_millis(300);

pub(super) struct Console {
    colour: anstream::ColorChoice,
    is_quiet: bool,
}

impl Console {
    pub fn new(colour: clap::ColorChoice, is_quiet: bool) -> Self {
        let colour = match colour {
            clap::ColorChoice::Auto => anstream::ColorChoice::Auto,
            clap::ColorChoice::Always => anstream::ColorChoice::Always,
            clap::ColorChoice::Never => anstream::ColorChoice::Never,
        };
        Self { colour, is_quiet }
    }

    /// Prints text for people, with its colours only where they are wanted.
    pub fn print(&self, text: &str) -> Result<()> {
        if self.is_quiet {
            return Ok(());
        }
        print_to(AutoStream::new(io::stdout(), self.colour), text.as_bytes())
    }

    pub fn error(&self, error: &Error) {
        // Unwrapped, so that paths and flags can be copied.
        let handler = GraphicalReportHandler::new_themed(GraphicalTheme::unicode()).with_wrap_lines(false);
        let mut text = String::new();
        if handler.render_report(&mut text, error).is_err() {
            text = format!("{error}\n");
        }
        // With standard error gone, the exit status is all that is left to tell.
        let _ = AutoStream::new(io::stderr(), self.colour).write_all(text.as_bytes());
    }

    /// Shows a bar on a terminal while `work` reads a long file.
    pub fn with_progress<T>(&self, path: &Path, work: impl FnOnce(Option<Progress>) -> T) -> T {
        if self.is_quiet || !io::stderr().is_terminal() {
            return work(None);
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let bar = ProgressBar::hidden().with_message(printable(&name));
        let workers_bar = bar.clone();
        let progress: Progress = Arc::new(move |done, size| advance(&workers_bar, done, size));
        let outcome = work(Some(progress));
        bar.finish_and_clear();
        outcome
    }
}

fn advance(bar: &ProgressBar, bytes_done: u64, size: Option<u64>) {
    if bar.is_hidden() && bar.elapsed() > PROGRESS_DELAY {
        reveal(bar, size);
    }
    bar.set_position(bytes_done);
}

fn reveal(bar: &ProgressBar, size: Option<u64>) {
    let template = match size {
        Some(_) => "{msg} {wide_bar} {decimal_bytes}/{decimal_total_bytes} {eta}",
        None => "{spinner} {decimal_bytes}",
    };
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style);
    }
    if let Some(size) = size {
        bar.set_length(size);
    }
    bar.set_draw_target(ProgressDrawTarget::stderr());
}

/// Prints bytes for a program, as they are.
pub(super) fn print_plain(bytes: &[u8]) -> Result<()> {
    print_to(io::stdout(), bytes)
}

fn print_to(mut stdout: impl Write, bytes: &[u8]) -> Result<()> {
    let outcome = stdout.write_all(bytes).and_then(|()| stdout.flush());
    ignore_broken_pipe(outcome).map_err(|cause| unwritable("standard output".as_ref(), cause))
}

/// A reader that has left, as `head` does, has all that it wanted, and the verdict stands.
pub(super) fn ignore_broken_pipe(outcome: io::Result<()>) -> io::Result<()> {
    match outcome {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}

/// The exit statuses. Scripts depend on these numbers.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    Success = 0,
    Failed = 1,
    NoVerdict = 2,
    Inconclusive = 3,
    /// What shells report for a command that Ctrl-C ended.
    Interrupted = 130,
}

impl Exit {
    pub fn for_verdict(verdict: Option<Verdict>, allows_inconclusive: bool) -> Self {
        match verdict {
            Some(Verdict::Pass) => Self::Success,
            Some(Verdict::Inconclusive) if allows_inconclusive => Self::Success,
            Some(Verdict::Inconclusive) => Self::Inconclusive,
            Some(Verdict::Fail) => Self::Failed,
            None => Self::NoVerdict,
        }
    }
}
