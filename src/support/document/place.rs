//! Some bytes of a document, for an error to point at.

use std::fmt::Display;
use std::ops::Range;

use crate::support::error::Error;

#[derive(Clone)]
pub(crate) struct FilePlace<'a> {
    file_name: &'a str,
    file_text: &'a str,
    span: Range<usize>,
}

impl<'a> FilePlace<'a> {
    pub(super) fn start_of(file_name: &'a str, file_text: &'a str) -> Self {
        Self { file_name, file_text, span: 0..0 }
    }

    /// Other bytes of the same document.
    pub(super) fn moved_to(&self, span: Range<usize>) -> Self {
        Self { span, ..*self }
    }

    /// How many bytes of the document come before it.
    pub fn offset(&self) -> usize {
        self.span.start
    }

    pub fn blame(&self, error: Error) -> Error {
        error.pointing_at(self.file_name, self.file_text, self.span.clone())
    }

    pub fn mistake(&self, message: impl Display, help: impl Display) -> Error {
        self.blame(Error::new(message).with_help(help))
    }
}
