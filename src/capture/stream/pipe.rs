//! A stream that can be read only once, with a copy of its start so that it can be read again.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex};

use tempfile::SpooledTempFile;

use super::bytes::Stream;
use crate::support::error::in_temporary_file;
use crate::support::order::lock;

/// The copy is in memory up to this, and in a temporary file beyond.
const KEPT_IN_MEMORY: usize = 4 << 20;

pub(super) struct Pipe(Arc<Mutex<PipeState>>);

struct PipeState {
    rest: Stream,
    copy: SpooledTempFile,
    /// How many bytes are in the copy, and how many have come from the pipe.
    kept: u64,
    taken: u64,
}

impl Pipe {
    pub fn new(rest: Stream) -> Self {
        let state = PipeState { rest, copy: SpooledTempFile::new(KEPT_IN_MEMORY), kept: 0, taken: 0 };
        Self(Arc::new(Mutex::new(state)))
    }

    pub fn bytes_taken(&self) -> u64 {
        lock(&self.0).taken
    }

    pub fn can_rewind(&self) -> bool {
        lock(&self.0).is_all_kept()
    }

    /// The pipe from its start. The first `keep` bytes stay available for another replay.
    pub fn replay(&self, keep: u64) -> Stream {
        Box::new(Replay { state: self.0.clone(), position: 0, keep })
    }
}

impl PipeState {
    fn is_all_kept(&self) -> bool {
        self.kept == self.taken
    }

    fn read_kept(&mut self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.copy.seek(SeekFrom::Start(position))?;
        self.copy.read(buffer)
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

struct Replay {
    state: Arc<Mutex<PipeState>>,
    position: u64,
    keep: u64,
}

impl Read for Replay {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut state = lock(&self.state);
        let read = if self.position < state.kept {
            state.read_kept(self.position, buffer)?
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
