//! What a capture holds, whatever panel it is of.

use std::path::Path;

use super::options::Options;
use crate::capture::{
    Activity, Capture, Channel, ChannelKind, Channels, Header, Input, PassSettings, Progress, StatedSampling,
};
use crate::report::{ChannelList, ChannelSummary, FORMAT_VERSION, Inspection};
use crate::support::error::{Error, Result};

/// Edges are counted on this many channels, unless some are named.
const COUNTED_CHANNELS: usize = 64;
/// Each path repeats its scopes, so a small header can make a huge list.
const MAX_LISTED_BYTES: usize = 48 << 20;

pub(crate) fn inspect(
    path: &Path,
    names: &[String],
    options: &Options,
    progress: Option<Progress>,
) -> Result<Inspection> {
    let capture = Capture::open(Input::open(path)?.reporting(progress), options.given())?;
    let header = &capture.header;
    let listed = listed_channels(&header.channels, names)?;
    refuse_long_list(&header.channels, &listed)?;
    let counted = if names.is_empty() { &listed[..listed.len().min(COUNTED_CHANNELS)] } else { &listed };
    let (activities, summary) =
        capture.survey(counted, &PassSettings { keep_of_pipe: 0, ..PassSettings::default() })?;
    let spacing = capture.spacing(options.sample_rate, &summary, is_of_voltages(header, &listed))?;

    let mut notes = header.notes.clone();
    let is_timed = header.sampling != StatedSampling::Untimed;
    if !is_timed {
        notes.push("Its times are only sample numbers; give --sample-rate.".to_owned());
    }
    notes.extend(capture.remarks(&summary));
    let span = summary.span.filter(|_| is_timed);
    let duration_ns = span.map(|(start, end)| header.timebase.ns(end - start));
    let named = (!names.is_empty()).then(|| listed.into_iter().cloned().collect());
    Ok(Inspection {
        format_version: FORMAT_VERSION,
        path: path.to_string_lossy().into_owned(),
        format: header.format,
        start_ns: span.map(|(start, _)| header.timebase.ns(start)),
        duration_ns,
        resolution_ns: is_timed.then(|| spacing.period / header.timebase.ticks_per_ns()),
        resolution_source: is_timed.then_some(spacing.source),
        channels: channel_list(capture.header.channels, named, activities, duration_ns),
        notes,
    })
}

/// The channels that were named, or else all. The activities are those of the first.
fn channel_list(
    mut channels: Channels,
    named: Option<Vec<Channel>>,
    activities: Vec<Activity>,
    duration_ns: Option<f64>,
) -> ChannelList {
    if let Some(named) = named {
        channels.list = named;
    }
    let count = channels.list.len();
    let summary_at = move |index: usize| {
        let channel = &channels.list[index];
        summarize(channels.path(channel), channel.kind, activities.get(index), duration_ns)
    };
    ChannelList { count, summary_at: Box::new(summary_at) }
}

fn refuse_long_list(channels: &Channels, listed: &[&Channel]) -> Result<()> {
    let mut bytes = 0;
    for channel in listed {
        bytes += channels.path(channel).len();
        if bytes > MAX_LISTED_BYTES {
            return Err(Error::new("the list of its channels is over the limit of 48 MiB")
                .with_help("Name those that you want with --channel."));
        }
    }
    Ok(())
}

/// The channels with these names, or all of them if there are no names.
fn listed_channels<'a>(channels: &'a Channels, names: &[String]) -> Result<Vec<&'a Channel>> {
    let all: Vec<&Channel> = channels.list.iter().collect();
    if names.is_empty() {
        return Ok(all);
    }
    names.iter().map(|name| channels.find(name, &all)?.ok_or_else(|| Channels::no_such(name, &all))).collect()
}

/// Whether it is the voltages that set the resolution.
fn is_of_voltages(header: &Header, listed: &[&Channel]) -> bool {
    let has = |kind| listed.iter().any(|channel| channel.kind == kind);
    has(ChannelKind::Volts) && (!has(ChannelKind::Level) || header.format == "scope-csv")
}

fn summarize(
    name: String,
    kind: ChannelKind,
    activity: Option<&Activity>,
    duration_ns: Option<f64>,
) -> ChannelSummary {
    let activity = if kind == ChannelKind::Other { None } else { activity };
    let edges = activity.map(|activity| activity.edges);
    let swing = activity.and_then(|activity| activity.swing);
    ChannelSummary {
        name,
        kind: match kind {
            ChannelKind::Level => "logic",
            ChannelKind::Vector { .. } => "vector",
            ChannelKind::Volts => "voltage",
            ChannelKind::Other => "other",
        },
        width: kind.width(),
        edges,
        rate_hz: match (edges, duration_ns) {
            (Some(edges), Some(ns)) if ns > 0.0 => Some(edges as f64 * 1e9 / 2.0 / ns),
            _ => None,
        },
        low_v: swing.map(|swing| swing.low),
        high_v: swing.map(|swing| swing.high),
    }
}
