//! What an output's path leads to, and the guard against writing over a file that this or another run may read.

use std::path::{self, Component, Path, PathBuf, Prefix};
use std::{fs, io};

use same_file::Handle;

use super::settings::is_config;
use crate::capture::{Input, is_capture};
use crate::job::modes::is_mode;
use crate::panel::modes::split_node;
use crate::support::error::{Error, Result, overwritten_input};
use crate::support::text::decode;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;
/// So much of a file is looked at. No spec or config is longer.
pub(super) const HEAD_BYTES: u64 = 1 << 20;

#[derive(PartialEq)]
pub(super) enum Destination {
    Stdout,
    /// Another descriptor that this process was started with.
    Descriptor(i32),
    /// A device, a pipe, or a descriptor of another process. It can be added to, but not replaced.
    Stream(PathBuf),
    /// The full path of an ordinary file, which need not exist.
    File(PathBuf),
}

impl Destination {
    pub fn of(path: &Path) -> io::Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::Stdout);
        }
        if is_windows_device(path) {
            return Ok(Self::Stream(path.to_owned()));
        }
        let is_special = path.exists() && !path.is_file();
        let target = follow_links(path)?;
        Ok(match descriptor(&target) {
            Some((Owner::ThisProcess, 1)) => Self::Stdout,
            Some((Owner::ThisProcess, number)) => Self::Descriptor(number),
            Some((Owner::Another, _)) => Self::Stream(target),
            None if is_special => Self::Stream(target),
            None => Self::File(target),
        })
    }

    /// Windows takes names that differ only in case for one file.
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::File(one), Self::File(other)) if cfg!(windows) => {
                one.as_os_str().eq_ignore_ascii_case(other)
            }
            _ => self == other,
        }
    }
}

pub(super) fn is_stdout(path: &Path) -> bool {
    matches!(Destination::of(path), Ok(Destination::Stdout))
}

/// Such as NUL, or a named pipe. They are in no folder.
fn is_windows_device(path: &Path) -> bool {
    let Ok(path) = path::absolute(path) else { return false };
    matches!(path.components().next(), Some(Component::Prefix(start)) if matches!(start.kind(), Prefix::DeviceNS(_)))
}

/// The full path at the end of the links, even if nothing is there yet. A descriptor is such an end.
pub(super) fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let folder = real_folder(path.parent().ok_or(io::ErrorKind::InvalidFilename)?)?;
        let entry = folder.join(path.file_name().ok_or(io::ErrorKind::InvalidFilename)?);
        if descriptor(&entry).is_some() {
            return Ok(entry);
        }
        match fs::read_link(&entry) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(fs::canonicalize(&entry).unwrap_or(entry)),
        }
    }
    Err(io::Error::other("its links lead in a circle"))
}

/// Windows cannot resolve paths on some RAM disks and virtual drives, where they must do as they are.
fn real_folder(folder: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(folder).or_else(|cause| if folder.is_dir() { Ok(folder.to_owned()) } else { Err(cause) })
}

enum Owner {
    ThisProcess,
    Another,
}

/// The descriptor that a path names, whose folder has no links in it.
fn descriptor(path: &Path) -> Option<(Owner, i32)> {
    let number = path.file_name()?.to_str()?.parse().ok()?;
    let folder = path.parent()?;
    // On macOS and the BSDs this is a folder, and on Linux a link into /proc.
    if folder == Path::new("/dev/fd") {
        return Some((Owner::ThisProcess, number));
    }
    if !folder.starts_with("/proc") || !folder.ends_with("fd") {
        return None;
    }
    let is_ours = fs::canonicalize("/proc/self").is_ok_and(|process| folder.starts_with(process));
    Some((if is_ours { Owner::ThisProcess } else { Owner::Another }, number))
}

/// One of these keys tells a spec or a config, even if a mistake keeps it from being parsed.
const SPEC_OR_CONFIG_KEYS: [&str; 4] = ["format_version", "extends", "bus", "panel"];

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
    keys.any(|key| SPEC_OR_CONFIG_KEYS.contains(&key)) || is_config(text)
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
