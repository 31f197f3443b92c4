//! Keeps a run from writing over a file that it reads.

use std::fs;
use std::path::Path;

use same_file::Handle;

use crate::panel::modes::split_node;
use crate::support::error::{Result, overwritten_input};

pub(super) fn refuse_input(output: &Path, inputs: &[impl AsRef<Path>]) -> Result<()> {
    if inputs.iter().any(|input| is_part_of(output, split_node(input.as_ref()).0)) {
        return Err(overwritten_input(output).with_help("Give the output another name."));
    }
    Ok(())
}

/// An input is standard input, an export's folder or one file.
fn is_part_of(output: &Path, input: &Path) -> bool {
    if input == Path::new("-") {
        return is_standard_input(output);
    }
    let Ok(folder) = fs::read_dir(input) else {
        return is_same_file(input, output);
    };
    for entry in folder.flatten() {
        let file = entry.path();
        let holds_capture = ["bin", "csv"]
            .iter()
            .any(|ending| file.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending)));
        if holds_capture && is_same_file(&file, output) {
            return true;
        }
    }
    false
}

fn is_standard_input(path: &Path) -> bool {
    let Ok(standard_input) = Handle::stdin() else { return false };
    let Ok(file) = Handle::from_path(path) else { return false };
    standard_input == file
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    one.is_file() && other.is_file() && same_file::is_same_file(one, other).unwrap_or(false)
}
