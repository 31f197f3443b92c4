//! The status of one row, and the reason where it is neither a pass nor a failure.

use super::Judge;
use super::doubts::sample_faster;
use crate::measure::legacy::pins::{CLOCK, DATA, DISPLAY, ENABLE, FRAME, LINE};
use crate::measure::legacy::{Bus, Measure, Row};
use crate::measure::{Estimate, Outcome, Standing, Tally};
use crate::report::Status;
use crate::signal::pins::PinSet;
use crate::signal::units::{Unit, show};
use crate::support::text::{counted, list};

pub(super) struct Finding {
    pub status: Status,
    pub reason: Option<String>,
    pub advice: Option<String>,
    /// How the mean stands, where it decided.
    pub by_mean: Option<Standing>,
}

impl Finding {
    fn plain(status: Status) -> Self {
        Self { status, reason: None, advice: None, by_mean: None }
    }

    pub fn new(status: Status, reason: impl Into<String>) -> Self {
        Self { reason: Some(reason.into()), ..Self::plain(status) }
    }

    /// An inconclusive row, and what would settle it.
    pub fn open(reason: impl Into<String>, advice: impl Into<String>) -> Self {
        Self { advice: Some(advice.into()), ..Self::new(Status::Inconclusive, reason) }
    }
}

impl Judge<'_> {
    pub(super) fn finding(&self, row: &Row, tally: &Tally, mean: Option<Estimate>) -> Finding {
        if let Some(finding) = self.unseen(row.measure) {
            return finding;
        }
        if tally.count == 0 {
            return self.unfinished(row.measure, tally).unwrap_or_else(|| self.empty(row.measure));
        }
        let status = match tally {
            Tally { violations: 1.., .. } => Status::Fail,
            Tally { undecided: 1.., .. } => Status::Inconclusive,
            Tally { warnings: 1.., .. } => Status::Warn,
            _ => Status::Pass,
        };
        let is_clipped = row.measure == Measure::Overshoot
            && self.measured.facts.probes.iter().any(|probe| probe.unreadable > 0);
        self.doubt(row.measure, tally, status).unwrap_or_else(|| match status {
            Status::Fail => Finding::plain(status),
            Status::Inconclusive => {
                self.by_mean(row, mean).unwrap_or_else(|| self.too_coarse(row.measure, tally))
            }
            Status::Pass if is_clipped => {
                Finding::new(Status::NotMeasured, "Some samples were empty or out of the scope's range.")
            }
            _ => self.unfinished(row.measure, tally).unwrap_or(Finding::plain(status)),
        })
    }

    /// The pins that a measure needs and the capture lacks.
    pub(super) fn lacking(&self, measure: Measure) -> PinSet {
        let needed = self.setup.panel.pins_of(measure);
        // Any part of the data bus will do.
        let has_data = (self.setup.captured - self.setup.tied).meets(DATA);
        (needed - self.setup.captured - DATA) | if has_data { PinSet::NONE } else { needed & DATA }
    }

    /// The finding for a row that this kind of capture, or these probes, cannot show.
    fn unseen(&self, measure: Measure) -> Option<Finding> {
        let inputs = PinSet::ALL - self.setup.panel.pins.power_slots();
        let concerned = match measure {
            Measure::ClockRise | Measure::ClockFall => CLOCK,
            Measure::InputRise | Measure::InputFall => inputs - CLOCK,
            _ => inputs,
        };
        let voltages = self.setup.lanes.iter().copied().collect::<PinSet>() & inputs;
        let levels = (self.setup.captured - voltages) & concerned;
        if measure.needs_voltages() && !voltages.meets(concerned) {
            return Some(if voltages.is_empty() || !levels.is_empty() {
                Finding::new(
                    Status::NotMeasured,
                    "Logic levels cannot show this; it needs voltages from an oscilloscope.",
                )
            } else {
                Finding::open(
                    "None of its pins was captured.",
                    "Probe them too, or leave this row out with --only.",
                )
            });
        }
        let lacking = self.lacking(measure);
        (!lacking.is_empty()).then(|| {
            let names: Vec<String> = self
                .setup
                .panel
                .pins
                .names(lacking - DATA)
                .into_iter()
                .chain((lacking.meets(DATA)).then(|| "the data bus".to_owned()))
                .collect();
            let (verb, them) = if names.len() == 1 { ("was", "it") } else { ("were", "them") };
            let tie = if lacking == ENABLE {
                format!(", or declare it tied with --map {}=low", names[0])
            } else {
                String::new()
            };
            Finding::open(
                capitalized(&format!("{} {verb} not captured.", list(&names))),
                format!("Probe {them} or name {them} with --map{tie}."),
            )
        })
    }

    /// Why a row whose pins are all there has no measurement.
    fn empty(&self, measure: Measure) -> Finding {
        use Measure::*;
        let (panel, facts) = (self.setup.panel, &self.measured.facts);
        let pins = panel.pins_of(measure);
        let enable = self.name(ENABLE);
        if let Bus::Tft { first_line, first_clock } = panel.bus {
            let marks_rows = matches!(measure, VStart | VActive);
            if marks_rows && first_line.is_some() && facts.whole_frames > 0 {
                return Finding::new(
                    Status::NotMeasured,
                    format!("{enable} pulses on every line or on none, so nothing marks the picture's rows."),
                );
            }
            if first_clock.is_some()
                && pins.meets(ENABLE)
                && !facts.was_high.meets(ENABLE)
                && !marks_rows
                && !matches!(measure, HDisplay | Picture)
            {
                return Finding::new(
                    Status::NotMeasured,
                    format!("{enable} stays low, so the picture has its fixed place."),
                );
            }
        }
        let idle = pins & ((CLOCK | LINE | FRAME | ENABLE) - facts.switched);
        let longer = "Capture at least two whole frames.";
        match measure {
            PowerSequence => {
                Finding::new(Status::NotMeasured, "The capture holds no step of a power-on or power-off.")
            }
            _ if !facts.was_lit
                && self.setup.captured.meets(DISPLAY)
                && facts.switched.meets(CLOCK)
                && !pins.meets(DATA) =>
            {
                Finding::open(
                    format!("{} keeps the display off throughout.", self.name(DISPLAY)),
                    "Capture the bus with the display on.",
                )
            }
            _ if !idle.is_empty() => {
                let (names, ending) = (self.name(idle), if idle.len() == 1 { "es" } else { "" });
                Finding::open(
                    format!("{names} never switch{ending} in this capture."),
                    "Capture at least two whole frames, and check the probes.",
                )
            }
            DataSetup | DataHold => {
                Finding::open("The data never changes beside a clock.", "Show a picture with detail in it.")
            }
            _ if measure.needs_voltages() => Finding::open(
                "No probed voltage makes such an edge.",
                "Capture a stretch in which the pins switch.",
            ),
            Picture => Finding::open("The capture holds no complete frame.", longer),
            _ => Finding::open("The capture is too short to hold it from start to end.", longer),
        }
    }

    /// An interval that is open at the end is no measurement, but one that is too long already is no pass.
    fn unfinished(&self, measure: Measure, tally: &Tally) -> Option<Finding> {
        let case = tally.overdue.as_ref()?;
        let since = crate::signal::units::show_moment(self.setup.timebase.ns(case.from));
        let value = show(case.estimate.value, measure.unit());
        Some(Finding::open(
            format!(
                "The one that began at {since} had not ended when the recording did, and was past the limit at {value}."
            ),
            "Find out why the signal stopped; if it was meant to, end the check before that with --to.",
        ))
    }

    /// Where single cycles are too coarse but the clock is steady, their mean decides.
    fn by_mean(&self, row: &Row, mean: Option<Estimate>) -> Option<Finding> {
        let (slowest, fastest) = self
            .tally(Measure::ClockFrequency)
            .and_then(|tally| tally.range)
            .map(|(low, high)| (1e9 / low, 1e9 / high))
            .or_else(|| self.tally(Measure::ClockCycle)?.range.map(|(low, high)| (high, low)))?;
        let sample = self.setup.resolution.doubt() / self.setup.timebase.ticks_per_ns();
        if !matches!(row.measure, Measure::ClockFrequency | Measure::ClockDuty)
            || slowest - fastest > 2.0 * sample + 1e-6
        {
            return None;
        }
        let standing = mean?.against(row.limit.min.fixed, row.limit.max.fixed)?;
        let status = match standing.outcome {
            Outcome::Met => Status::Pass,
            Outcome::Broken => Status::Fail,
            Outcome::Undecided => return None,
        };
        let mut reason = format!(
            "Single cycles are too coarse to settle this, but the clock is steady, so the mean of {} decides.",
            show(mean?.value, row.measure.unit())
        );
        if row.measure == Measure::ClockDuty && slowest == fastest {
            reason += " The sampling is locked to the clock, so confirm it at another rate or with a scope.";
        }
        Some(Finding { by_mean: Some(standing), ..Finding::new(status, reason) })
    }

    fn too_coarse(&self, measure: Measure, tally: &Tally) -> Finding {
        let Some(worst) = &tally.worst else { return Finding::plain(Status::Inconclusive) };
        let unit = measure.unit();
        if self.measured.facts.tied_measures.contains(&measure) {
            return self.tie(measure);
        }
        let (value, bound) = (show(worst.estimate.value, unit), show(worst.standing.bound, unit));
        let how_many = if tally.count == 1 {
            "Its one measurement is".to_owned()
        } else {
            format!(
                "{} of {} {}",
                tally.undecided,
                counted(tally.count, "measurement"),
                if tally.undecided == 1 { "is" } else { "are" }
            )
        };
        if unit.is_count() {
            let reason = format!(
                "{how_many} on the limit of {bound}, with an edge in the same sample as the one that counts it."
            );
            return Finding::open(
                reason,
                format!("{}, or move the edges apart.", sample_faster(self.period_ns() / 4.0)),
            );
        }
        // A simulation's voltages have steps, though its times are exact.
        let doubt = if unit == Unit::Nanoseconds {
            worst.estimate.high - worst.estimate.value
        } else {
            self.period_ns()
        };
        let reason = format!(
            "{how_many} within one sample ({}) of the limit of {bound}; the worst is {value}.",
            show(doubt, Unit::Nanoseconds)
        );
        let advice = match tally.refinement {
            factor if factor.is_finite() => {
                format!("{} to settle it.", sample_faster(doubt / factor.max(2.0)))
            }
            _ => format!(
                "{} to narrow it down, or add margin: no rate settles a value exactly on its limit.",
                sample_faster(doubt / 5.0)
            ),
        };
        Finding::open(reason, advice)
    }
}

fn capitalized(sentence: &str) -> String {
    let mut letters = sentence.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
