//! Hidden folders in which output is made, so that it appears whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::exit::Exit;
use crate::support::order::lock;

/// The folders that exist now.
static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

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
