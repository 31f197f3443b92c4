//! What an output's path leads to, once its links are followed.

use std::path::{self, Component, Path, PathBuf, Prefix};
use std::{fs, io};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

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
