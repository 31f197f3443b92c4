//! Tells from a dump's header whether a simulator or an analyzer wrote it.

use crate::capture::{Channels, Sampling};
use crate::signal::units::parse_rate;

const ANALYZERS: [&str; 10] = [
    "sigrok",
    "dsview",
    "dslogic",
    "saleae",
    "digilent",
    "waveforms",
    "kingst",
    "signaltap",
    "signal tap",
    "acquisition with",
];

/// What a header says of the program that wrote it.
#[derive(Default)]
pub(in crate::capture) struct Writer {
    pub has_version: bool,
    /// The version and the comments, in lower case.
    pub words: String,
}

impl Writer {
    pub fn add(&mut self, text: &str) {
        if self.words.len() < 1 << 16 {
            self.words.push_str(&text.to_lowercase());
            self.words.push('\n');
        }
    }

    pub fn sampling(&self, channels: &Channels, has_dumpvars: bool) -> Sampling {
        // "Acquisition with 2/8 channels at 24 MHz", or "META samplerate: 24000000".
        let rate_after = |marker| parse_rate(self.words.split_once(marker)?.1.lines().next()?);
        if let Some(hertz) = rate_after("channels at").or_else(|| rate_after("samplerate:")) {
            return Sampling::Stated(hertz);
        }
        // Saleae Logic 1 names neither itself nor its rate, and is known by what it leaves out.
        let is_flat_top = channels.list.iter().all(|channel| channels.scope_path(channel.scope) == "top");
        let is_logic1 = !self.has_version && !has_dumpvars && is_flat_top;
        if is_logic1 || ANALYZERS.iter().any(|name| self.words.contains(name)) {
            Sampling::Unstated
        } else {
            Sampling::Simulated
        }
    }
}
