//! The folder of PNG files that a run's frames are saved in.

use std::path::Path;
use std::sync::Mutex;

use super::image::Image;
use crate::support::error::{Result, unwritable};
use crate::support::order::{into_inner, lock};

const AVERAGE: &str = "average.png";
const DIFFERENCE: &str = "difference.png";

/// Whether a file has a name that a run gives to its pictures.
pub(crate) fn is_gallery_file(name: &str) -> bool {
    let number = name.strip_prefix("frame-").and_then(|rest| rest.strip_suffix(".png"));
    number.is_some_and(|number| number.len() >= 4 && number.bytes().all(|byte| byte.is_ascii_digit()))
        || [AVERAGE, DIFFERENCE].contains(&name)
}

pub(crate) struct Gallery<'a> {
    folder: &'a Path,
    /// Where an average is wanted: the number of frames, and how often each dot was lit.
    sums: Option<Mutex<(u64, Vec<u32>)>>,
}

impl<'a> Gallery<'a> {
    /// Opens the folder, and removes the pictures of an earlier pass from it.
    pub fn new(folder: &'a Path, averages: bool) -> Result<Self> {
        let prepare = || {
            std::fs::create_dir_all(folder)?;
            std::fs::read_dir(folder)?.try_for_each(|entry| {
                let entry = entry?;
                if is_gallery_file(&entry.file_name().to_string_lossy()) {
                    std::fs::remove_file(entry.path())
                } else {
                    Ok(())
                }
            })
        };
        prepare().map_err(|cause| unwritable(folder, cause))?;
        Ok(Self { folder, sums: averages.then(Mutex::default) })
    }

    fn save(&self, name: &str, image: &Image) -> Result<()> {
        let path = self.folder.join(name);
        std::fs::write(&path, image.to_png(png::Compression::Fast)).map_err(|cause| unwritable(&path, cause))
    }

    pub fn add(&self, ordinal: u64, image: &Image) -> Result<()> {
        if let Some(sums) = &self.sums {
            let (frames, lit) = &mut *lock(sums);
            lit.resize(image.pixels.len() * 3, 0);
            lit.iter_mut()
                .zip(image.pixels.as_flattened())
                .for_each(|(lit, &dot)| *lit += u32::from(dot >> 7));
            *frames += 1;
        }
        self.save(&format!("frame-{ordinal:04}.png"), image)
    }

    pub fn add_difference(&self, marked: &Image) -> Result<()> {
        self.save(DIFFERENCE, marked)
    }

    pub fn finish(mut self, width: usize, height: usize) -> Result<()> {
        let Some((frames, lit)) = self.sums.take().map(into_inner).filter(|sums| sums.0 > 0) else {
            return Ok(());
        };
        let grey = |dot: usize| ((u64::from(lit[dot]) * 255 + frames / 2) / frames) as u8;
        self.save(
            AVERAGE,
            &Image::from_fn(width, height, |x, y| {
                std::array::from_fn(|channel| grey((y * width + x) * 3 + channel))
            }),
        )
    }
}
