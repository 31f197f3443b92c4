//! What the fuzz targets share. Any error is fine; a panic, a hang or a huge allocation is a finding.

use std::io::{Cursor, Write};
use std::num::NonZeroUsize;
use std::sync::LazyLock;

use panelcheck::{Options, Panel};

pub const STN: &str = include_str!("../tests/fixtures/v1/stn.toml");
pub const CAPTURE: &str = include_str!("../tests/fixtures/v1/capture.vcd");

pub static PANELS: LazyLock<[Panel; 2]> = LazyLock::new(|| {
    [STN, include_str!("../tests/fixtures/tiny-tft.toml")].map(|text| Panel::from_spec("spec", text).unwrap())
});

pub fn options() -> Options {
    let mut options = Options::default();
    options.jobs = NonZeroUsize::new(1);
    options
}

/// Each input has its own, so that cuts fall everywhere. It is mostly odd, which spares writing a file.
pub fn chunk_bytes(bytes: &[u8]) -> usize {
    let size = 64 + bytes.len() * 37 % 1024;
    if size.is_multiple_of(16) { size } else { size | 1 }
}

/// Reads the bytes with and without vectors, checks them against an STN and a TFT, and renders what comes of it.
pub fn check(bytes: &[u8], options: &Options) {
    panelcheck::twins::assert_same_snapshots(bytes, chunk_bytes(bytes));
    for panel in PANELS.iter() {
        if let Ok(report) = panelcheck::check_reader("capture", Cursor::new(bytes.to_vec()), panel, options) {
            assert!(!report.to_string().contains('\x1b'));
        }
    }
}

/// Mutated archives seldom keep their checksums, so other bytes are cut at each NUL and packed as these members.
pub fn check_session(bytes: &[u8], members: &[&str]) {
    if bytes.starts_with(b"PK") {
        return check(bytes, &options());
    }
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (&name, part) in members.iter().zip(bytes.splitn(members.len(), |&byte| byte == 0)) {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(part).unwrap();
    }
    check(&archive.finish().unwrap().into_inner(), &options());
}

/// Reads a text that `start` makes a mode file of one syntax.
pub fn read_mode(start: &str, text: &str) {
    if let Err(error) = Panel::from_spec("mode", &format!("{start}{text}")) {
        assert!(!error.to_string().contains('\x1b'));
    }
}
