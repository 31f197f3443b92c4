//! Hidden folders in which output is made, so that it appears whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::console::Exit;
use super::destination::{follow_links, refuse_input};
use crate::picture::{refuse_other_picture, saved_pictures};
use crate::support::error::{Error, Result, unwritable};
use crate::support::order::lock;

/// The folders that exist now.
static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

const CAPTURE_PREFIX: &str = "capture-";

pub(super) fn clean_up_on_interrupt() {
    // Without a handler, Ctrl-C still leaves no half-written report, only a hidden folder.
    let _ = ctrlc::set_handler(|| {
        let folders = lock(&FOLDERS);
        for folder in folders.iter() {
            remove_while_in_use(folder);
        }
        let _ = io::stderr().write_all(b"\ninterrupted: there is no verdict\n");
        std::process::exit(Exit::Interrupted as i32);
    });
}

/// Tries several times, as a worker may add a frame while the folder is being emptied.
fn remove_while_in_use(folder: &Path) {
    for _ in 0..10 {
        if fs::remove_dir_all(folder).is_ok() {
            return;
        }
    }
}

/// Runs `step` without Ctrl-C cutting into it.
pub(super) fn uninterrupted<T>(step: impl FnOnce() -> T) -> T {
    let _folders = lock(&FOLDERS);
    step()
}

/// Is removed, with whatever is left in it, when dropped.
pub(super) struct Staging(tempfile::TempDir);

impl Staging {
    /// On the same disk as `parent`, so that moving a file out of it is a rename.
    pub fn within(parent: &Path) -> io::Result<Self> {
        let mut folders = lock(&FOLDERS);
        // `tempfile` would put the hidden folder's name in the message.
        let folder = tempfile::Builder::new()
            .prefix(".panelcheck-")
            .tempdir_in(parent)
            .map_err(|cause| cause.kind())?;
        folders.push(folder.path().to_owned());
        Ok(Self(folder))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        let mut folders = lock(&FOLDERS);
        let _ = fs::remove_dir_all(self.path());
        folders.retain(|folder| folder != self.path());
    }
}

/// The folder of `--frames`. With several captures, each has a folder of its own inside.
pub(super) struct FrameFolder {
    folder: PathBuf,
    staging: Staging,
}

impl FrameFolder {
    pub fn prepare(folder: Option<&Path>, inputs: &[PathBuf]) -> Result<Option<Self>> {
        let Some(folder) = folder else { return Ok(None) };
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
        Ok(Some(Self { folder: folder.to_owned(), staging }))
    }

    /// Where to save the frames of the capture at `index`, of so many.
    pub fn draft(&self, index: usize, captures: usize) -> PathBuf {
        let inner = if captures > 1 { format!("{CAPTURE_PREFIX}{}", index + 1) } else { String::new() };
        self.staging.path().join(inner)
    }

    /// Replaces all pictures of an earlier run with this one's. Only now is it known which names they need.
    pub fn commit(&self) -> Result<()> {
        let drafts = pictures_in(self.staging.path());
        for draft in &drafts {
            refuse_other_picture(&self.target(draft))?;
        }
        self.remove_earlier().map_err(|cause| unwritable(&self.folder, cause))?;
        self.move_in(&drafts).map_err(|cause| unwritable(&self.folder, cause))
    }

    fn target(&self, draft: &Path) -> PathBuf {
        self.folder.join(draft.strip_prefix(self.staging.path()).unwrap_or(draft))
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

    fn move_in(&self, drafts: &[PathBuf]) -> io::Result<()> {
        for draft in drafts {
            let target = self.target(draft);
            if let Some(parent) = target.parent() {
                fs::create_dir_all(parent)?;
            }
            fs::rename(draft, target)?;
        }
        Ok(())
    }
}

/// The pictures that a run has saved in a folder, and in its folders for single captures.
fn pictures_in(folder: &Path) -> Vec<PathBuf> {
    let mut pictures = saved_pictures(folder);
    let Ok(entries) = fs::read_dir(folder) else { return pictures };
    for entry in entries.flatten() {
        if is_capture_folder(&entry.file_name().to_string_lossy()) {
            pictures.extend(saved_pictures(&entry.path()));
        }
    }
    pictures
}

fn is_capture_folder(name: &str) -> bool {
    name.strip_prefix(CAPTURE_PREFIX).is_some_and(|number| number.parse::<u32>().is_ok())
}
