//! Keeps a run from writing over a file that it reads, or that another run could read.

use std::fs;
use std::path::Path;

use same_file::Handle;

use super::settings::is_config;
use crate::capture::{Input, is_capture};
use crate::job::mode_as_capture::is_mode;
use crate::panel::modes::split_node;
use crate::support::error::{Error, Result, overwritten_input};
use crate::support::text::decode;

/// So much of a file is looked at. No spec or config is longer.
pub(super) const HEAD_BYTES: u64 = 1 << 20;

/// One of these keys tells a spec or a config, even if a mistake keeps it from being parsed.
const TELLING_KEYS: [&str; 4] = ["format_version", "extends", "bus", "panel"];

/// Refuses to replace a capture, a spec, a config or a mode, unless its text shows that this command wrote it.
pub(super) fn refuse_possible_input(output: &Path, is_earlier_output: impl Fn(&str) -> bool) -> Result<()> {
    let Ok(file) = Input::open(output) else { return Ok(()) };
    let head = file.head(HEAD_BYTES);
    let text = decode(&head);
    if is_earlier_output(&text) {
        return Ok(());
    }
    let kind = if is_spec_or_config(&text) {
        "a spec or a config"
    } else if is_capture(&file) {
        "a capture"
    } else if is_mode(&file) {
        "a mode file"
    } else {
        return Ok(());
    };
    Err(Error::new(format_args!("is {kind}, and would be written over"))
        .about(output.display())
        .with_help("Give the output a name of its own. To replace this file, remove it first."))
}

fn is_spec_or_config(text: &str) -> bool {
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    // Only the settings at the top count, since prose may quote a spec further down.
    let mut keys = lines.map_while(|line| Some(line.split_once('=')?.0.trim()));
    keys.any(|key| TELLING_KEYS.contains(&key)) || is_config(text)
}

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
    let Ok(folder) = fs::read_dir(input) else { return is_same_file(input, output) };
    let holds_samples = |file: &Path| {
        let ending = file.extension().unwrap_or_default();
        ending.eq_ignore_ascii_case("bin") || ending.eq_ignore_ascii_case("csv")
    };
    folder.flatten().map(|entry| entry.path()).any(|file| holds_samples(&file) && is_same_file(&file, output))
}

fn is_standard_input(path: &Path) -> bool {
    let Ok(standard_input) = Handle::stdin() else { return false };
    let Ok(file) = Handle::from_path(path) else { return false };
    standard_input == file
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    one.is_file() && other.is_file() && same_file::is_same_file(one, other).unwrap_or(false)
}
