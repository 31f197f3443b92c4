//! Lines of text that are gathered during a pass. All but the first are kept on disk, so that memory does not grow.

use std::fmt::Display;
use std::io::{self, BufWriter, Seek, Write};
use std::sync::Mutex;

use tempfile::SpooledTempFile;

use super::error::in_temporary_file;
use super::order::lock;

const IN_MEMORY: usize = 1 << 20;

/// It holds the first error in place of its text, to be told when it is read.
#[derive(Debug)]
pub(crate) struct Transcript(Mutex<io::Result<BufWriter<SpooledTempFile>>>);

impl Transcript {
    pub fn new() -> Self {
        Self(Mutex::new(Ok(blank())))
    }

    pub fn clear(&self) {
        *lock(&self.0) = Ok(blank());
    }

    pub fn add(&self, line: impl Display) {
        self.write(|file| writeln!(file, "{line}"));
    }

    pub fn append(&self, other: &Self) {
        self.write(|file| other.copy_to(file));
    }

    fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        let mut text = lock(&self.0);
        if let Ok(file) = &mut *text
            && let Err(cause) = write(file)
        {
            *text = Err(cause);
        }
    }

    pub fn copy_to(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut text = lock(&self.0);
        let file = text.as_mut().map_err(|cause| in_temporary_file(cause.kind().into()))?;
        file.rewind().map_err(in_temporary_file)?;
        io::copy(file.get_mut(), out)?;
        Ok(())
    }
}

fn blank() -> BufWriter<SpooledTempFile> {
    BufWriter::new(SpooledTempFile::new(IN_MEMORY))
}
