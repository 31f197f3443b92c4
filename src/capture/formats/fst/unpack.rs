//! Unpacks a part of the file as it is read. A part may be of any length, and the crates for LZ4 and FastLZ
//! unpack such bare blocks only whole.

use std::io::{self, BufReader, Read};

use flate2::bufread::{GzDecoder, ZlibDecoder};

use super::sections::{ByteSlice, FieldReader};
use crate::capture::stream::Region;

/// The farthest that a copy reaches back, which is in FastLZ's second level.
const HISTORY_BYTES: usize = FAST_LZ_NEAR + (1 << 16);
const FAST_LZ_NEAR: usize = 1 << 13;
/// So much is unpacked at a time.
const STEP_BYTES: usize = 1 << 15;

#[derive(Clone, Copy)]
pub(super) enum FstPacking {
    Zlib,
    Gzip,
    Lz4,
    FastLz,
}

impl FstPacking {
    /// Reading fails unless the bytes unpack to `length`.
    pub fn unpack(self, packed: ByteSlice, length: u64) -> ByteSlice {
        let inner: Box<dyn Read + Send> = match self {
            Self::Zlib => Box::new(ZlibDecoder::new(packed)),
            Self::Gzip => Box::new(GzDecoder::new(packed)),
            Self::Lz4 => Box::new(Lz::new(packed, PackedSyntax::Lz4 { copy_code: None })),
            Self::FastLz => Box::new(Lz::new(packed, PackedSyntax::FastLz { is_second_level: None })),
        };
        BufReader::new(Box::new(ExactLength { inner, left: length }))
    }
}

/// A table is in zlib, unless that made it no shorter.
pub(super) fn table(region: Region, length: u64) -> ByteSlice {
    if region.length() == length {
        region.buffered()
    } else {
        FstPacking::Zlib.unpack(region.buffered(), length)
    }
}

struct ExactLength<R> {
    inner: R,
    left: u64,
}

impl<R: Read> Read for ExactLength<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer)?;
        let ends_early = read == 0 && self.left > 0 && !buffer.is_empty();
        if ends_early || read as u64 > self.left {
            return Err(io::Error::other("a part does not unpack to its stated length"));
        }
        self.left -= read as u64;
        Ok(read)
    }
}

/// LZ4 and FastLZ both store data as pieces that are either literal bytes or copies of earlier output.
struct Lz {
    packed: ByteSlice,
    syntax: PackedSyntax,
    /// What is left of the current piece.
    piece: Piece,
    /// The latest of the text. Its last `unread` bytes have not been handed out.
    window: Vec<u8>,
    unread: usize,
}

#[derive(Default)]
struct Piece {
    length: usize,
    /// How far back a copy starts.
    distance: Option<usize>,
}

impl Lz {
    fn new(packed: ByteSlice, syntax: PackedSyntax) -> Self {
        Self { packed, syntax, piece: Piece::default(), window: Vec::new(), unread: 0 }
    }

    fn unpack_step(&mut self) -> io::Result<()> {
        self.window.drain(..self.window.len().saturating_sub(HISTORY_BYTES));
        while self.unread < STEP_BYTES {
            if self.piece.length == 0 {
                if self.packed.has_ended()? {
                    break;
                }
                self.piece = self.syntax.next_piece(&mut self.packed)?;
            }
            let length = self.piece.length.min(STEP_BYTES - self.unread);
            self.extend(length)?;
            self.piece.length -= length;
            self.unread += length;
        }
        Ok(())
    }

    fn extend(&mut self, length: usize) -> io::Result<()> {
        let old_end = self.window.len();
        let new_end = old_end + length;
        let Some(distance) = self.piece.distance else {
            self.window.resize(new_end, 0);
            return self.packed.read_exact(&mut self.window[old_end..]);
        };
        if !(1..=old_end).contains(&distance) {
            return Err(io::Error::other("packed data refers to what is not there"));
        }
        // A copy that overlaps itself repeats.
        let start = old_end - distance;
        while self.window.len() < new_end {
            let count = (self.window.len() - start).min(new_end - self.window.len());
            self.window.extend_from_within(start..start + count);
        }
        Ok(())
    }
}

impl Read for Lz {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unread == 0 {
            self.unpack_step()?;
        }
        let mut unread = &self.window[self.window.len() - self.unread..];
        let read = unread.read(buffer)?;
        self.unread -= read;
        Ok(read)
    }
}

