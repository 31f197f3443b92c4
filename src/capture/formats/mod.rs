//! One reader for each format, and the tables that recognise a file by its content. The first entry that fits wins.
//!
//! A new format is a module whose `open` gives an [`Opened`], and a line in one of these tables.

mod archive;
mod csv;
mod declarations;
mod dsl;
mod fst;
mod saleae;
mod session;
mod sigrok;
mod vcd;
mod vector;

use self::archive::Archive;
use super::header::Given;
use super::limits::not_a_capture;
use super::selection::Selection;
use super::stream::{Body, CaptureReader, Input, Opened, PassSettings, first_bytes};
use crate::support::error::{Error, Result};

const BINARY: &[Format] = &[
    Format { starts: archive::is_zip, open: open_archive },
    Format { starts: saleae::is_channel_file, open: saleae::open_file },
    Format { starts: fst::is_fst, open: fst::open },
];

const ZIPPED: &[Zipped] = &[
    Zipped { member: sigrok::METADATA, open: sigrok::open },
    Zipped { member: dsl::HEADER, open: dsl::open },
    Zipped { member: ILA_TABLE, open: open_ila },
    Zipped { member: "meta.json", open: |_, _| Err(saleae_project()) },
    Zipped { member: "[Content_Types].xml", open: |_, _| Err(spreadsheet()) },
    Zipped { member: "mimetype", open: |_, _| Err(spreadsheet()) },
];

const TEXT: &[Format] = &[
    Format { starts: vcd::is_vcd, open: vcd::open },
    Format { starts: csv::could_be_table, open: csv::open },
];

/// So much of a file's start is shown to the binary formats.
const MAGIC_BYTES: u64 = 16;
/// The member that holds the samples.
const ILA_TABLE: &str = "waveform.csv";

/// A format that is known by how it starts: in its bytes if it is binary, and in its decoded text if not.
struct Format {
    starts: fn(&[u8]) -> bool,
    open: fn(&Input, Given) -> Result<Opened>,
}

/// A ZIP archive that is known by one of its members.
struct Zipped {
    member: &'static str,
    open: fn(Archive, Given) -> Result<Opened>,
}

/// The input itself, unless it is a folder that stands for one file in it.
pub(crate) fn file_to_read(input: Input) -> Result<Input> {
    match input.folder().and_then(saleae::exported_table) {
        Some(table) => input.redirected(&table),
        None => Ok(input),
    }
}

pub(crate) fn open(input: &Input, given: Given) -> Result<Opened> {
    if let Some(folder) = input.folder() {
        return saleae::open_folder(folder);
    }
    let start = first_bytes(input.bytes(u64::MAX)?, MAGIC_BYTES)?;
    if start.is_empty() {
        return Err(empty("the file is empty"));
    }
    match BINARY.iter().find(|format| (format.starts)(&start)) {
        Some(format) => (format.open)(input, given),
        None => open_text(input, given),
    }
}

/// Whether a file is in one of these formats, even if it is damaged or would be refused.
pub(crate) fn is_capture(input: &Input) -> bool {
    let start = input.bytes(u64::MAX).and_then(|bytes| first_bytes(bytes, MAGIC_BYTES)).unwrap_or_default();
    if archive::is_zip(&start)
        && let Ok(archive) = input.seekable().and_then(Archive::open)
    {
        return ZIPPED.iter().any(|format| archive.has(format.member));
    }
    if BINARY.iter().any(|format| (format.starts)(&start)) {
        return true;
    }
    let head = input.head(csv::HEAD_BYTES);
    vcd::is_vcd(&head) || (csv::could_be_table(&head) && csv::has_samples(&head))
}

fn open_archive(input: &Input, given: Given) -> Result<Opened> {
    let archive = Archive::open(input.seekable()?)?;
    match ZIPPED.iter().find(|format| archive.has(format.member)) {
        Some(format) => (format.open)(archive, given),
        None => {
            Err(not_a_capture().with_help("It is a ZIP archive. Unpack it, and give the capture inside."))
        }
    }
}

fn open_text(input: &Input, given: Given) -> Result<Opened> {
    let head = first_bytes(input.text(u64::MAX)?, csv::HEAD_BYTES)?;
    if head.trim_ascii().is_empty() {
        return Err(empty("the file is empty but for white space"));
    }
    match TEXT.iter().find(|format| (format.starts)(&head)) {
        Some(format) => (format.open)(input, given),
        None => Err(not_a_capture()),
    }
}

fn empty(message: &str) -> Error {
    Error::new(message).with_help("Export or dump the capture again.")
}

fn saleae_project() -> Error {
    Error::new("this is a Saleae project, whose format is not documented")
        .with_help("Open it in Logic 2 and choose File > Export Raw Data, as CSV or binary.")
}

fn spreadsheet() -> Error {
    Error::new("this is a spreadsheet")
        .with_help("Give the CSV that the instrument exported, which has all its digits.")
}

/// Vivado's `.ila` file is a ZIP that holds the same table as Vivado exports.
fn open_ila(archive: Archive, given: Given) -> Result<Opened> {
    let content = archive.content(ILA_TABLE)?;
    let input = Input::from_opener(Box::new(move || Box::new(content.unpack())));
    let Opened { header, body } = csv::open(&input, given).map_err(|error| error.about(ILA_TABLE))?;
    Ok(Opened::new(header, IlaTable { input, body }))
}

struct IlaTable {
    input: Input,
    body: Box<dyn Body>,
}

impl Body for IlaTable {
    fn reader(&self, _: &Input, selection: &Selection, pass: &PassSettings) -> Result<CaptureReader<'_>> {
        self.body.reader(&self.input, selection, pass)
    }
}
