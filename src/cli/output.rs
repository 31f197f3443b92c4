//! Where one report or capture is written. The place is tried before the work starts.

use std::fs;
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};

use same_file::Handle;

use super::console::ignore_broken_pipe;
use super::destination::{Destination, refuse_input, refuse_possible_input};
use super::staging::{FrameFolder, Staging, uninterrupted};
use crate::report::is_report;
use crate::support::error::{Error, Result, temporary_file_error, unwritable};

pub(super) struct Output {
    /// As it was given.
    path: PathBuf,
    destination: Destination,
    /// Only an ordinary file has one.
    draft: Option<StagedFile>,
}

impl Output {
    /// The place of a report.
    pub fn prepare(path: &Path, inputs: &[impl AsRef<Path>]) -> Result<Self> {
        Self::prepare_replacing(path, inputs, is_report)
    }

    /// `is_earlier_output` tells from a file's text that it may be replaced, whatever else it looks like.
    pub fn prepare_replacing(
        path: &Path,
        inputs: &[impl AsRef<Path>],
        is_earlier_output: impl Fn(&str) -> bool,
    ) -> Result<Self> {
        let is_named = path != Path::new("-");
        if is_named && (path.is_dir() || path.to_string_lossy().ends_with(path::is_separator)) {
            return Err(Error::new("is a folder")
                .about(path.display())
                .with_help("Give the name of the file to write."));
        }
        let destination = Destination::of(path).map_err(|cause| unwritable(path, cause))?;
        if is_named && path.is_file() {
            refuse_input(path, inputs)?;
        }
        if matches!(destination, Destination::File(_)) {
            refuse_possible_input(path, is_earlier_output)?;
        }
        let draft = test_writing(&destination).map_err(|cause| unwritable(path, cause))?;
        Ok(Self { path: path.to_owned(), destination, draft })
    }

    pub fn is_stdout(&self) -> bool {
        self.destination == Destination::Stdout
    }

    /// Whether what is written reaches its reader at once, and cannot be taken back.
    pub fn is_direct(&self) -> bool {
        self.draft.is_none()
    }

    /// Whether both would be written to the same place. A device such as /dev/null takes any number.
    pub fn collides_with(&self, other: &Self) -> bool {
        let is_device = matches!(&self.destination, Destination::Stream(path) if !is_pipe(path));
        (self.destination.is(&other.destination) && !is_device)
            || self.replaces(other)
            || other.replaces(self)
    }

    /// Whether this would replace the file that the other's descriptor is open on.
    fn replaces(&self, other: &Self) -> bool {
        let open_file = match other.destination {
            Destination::Stdout => Handle::stdout(),
            _ if other.is_direct() && other.path.is_file() => Handle::from_path(&other.path),
            _ => return false,
        };
        let Destination::File(target) = &self.destination else { return false };
        matches!((open_file, Handle::from_path(target)), (Ok(open_file), Ok(target)) if open_file == target)
    }

    pub fn open(&self) -> Result<Box<dyn Write>> {
        self.writer().map_err(|cause| unwritable(&self.path, cause))
    }

    fn writer(&self) -> io::Result<Box<dyn Write>> {
        if let Some(draft) = &self.draft {
            return Ok(Box::new(fs::File::create(draft.path())?));
        }
        Ok(match self.destination {
            Destination::Stdout => Box::new(io::stdout()),
            Destination::Descriptor(number) => duplicate(number)?,
            _ => Box::new(open_to_append(&self.path)?),
        })
    }

    pub fn write(&self, rendered: io::Result<String>) -> Result<()> {
        self.stream(|out| out.write_all(rendered?.as_bytes()))
    }

    /// For what may be too long to hold in memory.
    pub fn stream(&self, render: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let mut out = self.open()?;
        self.explain(render(&mut out).and_then(|()| out.flush()))
    }

    /// Words the outcome of writing to what [`Self::open`] gave.
    pub fn explain(&self, outcome: io::Result<()>) -> Result<()> {
        let name = if self.is_stdout() { Path::new("standard output") } else { &self.path };
        let Err(cause) = ignore_broken_pipe(outcome) else { return Ok(()) };
        Err(temporary_file_error(&cause).unwrap_or_else(|| unwritable(name, cause)))
    }

    /// Puts what was written in its place.
    pub fn commit(&self) -> Result<()> {
        let Some(draft) = &self.draft else { return Ok(()) };
        draft.commit().map_err(|cause| unwritable(&self.path, cause))
    }
}

/// Puts a run's outputs in their places. The frames go first, as an open viewer is likeliest to stop them.
pub(super) fn commit<'a>(
    outputs: impl IntoIterator<Item = &'a Output>,
    frames: Option<&FrameFolder>,
) -> Result<()> {
    uninterrupted(|| {
        if let Some(frames) = frames {
            frames.commit()?;
        }
        outputs.into_iter().try_for_each(Output::commit)
    })
}

/// Fails where writing would. A pipe is left alone, since its reader takes a close for the end.
fn test_writing(destination: &Destination) -> io::Result<Option<StagedFile>> {
    match destination {
        Destination::File(target) => StagedFile::beside(target).map(Some),
        Destination::Descriptor(number) => duplicate(*number)?.write(&[]).map(|_| None),
        Destination::Stdout | Destination::Stream(_) => Ok(None),
    }
}

fn open_to_append(path: &Path) -> io::Result<fs::File> {
    fs::OpenOptions::new().append(true).open(path)
}

/// Opening its path again would not move its place in the file, and the shell's next write would land on ours.
#[cfg(unix)]
fn duplicate(descriptor: i32) -> io::Result<Box<dyn Write>> {
    let copy = filedescriptor::FileDescriptor::dup(&descriptor);
    Ok(Box::new(copy.map_err(|_| io::Error::other("that descriptor is not open"))?))
}

#[cfg(not(unix))]
fn duplicate(_: i32) -> io::Result<Box<dyn Write>> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(unix)]
fn is_pipe(path: &Path) -> bool {
    use std::os::unix::fs::FileTypeExt;
    fs::metadata(path).is_ok_and(|about| about.file_type().is_fifo())
}

#[cfg(not(unix))]
fn is_pipe(_: &Path) -> bool {
    false
}

/// An ordinary file while it is written, in a hidden folder beside its target.
struct StagedFile {
    staging: Staging,
    target: PathBuf,
}

impl StagedFile {
    fn beside(target: &Path) -> io::Result<Self> {
        if target.exists() {
            // A rename would replace even a file that may not be written.
            open_to_append(target)?;
        }
        let folder = target.parent().ok_or(io::ErrorKind::InvalidFilename)?;
        Ok(Self { staging: Staging::within(folder)?, target: target.to_owned() })
    }

    fn path(&self) -> PathBuf {
        self.staging.path().join("draft")
    }

    fn commit(&self) -> io::Result<()> {
        if let Ok(earlier) = fs::metadata(&self.target) {
            fs::set_permissions(self.path(), earlier.permissions())?;
        }
        fs::rename(self.path(), &self.target)
    }
}
