//! An RGB picture: read from a PNG file, written to one, or made up for a generated capture.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use png::text_metadata::TEXtChunk;

use crate::bus::{Bus, PixelLayout};
use crate::support::error::{Error, Result, unreadable};

pub(crate) type Rgb = [u8; 3];

pub(super) const BLACK: Rgb = [0; 3];
const WHITE: Rgb = [255; 3];
const BARS: [Rgb; 8] =
    [WHITE, [255, 255, 0], [0, 255, 255], [0, 255, 0], [255, 0, 255], [255, 0, 0], [0, 0, 255], BLACK];
/// A 4×4 Bayer matrix.
const DITHER: [[usize; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

/// Room for the largest panel. A larger picture is not read to tell whether it is a frame.
const MAX_FRAME_BYTES: usize = 64 << 20;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Image {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<Rgb>,
}

impl Image {
    pub fn from_fn(width: usize, height: usize, mut pixel: impl FnMut(usize, usize) -> Rgb) -> Self {
        let pixels = (0..width * height).map(|index| pixel(index % width, index / width)).collect();
        Self { width, height, pixels }
    }

    pub fn get(&self, x: usize, y: usize) -> Rgb {
        self.pixels[y * self.width + x]
    }

    pub fn row(&self, y: usize) -> &[Rgb] {
        &self.pixels[y * self.width..][..self.width]
    }

    pub fn fits(&self, layout: &PixelLayout) -> bool {
        self.width == layout.width && self.height == layout.height
    }

    /// Reads any PNG of the size of a panel, which errors call `panel`. What is transparent counts as black.
    pub fn load(path: &Path, bus: &Bus, panel: &str, may_be_turned: bool) -> Result<Self> {
        read_png(path, bus, panel, may_be_turned).map_err(|error| error.about(path.display()))
    }

    pub fn to_png(&self, compression: png::Compression) -> Vec<u8> {
        self.encode(compression, &[])
    }

    /// A PNG that says who saved it under which name, for [`is_saved_as`].
    pub fn to_marked_png(&self, name: &str) -> Vec<u8> {
        self.encode(png::Compression::Fast, &mark(name))
    }

    fn encode(&self, compression: png::Compression, texts: &[TEXtChunk]) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(compression);
        let written = encoder.write_header().and_then(|mut writer| {
            texts.iter().try_for_each(|text| writer.write_text_chunk(text))?;
            writer.write_image_data(self.pixels.as_flattened())
        });
        written.expect("a picture of a valid size can always be written to memory");
        bytes
    }

    /// Half the width and height, each pixel the mean of four.
    pub fn halved(&self) -> Self {
        Self::from_fn(self.width.div_ceil(2), self.height.div_ceil(2), |x, y| {
            let corners = [(0, 0), (1, 0), (0, 1), (1, 1)];
            let corners = corners.map(|(dx, dy)| {
                self.get((2 * x + dx).min(self.width - 1), (2 * y + dy).min(self.height - 1))
            });
            std::array::from_fn(|channel| {
                (corners.iter().map(|pixel| u16::from(pixel[channel])).sum::<u16>() / 4) as u8
            })
        })
    }
}

/// The name is part of it, since a frame that was copied to another name is the user's.
fn mark(name: &str) -> [TEXtChunk; 2] {
    [TEXtChunk::new("Software", "panelcheck"), TEXtChunk::new("Title", name)]
}

/// Whether the file has the mark of [`Image::to_marked_png`] with this name.
pub(super) fn is_saved_as(path: &Path, name: &str) -> bool {
    open_png(path).is_some_and(|reader| reader.info().uncompressed_latin1_text == mark(name))
}

/// Whether the file is byte for byte what [`Image::to_png`] makes of its pixels. Other encoders differ.
pub(super) fn is_unmarked_frame(path: &Path) -> bool {
    let Some(image) = open_png(path).and_then(read_rgb) else { return false };
    let ours = image.to_png(png::Compression::Fast);
    let Ok(file) = File::open(path) else { return false };
    let mut stored = Vec::new();
    file.take(ours.len() as u64 + 1).read_to_end(&mut stored).is_ok() && stored == ours
}

fn open_png(path: &Path) -> Option<png::Reader<BufReader<File>>> {
    png::Decoder::new(BufReader::new(File::open(path).ok()?)).read_info().ok()
}

fn read_rgb(mut reader: png::Reader<BufReader<File>>) -> Option<Image> {
    let size = reader.output_buffer_size()?;
    if size > MAX_FRAME_BYTES || reader.output_color_type() != (png::ColorType::Rgb, png::BitDepth::Eight) {
        return None;
    }
    let mut pixels = vec![BLACK; size / BLACK.len()];
    let frame = reader.next_frame(pixels.as_flattened_mut()).ok()?;
    let (width, height) = (frame.width as usize, frame.height as usize);
    (width * height == pixels.len()).then_some(Image { width, height, pixels })
}

fn read_png(path: &Path, bus: &Bus, panel: &str, may_be_turned: bool) -> Result<Image> {
    let file = File::open(path).map_err(unreadable)?;
    let mut decoder = png::Decoder::new(BufReader::new(file));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let mut reader = decoder.read_info().map_err(not_png)?;
    let width = reader.info().width as usize;
    let height = reader.info().height as usize;
    let is_turned = may_be_turned && (height, width) == (bus.width, bus.height);
    if (width, height) != (bus.width, bus.height) && !is_turned {
        let Bus { width: across, height: down, .. } = bus;
        let message = format_args!("the picture is {width}×{height}, but {panel} has {across}×{down} pixels");
        return Err(Error::new(message).with_help("Give a picture of the panel's size."));
    }
    let mut bytes = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let samples = reader.next_frame(&mut bytes).map_err(not_png)?.color_type.samples();
    let mut pixels: Vec<Rgb> = bytes.chunks_exact(samples).map(opaque).collect();
    pixels.resize(width * height, BLACK);
    Ok(Image { width, height, pixels })
}

fn not_png(cause: png::DecodingError) -> Error {
    Error::new(format_args!("cannot be read as a PNG: {cause}")).with_help("Save the picture as PNG.")
}

fn opaque(samples: &[u8]) -> Rgb {
    let (colour, alpha) = match *samples {
        [grey] => ([grey; 3], 255),
        [grey, alpha] => ([grey; 3], alpha),
        [red, green, blue] => ([red, green, blue], 255),
        [red, green, blue, alpha, ..] => ([red, green, blue], alpha),
        [] => (BLACK, 0),
    };
    colour.map(|value| (u16::from(value) * u16::from(alpha) / 255) as u8)
}

/// Colour bars, ramps, a ring and a border, with a wedge at the top left that shows any mirroring.
pub(crate) fn test_card(bus: &Bus) -> Image {
    let Bus { width, height, .. } = *bus;
    let radius = height.min(width) as f64 * 0.24;
    Image::from_fn(width, height, |x, y| {
        let across = x as f64 + 0.5 - width as f64 / 2.0;
        let down = y as f64 + 0.5 - height as f64 / 3.0;
        let distance = across.hypot(down) / radius;
        match y * 12 / height {
            _ if x == 0 || y == 0 || x + 1 == width || y + 1 == height => WHITE,
            _ if x + y < height / 8 => BLACK,
            _ if (0.8..0.92).contains(&distance) => WHITE,
            _ if distance < 1.0 => BLACK,
            8 => [ramp(bus, x, y), 0, 0],
            9 => [0, ramp(bus, x, y), 0],
            10 => [0, 0, ramp(bus, x, y)],
            11 => [ramp(bus, x, y); 3],
            _ => BARS[x * 8 / width],
        }
    })
}

/// A brightness that rises from left to right, dithered where dots are only on or off.
fn ramp(bus: &Bus, x: usize, y: usize) -> u8 {
    let level = x * 255 / (bus.width - 1).max(1);
    if !bus.packing.is_on_or_off() {
        return level as u8;
    }
    if level > DITHER[y % 4][x % 4] * 16 { 255 } else { 0 }
}

/// Random pixels, the same for the same seed.
pub(crate) fn noise(bus: &Bus, seed: u64) -> Image {
    let mut state = seed.wrapping_mul(0xd130_2b97_af25_1af3);
    Image::from_fn(bus.width, bus.height, |_, _| {
        // SplitMix64.
        state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let [red, green, blue, ..] = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb).to_be_bytes();
        [red, green, blue]
    })
}
