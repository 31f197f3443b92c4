//! Frames as pictures: painting, PNG, comparison and averaging. Knows nothing of timing.

mod gallery;
mod image;
mod landmarks;
mod paint;
mod pair;

pub(crate) use gallery::{Gallery, is_in_gallery, refuse_other_picture, saved_pictures};
pub(crate) use image::{Image, noise, test_card};
pub(crate) use landmarks::{Landmarks, RunMatch};
pub(crate) use paint::{difference, expected_image, marked_difference, pack_row, paint};
pub(crate) use pair::{BlankMargins, FramePair, Prediction};
