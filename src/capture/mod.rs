//! Reading captures. Each format gives a header, then chunks of instants; none knows of panels.

mod channels;
mod chunk;
mod csv;
mod digits;
mod fst;
mod grid;
mod input;
mod resolution;
mod saleae;
mod selection;
mod sigrok;
mod stitch;
mod stream;
mod survey;
mod text_feed;
mod vcd;
mod zstd;

use std::io::Read;

pub(crate) use channels::{Channel, Channels, Kind, path_ends_with, split_range};
pub(crate) use chunk::Chunk;
use chunk::{Feed, Scan};
pub(crate) use input::{Input, Progress};
pub use resolution::SampleRate;
pub(crate) use selection::Selection;
pub(crate) use stitch::Window;
pub(crate) use stream::{Pass, Summary};
pub(crate) use survey::Activity;

use crate::signal::time::{Ticks, Timebase};
use crate::support::error::{Error, Result, unreadable};
use crate::support::text::counted;

/// What the file says of how it was sampled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sampling {
    Simulated,
    /// At this many samples a second.
    Stated(f64),
    /// Sampled, at a rate that only its times can tell.
    Unstated,
    /// Its times are sample numbers, and no rate is known.
    Untimed,
}

/// What is known of a capture before its body is read.
pub(crate) struct Header {
    /// The format's name in reports.
    pub format: &'static str,
    pub channels: Channels,
    pub timebase: Timebase,
    pub sampling: Sampling,
    /// The step to which the file's times are rounded, where the header tells.
    pub time_step: Ticks,
    /// Whether a voltage is written only when it changes, and holds until then.
    pub holds_values: bool,
    pub notes: Vec<String>,
}

impl Header {
    /// The header of a dump of changes, whose times count in steps of `scale` ticks.
    fn dump(
        format: &'static str,
        channels: Channels,
        sampling: Sampling,
        timebase: Timebase,
        scale: i64,
    ) -> Self {
        Self {
            timebase,
            time_step: Ticks(scale),
            holds_values: true,
            ..Self::sampled(format, channels, sampling)
        }
    }

    /// The header of an instrument's file, whose times are kept in picoseconds.
    fn sampled(format: &'static str, channels: Channels, sampling: Sampling) -> Self {
        let timebase = Timebase::Picoseconds;
        Self {
            format,
            channels,
            timebase,
            sampling,
            time_step: Ticks(1),
            holds_values: false,
            notes: Vec::new(),
        }
    }
}

/// The two halves of a reader: one fetches chunks in order, the other turns any chunk into instants.
type Reader<'a> = (Box<dyn Feed + 'a>, Box<dyn Scan + 'a>);

/// A format's way to read its body, as often as asked.
trait Body: Send + Sync {
    fn reader<'a>(&'a self, input: &Input, selection: &'a Selection, pass: &Pass) -> Result<Reader<'a>>;
}

/// A capture whose header has been read.
pub(crate) struct Capture {
    pub header: Header,
    pub input: Input,
    body: Box<dyn Body>,
}

impl Capture {
    /// Tells the format by content. `rate` gives time to files that only number their samples.
    pub fn open(input: Input, rate: Option<f64>) -> Result<Self> {
        if let Some(folder) = input.folder() {
            return match saleae::exported_table(folder) {
                Some(table) => Self::open(input.redirected(&table)?, rate),
                None => saleae::open_folder(folder).map(|(header, body)| Self { header, input, body }),
            };
        }
        let mut start = Vec::new();
        input.bytes(u64::MAX)?.take(16).read_to_end(&mut start).map_err(unreadable)?;
        let (header, body) = match start.as_slice() {
            [] => return Err(Error::new("the file is empty").with_help("Export or dump the capture again.")),
            [b'P', b'K', 3, 4, ..] => sigrok::open(&input, rate)?,
            start if start.starts_with(saleae::MAGIC) => saleae::open_file(&input)?,
            start if fst::is_fst(start) => fst::open(&input)?,
            _ => open_text(&input, rate)?,
        };
        if header.channels.list.is_empty() {
            return Err(
                Error::new("the capture has no channels").with_help("Dump or export the bus's signals too.")
            );
        }
        Ok(Self { header, input, body })
    }

    /// What was odd about the file in a pass, as sentences.
    pub fn remarks(&self, summary: &Summary) -> Vec<String> {
        let cut = summary
            .cut_at_line
            .map(|line| format!("The file breaks off in line {line}, and is read up to there."));
        let repeats = (summary.repeated_times > 0).then(|| {
            let rows = counted(summary.repeated_times, "row");
            format!("The time of the row before is repeated in {rows}; the last values stand. The times may have lost digits.")
        });
        let grown = self
            .input
            .has_grown()
            .then(|| "The file grew while it was read; what was added is not checked.".to_owned());
        [cut, repeats, grown].into_iter().flatten().collect()
    }
}

fn open_text(input: &Input, rate: Option<f64>) -> Result<(Header, Box<dyn Body>)> {
    let mut head = Vec::new();
    input.text(u64::MAX)?.take(csv::HEAD_BYTES).read_to_end(&mut head).map_err(unreadable)?;
    if head.trim_ascii().is_empty() {
        Err(Error::new("the file is empty but for white space")
            .with_help("Export or dump the capture again."))
    } else if vcd::is_vcd(&head) {
        vcd::open(input, rate)
    } else if head[..head.len().min(1024)].contains(&0) {
        Err(not_a_capture())
    } else {
        csv::open(&head, rate)
    }
}

fn not_a_capture() -> Error {
    Error::new("this is not a capture in a format that panelcheck reads").with_help(
        "It reads VCD, FST, CSV with a time column, sigrok .sr and Saleae's binary export, plain or in gzip or zstd. \
         Export the raw samples as VCD or CSV.",
    )
}

fn time_out_of_range() -> Error {
    Error::new("a time is out of range")
        .with_help("Times reach 53 days, or 76 minutes in a file that counts finer than picoseconds.")
}