enum PackedSyntax {
    /// One token gives the lengths of some bytes, and of the copy after them.
    Lz4 { copy_code: Option<u8> },
    /// The first token tells the level.
    FastLz { is_second_level: Option<bool> },
}

impl PackedSyntax {
    fn next_piece(&mut self, packed: &mut ByteSlice) -> io::Result<Piece> {
        match self {
            Self::Lz4 { copy_code } => {
                if let Some(code) = copy_code.take() {
                    let distance = usize::from(u16::from_le_bytes(packed.array()?));
                    return Ok(Piece { length: lz4_length(code, packed)? + 4, distance: Some(distance) });
                }
                let token = packed.byte()?;
                *copy_code = Some(token & 15);
                Ok(Piece { length: lz4_length(token >> 4, packed)?, distance: None })
            }
            Self::FastLz { is_second_level: Some(is_second_level) } => {
                fast_lz_piece(packed.byte()?, *is_second_level, packed)
            }
            Self::FastLz { is_second_level } => {
                let token = packed.byte()?;
                *is_second_level = Some(token >> 5 == 1);
                Ok(Piece { length: usize::from(token & 31) + 1, distance: None })
            }
        }
    }
}

fn lz4_length(code: u8, packed: &mut ByteSlice) -> io::Result<usize> {
    let more = if code == 15 { long_length(packed)? } else { 0 };
    Ok(usize::from(code) + more)
}

fn fast_lz_piece(token: u8, is_second_level: bool, packed: &mut ByteSlice) -> io::Result<Piece> {
    let code = usize::from(token >> 5);
    let low_bits = usize::from(token & 31);
    let more = match code {
        0 => return Ok(Piece { length: low_bits + 1, distance: None }),
        7 if is_second_level => long_length(packed)?,
        7 => usize::from(packed.byte()?),
        _ => 0,
    };
    let mut distance = (low_bits << 8) + usize::from(packed.byte()?) + 1;
    if is_second_level && distance == FAST_LZ_NEAR {
        distance += usize::from(u16::from_be_bytes(packed.array()?));
    }
    Ok(Piece { length: code + more + 2, distance: Some(distance) })
}

/// The sum of the bytes up to the first that is not 255.
fn long_length(packed: &mut ByteSlice) -> io::Result<usize> {
    let mut length = 0u32;
    loop {
        let byte = packed.byte()?;
        length = length.checked_add(byte.into()).ok_or(io::ErrorKind::InvalidData)?;
        if byte < u8::MAX {
            return Ok(length as usize);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unpacked(packing: FstPacking, packed: &[u8], length: usize) -> io::Result<Vec<u8>> {
        let mut text = Vec::new();
        packing.unpack(io::Cursor::new(packed.to_vec()).buffered(), length as u64).read_to_end(&mut text)?;
        Ok(text)
    }

    #[test]
    fn lz4_of_many_windows_unpacks_to_what_was_packed() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut text = vec![0];
        while text.len() < 2_000_000 {
            let distance = random.usize(1..=text.len().min(65_535)) >> random.usize(..16);
            for _ in 0..random.usize(..100_000) >> random.usize(..16) {
                text.push(if distance == 0 { random.u8(..) } else { text[text.len() - distance] });
            }
        }
        let packed = lz4_flex::compress(&text);
        assert!(unpacked(FstPacking::Lz4, &packed, text.len()).unwrap() == text);
        assert!(unpacked(FstPacking::Lz4, &packed, text.len() - 1).is_err());
        assert!(unpacked(FstPacking::Lz4, &packed, text.len() + 1).is_err());
    }

    #[test]
    fn fast_lz_has_two_levels() {
        let first = [1, b'a', b'b', 0x40, 1, 0xe0, 255, 0];
        assert_eq!(
            unpacked(FstPacking::FastLz, &first, 270).unwrap(),
            [&b"ababab"[..], &[b'b'; 264]].concat()
        );
        // "xyz", a run of 73,724, and a copy of the first three from as far as one can reach.
        let second =
            [&[0x22, b'x', b'y', b'z', 0xe0][..], &[255; 289], &[20, 0, 0x3f, 255, 255, 255]].concat();
        let text = [&b"xyz"[..], &[b'z'; 73_724], b"xyz"].concat();
        assert!(unpacked(FstPacking::FastLz, &second, text.len()).unwrap() == text);
        assert!(unpacked(FstPacking::FastLz, &[0, b'a', 0x40, 1], 5).is_err());
    }
}
