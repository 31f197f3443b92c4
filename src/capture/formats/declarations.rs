//! What a dump declares before its changes, which means the same in VCD and in FST: signals, timescale and writer.
//!
//! A simulator's times are exact, and an analyzer's are sampled. Telling the two apart by the writer's name is a
//! heuristic, so a dump from an unknown writer is marked `may_be_sampled`, and `--sample-rate` overrides the guess.

use std::hash::{BuildHasher, RandomState};

use hashbrown::HashTable;

use crate::capture::channels::{Channel, ChannelKind, Channels, ROOT, split_range};
use crate::capture::header::{Given, Header, INSIDE_FPGA, StatedSampling};
use crate::capture::limits::{
    MAX_CHANNELS, MAX_NAME_BYTES, MAX_NAMES_BYTES, time_out_of_range, within, within_size,
};
use crate::capture::selection::Selection;
use crate::signal::pins::Pin;
use crate::signal::time::{Ticks, Timebase};
use crate::signal::units::parse_rate;
use crate::support::error::{Error, Result};

/// A tick is a whole number of femtoseconds, which may stretch the times by this share: about a crystal's error.
const MAX_SCALE_ERROR: f64 = 1e-4;
const MAX_SCOPE_DEPTH: usize = 256;
const MAX_KEPT_BYTES: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Declarations {
    pub hierarchy: Hierarchy,
    pub writer: WriterHints,
    /// The timescale.
    pub femtoseconds: Option<i64>,
    /// What is added to each time, in the file's units.
    pub zero: i64,
}

/// How to read a dump's times.
#[derive(Clone, Copy)]
pub(super) struct DumpTimes {
    /// The ticks in one unit of the file's times.
    pub scale: i64,
    /// What the file calls time 0.
    pub zero: Ticks,
    /// A signal that is high where nothing was recorded.
    gap_signal: Option<u32>,
}

impl Declarations {
    /// Reports call the format `name`, or `ila_name` if Vivado's logic analyzer wrote the dump.
    pub fn finish(
        self,
        name: &'static str,
        ila_name: &'static str,
        given: Given,
    ) -> Result<(Header, DumpTimes)> {
        let channels = self.hierarchy.channels;
        let gap_signal = vivado_gap_signal(&channels);
        let is_ila = gap_signal.is_some();
        // Vivado's logic analyzer claims a timescale of 1 ps, but numbers its samples.
        let cycle = if is_ila { Some(AnalyzerCycle::Ticks(1)) } else { self.writer.cycle() };
        let timescale = if cycle.is_some() { None } else { self.femtoseconds };
        let (femtoseconds, sampling) = match (given.tick_femtoseconds()?.or(timescale), cycle) {
            (Some(tick), None) => (tick, self.writer.sampling(&channels)),
            (Some(tick), Some(AnalyzerCycle::Unknown)) => (tick, StatedSampling::Unstated),
            (Some(tick), Some(AnalyzerCycle::Ticks(ticks))) => {
                (tick, StatedSampling::Stated(1e15 / (tick as f64 * ticks as f64)))
            }
            (None, Some(AnalyzerCycle::Unknown)) => return Err(made_up_times()),
            (None, Some(AnalyzerCycle::Ticks(ticks))) => by_rate(given.rate, ticks)?,
            (None, None) => by_rate(given.rate, 1)?,
        };
        let format = if is_ila { ila_name } else { name };
        let mut header = Header::dump(format, channels, sampling, femtoseconds);
        header.may_be_sampled = sampling == StatedSampling::Simulated && !self.writer.is_known_simulator();
        if cycle.is_some() {
            header.note(INSIDE_FPGA);
        }
        let scale = header.time_step.0;
        let zero = Ticks::checked(i128::from(self.zero) * i128::from(scale)).ok_or_else(time_out_of_range)?;
        Ok((header, DumpTimes { scale, zero, gap_signal }))
    }
}

/// The femtoseconds in a tick, where so many ticks stand for one sample at this rate.
fn by_rate(hertz: Option<f64>, ticks_a_sample: i64) -> Result<(i64, StatedSampling)> {
    let Some(hertz) = hertz else { return Ok((1000, StatedSampling::Untimed)) };
    let tick = Timebase::Femtoseconds.period(hertz) / ticks_a_sample as f64;
    if ticks_a_sample > 1 && (tick - tick.round()).abs() > MAX_SCALE_ERROR * tick {
        return Err(made_up_times());
    }
    Ok((tick.round() as i64, StatedSampling::Simulated))
}

fn made_up_times() -> Error {
    Error::new("an analyzer inside an FPGA wrote this dump, so its times rest on a period that was typed in")
        .with_help(
            "Export it as CSV, and give the analyzer's clock as --sample-rate. \
         If the period was the true one, confirm the file's timescale instead, as in --time-scale 1ps.",
        )
}

impl DumpTimes {
    /// The selection, and the signal that marks the gaps.
    pub fn with_gaps(&self, selection: &Selection) -> Selection {
        let mut selection = selection.clone();
        if let Some(signal) = self.gap_signal {
            selection.tap(signal, 0, Pin::GAP.alone());
        }
        selection
    }
}

