//! What a pass saw beside its measurements.

use std::ops::RangeInclusive;

use crate::bus::Measure;
use crate::signal::pins::{Pin, PinMap, PinSet};
use crate::signal::swing::Swing;
use crate::signal::time::Ticks;

#[derive(Default)]
pub(crate) struct Findings {
    pub pins: PinFindings,
    /// None where no line was seen from end to end.
    pub line: Option<UsualLine>,
    /// Whether the display was on at any time.
    pub was_display_on: bool,
    pub longest_stop: Option<Stop>,
    pub gaps: u64,
    pub complete_frames: u64,
    /// The start of the first line that begins in the capture.
    pub first_line: Option<Ticks>,
    pub frame_starts: Vec<FrameStart>,
    pub probes: Vec<VoltageSummary>,
    pub remarks: Remarks,
}

#[derive(Default)]
pub(crate) struct PinFindings {
    /// The single pins that had an edge.
    pub switched: PinSet,
    /// The data pins that any clock found high, and those that any found low.
    pub read_high: PinSet,
    pub read_low: PinSet,
    /// The pins that had no level at a time when they needed one.
    pub floated: PinSet,
    /// The pins that changed in the same sample as an edge that reads them, so that the value read may be wrong.
    pub misread: PinSet,
    /// Whether the data changed both in the sample of a sampling edge and in the one before.
    pub has_restless_data: bool,
    /// The clock's pulses that ended in the sample in which the gate closed.
    pub last_moment_pulses: LastMomentPulses,
    /// The pins with a pulse that was left out or placed by the clock, so that lost clocks would mislead.
    pub placed_by_clock: PinSet,
    /// Those where a tie with the clock leaves it open whether a pulse counts, or in which line.
    pub barely_sampled: PinSet,
    /// The pins that were undefined at any time, needed or not. The data counts as one.
    pub undefined: PinSet,
    /// The timing pins that lost or gained their level between gaps, and so cut all lines and frames in two.
    pub interrupting: PinSet,
    /// How often each control line has become active, and the clock has sampled.
    pub rises: PinMap<u64>,
    /// Each single pin's pulses.
    pub pulses: PinMap<PulseLengths>,
    /// Each control line's last edge, and the pins that were high at the end.
    pub last_edges: PinMap<Option<Ticks>>,
    pub last_high: PinSet,
}

/// Pulses that were counted, though the gate may have closed just before they ended.
#[derive(Default)]
pub(crate) struct LastMomentPulses(Vec<RangeInclusive<Ticks>>);

impl LastMomentPulses {
    /// Another device's strobe meets the gate's edge only by chance. So many are the way in which the host ends its writes.
    const HABIT: usize = 4;

    pub(super) fn add(&mut self, pulse: RangeInclusive<Ticks>) {
        if self.0.len() < Self::HABIT {
            self.0.push(pulse);
        }
    }

    /// Those that may be another device's.
    pub fn unsure(&self) -> &[RangeInclusive<Ticks>] {
        if self.0.len() < Self::HABIT { &self.0 } else { &[] }
    }
}

/// The shortest and the longest of some lengths.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lengths {
    pub shortest: Ticks,
    pub longest: Ticks,
}

impl Lengths {
    pub(super) fn include(lengths: &mut Option<Self>, length: Ticks) {
        let known = lengths.get_or_insert(Self { shortest: length, longest: length });
        known.shortest = known.shortest.min(length);
        known.longest = known.longest.max(length);
    }
}

/// How long a pin has stayed at each level, from one edge to the next.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PulseLengths {
    pub low: Option<Lengths>,
    pub high: Option<Lengths>,
}

impl PulseLengths {
    pub fn lengths(self) -> impl Iterator<Item = Lengths> {
        [self.low, self.high].into_iter().flatten()
    }

    pub fn is_empty(self) -> bool {
        self.low.is_none() && self.high.is_none()
    }

    pub(super) fn add(&mut self, is_high: bool, length: Ticks) {
        Lengths::include(if is_high { &mut self.high } else { &mut self.low }, length);
    }

    pub(super) fn merge(&mut self, other: Self) {
        for (is_high, lengths) in [(false, other.low), (true, other.high)] {
            if let Some(lengths) = lengths {
                self.add(is_high, lengths.shortest);
                self.add(is_high, lengths.longest);
            }
        }
    }
}

/// What a line usually is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct UsualLine {
    /// How many lines it was found from.
    pub lines: usize,
    pub clocks: i64,
    pub length: Ticks,
}

/// When a frame began, and the clocks and lines that had passed by then.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FrameStart {
    pub time: Ticks,
    pub clocks: i64,
    pub lines: i64,
}

/// A time in which no timing pin switched, though the bus had run or the display was on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stop {
    pub from: Ticks,
    pub to: Ticks,
}

/// What was seen of a pin's voltage as a whole.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VoltageSummary {
    pub pin: Pin,
    pub swing: Option<Swing>,
    /// The samples that were empty or out of range.
    pub unreadable: u64,
    /// Whether it is a supply that is never on.
    pub stays_off: bool,
}

/// What a decoder has to tell, in sentences.
#[derive(Default)]
pub(crate) struct Remarks {
    pub notes: Vec<String>,
    /// The measures that the way in which this bus is driven does without, each with the reason.
    pub unused: Vec<(Measure, String)>,
    pub open: Vec<OpenQuestion>,
    /// For a measure that only counts faults, what the first one was.
    pub first_faults: Vec<(Measure, String)>,
    pub score: DecodeScore,
}

/// How much sense the commands make, on a bus that has any.
#[derive(Clone, Copy, Default)]
pub(crate) struct DecodeScore {
    pub commands: u64,
    /// Those that are known, and have as many parameters as they should.
    pub understood: u64,
    /// The pins that have to switch for the bytes that were written to be taken as they are meant.
    pub must_switch: PinSet,
}

/// Why a measure may have had worse values than were recorded, and what would show them.
pub(crate) struct OpenQuestion {
    pub measure: Measure,
    pub why: String,
    pub remedy: String,
}
