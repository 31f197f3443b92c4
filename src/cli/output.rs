//! Where one report or capture is written. The place is tried before the work starts.

use std::fs;
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};

use super::console::print_plain;
use super::inputs::refuse_input;
use super::staging::Staging;
use crate::support::error::{Error, Result, unwritable};

pub(super) struct Output {
    /// As it was given.
    path: PathBuf,
    sink: Sink,
}

enum Sink {
    Stdout,
    /// A device or a pipe, which cannot be replaced, only written to.
    Device,
    File(StagedFile),
}

impl Output {
    pub fn prepare(path: &Path, inputs: &[impl AsRef<Path>]) -> Result<Self> {
        if path.is_dir() || path.to_string_lossy().ends_with(path::is_separator) {
            return Err(Error::new("is a folder")
                .about(path.display())
                .with_help("Give the name of the file to write."));
        }
        let sink = if path == Path::new("-") {
            Sink::Stdout
        } else if path.exists() && !path.is_file() {
            Sink::Device
        } else {
            refuse_input(path, inputs)?;
            let file = StagedFile::prepare(path).map_err(|cause| unwritable(path, cause))?;
            Sink::File(file)
        };
        Ok(Self { path: path.to_owned(), sink })
    }

    pub fn is_stdout(&self) -> bool {
        matches!(self.sink, Sink::Stdout)
    }

    /// Whether both would be written to the same place.
    pub fn collides_with(&self, other: &Self) -> bool {
        match (&self.sink, &other.sink) {
            (Sink::Stdout, Sink::Stdout) => true,
            (Sink::File(one), Sink::File(other)) => one.target == other.target,
            _ => false,
        }
    }

    pub fn open(&self) -> Result<Box<dyn Write>> {
        let created = match &self.sink {
            Sink::Stdout => return Ok(Box::new(io::stdout())),
            Sink::Device => fs::File::create(&self.path),
            Sink::File(file) => fs::File::create(file.draft()),
        };
        let file = created.map_err(|cause| unwritable(&self.path, cause))?;
        Ok(Box::new(file))
    }

    pub fn write(&self, rendered: io::Result<String>) -> Result<()> {
        let text = rendered.map_err(|cause| unwritable(&self.path, cause))?;
        if self.is_stdout() {
            return print_plain(text.as_bytes());
        }
        self.open()?.write_all(text.as_bytes()).map_err(|cause| unwritable(&self.path, cause))
    }

    /// Puts what was written in its place.
    pub fn commit(&self) -> Result<()> {
        match &self.sink {
            Sink::Stdout | Sink::Device => Ok(()),
            Sink::File(file) => file.commit().map_err(|cause| unwritable(&self.path, cause)),
        }
    }
}

/// An ordinary file, which is drafted in a hidden folder beside its target.
struct StagedFile {
    staging: Staging,
    /// The full path, with links followed.
    target: PathBuf,
}

impl StagedFile {
    fn prepare(path: &Path) -> io::Result<Self> {
        if path.exists() {
            // A rename would replace even a file that may not be written.
            fs::OpenOptions::new().append(true).open(path)?;
        }
        let full_path = fs::canonicalize(path).or_else(|_| path::absolute(path))?;
        let folder = full_path.parent().ok_or(io::ErrorKind::InvalidFilename)?;
        let name = full_path.file_name().ok_or(io::ErrorKind::InvalidFilename)?;
        let staging = Staging::within(folder)?;
        let target = fs::canonicalize(folder)?.join(name);
        Ok(Self { staging, target })
    }

    fn draft(&self) -> PathBuf {
        self.staging.path().join("draft")
    }

    fn commit(&self) -> io::Result<()> {
        if let Ok(earlier) = fs::metadata(&self.target) {
            fs::set_permissions(self.draft(), earlier.permissions())?;
        }
        fs::rename(self.draft(), &self.target)
    }
}