/// The signal that marks the gaps, if Vivado's logic analyzer wrote the dump.
fn vivado_gap_signal(channels: &Channels) -> Option<u32> {
    let named = |name: &str| channels.list.iter().find(|channel| &*channel.name == name);
    named("_TRIGGER")?;
    named("_WINDOW")?;
    Some(named("_GAP")?.signal)
}

/// What a declared signal holds.
#[derive(Clone, Copy)]
pub(super) enum DeclaredType {
    Bits(u32),
    Reals,
    Other,
}

#[derive(Default)]
pub(super) struct Hierarchy {
    channels: Channels,
    /// Some simulators open the same scope again for each signal. Only numbers are kept, so no name is held twice.
    known: HashTable<u32>,
    hasher: RandomState,
    open: Vec<OpenScope>,
    names_bytes: usize,
}

#[derive(Clone, Copy)]
struct OpenScope {
    number: u32,
    path_bytes: usize,
}

impl Hierarchy {
    fn current(&self) -> OpenScope {
        self.open.last().copied().unwrap_or(OpenScope { number: ROOT, path_bytes: 0 })
    }

    /// The length of the path that ends in this name, within the current scope.
    fn path_bytes(&self, name: &str) -> Result<usize> {
        let bytes = self.current().path_bytes + name.len();
        within("the length of a name with its scopes", bytes, MAX_NAME_BYTES)?;
        Ok(bytes)
    }

    fn count_name(&mut self, name: &str) -> Result<()> {
        self.names_bytes += name.len();
        within_size("the size of all names", self.names_bytes, MAX_NAMES_BYTES)
    }

    pub fn enter(&mut self, name: &str) -> Result<()> {
        within("the depth of scopes", self.open.len() + 1, MAX_SCOPE_DEPTH)?;
        let path_bytes = self.path_bytes(name)? + ".".len();
        let number = self.scope_number(name)?;
        self.open.push(OpenScope { number, path_bytes });
        Ok(())
    }

    /// The scope of this name within the current one, which is added if it is new.
    fn scope_number(&mut self, name: &str) -> Result<u32> {
        let parent = self.current().number;
        let hash = self.hasher.hash_one((parent, name));
        if let Some(&known) = self.known.find(hash, |&scope| self.channels.scope_key(scope) == (parent, name))
        {
            return Ok(known);
        }
        within("the number of scopes", self.known.len() + 1, MAX_CHANNELS)?;
        self.count_name(name)?;
        let number = self.channels.add_scope(parent, name);
        self.known.insert_unique(hash, number, |&scope| self.hasher.hash_one(self.channels.scope_key(scope)));
        Ok(number)
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }

    /// Adds a signal. `reference` is its name and perhaps a range.
    pub fn declare(&mut self, reference: &str, declared_type: DeclaredType, signal: u32) -> Result<()> {
        within("the number of signals", self.channels.list.len() + 1, MAX_CHANNELS)?;
        self.path_bytes(reference)?;
        self.count_name(reference)?;
        let reference = reference.trim().trim_start_matches('\\').replace(" [", "[");
        let (name, range) = split_range(&reference);
        let kind = match declared_type {
            DeclaredType::Bits(0) | DeclaredType::Other => ChannelKind::Other,
            DeclaredType::Bits(1) => ChannelKind::Level,
            DeclaredType::Bits(width) => vector(width, range),
            DeclaredType::Reals => ChannelKind::Volts,
        };
        // A single bit such as `data[3:3]` keeps its number in its name.
        let name = match range {
            Some(ChannelKind::Vector { left, .. }) if kind == ChannelKind::Level && left != 0 => {
                format!("{name}[{left}]")
            }
            _ => name.to_owned(),
        };
        self.channels.list.push(Channel { name: name.into(), scope: self.current().number, signal, kind });
        Ok(())
    }
}

/// The declared range where it fits the width, or else bits that are numbered from 0.
fn vector(width: u32, range: Option<ChannelKind>) -> ChannelKind {
    match range {
        Some(range) if range.width() == width => range,
        _ => ChannelKind::Vector { left: i32::try_from(width).unwrap_or(i32::MAX) - 1, right: 0 },
    }
}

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

const FPGA_ANALYZERS: [&str; 3] = ["signaltap", "signal tap", "gowin"];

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

/// How long one cycle of an analyzer inside an FPGA is in its dump.
#[derive(Clone, Copy)]
pub(super) enum AnalyzerCycle {
    Ticks(i64),
    Unknown,
}

/// What a header says of the program that wrote it.
#[derive(Default)]
pub(super) struct WriterHints {
    /// Whether there is a version or a `$dumpvars`, of which every simulator writes at least one.
    pub has_simulator_keywords: bool,
    /// What comments in the body tell.
    pub marked_cycle: Option<AnalyzerCycle>,
    /// The version and the comments, in lower case.
    words: String,
}

impl WriterHints {
    pub fn add_version(&mut self, text: &str) {
        self.has_simulator_keywords = true;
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
        let is_logic1 = !self.has_simulator_keywords && is_flat_top;
        if is_logic1 || ANALYZERS.iter().any(|name| self.words.contains(name)) {
            StatedSampling::Unstated
        } else {
            StatedSampling::Simulated
        }
    }

    /// None unless an analyzer inside an FPGA wrote the dump.
    pub fn cycle(&self) -> Option<AnalyzerCycle> {
        let is_named = FPGA_ANALYZERS.iter().any(|name| self.words.contains(name));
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
