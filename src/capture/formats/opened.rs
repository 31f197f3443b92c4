//! What comes of opening a file: a header and a body, or the error that it is no capture.

use crate::capture::header::Header;
use crate::capture::stream::Body;
use crate::support::error::Error;

pub(crate) struct Opened {
    pub header: Header,
    pub body: Box<dyn Body>,
}

impl Opened {
    pub(super) fn new(header: Header, body: impl Body + 'static) -> Self {
        Self { header, body: Box::new(body) }
    }
}

pub(super) fn not_a_capture() -> Error {
    Error::new("this is not a capture in a format that panelcheck reads").with_help(
        "It reads VCD, FST, CSV with a time column, .sr, .dsl, .ila and Saleae's binary export, plain or in gzip, \
         zstd or xz. Export the raw samples as VCD or CSV.",
    )
}

pub(super) fn no_samples() -> Error {
    Error::new("the capture holds no samples").with_help("Record the bus, and save the capture again.")
}
