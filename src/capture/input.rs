//! A capture's bytes, from a file or a pipe, unpacked and decoded, from the start as often as needed.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use tempfile::SpooledTempFile;

use super::zstd;
use crate::support::error::{Error, Result, unreadable};
use crate::support::order::lock;

pub(super) type Stream = Box<dyn Read + Send>;

/// Is told how many bytes of the file have been read, and its size if that is known.
pub(crate) type Progress = Arc<dyn Fn(u64, Option<u64>) + Send + Sync>;

/// A pipe's start is kept in memory up to this, and in a temporary file beyond.
const KEPT_IN_MEMORY: usize = 4 << 20;

pub(crate) struct Input {
    source: Source,
    progress: Option<Progress>,
}

enum Source {
    /// A file, and its size when it was opened. What is added later is not read.
    File(PathBuf, u64),
    Folder(PathBuf),
    Pipe(Arc<Mutex<Pipe>>),
}

/// A stream that can be read only once, with a copy of its start.
struct Pipe {
    rest: Stream,
    start: SpooledTempFile,
    kept: u64,
    taken: u64,
}

impl Input {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::from_reader(Box::new(io::stdin())));
        }
        let metadata = std::fs::metadata(path).map_err(unreadable)?;
        let source = if metadata.is_file() {
            Source::File(path.to_owned(), metadata.len())
        } else if metadata.is_dir() {
            Source::Folder(path.to_owned())
        } else {
            return Ok(Self::from_reader(Box::new(File::open(path).map_err(unreadable)?)));
        };
        Ok(Self { source, progress: None })
    }

    pub fn from_reader(rest: Stream) -> Self {
        let pipe = Pipe { rest, start: SpooledTempFile::new(KEPT_IN_MEMORY), kept: 0, taken: 0 };
        Self { source: Source::Pipe(Arc::new(Mutex::new(pipe))), progress: None }
    }

    pub fn reporting(self, progress: Option<Progress>) -> Self {
        Self { progress, ..self }
    }

    pub(super) fn redirected(&self, path: &Path) -> Result<Self> {
        Ok(Self::open(path)?.reporting(self.progress.clone()))
    }

    pub(super) fn folder(&self) -> Option<&Path> {
        if let Source::Folder(path) = &self.source { Some(path) } else { None }
    }

    /// The size of a file, or how much of a pipe has been read.
    pub fn size(&self) -> Option<u64> {
        match &self.source {
            Source::File(_, size) => Some(*size),
            Source::Folder(_) => None,
            Source::Pipe(pipe) => Some(lock(pipe).taken),
        }
    }

    pub fn has_grown(&self) -> bool {
        matches!(&self.source, Source::File(path, size) if std::fs::metadata(path).is_ok_and(|now| now.len() > *size))
    }

    pub fn can_rewind(&self) -> bool {
        let Source::Pipe(pipe) = &self.source else { return true };
        let pipe = lock(pipe);
        pipe.kept == pipe.taken
    }

    fn raw(&self, keep: u64) -> Result<Stream> {
        let (inner, size): (Stream, _) = match &self.source {
            Source::File(path, size) => {
                (Box::new(File::open(path).map_err(unreadable)?.take(*size)), Some(*size))
            }
            Source::Pipe(pipe) if self.can_rewind() => {
                (Box::new(Replay { pipe: pipe.clone(), position: 0, keep }), None)
            }
            _ => return Err(Error::new("cannot be read a second time").with_help("Save it to a file first.")),
        };
        Ok(Box::new(Counted { inner, done: 0, size, progress: self.progress.clone() }))
    }

    /// The bytes, unpacked. Of a pipe, the first `keep` stay available for another pass.
    pub(super) fn bytes(&self, keep: u64) -> Result<Stream> {
        let (start, stream) = peek(self.raw(keep)?, 4)?;
        let buffered = |stream| BufReader::with_capacity(1 << 17, stream);
        Ok(match start.as_slice() {
            [0x1f, 0x8b, ..] => Box::new(Archive(flate2::bufread::MultiGzDecoder::new(buffered(stream)))),
            start if zstd::is_zstd(start) => Box::new(Archive(zstd::Decoder::new(buffered(stream)))),
            _ => stream,
        })
    }

    /// The bytes as text without a byte-order mark, in an encoding that has ASCII, with lines ending in LF.
    pub(super) fn text(&self, keep: u64) -> Result<Stream> {
        let (start, stream) = peek(self.bytes(keep)?, 4)?;
        let mut decoder = encoding_rs_io::DecodeReaderBytesBuilder::new();
        let utf16 = match start.as_slice() {
            [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0] => Some(encoding_rs::UTF_16LE),
            [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127] => Some(encoding_rs::UTF_16BE),
            _ => None,
        };
        decoder.encoding(utf16).utf8_passthru(true).strip_bom(true);
        let (start, stream) = peek(Box::new(decoder.build(stream)), 1 << 14)?;
        Ok(if start.contains(&b'\r') && !start.contains(&b'\n') {
            Box::new(OldMacLines(stream))
        } else {
            stream
        })
    }

    /// The unpacked bytes in a file that can seek: the file itself where it is plain, else a temporary copy.
    pub(super) fn seekable(&self) -> Result<File> {
        let start = |stream: Result<Stream>| peek(stream?, 4).map(|(start, _)| start);
        match &self.source {
            Source::File(path, _) if start(self.raw(0))? == start(self.bytes(0))? => {
                File::open(path).map_err(unreadable)
            }
            _ => temporary_copy(self.bytes(0)?),
        }
    }
}

