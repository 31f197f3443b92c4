//! Frames as pictures: painting, PNG, comparison and averaging. Knows nothing of timing.

mod card;
mod cause;
mod compare;
mod gallery;
mod image;
mod pack;
mod paint;

pub(crate) use card::{noise, test_card};
pub(crate) use compare::{Difference, Expected};
pub(crate) use gallery::{Gallery, is_gallery_file};
pub(crate) use image::Image;
pub(crate) use pack::pack_row;
pub(crate) use paint::paint;
