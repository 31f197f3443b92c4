//! The folder of PNG files that a run's frames are saved in.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::image::{Image, is_saved_as, is_unmarked_frame};
use crate::measure::Frame;
use crate::support::error::{Error, Result, unwritable};
use crate::support::order::{into_inner, lock};

const AVERAGE: &str = "average.png";
const DIFFERENCE: &str = "difference.png";
const LAST: &str = "last.png";

fn frame_name(number: u64) -> String {
    format!("frame-{number:04}.png")
}

fn frame_number(name: &str) -> Option<u64> {
    let number = name.strip_prefix("frame-")?.strip_suffix(".png")?.parse().ok()?;
    (name == frame_name(number)).then_some(number)
}

/// Whether a file has a name that a run gives to its pictures.
fn is_gallery_file(name: &str) -> bool {
    frame_number(name).is_some() || [AVERAGE, DIFFERENCE, LAST].contains(&name)
}

/// The pictures in a folder that a run has saved there.
pub(crate) fn saved_pictures(folder: &Path) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(folder) else { return Vec::new() };
    entries.flatten().map(|entry| entry.path()).filter(|path| is_saved_picture(path)).collect()
}

fn is_saved_picture(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if !is_gallery_file(&name) || path.is_symlink() || !path.is_file() {
        return false;
    }
    if is_saved_as(path, &name) {
        return true;
    }
    // Release 0.2.0 left no mark. It numbered its frames without gaps, so a lone one is a copy.
    let is_in_sequence = match frame_number(&name) {
        None | Some(1) => true,
        Some(number) => number > 0 && path.with_file_name(frame_name(number - 1)).exists(),
    };
    is_in_sequence && is_unmarked_frame(path)
}

/// Refuses a picture's path if anything but an earlier run's picture is there.
pub(crate) fn refuse_other_picture(path: &Path) -> Result<()> {
    if path.symlink_metadata().is_err() || is_saved_picture(path) {
        return Ok(());
    }
    Err(Error::new("was not saved by panelcheck, and would be written over")
        .about(path.display())
        .with_help("Move it, or save the frames in another folder."))
}

/// Whether saving frames in the folder would remove this file.
pub(crate) fn is_in_gallery(file: &Path, folder: &Path) -> bool {
    let name = file.file_name().unwrap_or_default();
    is_gallery_file(&name.to_string_lossy())
        && same_file::is_same_file(file, folder.join(name)).unwrap_or(false)
}

pub(crate) struct Gallery<'a> {
    folder: &'a Path,
    /// Only where an average is wanted.
    lit_counts: Option<Mutex<LitCounts>>,
}

impl<'a> Gallery<'a> {
    /// Opens the folder, and removes the pictures of an earlier pass from it.
    pub fn new(folder: &'a Path, averages: bool) -> Result<Self> {
        let emptied = fs::create_dir_all(folder)
            .and_then(|()| saved_pictures(folder).iter().try_for_each(fs::remove_file));
        emptied.map_err(|cause| unwritable(folder, cause))?;
        Ok(Self { folder, lit_counts: averages.then(Mutex::default) })
    }

    fn save(&self, name: &str, image: &Image) -> Result<()> {
        let path = self.folder.join(name);
        refuse_other_picture(&path)?;
        fs::write(&path, image.to_marked_png(name)).map_err(|cause| unwritable(&path, cause))
    }

    pub fn add(&self, frame: &Frame, image: &Image) -> Result<()> {
        if frame.is_final_screen() {
            return self.save(LAST, image);
        }
        if let Some(lit_counts) = &self.lit_counts {
            lock(lit_counts).add(image);
        }
        self.save(&frame_name(frame.ordinal), image)
    }

    pub fn add_difference(&self, marked: &Image) -> Result<()> {
        self.save(DIFFERENCE, marked)
    }

    pub fn finish(mut self, width: usize, height: usize) -> Result<()> {
        match self.lit_counts.take().map(into_inner) {
            Some(lit_counts) if lit_counts.frames > 0 => {
                self.save(AVERAGE, &lit_counts.average(width, height))
            }
            _ => Ok(()),
        }
    }
}

/// In how many frames each dot was lit.
#[derive(Default)]
struct LitCounts {
    frames: u64,
    lit: Vec<u32>,
}

impl LitCounts {
    fn add(&mut self, image: &Image) {
        let dots = image.pixels.as_flattened();
        self.lit.resize(dots.len(), 0);
        for (lit, &dot) in self.lit.iter_mut().zip(dots) {
            // A dot is 0 or 255 here, so its top bit counts it.
            *lit += u32::from(dot >> 7);
        }
        self.frames += 1;
    }

    fn average(&self, width: usize, height: usize) -> Image {
        let grey = |lit: u32| ((u64::from(lit) * 255 + self.frames / 2) / self.frames) as u8;
        let (pixels, _) = self.lit.as_chunks::<3>();
        Image { width, height, pixels: pixels.iter().map(|pixel| pixel.map(grey)).collect() }
    }
}
