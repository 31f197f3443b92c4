//! A capture's bytes or decoded text, from a file or a pipe, from the start as often as needed.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use tempfile::SpooledTempFile;

use super::bytes::{MAGIC_BYTES, Region, Stream, first_bytes, is_packed, peek, temporary_copy, unpacked};
use crate::support::error::{Error, Result, in_temporary_file, unreadable};
use crate::support::order::lock;

/// Is told how many bytes of the file have been read, and its size if that is known.
pub(crate) type Progress = Arc<dyn Fn(u64, Option<u64>) + Send + Sync>;

/// Gives the same bytes from their start at each call.
type Opener = Box<dyn Fn() -> Stream + Send + Sync>;

/// The copy is in memory up to this, and in a temporary file beyond.
const KEPT_IN_MEMORY: usize = 4 << 20;
/// So much of a text is read to tell its encoding and its line ends.
const ENCODING_PROBE_BYTES: u64 = 1 << 14;
const UTF16_PROBE_BYTES: u64 = 4;
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

pub(crate) struct Input {
    source: InputSource,
    progress: Option<Progress>,
}

enum InputSource {
    /// The size is that when it was opened. What is added later is not read.
    File {
        path: PathBuf,
        size: u64,
    },
    Folder(PathBuf),
    Pipe(Arc<Mutex<Pipe>>),
    Opener(Opener),
}

impl Input {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::from_reader(Box::new(io::stdin())));
        }
        let metadata = std::fs::metadata(path).map_err(unreadable)?;
        let source = if metadata.is_file() {
            InputSource::File { path: path.to_owned(), size: metadata.len() }
        } else if metadata.is_dir() {
            InputSource::Folder(path.to_owned())
        } else {
            return Ok(Self::from_reader(Box::new(File::open(path).map_err(unreadable)?)));
        };
        Ok(Self { source, progress: None })
    }

    /// What errors call the input at a path.
    pub fn name(path: &Path) -> Cow<'_, str> {
        if path == Path::new("-") { Cow::Borrowed("standard input") } else { path.to_string_lossy() }
    }

    pub fn from_reader(reader: Stream) -> Self {
        let pipe = Pipe { rest: reader, copy: SpooledTempFile::new(KEPT_IN_MEMORY), kept: 0, taken: 0 };
        Self { source: InputSource::Pipe(Arc::new(Mutex::new(pipe))), progress: None }
    }

    pub fn from_opener(opener: Opener) -> Self {
        Self { source: InputSource::Opener(opener), progress: None }
    }

    pub fn reporting(self, progress: Option<Progress>) -> Self {
        Self { progress, ..self }
    }

    /// Another file, whose progress is reported in the same way.
    pub fn redirected(self, path: &Path) -> Result<Self> {
        Ok(Self::open(path)?.reporting(self.progress))
    }

    pub fn folder(&self) -> Option<&Path> {
        let InputSource::Folder(path) = &self.source else { return None };
        Some(path)
    }

    /// The size of a file, or how much of a pipe has been read.
    pub fn size(&self) -> Option<u64> {
        match &self.source {
            InputSource::File { size, .. } => Some(*size),
            InputSource::Folder(_) | InputSource::Opener(_) => None,
            InputSource::Pipe(pipe) => Some(lock(pipe).taken),
        }
    }

    pub fn has_grown(&self) -> bool {
        let InputSource::File { path, size } = &self.source else { return false };
        std::fs::metadata(path).is_ok_and(|now| now.len() > *size)
    }

    pub fn can_rewind(&self) -> bool {
        let InputSource::Pipe(pipe) = &self.source else { return true };
        lock(pipe).is_all_kept()
    }

    fn raw(&self, keep: u64) -> Result<Stream> {
        let counted = |inner: Stream, size| {
            Box::new(ProgressReader { inner, done: 0, size, progress: self.progress.clone() })
        };
        match &self.source {
            InputSource::File { path, size } => Ok(counted(Box::new(region(path, *size)?), Some(*size))),
            InputSource::Pipe(pipe) if lock(pipe).is_all_kept() => {
                Ok(counted(Box::new(Replay { state: pipe.clone(), position: 0, keep }), None))
            }
            InputSource::Opener(open) => Ok(open()),
            _ => Err(Error::new("cannot be read a second time").with_help("Save it to a file first.")),
        }
    }

    /// The bytes, unpacked. Of a pipe, the first `keep` stay available for another pass.
    pub fn bytes(&self, keep: u64) -> Result<Stream> {
        unpacked(self.raw(keep)?)
    }

    /// Like [`Self::bytes`], decoded as text.
    pub fn text(&self, keep: u64) -> Result<Stream> {
        decoded(self.bytes(keep)?)
    }

    /// As much of the text's start as can be read. What stops it is left to the readers of captures to explain.
    pub fn head(&self, length: u64) -> Vec<u8> {
        let mut head = Vec::new();
        if let Ok(text) = self.text(u64::MAX) {
            _ = text.take(length).read_to_end(&mut head);
        }
        head
    }

    /// The text as a region of its file, if it needs neither unpacking nor decoding.
    pub(super) fn stored_text(&self) -> Result<Option<Region>> {
        let InputSource::File { path, size } = &self.source else { return Ok(None) };
        let mut text = region(path, *size)?;
        let start = first_bytes(text.clone(), ENCODING_PROBE_BYTES)?;
        if is_packed(&start) {
            return Ok(None);
        }
        let Some(mark) = start_of_plain_text(&start) else { return Ok(None) };
        text.front(mark).map_err(unreadable)?;
        Ok(Some(text))
    }

    pub(super) fn progress(&self) -> Option<Progress> {
        self.progress.clone()
    }

    /// The unpacked bytes in a file that can seek: the file itself where it is plain, else a temporary copy.
    pub fn seekable(&self) -> Result<File> {
        if let InputSource::File { path, .. } = &self.source {
            let start = first_bytes(self.raw(0)?, MAGIC_BYTES)?;
            if !is_packed(&start) {
                return File::open(path).map_err(unreadable);
            }
        }
        temporary_copy(self.bytes(0)?, || self.size().unwrap_or(0))
    }
}

