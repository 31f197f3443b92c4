//! How a kind of bus is told with no spec: a guess from how the channels switch, which its own decoder then tests.

use super::observed::Observations;
use crate::bus::measures::{CLOCK_CYCLE, CLOCK_HIGH, CLOCK_LOW, FRAME_LINES, LINE_CLOCKS, LINE_CYCLE};
use crate::bus::pins::{CLOCK, Class};
use crate::bus::{Bus, Measure};
use crate::signal::pins::PinSet;
use crate::verdict::phase_distance;
use crate::wiring::{Proposal, Recognise};

/// The smallest graphic panels have 16 lines, of 96 dots on 4 data pins. A serial bus's word has fewer clocks.
pub(super) const FEWEST_LINES: i64 = 16;
const FEWEST_CLOCKS: i64 = 24;
/// A figure is steady if over this share of its values agree. The rest may be the fault that the user is looking for.
const STEADY_SHARE: f64 = 0.5;
/// Times agree to within this share, which is the width of a bin of their distribution.
const SAME_TIME: f64 = 0.07;
/// One clock edge suits the data clearly better than the other if it is farther from the changes by this share of a cycle.
const CLEAR_LEAD: f64 = 0.05;

pub(crate) struct BusDetector {
    /// A bus with every pin that is worth looking for, for each of the kind's variants. Sizes mean nothing.
    pub stand_ins: fn() -> Vec<Bus>,
    /// Proposes channels for its pins.
    pub recognise: Recognise,
    /// The bus to decode a proposal as at first, with the polarities that the pulses suggest.
    pub first_guess: fn(&Proposal) -> Option<BusGuess>,
    /// What `refine` needs counted, beside what a description does.
    pub measures: &'static [Measure],
    /// Corrects a guess by what its decoder found, and weighs the evidence. The user may have given the width.
    pub refine: fn(&mut BusGuess, &Observations, Option<usize>),
}

/// How well a capture bears a guess out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Confidence {
    /// It has not even what a faulty bus of the kind would.
    Refuted,
    /// That will do only where the user has said what to expect.
    Unproven,
    /// It is a display's bus, which another kind may explain better.
    Possible,
    Likely,
    Certain,
    /// It does what no other kind of bus could.
    Exclusive,
}

pub(crate) struct BusGuess {
    /// Where the size is not known, it has a stand-in.
    pub bus: Bus,
    /// The pins that were connected by request or by name, and those whose channels turn out to be of no use.
    pub named: PinSet,
    pub ignored: PinSet,
    pub confidence: Confidence,
    /// How much of the capture it explains, by which the proposals for one kind are compared.
    pub score: u64,
    pub has_width: bool,
    pub has_height: bool,
    /// Whether its size will do for pictures and panels, be it seen or the usual one.
    pub has_size: bool,
    pub has_edge: bool,
    /// On its pins, and on its size. Each trial replaces the latter.
    pub notes: Vec<String>,
    pub size_notes: Vec<String>,
}

impl BusGuess {
    pub(super) fn new(bus: Bus, proposal: &Proposal) -> Self {
        Self {
            bus,
            named: proposal.named,
            ignored: PinSet::NONE,
            confidence: Confidence::Unproven,
            score: 0,
            has_width: false,
            has_height: false,
            has_size: false,
            has_edge: false,
            notes: Vec::new(),
            size_notes: Vec::new(),
        }
    }

    pub fn drop_clock(&mut self) {
        self.ignored |= CLOCK;
        let clock = self.bus.pins.name(CLOCK);
        self.notes.push(format!("{clock} is left out: it is too fast for this sample rate, so the samples miss its pulses or show only an alias of it."));
    }

    /// Weighs the evidence for a raster, of which the kind has found `own_signs` and which is at best `if_proven`.
    ///
    /// Many a bus has one steady pulse. A raster has many lines of one length, and two more signs: a panel's worth of
    /// clocks in each line, frames that repeat, a name that the kind knows, or one of the kind's own.
    pub(super) fn weigh_as_raster(
        &mut self,
        observed: &Observations,
        counts: &[Measure],
        own_signs: usize,
        if_proven: Confidence,
    ) {
        let names = ((self.named & self.bus.pins.of_class(Class::Timing)) - CLOCK).len();
        let has_frames = observed.steady(FRAME_LINES) >= Some(FEWEST_LINES);
        let has_clocks = observed.has_clock() && observed.steady(LINE_CLOCKS) >= Some(FEWEST_CLOCKS);
        let had_clock = has_frames && self.ignored.contains(CLOCK);
        let signs = own_signs + usize::from(has_frames) + usize::from(has_clocks || had_clock) + names;
        let lines = observed.values(LINE_CYCLE).map_or(0, |lines| lines.count() as i64);
        let is_steady = observed.steady(LINE_CYCLE).is_some();
        // A PWM beside a serial bus marks a frame every few words.
        let frame = observed.values(FRAME_LINES).and_then(|frames| frames.commonest());
        let has_many_lines = frame.map_or(lines, |frame| lines.min(frame.value as i64)) >= FEWEST_LINES;
        self.confidence = if names >= 2 || (is_steady && has_many_lines && signs >= 2) {
            if_proven
        } else if (is_steady && (signs > 0 || self.named.contains(CLOCK))) || lines < FEWEST_LINES {
            Confidence::Unproven
        } else {
            Confidence::Refuted
        };
        self.score = counts.iter().filter(|&&count| observed.steady(count) > Some(0)).count() as u64;
    }
}

impl Observations<'_> {
    /// The commonest value of a count or a time, if most of its values agree with it.
    pub(super) fn steady(&self, measure: Measure) -> Option<i64> {
        let values = self.values(measure)?;
        let usual = values.commonest()?;
        let room = (usual.range.high - usual.range.low).max(if measure.unit.is_count() {
            0.0
        } else {
            SAME_TIME * usual.value
        });
        let share = values.mean_of(|value| f64::from((value - usual.value).abs() <= room))?;
        (share > STEADY_SHARE).then_some(usual.value as i64)
    }

    /// Whether the clock's other edge is farther from the data's changes than the one that was taken to sample, if one
    /// of the two clearly is. Where the data rests, the control lines stand in for it.
    pub(super) fn suits_other_edge(&self) -> Option<bool> {
        let Observations { task, .. } = self;
        let usual = |measure| self.values(measure)?.usual(task.resolution);
        let cycle = usual(CLOCK_CYCLE)?;
        let other_edge =
            usual(if task.bus.pins.inverted().contains(CLOCK) { CLOCK_HIGH } else { CLOCK_LOW })?;
        let lead = |hold: f64| phase_distance(hold, other_edge, cycle) - phase_distance(hold, 0.0, cycle);
        let mut samplings = task.bus.link.samplings.iter().filter(|sampling| sampling.by == CLOCK);
        let lead = samplings.find_map(|sampling| self.values(sampling.hold)?.mean_of(lead))?;
        (lead.abs() > CLEAR_LEAD * cycle).then_some(lead > 0.0)
    }
}
