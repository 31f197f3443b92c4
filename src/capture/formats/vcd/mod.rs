//! Value change dumps, as real simulators and analyzers write them.

mod changes;
mod cursor;
mod dump;
mod effects;
mod fast;
mod header;
mod ids;
mod line;
mod scalars;
mod scan;
mod signaltap;
#[cfg(test)]
mod tests;
mod words;

use self::dump::VcdDump;
use self::scan::VcdScanner;
use self::words::is_space;
use super::opened::Opened;
use crate::capture::given::Given;
use crate::capture::selection::Selection;
use crate::capture::stream::{Body, CaptureReader, Input, Pass, text_reader};
use crate::support::error::Result;

const DECLARATIONS: [&[u8]; 7] =
    [b"$date", b"$version", b"$timescale", b"$comment", b"$scope", b"$var", b"$attr"];

/// Whether a line near the start opens with a declaration. sigrok may put a line of its own first.
pub(super) fn is_vcd(head: &[u8]) -> bool {
    let lines = head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let mut first_lines = lines.filter(|line| !line.is_empty()).take(8);
    first_lines.any(|line| DECLARATIONS.iter().any(|keyword| line.starts_with(keyword)))
}

pub(super) fn open(input: &Input, given: Given) -> Result<Opened> {
    let (header, dump) = header::read(input.text(u64::MAX)?, given)?;
    Ok(Opened::new(header, dump))
}

impl Body for VcdDump {
    fn reader<'a>(
        &'a self,
        input: &Input,
        selection: &'a Selection,
        pass: &Pass,
    ) -> Result<CaptureReader<'a>> {
        text_reader(input, self.start, pass, find_cut, VcdScanner::new(self, selection, pass.vectors))
    }
}

/// Any space will do, but a cut before a time, or else after a line, spares the next chunk a second scan.
fn find_cut(text: &[u8]) -> Option<usize> {
    let before_time = memchr::memrchr_iter(b'#', text).find(|&at| at > 0 && text[at - 1] == b'\n');
    before_time.or_else(|| {
        let last_space =
            memchr::memrchr(b'\n', text).or_else(|| text.iter().rposition(|&byte| is_space(byte)))?;
        Some(last_space + 1)
    })
}
