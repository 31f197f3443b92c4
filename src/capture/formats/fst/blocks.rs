//! Checks the lengths that `fst-reader` trusts, and reads the `$dumpoff` times, which it does not give out.

use std::io::{self, Read, Seek, SeekFrom};

/// No real block unpacks to this much; a damaged length must not become an allocation.
const MAX_UNPACKED_BYTES: u64 = 1 << 31;
const MAX_SWITCHES: u64 = 1_000_000;

const CHANGES: [u8; 3] = [1, 5, 8];
const SWITCHES: u8 = 2;
const WIDTHS: u8 = 3;
const HIERARCHY: [u8; 3] = [4, 6, 7];

/// A `$dumpoff` or a `$dumpon`.
#[derive(Clone, Copy)]
pub(super) struct Switch {
    /// In the file's units.
    pub time: u64,
    pub is_off: bool,
}

pub(super) fn walk(file: &mut (impl Read + Seek)) -> io::Result<Vec<Switch>> {
    let size = file.seek(SeekFrom::End(0))?;
    let mut switches = Vec::new();
    let mut start = 0;
    while start < size {
        file.seek(SeekFrom::Start(start))?;
        let [kind] = bytes(file)?;
        let length = length_within(file, size - start - 1)?;
        let end = start + 1 + length.max(8);
        if CHANGES.contains(&kind) {
            // The block ends in its time table's unpacked size, packed size and count.
            file.seek(SeekFrom::Start(end.saturating_sub(24)))?;
            let unpacked = length_within(file, MAX_UNPACKED_BYTES)?;
            length_within(file, length)?;
            length_within(file, unpacked)?;
        } else if kind == SWITCHES {
            read_switches(file, &mut switches)?;
        } else if kind == WIDTHS {
            // The block starts with its unpacked size and its count.
            let unpacked = length_within(file, MAX_UNPACKED_BYTES)?;
            length_within(file, unpacked)?;
        } else if HIERARCHY.contains(&kind) {
            length_within(file, MAX_UNPACKED_BYTES)?;
        }
        start = end;
    }
    Ok(switches)
}

fn read_switches(file: &mut impl Read, switches: &mut Vec<Switch>) -> io::Result<()> {
    let count = varint(file)?.min(MAX_SWITCHES);
    let mut time = 0u64;
    for _ in 0..count {
        let [is_dumping] = bytes(file)?;
        time = time.saturating_add(varint(file)?);
        switches.push(Switch { time, is_off: is_dumping == 0 });
    }
    Ok(())
}

fn length_within(file: &mut impl Read, limit: u64) -> io::Result<u64> {
    let length = u64::from_be_bytes(bytes(file)?);
    if length > limit {
        return Err(io::Error::other("a block's length is impossible"));
    }
    Ok(length)
}

fn varint(file: &mut impl Read) -> io::Result<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let [byte] = bytes(file)?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            break;
        }
    }
    Ok(value)
}

fn bytes<const N: usize>(file: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}
