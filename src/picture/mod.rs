//! Frames as pictures: decoding, PNG, comparison and averaging. Knows nothing of timing.

mod card;
mod compare;
mod frame;
mod gallery;
mod image;

pub(crate) use card::{noise, test_card};
pub(crate) use compare::{Difference, Expected};
pub(crate) use frame::{Frame, row_dots};
pub(crate) use gallery::{Gallery, is_gallery_file};
pub(crate) use image::Image;
