//! Where reports and frames go. Each place is tried before the work starts.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{fs, iter};

use super::console::print_plain;
use super::staging::Staging;
use crate::picture::is_gallery_file;
use crate::support::error::{Error, Result, unwritable};

/// One file, or standard output.
pub(super) struct Output {
    /// As it was given.
    path: PathBuf,
    /// For an ordinary file: where it is made, and its full path with links followed.
    staged: Option<(Staging, PathBuf)>,
}

impl Output {
    pub fn prepare(path: &Path, inputs: &[impl AsRef<Path>]) -> Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(fs::Metadata::is_dir)
            || path.to_string_lossy().ends_with(std::path::is_separator)
        {
            return Err(Error::new("is a folder")
                .about(path.display())
                .with_help("Give the name of the file to write."));
        }
        // A device or a pipe cannot be replaced, only written to.
        if path == Path::new("-") || existing.as_ref().is_some_and(|file| !file.is_file()) {
            return Ok(Self { path: path.to_owned(), staged: None });
        }
        refuse_input(path, inputs)?;
        let stage = || {
            if existing.is_some() {
                fs::OpenOptions::new().append(true).open(path)?;
            }
            let whole = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
            let (folder, name) =
                whole.parent().zip(whole.file_name()).ok_or(io::ErrorKind::InvalidFilename)?;
            Ok((Staging::within(folder)?, fs::canonicalize(folder)?.join(name)))
        };
        Ok(Self {
            path: path.to_owned(),
            staged: Some(stage().map_err(|cause: io::Error| unwritable(path, cause))?),
        })
    }

    pub fn is_stdout(&self) -> bool {
        self.path == Path::new("-")
    }

    /// Whether both would be written to the same place.
    pub fn collides_with(&self, other: &Self) -> bool {
        (self.is_stdout() && other.is_stdout())
            || self.staged.as_ref().zip(other.staged.as_ref()).is_some_and(|(a, b)| a.1 == b.1)
    }

    fn draft(&self) -> PathBuf {
        self.staged.as_ref().map_or(self.path.clone(), |(staging, _)| staging.path().join("draft"))
    }

    pub fn open(&self) -> Result<Box<dyn Write>> {
        if self.is_stdout() {
            return Ok(Box::new(io::stdout()));
        }
        fs::File::create(self.draft())
            .map(|file| Box::new(file) as _)
            .map_err(|cause| unwritable(&self.path, cause))
    }

    pub fn write(&self, rendered: io::Result<String>) -> Result<()> {
        let text = rendered.map_err(|cause| unwritable(&self.path, cause))?;
        if self.is_stdout() {
            print_plain(text.as_bytes())
        } else {
            self.open()?.write_all(text.as_bytes()).map_err(|cause| unwritable(&self.path, cause))
        }
    }

    /// Puts what was written in its place.
    pub fn commit(&self) -> Result<()> {
        let Some((_, target)) = &self.staged else { return Ok(()) };
        let keep_permissions = fs::metadata(target)
            .map_or(Ok(()), |earlier| fs::set_permissions(self.draft(), earlier.permissions()));
        keep_permissions
            .and_then(|()| fs::rename(self.draft(), target))
            .map_err(|cause| unwritable(&self.path, cause))
    }
}

fn refuse_input(path: &Path, inputs: &[impl AsRef<Path>]) -> Result<()> {
    let is_same = |one: &Path, other: &Path| {
        one.is_file() && other.is_file() && same_file::is_same_file(one, other).unwrap_or(false)
    };
    let is_read = |input: &Path| match fs::read_dir(input) {
        _ if input == Path::new("-") => same_file::Handle::stdin()
            .ok()
            .zip(same_file::Handle::from_path(path).ok())
            .is_some_and(|(a, b)| a == b),
        // Of an export's folder, the files that hold the capture.
        Ok(entries) => entries.flatten().map(|entry| entry.path()).any(|file| {
            file.extension().is_some_and(|end| end == "bin" || end == "csv") && is_same(&file, path)
        }),
        Err(_) => is_same(input, path),
    };
    if inputs.iter().any(|input| is_read(input.as_ref())) {
        return Err(Error::new("is an input of this run, and would be written over")
            .about(path.display())
            .with_help("Give the output another name."));
    }
    Ok(())
}

/// The folder of `--frames`. With several captures, each has a folder of its own inside.
pub(super) struct FrameFolder {
    folder: PathBuf,
    staging: Staging,
}

impl FrameFolder {
    pub fn prepare(folder: &Path, inputs: &[PathBuf]) -> Result<Self> {
        let staging = fs::create_dir_all(folder)
            .and_then(|()| Staging::within(folder))
            .map_err(|cause| unwritable(folder, cause))?;
        pictures_in(folder).iter().try_for_each(|picture| refuse_input(picture, inputs))?;
        Ok(Self { folder: folder.to_owned(), staging })
    }

    /// Where to save the frames of the only capture, or of the one with this number.
    pub fn draft(&self, number: Option<usize>) -> PathBuf {
        self.staging.path().join(number.map(|number| format!("capture-{number}")).unwrap_or_default())
    }

    /// Replaces all pictures of an earlier run with this one's.
    pub fn commit(&self) -> Result<()> {
        let replace = || {
            for earlier in pictures_in(&self.folder) {
                fs::remove_file(&earlier)?;
                if let Some(parent) = earlier.parent().filter(|parent| *parent != self.folder) {
                    // This fails, as it should, while the folder holds anything else.
                    let _ = fs::remove_dir(parent);
                }
            }
            pictures_in(self.staging.path()).iter().try_for_each(|draft| {
                let target =
                    self.folder.join(draft.strip_prefix(self.staging.path()).map_err(io::Error::other)?);
                target.parent().map_or(Ok(()), fs::create_dir_all)?;
                fs::rename(draft, target)
            })
        };
        replace().map_err(|cause| unwritable(&self.folder, cause))
    }
}

/// The files with our names in a folder, and in its folders for single captures.
fn pictures_in(folder: &Path) -> Vec<PathBuf> {
    let entries = |folder: &Path, is_ours: fn(&str) -> bool| {
        fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .filter(move |entry| is_ours(&entry.file_name().to_string_lossy()))
            .map(|entry| entry.path())
    };
    let inner = entries(folder, |name| {
        name.strip_prefix("capture-").is_some_and(|number| number.parse::<u32>().is_ok())
    });
    iter::once(folder.to_owned())
        .chain(inner)
        .flat_map(|folder| entries(&folder, is_gallery_file).collect::<Vec<_>>())
        .collect()
}
