//! The blank edges of a picture.

use super::pair::FramePair;

/// How many columns of dots, or rows, have nothing but the colour of their corner.
pub(crate) struct BlankMargins {
    pub left: isize,
    pub right: isize,
    pub top: isize,
    pub bottom: isize,
    /// How many dots at the start and at the end do, in reading order.
    pub lead: isize,
    pub trail: isize,
}

impl BlankMargins {
    /// Of a picture with as many dots as this pair's.
    pub fn of(dots: &[u8], pair: &FramePair) -> Self {
        let width = pair.width;
        let pixel = pair.layout.packing.dots_per_pixel;
        let first = &dots[..pixel];
        let last = &dots[dots.len() - pixel..];
        let is_blank_column =
            |x: usize, corner: &[u8]| dots[x..].iter().step_by(width).all(|&dot| dot == corner[x % pixel]);
        let is_blank_row = |row: &[u8], corner: &[u8]| row.chunks(pixel).all(|colour| colour == corner);
        Self {
            left: (0..width).take_while(|&x| is_blank_column(x, first)).count() as isize,
            right: (0..width).rev().take_while(|&x| is_blank_column(x, last)).count() as isize,
            top: dots.chunks(width).take_while(|row| is_blank_row(row, first)).count() as isize,
            bottom: dots.rchunks(width).take_while(|row| is_blank_row(row, last)).count() as isize,
            lead: (dots.chunks(pixel).take_while(|&colour| colour == first).count() * pixel) as isize,
            trail: (dots.rchunks(pixel).take_while(|&colour| colour == last).count() * pixel) as isize,
        }
    }
}
