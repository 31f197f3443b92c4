//! What `inspect` found, and its text for a terminal.

use serde::Serialize;

use super::cells::resolution_text;
use super::terminal::{columns, labelled};
use crate::signal::time::ResolutionSource;
use crate::signal::units::{Unit, show, show_moment};
use crate::support::text::counted;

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
    pub channels: Vec<ChannelSummary>,
    pub notes: Vec<String>,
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
        let mut lines = vec![labelled("Capture", &self.path), labelled("Format", self.format)];
        if let Some((start, duration)) = self.start_ns.zip(self.duration_ns) {
            let length = show(duration, Unit::Nanoseconds);
            lines.push(labelled(
                "Length",
                &format!("{length}, from {} to {}", show_moment(start), show_moment(start + duration)),
            ));
        }
        lines.extend(
            self.resolution_ns
                .zip(self.resolution_source)
                .map(|(ns, source)| labelled("Sampling", &resolution_text(ns, source))),
        );
        lines.push(String::new());

        let shown = |value: Option<f64>, unit| value.map(|value| show(value, unit)).unwrap_or_default();
        let has_voltages = self.channels.iter().any(|channel| channel.high_v.is_some());
        let header =
            &["Channel", "Kind", "Edges", "Mean rate", "Low", "High"][..if has_voltages { 6 } else { 4 }];
        let row = |channel: &ChannelSummary| {
            let kind =
                if channel.width > 1 { format!("{} bits", channel.width) } else { channel.kind.to_owned() };
            let edges = channel.edges.map(|edges| edges.to_string()).unwrap_or_default();
            let rate = shown(channel.rate_hz.filter(|&rate| rate > 0.0), Unit::Hertz);
            [
                channel.name.clone(),
                kind,
                edges,
                rate,
                shown(channel.low_v, Unit::Volts),
                shown(channel.high_v, Unit::Volts),
            ][..header.len()]
                .to_vec()
        };
        lines.extend(columns(
            header,
            self.channels.iter().take(LISTED_CHANNELS).map(row).collect(),
            0,
            &[2, 3, 4, 5],
        ));

        let uncounted =
            self.channels.iter().filter(|channel| channel.edges.is_none() && channel.kind != "other").count();
        let more = format!(
            "Edges are not counted on {}; name one with --channel, or list all with --json.",
            counted(uncounted as u64, "further channel")
        );
        let notes: Vec<&String> = self.notes.iter().chain((uncounted > 0).then_some(&more)).collect();
        lines.extend((!notes.is_empty()).then(String::new));
        lines.extend(notes.iter().map(|note| labelled("Note", note)));
        lines.join("\n") + "\n"
    }
}
