//! What a capture holds, whatever panel it is of.

use std::path::Path;

use crate::capture::{Capture, Channel, Channels, Input, Kind, Pass, Progress, SampleRate, Sampling};
use crate::report::{ChannelSummary, FORMAT_VERSION, Inspection};
use crate::support::error::Result;

/// Edges are counted on this many channels, unless some are named.
const COUNTED_CHANNELS: usize = 64;

pub(crate) fn inspect(
    path: &Path,
    names: &[String],
    rate: Option<SampleRate>,
    progress: Option<Progress>,
) -> Result<Inspection> {
    let capture = Capture::open(Input::open(path)?.reporting(progress), rate.and_then(SampleRate::hertz))?;
    let (header, all) = (&capture.header, capture.header.channels.list.iter().collect::<Vec<&Channel>>());
    let named = names
        .iter()
        .map(|name| header.channels.find(name, &all)?.ok_or_else(|| Channels::no_such(name, &all)));
    let listed = if names.is_empty() { all.clone() } else { named.collect::<Result<_>>()? };
    let counted = &listed[..listed.len().min(COUNTED_CHANNELS.max(names.len()))];
    let (activities, summary) =
        capture.survey(counted, None, &Pass { keep_of_pipe: 0, ..Pass::default() })?;

    let timebase = Some(header.timebase).filter(|_| header.sampling != Sampling::Untimed);
    let has_voltages =
        listed.iter().all(|channel| channel.kind != Kind::Level) || header.format == "scope-csv";
    let resolution = capture.resolution(
        rate,
        &summary,
        has_voltages && listed.iter().any(|channel| channel.kind == Kind::Volts),
    )?;
    let span = timebase
        .zip(summary.span)
        .map(|(timebase, (start, end))| (timebase.ns(start), timebase.ns(end - start)));
    let channels = listed.iter().enumerate().map(|(index, channel)| {
        let activity = activities.get(index).filter(|_| channel.kind != Kind::Other);
        let edges = activity.map(|activity| activity.edges);
        let swing = activity.and_then(|activity| activity.swing);
        ChannelSummary {
            name: header.channels.path(channel),
            kind: match channel.kind {
                Kind::Level => "logic",
                Kind::Vector { .. } => "vector",
                Kind::Volts => "voltage",
                Kind::Other => "other",
            },
            width: channel.kind.width(),
            edges,
            rate_hz: edges
                .zip(span)
                .filter(|(_, span)| span.1 > 0.0)
                .map(|(edges, span)| edges as f64 * 1e9 / 2.0 / span.1),
            low_v: swing.map(|swing| swing.low),
            high_v: swing.map(|swing| swing.high),
        }
    });
    let untimed =
        timebase.is_none().then(|| "Its times are only sample numbers; give --sample-rate.".to_owned());
    Ok(Inspection {
        format_version: FORMAT_VERSION,
        path: path.to_string_lossy().into_owned(),
        format: header.format,
        start_ns: span.map(|span| span.0),
        duration_ns: span.map(|span| span.1),
        resolution_ns: timebase.map(|timebase| resolution.period / timebase.ticks_per_ns()),
        resolution_source: timebase.map(|_| resolution.source),
        channels: channels.collect(),
        notes: header.notes.iter().cloned().chain(untimed).chain(capture.remarks(&summary)).collect(),
    })
}
