//! The text of a small file, in whichever encoding an editor saved it.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::support::error::{Error, Result, unreadable};
use crate::support::text::decode;

pub(super) const MAX_BYTES: u64 = 1 << 20;

/// The file's text, with every line ending in `\n`.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    File::open(path).map_err(unreadable).and_then(read_text_from).map_err(|error| error.about(path.display()))
}

/// The same for a stream, which errors do not name.
pub(crate) fn read_text_from(file: impl Read) -> Result<String> {
    let bytes = read_small(file)?;
    Ok(decode_file(&bytes)?.replace("\r\n", "\n").replace('\r', "\n"))
}

fn read_small(file: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(too_large());
    }
    Ok(bytes)
}

pub(super) fn too_large() -> Error {
    Error::new("is over 1 MiB, too large for a spec, a mode or a config")
        .with_help("Check that this is the file that you meant.")
}

fn decode_file(bytes: &[u8]) -> Result<Cow<'_, str>> {
    if let Some((encoding, _)) = encoding_rs::Encoding::for_bom(bytes) {
        let (text, ..) = encoding.decode(bytes);
        return Ok(text);
    }
    if str::from_utf8(bytes).is_err() && !looks_western(bytes) {
        return Err(Error::new("is in an unknown code page").with_help("Save it as UTF-8."));
    }
    Ok(decode(bytes))
}

/// Western text has its accents one or two at a time; any other code page could only be guessed at.
fn looks_western(bytes: &[u8]) -> bool {
    bytes.windows(3).all(|three| three.iter().any(u8::is_ascii))
}
