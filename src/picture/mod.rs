//! Frames as pictures: painting, PNG, comparison and averaging. Knows nothing of timing.

mod card;
mod compare;
mod gallery;
mod image;
mod landmarks;
mod margins;
mod pack;
mod paint;
mod pair;

pub(crate) use card::{noise, test_card};
pub(crate) use compare::{Difference, difference, expected_image, marked_difference};
pub(crate) use gallery::{Gallery, is_in_gallery, refuse_other_picture, saved_pictures};
pub(crate) use image::Image;
pub(crate) use landmarks::{Landmarks, RunMatch};
pub(crate) use margins::BlankMargins;
pub(crate) use pack::pack_row;
pub(crate) use paint::paint;
pub(crate) use pair::{DotSource, FramePair, Prediction};
