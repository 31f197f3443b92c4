//! What `inspect` found, and its text for a terminal.

use serde::{Serialize, Serializer};

use super::terminal::{columns, labelled};
use super::wording::resolution_text;
use crate::signal::time::ResolutionSource;
use crate::signal::units::{Unit, show, show_moment};
use crate::support::text::counted;

/// A simulation may dump far more signals than anyone reads in a terminal.
const LISTED_CHANNELS: usize = 200;

#[derive(Serialize)]
pub(crate) struct Inspection {
    pub format_version: u32,
    pub path: String,
    pub format: &'static str,
    pub start_ns: Option<f64>,
    pub duration_ns: Option<f64>,
    pub resolution_ns: Option<f64>,
    pub resolution_source: Option<ResolutionSource>,
    pub channels: ChannelList,
    pub notes: Vec<String>,
}

/// A dump may have a million channels, so each summary is made only when it is shown.
pub(crate) struct ChannelList {
    pub count: usize,
    pub summary_at: Box<dyn Fn(usize) -> ChannelSummary>,
}

impl ChannelList {
    fn iter(&self) -> impl Iterator<Item = ChannelSummary> {
        (0..self.count).map(&self.summary_at)
    }
}

impl Serialize for ChannelList {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

#[derive(Serialize)]
pub(crate) struct ChannelSummary {
    pub name: String,
    pub kind: &'static str,
    pub width: u32,
    pub edges: Option<u64>,
    /// Pairs of edges a second, over the whole capture.
    pub rate_hz: Option<f64>,
    pub low_v: Option<f64>,
    pub high_v: Option<f64>,
}

impl Inspection {
    pub fn text(&self) -> String {
        let mut lines = self.heading();
        lines.push(String::new());
        lines.extend(self.channel_table());
        let mut notes = self.notes.clone();
        let uncounted =
            self.channels.iter().filter(|channel| channel.edges.is_none() && channel.kind != "other").count();
        if uncounted > 0 {
            let channels = counted(uncounted as u64, "further channel");
            notes.push(format!(
                "Edges are not counted on {channels}; name one with --channel, or list all with --json."
            ));
        }
        if !notes.is_empty() {
            lines.push(String::new());
        }
        lines.extend(notes.iter().map(|note| labelled("Note", note)));
        lines.join("\n") + "\n"
    }

    fn heading(&self) -> Vec<String> {
        let mut lines = vec![labelled("Capture", &self.path), labelled("Format", self.format)];
        if let (Some(start), Some(duration)) = (self.start_ns, self.duration_ns) {
            let length = show(duration, Unit::Nanoseconds);
            let from = show_moment(start);
            let to = show_moment(start + duration);
            lines.push(labelled("Length", &format!("{length}, from {from} to {to}")));
        }
        if let (Some(period), Some(source)) = (self.resolution_ns, self.resolution_source) {
            lines.push(labelled("Sampling", &resolution_text(period, source)));
        }
        lines
    }

    fn channel_table(&self) -> Vec<String> {
        let has_voltages = self.channels.iter().any(|channel| channel.high_v.is_some());
        let mut header = vec!["Channel", "Kind", "Edges", "Mean rate"];
        if has_voltages {
            header.extend(["Low", "High"]);
        }
        let listed = self.channels.iter().take(LISTED_CHANNELS);
        let rows = listed.map(|channel| channel.cells(has_voltages)).collect();
        columns(&header, rows, 0, &[2, 3, 4, 5])
    }
}

impl ChannelSummary {
    fn cells(&self, with_voltages: bool) -> Vec<String> {
        let kind = if self.width > 1 { format!("{} bits", self.width) } else { self.kind.to_owned() };
        let cell = |value: Option<f64>, unit| value.map_or(String::new(), |value| show(value, unit));
        let edges = self.edges.map_or(String::new(), |edges| edges.to_string());
        let rate = cell(self.rate_hz.filter(|&rate| rate > 0.0), Unit::Hertz);
        let mut cells = vec![self.name.clone(), kind, edges, rate];
        if with_voltages {
            cells.extend([cell(self.low_v, Unit::Volts), cell(self.high_v, Unit::Volts)]);
        }
        cells
    }
}
