//! Tells from a dump's header whether a simulator or an analyzer wrote it.

use crate::capture::channels::Channels;
use crate::capture::header::StatedSampling;
use crate::signal::units::parse_rate;

const MAX_KEPT_BYTES: usize = 1 << 16;

const ANALYZERS: [&str; 9] = [
    "sigrok",
    "dsview",
    "dslogic",
    "saleae",
    "digilent",
    "waveforms",
    "kingst",
    "chronovu",
    "acquisition with",
];

const INSIDE_FPGAS: [&str; 3] = ["signaltap", "signal tap", "gowin"];

const SIMULATORS: [&str; 19] = [
    "simulat",
    "icarus",
    "verilat",
    "ghdl",
    "nvc",
    "questa",
    "modelsim",
    "vcs",
    "xcelium",
    "xmsim",
    "ncsim",
    "xsim",
    "riviera",
    "active-hdl",
    "systemc",
    "amaranth",
    "myhdl",
    "pymtl",
    "panelcheck",
];

/// What one cycle of an analyzer inside an FPGA counts for in its dump.
#[derive(Clone, Copy)]
pub(super) enum AnalyzerCycle {
    Ticks(i64),
    Unknown,
}

/// What a header says of the program that wrote it.
#[derive(Default)]
pub(super) struct Writer {
    /// Whether there is a version or a `$dumpvars`, of which every simulator writes at least one.
    pub follows_custom: bool,
    /// What comments in the body tell.
    pub marked_cycle: Option<AnalyzerCycle>,
    /// The version and the comments, in lower case.
    words: String,
}

impl Writer {
    pub fn add_version(&mut self, text: &str) {
        self.follows_custom = true;
        self.add_comment(text);
    }

    pub fn add_comment(&mut self, text: &str) {
        if self.words.len() < MAX_KEPT_BYTES {
            self.words.push_str(&text.to_lowercase());
            self.words.push('\n');
        }
    }

    pub fn sampling(&self, channels: &Channels) -> StatedSampling {
        // "Acquisition with 2/8 channels at 24 MHz", or "META samplerate: 24000000".
        if let Some(hertz) = self.rate_after("channels at").or_else(|| self.rate_after("samplerate:")) {
            return StatedSampling::Stated(hertz);
        }
        // Saleae Logic 1 names neither itself nor its rate, and is known by what it leaves out.
        let is_flat_top = channels.list.iter().all(|channel| channels.scope_path(channel.scope) == "top");
        let is_logic1 = !self.follows_custom && is_flat_top;
        if is_logic1 || ANALYZERS.iter().any(|name| self.words.contains(name)) {
            StatedSampling::Unstated
        } else {
            StatedSampling::Simulated
        }
    }

    /// None unless an analyzer inside an FPGA wrote the dump.
    pub fn cycle(&self) -> Option<AnalyzerCycle> {
        let is_named = INSIDE_FPGAS.iter().any(|name| self.words.contains(name));
        self.marked_cycle.or((is_named && !self.is_known_simulator()).then_some(AnalyzerCycle::Unknown))
    }

    pub fn is_quartus(&self) -> bool {
        self.words.contains("quartus_vcd_export")
    }

    pub fn is_known_simulator(&self) -> bool {
        SIMULATORS.iter().any(|name| self.words.contains(name))
    }

    fn rate_after(&self, marker: &str) -> Option<f64> {
        let (_, rest) = self.words.split_once(marker)?;
        parse_rate(rest.lines().next()?)
    }
}