fn region(path: &Path, size: u64) -> Result<Region> {
    Ok(Region::first(File::open(path).map_err(unreadable)?, size))
}

struct ProgressReader {
    inner: Stream,
    done: u64,
    size: Option<u64>,
    progress: Option<Progress>,
}

impl Read for ProgressReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer)?;
        self.done += read as u64;
        if let Some(progress) = &self.progress {
            progress(self.done, self.size);
        }
        Ok(read)
    }
}

/// A stream that can be read only once, with a copy of its start so that it can be read again.
struct Pipe {
    rest: Stream,
    copy: SpooledTempFile,
    /// How many bytes are in the copy, and how many have come from the pipe.
    kept: u64,
    taken: u64,
}

impl Pipe {
    fn is_all_kept(&self) -> bool {
        self.kept == self.taken
    }

    fn read_new(&mut self, keep: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.rest.read(buffer)?;
        if self.is_all_kept() && self.kept < keep {
            self.copy.seek(SeekFrom::End(0))?;
            self.copy.write_all(&buffer[..read]).map_err(in_temporary_file)?;
            self.kept += read as u64;
        }
        self.taken += read as u64;
        Ok(read)
    }
}

/// Reads a pipe from its start. The first `keep` bytes stay available for another replay.
struct Replay {
    state: Arc<Mutex<Pipe>>,
    position: u64,
    keep: u64,
}

impl Read for Replay {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut state = lock(&self.state);
        let read = if self.position < state.kept {
            state.copy.seek(SeekFrom::Start(self.position))?;
            state.copy.read(buffer)?
        } else if self.position < state.taken {
            // What came after the copy is gone, so this replay ends here.
            0
        } else {
            state.read_new(self.keep, buffer)?
        };
        self.position += read as u64;
        Ok(read)
    }
}

/// The text without a byte-order mark, in an encoding that has ASCII, with lines that end in LF.
fn decoded(stream: Stream) -> Result<Stream> {
    let (start, stream) = peek(stream, UTF16_PROBE_BYTES)?;
    let mut decoder = encoding_rs_io::DecodeReaderBytesBuilder::new();
    decoder.encoding(utf16(&start)).utf8_passthru(true).strip_bom(true);
    let (start, stream) = peek(Box::new(decoder.build(stream)), ENCODING_PROBE_BYTES)?;
    Ok(if has_old_mac_lines(&start) { Box::new(OldMacLines(stream)) } else { stream })
}

/// Where a text that starts so begins, if the rest of it needs no decoding.
fn start_of_plain_text(start: &[u8]) -> Option<u64> {
    if utf16(start).is_some() || has_old_mac_lines(start) {
        return None;
    }
    Some(if start.starts_with(UTF8_MARK) { UTF8_MARK.len() as u64 } else { 0 })
}

fn utf16(start: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    match start {
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => Some(encoding_rs::UTF_16BE),
        _ => None,
    }
}

fn has_old_mac_lines(start: &[u8]) -> bool {
    start.contains(&b'\r') && !start.contains(&b'\n')
}

/// Text whose lines end in CR alone.
struct OldMacLines(Stream);

impl Read for OldMacLines {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.0.read(buffer)?;
        for byte in &mut buffer[..read] {
            *byte = if *byte == b'\r' { b'\n' } else { *byte };
        }
        Ok(read)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file_of(text: &str) -> (tempfile::NamedTempFile, Input) {
        let file = crate::twins::file_of(text.as_bytes());
        let input = Input::open(file.path()).unwrap();
        (file, input)
    }

    #[test]
    fn a_file_that_grows_is_read_as_it_was() {
        let (file, input) = file_of("as it was");
        assert!(!input.has_grown());
        std::fs::write(&file, "as it was, and more").unwrap();
        assert_eq!(io::read_to_string(input.bytes(0).unwrap()).unwrap(), "as it was");
        assert!(input.has_grown());
    }

    #[test]
    fn a_file_that_shrinks_is_an_error() {
        let (file, input) = file_of("as it was");
        std::fs::write(&file, "as it").unwrap();
        assert!(io::read_to_string(input.bytes(0).unwrap()).unwrap_err().to_string().contains("shrank"));
    }

    #[test]
    fn a_pipe_is_read_again_only_if_it_was_kept() {
        let read = |input: &Input, keep| input.bytes(keep).map(|stream| io::read_to_string(stream).unwrap());
        let input = Input::from_reader(Box::new(&b"once or twice"[..]));
        assert_eq!([read(&input, u64::MAX).unwrap(), read(&input, 0).unwrap()], ["once or twice"; 2]);
        let input = Input::from_reader(Box::new(&b"once or twice"[..]));
        assert_eq!(read(&input, 0).unwrap(), "once or twice");
        assert!(read(&input, 0).is_err());
    }
}
