//! Vivado's `.ila` file: a ZIP that holds the table which Vivado also exports.

use super::archive::Archive;
use super::csv;
use super::opened::Opened;
use crate::capture::given::Given;
use crate::capture::selection::Selection;
use crate::capture::stream::{Body, CaptureReader, Input, Pass};
use crate::support::error::Result;

/// The member that holds the samples.
pub(super) const TABLE: &str = "waveform.csv";

pub(super) fn open(archive: Archive, given: Given) -> Result<Opened> {
    let content = archive.content(TABLE)?;
    let input = Input::from_opener(Box::new(move || Box::new(content.unpack())));
    let Opened { header, body } = csv::open(&input, given).map_err(|error| error.about(TABLE))?;
    Ok(Opened::new(header, IlaTable { input, body }))
}

struct IlaTable {
    input: Input,
    body: Box<dyn Body>,
}

impl Body for IlaTable {
    fn reader<'a>(&'a self, _: &Input, selection: &'a Selection, pass: &Pass) -> Result<CaptureReader<'a>> {
        self.body.reader(&self.input, selection, pass)
    }
}
