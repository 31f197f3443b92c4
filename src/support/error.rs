//! The one error type: what went wrong, where, and what to do about it.

use std::fmt::Display;
use std::ops::Range;
use std::{env, io, iter};

use miette::{Diagnostic, LabeledSpan, NamedSource, SourceCode};

use super::text::{printable, printable_lines};

/// A file with a longer line is not quoted: it would flood the terminal, and miette panics past column 65535.
const LONGEST_SHOWN_LINE: usize = 4096;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no verdict: a wrong argument, an unreadable capture, a mistake in a spec file.
///
/// It is a [`miette::Diagnostic`], so it can be printed with its remedy and the offending line.
/// A spec file's further mistakes are its related diagnostics.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    help: Option<String>,
    excerpt: Option<Box<Excerpt>>,
    is_listed_last: bool,
    /// Other mistakes that the same run found.
    pub(super) further: Vec<Error>,
}

#[derive(Debug)]
struct Excerpt {
    file: NamedSource<String>,
    span: Range<usize>,
}

impl Error {
    pub(crate) fn new(message: impl Display) -> Self {
        Self {
            message: printable(&message.to_string()),
            help: None,
            excerpt: None,
            is_listed_last: false,
            further: Vec::new(),
        }
    }

    pub(crate) fn with_help(mut self, help: impl Display) -> Self {
        self.help = Some(printable_lines(&help.to_string()));
        self
    }

    /// Puts the file or argument concerned in front of the message.
    pub(crate) fn about(mut self, subject: impl Display) -> Self {
        self.message = format!("{}: {}", printable(&subject.to_string()), self.message);
        self
    }

    /// Shows the bytes `span` of the file `name`, whose content is `text`.
    pub(crate) fn pointing_at(self, name: &str, text: &str, span: Range<usize>) -> Self {
        let line_ends_before = text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
        let mut error = self.about(format_args!("{name}, line {}", line_ends_before + 1));
        if text.lines().all(|line| line.len() <= LONGEST_SHOWN_LINE) {
            let file = NamedSource::new(printable(name), mask_controls(text));
            error.excerpt = Some(Box::new(Excerpt { file, span }));
        }
        error
    }

    /// Lists it after the other mistakes, as one of those may be why.
    pub(super) fn listed_last(self) -> Self {
        Self { is_listed_last: true, ..self }
    }

    /// What a file's mistakes are sorted by.
    pub(super) fn rank(&self) -> (bool, Option<(String, usize)>) {
        let place = self.excerpt.as_ref().map(|excerpt| (excerpt.file.name().to_owned(), excerpt.span.start));
        (self.is_listed_last, place)
    }

    /// What to do about it, where there is something to say.
    pub fn remedy(&self) -> Option<&str> {
        self.help.as_deref()
    }
}

/// Control characters become as many question marks as they had bytes, so that spans still hold.
fn mask_controls(text: &str) -> String {
    let mut masked = String::new();
    for c in text.chars() {
        if c.is_control() && !matches!(c, '\n' | '\r' | '\t') {
            masked += &"?".repeat(c.len_utf8());
        } else {
            masked.push(c);
        }
    }
    masked
}

impl Diagnostic for Error {
    fn help<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        let remedy = self.remedy()?;
        Some(Box::new(remedy))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        let excerpt = self.excerpt.as_ref()?;
        Some(&excerpt.file)
    }

    fn related<'a>(&'a self) -> Option<Box<dyn Iterator<Item = &'a dyn Diagnostic> + 'a>> {
        Some(Box::new(self.further.iter().map(|error| error as &dyn Diagnostic)))
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let span = self.excerpt.as_ref()?.span.clone();
        Some(Box::new(iter::once(LabeledSpan::at(span, "here"))))
    }
}

/// Marks an error as that of a temporary file, since it passes through code that reads or writes other files.
#[derive(Debug, thiserror::Error)]
#[error("a temporary file cannot be written in {}: {}", env::temp_dir().display(), .0)]
struct TemporaryFileError(io::ErrorKind);

pub(crate) fn in_temporary_file(cause: io::Error) -> io::Error {
    io::Error::other(TemporaryFileError(cause.kind()))
}

/// The error to show if [`in_temporary_file`] has marked this one, or one that a decompressor wrapped in it.
pub(crate) fn temporary_file_error(cause: &io::Error) -> Option<Error> {
    let chain = iter::successors(Some(cause as &dyn std::error::Error), |error| error.source());
    let mut inner = chain.filter_map(|error| error.downcast_ref::<io::Error>()?.get_ref());
    let marked = inner.find(|error| error.is::<TemporaryFileError>())?;
    let variable = if cfg!(windows) { "TMP" } else { "TMPDIR" };
    Some(Error::new(marked).with_help(format_args!("Set {variable} to a folder that exists and has room.")))
}

/// A file that the system would not let us read.
pub(crate) fn unreadable(cause: io::Error) -> Error {
    if let Some(error) = temporary_file_error(&cause) {
        return error;
    }
    match cause.kind() {
        io::ErrorKind::NotFound => Error::new("there is no such file").with_help("Check the path."),
        _ => Error::new(format_args!("cannot be read: {cause}"))
            .with_help("Check that the file is whole and that you may read it, or save it again."),
    }
}

/// A file that the system would not let us write.
pub(crate) fn unwritable(path: &std::path::Path, cause: impl Display) -> Error {
    Error::new(format_args!("cannot be written: {cause}"))
        .about(path.display())
        .with_help("Check that the folder exists, that you may write to it, and that the disk has room.")
}

/// A file that the run reads, and would also write.
pub(crate) fn overwritten_input(path: &std::path::Path) -> Error {
    Error::new("is an input of this run, and would be written over").about(path.display())
}
