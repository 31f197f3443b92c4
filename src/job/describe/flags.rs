//! The flags that a further command needs, to read a capture in the same way.

use crate::capture::SampleRate;
use crate::job::options::Options;
use crate::support::text::{printable, shell_word};

/// The options for reading a capture, as they would be typed.
pub(super) fn reading_flags(options: &Options) -> Vec<String> {
    let mut flags = Vec::new();
    let mut add = |flag: &str, value: &str| flags.push(format!("--{flag} {}", shell_word(&printable(value))));
    for mapping in &options.map {
        add("map", mapping);
    }
    if let Some(scope) = &options.scope {
        add("scope", scope);
    }
    match options.sample_rate {
        Some(SampleRate::Exact) => add("sample-rate", "exact"),
        Some(SampleRate::Hertz(hertz)) => add("sample-rate", &format!("{}M", hertz / 1e6)),
        None => {}
    }
    if let Some(ns) = options.time_scale_ns {
        add("time-scale", &format!("{ns}ns"));
    }
    if let Some(ns) = options.from_ns {
        add("from", &format!("{}us", ns / 1e3));
    }
    if let Some(ns) = options.to_ns {
        add("to", &format!("{}us", ns / 1e3));
    }
    flags
}
