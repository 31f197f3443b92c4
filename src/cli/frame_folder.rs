//! The folder of `--frames`. With several captures, each has a folder of its own inside.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::destination::follow_links;
use super::inputs::refuse_input;
use super::staging::Staging;
use crate::picture::is_gallery_file;
use crate::support::error::{Error, Result, unwritable};

const CAPTURE_PREFIX: &str = "capture-";

pub(super) struct FrameFolder {
    folder: PathBuf,
    staging: Staging,
}

impl FrameFolder {
    pub fn prepare(folder: &Path, inputs: &[PathBuf]) -> Result<Self> {
        if folder == Path::new("-") {
            return Err(
                Error::new("frames cannot go to standard output").with_help("Give --frames a folder.")
            );
        }
        let target = follow_links(folder).unwrap_or(folder.to_owned());
        fs::create_dir_all(target).map_err(|cause| unwritable(folder, cause))?;
        let staging = Staging::within(folder).map_err(|cause| unwritable(folder, cause))?;
        for picture in pictures_in(folder) {
            refuse_input(&picture, inputs)?;
        }
        Ok(Self { folder: folder.to_owned(), staging })
    }

    /// Where to save the frames of the capture at `index`, of so many.
    pub fn draft(&self, index: usize, captures: usize) -> PathBuf {
        let inner = if captures > 1 { format!("{CAPTURE_PREFIX}{}", index + 1) } else { String::new() };
        self.staging.path().join(inner)
    }

    /// Replaces all pictures of an earlier run with this one's.
    pub fn commit(&self) -> Result<()> {
        self.remove_earlier().map_err(|cause| unwritable(&self.folder, cause))?;
        self.move_drafts_in().map_err(|cause| unwritable(&self.folder, cause))
    }

    fn remove_earlier(&self) -> io::Result<()> {
        for picture in pictures_in(&self.folder) {
            fs::remove_file(&picture)?;
            if let Some(parent) = picture.parent()
                && parent != self.folder
            {
                // This fails, as it should, while the folder holds anything else.
                let _ = fs::remove_dir(parent);
            }
        }
        Ok(())
    }

    fn move_drafts_in(&self) -> io::Result<()> {
        for draft in pictures_in(self.staging.path()) {
            let relative = draft.strip_prefix(self.staging.path()).map_err(io::Error::other)?;
            let target = self.folder.join(relative);
            if let Some(parent) = target.parent() {
                fs::create_dir_all(parent)?;
            }
            fs::rename(draft, target)?;
        }
        Ok(())
    }
}

/// The files with our names in a folder, and in its folders for single captures.
fn pictures_in(folder: &Path) -> Vec<PathBuf> {
    let mut pictures = entries_named(folder, is_gallery_file);
    for inner in entries_named(folder, is_capture_folder) {
        pictures.extend(entries_named(&inner, is_gallery_file));
    }
    pictures
}

fn is_capture_folder(name: &str) -> bool {
    name.strip_prefix(CAPTURE_PREFIX).is_some_and(|number| number.parse::<u32>().is_ok())
}

fn entries_named(folder: &Path, is_ours: fn(&str) -> bool) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(folder) else { return Vec::new() };
    let mut paths = Vec::new();
    for entry in entries.flatten() {
        if is_ours(&entry.file_name().to_string_lossy()) {
            paths.push(entry.path());
        }
    }
    paths
}
