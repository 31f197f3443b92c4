//! Finds the files of an export in its folder.

use std::path::{Path, PathBuf};

use crate::support::error::{Result, unreadable};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NumberedFile {
    pub number: u32,
    pub path: PathBuf,
}

/// The digital channels' files in order, and then the analog ones'.
pub(super) fn channel_files(folder: &Path) -> Result<Vec<NumberedFile>> {
    let mut files = numbered_files(folder, "digital_")?;
    files.extend(numbered_files(folder, "analog_")?);
    Ok(files)
}

/// The table in a folder that holds a CSV export rather than a binary one.
pub(crate) fn exported_table(folder: &Path) -> Option<PathBuf> {
    if numbered_files(folder, "digital_").is_ok_and(|files| !files.is_empty()) {
        return None;
    }
    let tables = [folder.join("digital.csv"), folder.join("analog.csv")];
    tables.into_iter().find(|table| table.is_file())
}

/// The files that are named by `stem`, a number and `.bin`, in order.
fn numbered_files(folder: &Path, stem: &str) -> Result<Vec<NumberedFile>> {
    let number_of = |path: &Path| {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        name.strip_prefix(stem)?.strip_suffix(".bin")?.parse().ok()
    };
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).map_err(unreadable)? {
        let path = entry.map_err(unreadable)?.path();
        if let Some(number) = number_of(&path) {
            files.push(NumberedFile { number, path });
        }
    }
    files.sort();
    Ok(files)
}
