//! Colour and weight.

use anstyle::{AnsiColor, Style};

use crate::verdict::Status;

pub(super) fn bold(text: &str) -> String {
    painted(text, Style::new().bold())
}

/// The status's word, in its colour.
pub(super) fn status_word(status: Status) -> String {
    painted(status.word(), style(status))
}

pub(super) fn verdict_word(word: &str, status: Status) -> String {
    painted(word, style(status).bold())
}

fn painted(text: &str, style: Style) -> String {
    format!("{style}{text}{style:#}")
}

fn style(status: Status) -> Style {
    match status {
        Status::Pass => AnsiColor::Green.on_default(),
        Status::Fail => AnsiColor::Red.on_default().bold(),
        Status::Warn => AnsiColor::Yellow.on_default(),
        Status::Inconclusive => AnsiColor::Yellow.on_default().bold(),
        Status::NotMeasured | Status::Skipped => Style::new().dimmed(),
    }
}
