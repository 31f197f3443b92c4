//! The folder of PNG files that a run's frames are saved in.

use std::path::Path;
use std::sync::Mutex;
use std::{fs, io};

use super::image::Image;
use crate::measure::Frame;
use crate::support::error::{Result, unwritable};
use crate::support::order::{into_inner, lock};

const AVERAGE: &str = "average.png";
const DIFFERENCE: &str = "difference.png";
const LAST: &str = "last.png";

/// Whether a file has a name that a run gives to its pictures.
pub(crate) fn is_gallery_file(name: &str) -> bool {
    match name.strip_prefix("frame-").and_then(|rest| rest.strip_suffix(".png")) {
        Some(number) => number.len() >= 4 && number.bytes().all(|byte| byte.is_ascii_digit()),
        None => [AVERAGE, DIFFERENCE, LAST].contains(&name),
    }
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
    exposure: Option<Mutex<Exposure>>,
}

impl<'a> Gallery<'a> {
    /// Opens the folder, and removes the pictures of an earlier pass from it.
    pub fn new(folder: &'a Path, averages: bool) -> Result<Self> {
        prepare(folder).map_err(|cause| unwritable(folder, cause))?;
        Ok(Self { folder, exposure: averages.then(Mutex::default) })
    }

    fn save(&self, name: &str, image: &Image) -> Result<()> {
        let path = self.folder.join(name);
        fs::write(&path, image.to_png(png::Compression::Fast)).map_err(|cause| unwritable(&path, cause))
    }

    pub fn add(&self, frame: &Frame, image: &Image) -> Result<()> {
        if frame.is_last_screen() {
            return self.save(LAST, image);
        }
        if let Some(exposure) = &self.exposure {
            lock(exposure).add(image);
        }
        self.save(&format!("frame-{:04}.png", frame.ordinal), image)
    }

    pub fn add_difference(&self, marked: &Image) -> Result<()> {
        self.save(DIFFERENCE, marked)
    }

    pub fn finish(mut self, width: usize, height: usize) -> Result<()> {
        match self.exposure.take().map(into_inner) {
            Some(exposure) if exposure.frames > 0 => self.save(AVERAGE, &exposure.average(width, height)),
            _ => Ok(()),
        }
    }
}

fn prepare(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if is_gallery_file(&entry.file_name().to_string_lossy()) {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}

/// In how many frames each dot was lit.
#[derive(Default)]
struct Exposure {
    frames: u64,
    lit: Vec<u32>,
}

impl Exposure {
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