pub(super) fn temporary_copy(mut stream: impl Read) -> Result<File> {
    let mut copy = || {
        let mut file = tempfile::tempfile()?;
        io::copy(&mut stream, &mut file)?;
        file.rewind()?;
        Ok(file)
    };
    copy().map_err(unreadable)
}

/// The first bytes of a stream, and the stream with them still in it.
fn peek(mut stream: Stream, length: u64) -> Result<(Vec<u8>, Stream)> {
    let mut start = Vec::new();
    stream.by_ref().take(length).read_to_end(&mut start).map_err(unreadable)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(stream))))
}

/// Reads until `buffer` is full or the stream ends, and gives the number of bytes read.
pub(super) fn read_fully(stream: &mut impl Read, buffer: &mut [u8]) -> Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match stream.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(read) => filled += read,
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Err(cause) => return Err(unreadable(cause)),
        }
    }
    Ok(filled)
}

struct Replay {
    pipe: Arc<Mutex<Pipe>>,
    position: u64,
    keep: u64,
}

impl Read for Replay {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let pipe = &mut *lock(&self.pipe);
        let read;
        if self.position < pipe.kept {
            pipe.start.seek(SeekFrom::Start(self.position))?;
            read = pipe.start.read(buffer)?;
        } else {
            read = pipe.rest.read(buffer)?;
            if pipe.kept == pipe.taken && pipe.kept < self.keep {
                pipe.start.seek(SeekFrom::End(0))?;
                pipe.start.write_all(&buffer[..read])?;
                pipe.kept += read as u64;
            }
            pipe.taken += read as u64;
        }
        self.position += read as u64;
        Ok(read)
    }
}

/// Reports progress, and notices a file that ends sooner than it did when it was opened.
struct Counted {
    inner: Stream,
    done: u64,
    size: Option<u64>,
    progress: Option<Progress>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer)?;
        self.done += read as u64;
        if read == 0 && !buffer.is_empty() && self.size.is_some_and(|size| self.done < size) {
            return Err(io::Error::other("the file shrank while it was being read"));
        }
        if let Some(progress) = &self.progress {
            progress(self.done, self.size);
        }
        Ok(read)
    }
}

/// Words a decompressor's errors for people.
struct Archive<R>(R);

impl<R: Read> Read for Archive<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|cause| match cause.kind() {
            io::ErrorKind::Interrupted => cause,
            _ => io::Error::other(format!("the archive is cut short or damaged ({cause})")),
        })
    }
}

struct OldMacLines(Stream);

impl Read for OldMacLines {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.0.read(buffer)?;
        buffer[..read].iter_mut().for_each(|byte| *byte = if *byte == b'\r' { b'\n' } else { *byte });
        Ok(read)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file_of(text: &str) -> (tempfile::NamedTempFile, Input) {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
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
