//! What to change, worked out from a failing row's own figures and its neighbours'.

use super::Judge;
use crate::measure::legacy::pins::{CLOCK, DATA, ENABLE, FRAME, LINE};
use crate::measure::legacy::{BusKind, Measure, Row};
use crate::measure::{Case, Standing, Tally};
use crate::report::Status;
use crate::signal::pins::PinSet;
use crate::signal::units::{Scale, Unit, show};

/// A row's worst case in words.
struct Figures {
    value: String,
    bound: String,
    /// How far it is past the bound.
    excess: String,
    is_too_much: bool,
}

impl Judge<'_> {
    pub(super) fn advice(
        &self,
        row: &Row,
        tally: &Tally,
        worst: &Case,
        status: Status,
        by_mean: Option<Standing>,
    ) -> Option<String> {
        if !matches!(status, Status::Fail | Status::Warn) {
            return None;
        }
        let (unit, standing) = (row.measure.unit(), by_mean.unwrap_or(worst.standing));
        let value = standing.bound + if standing.is_maximum { -standing.margin } else { standing.margin };
        let telling = |value| Scale::fitting(value, unit).telling(value, standing.margin).show(value);
        let figures = Figures {
            value: telling(value),
            bound: telling(standing.bound),
            excess: show(-standing.margin, unit),
            is_too_much: standing.is_maximum,
        };
        let remedy = self.remedy(row, worst, &figures, status == Status::Warn);
        Some(match self.common_cause(row.measure, tally) {
            // Moving the data is a remedy too, where the clock is as it was meant to be.
            Some(cause) if matches!(row.measure, Measure::DataSetup | Measure::DataHold) => {
                format!("{remedy} {cause}")
            }
            cause => cause.unwrap_or(remedy),
        })
    }

    /// "CP falls" or "CP rises", for a pin going low as measuring sees it.
    fn falling(&self, slot: PinSet) -> String {
        format!(
            "{} {}",
            self.name(slot),
            if self.setup.panel.pins.inverted_slots().meets(slot) { "rises" } else { "falls" }
        )
    }

    /// For a set-up, hold or phase: the signal that changes, and the edge that samples it.
    pub(super) fn signal_and_edge(&self, measure: Measure) -> (String, String) {
        let pins = self.setup.panel.pins_of(measure);
        let edge = if pins.meets(CLOCK) && measure != Measure::VsyncPhase { CLOCK } else { LINE };
        let signal = if pins.meets(DATA) { "Data".to_owned() } else { self.name(pins - edge - CLOCK) };
        (
            signal,
            if measure == Measure::VsyncPhase {
                format!("{}'s pulse ends", self.name(LINE))
            } else {
                self.falling(edge)
            },
        )
    }

    fn remedy(&self, row: &Row, worst: &Case, figures: &Figures, is_warning: bool) -> String {
        use Measure::*;
        let Figures { value, bound, excess, is_too_much } = figures;
        let (clock, line, frame, pin) =
            (self.name(CLOCK), self.name(LINE), self.name(FRAME), self.name(worst.pins));
        let pick = |too_much, too_little| if *is_too_much { too_much } else { too_little };
        let (resize, side) = (pick("shorten", "lengthen"), pick("at most", "at least"));
        match row.measure {
            measure if !is_too_much && measure.its_setup().or(measure.its_hold()).is_some() => {
                self.shift(measure, worst, figures)
            }
            ClockCycle => format!("A cycle of {clock} takes {value}; {resize} it by {excess}."),
            ClockFrequency | LineClockRate => {
                format!("{clock} runs at {value}; {} to {side} {bound}.", pick("slow it down", "speed it up"))
            }
            ClockHigh | ClockLow => {
                let (level, other) =
                    if row.measure == ClockHigh { ("high", ClockLow) } else { ("low", ClockHigh) };
                format!(
                    "{clock} is {level} for {value}; {resize} that by {excess}{}.",
                    self.spare(other, "the other phase", worst)
                )
            }
            ClockDuty => format!(
                "{clock} is high for {value} of a cycle; bring that to {side} {bound}, for instance with an even divider."
            ),
            LoadHigh | LoadLow => format!(
                "{line} {} for {value}; {resize} that by {excess}.",
                if row.measure == LoadHigh { "pulses" } else { "rests" }
            ),
            ClockToLoadFall | ClockToLoadRise => format!(
                "{line} comes {value} after the line's last clock; move it {excess} {}.",
                pick("earlier", "later")
            ),
            LoadToClock => format!(
                "The next line's first clock starts {value} after {}; start it {excess} {}.",
                self.falling(LINE),
                pick("earlier", "later")
            ),
            FrameRate if is_warning => format!(
                "Frames come at {value}, where {side} {bound} is recommended; check the picture's quality at this rate."
            ),
            FrameRate => {
                let share =
                    show(100.0 * (worst.estimate.value / worst.standing.bound - 1.0).abs(), Unit::Percent);
                format!(
                    "Frames come at {value}; {} each by {share} or more to reach {bound}.",
                    pick("lengthen", "shorten")
                )
            }
            LineClocks if is_warning => format!("A line has {value}; the last {excess} carry no picture."),
            FrameLines if is_warning => {
                format!("A frame has {value}, {excess} more than the picture; a few blank lines are usual.")
            }
            LineClocks | FrameLines => format!(
                "A {} has {value}; {} {excess}.",
                if row.measure == LineClocks { "line" } else { "frame" },
                pick("remove", "add")
            ),
            FrameMarks => format!(
                "{frame} stays active for {value}; end its pulse before {} a second time.",
                self.falling(LINE)
            ),
            LoadSpread => format!(
                "{line}'s cycle varies by {value}; keep every line the same length, or some rows will be brighter."
            ),
            LoadPause => format!(
                "{line} stops for {value} with the display on, which drives the glass with DC; keep it running, or turn the display off first."
            ),
            DefinedLevels => {
                format!(
                    "The level of {pin} is undefined (x or z) while the display is on; drive it from reset."
                )
            }
            PowerSequence => format!(
                "{} switch {excess} out of order; turn on the supply, the inputs, the contrast voltage and then the display, and turn them off in reverse.",
                self.power_stages(worst.pins)
            ),
            ClockRise | ClockFall | InputRise | InputFall => {
                format!(
                    "{pin} takes {value} between the thresholds; take {excess} off with a stronger driver, a smaller series resistor or a shorter cable."
                )
            }
            HighLevel | LowLevel => format!(
                "{pin} only gets to {value}, {excess} short of {bound}; check the driver's supply, any level shifter, and the probe's factor."
            ),
            Overshoot => format!(
                "{pin} goes {value} beyond a rail; damp it with a series resistor, and check the probe's ground lead."
            ),
            Ringback => format!(
                "{pin} falls back {value} past its threshold after arriving; damp it with a series resistor at the driver."
            ),
            HsyncPhase | EnablePhase => {
                let (signal, edge) = self.signal_and_edge(row.measure);
                format!(
                    "{signal} changes {value} before {edge}; move it {excess} {}, best onto the clock's other edge.",
                    pick("later", "earlier")
                )
            }
            VsyncPhase => format!(
                "{} {value} before {line}'s pulse ends; move it {excess} {}, best onto the start of that pulse.",
                self.falling(FRAME),
                pick("later", "earlier")
            ),
            VStart => format!(
                "The picture starts on line {}; start it {excess} {}.",
                worst.estimate.value,
                pick("earlier", "later")
            ),
            HDisplay => format!(
                "Only {value} are left in the line for the row's pixels; start them {excess} earlier, or lengthen the line."
            ),
            HActive
                if worst.estimate.value
                    >= self
                        .tally(LineClocks)
                        .and_then(|tally| tally.range)
                        .map_or(f64::MAX, |range| range.0) =>
            {
                format!("{} stays active through a whole line; make it pulse once a line.", self.name(ENABLE))
            }
            Picture => match &self.policy.picture_cause {
                Some(cause) => format!("The frame differs from the expected picture because {cause}."),
                None => format!(
                    "A frame differs from the expected picture in {value}; --frames saves an image of where."
                ),
            },
            _ => format!("{} is {value}; {resize} it by {excess} to {side} {bound}.", row.name),
        }
    }

    /// Moving a change away from its edge takes from the interval on the other side.
    fn shift(&self, measure: Measure, worst: &Case, figures: &Figures) -> String {
        let (signal, edge) = self.signal_and_edge(measure);
        let (side, direction, other, noun) = match measure.its_hold() {
            Some(hold) => ("before", "earlier", Some(hold), "the hold time"),
            None => ("after", "later", measure.its_setup(), "the set-up time"),
        };
        let spare = other.map(|other| self.spare(other, noun, worst)).unwrap_or_default();
        format!(
            "{signal} changes {} {side} {edge}; move it {} {direction}{spare}.",
            figures.value, figures.excess
        )
    }

    fn spare(&self, other: Measure, noun: &str, worst: &Case) -> String {
        let slower =
            if self.setup.panel.kind() == BusKind::Stn && self.setup.panel.pins_of(other).meets(FRAME) {
                "widen the pulse"
            } else {
                "slow the clock"
            };
        match self.tally(other).and_then(|tally| tally.worst.as_ref()).map(|case| case.standing.margin) {
            Some(spare) if spare >= -worst.standing.margin => {
                format!(", for which {noun} has {} to spare", show(spare, Unit::Nanoseconds))
            }
            Some(_) => format!(", and {slower} if need be, since {noun} has too little to spare"),
            None => String::new(),
        }
    }

    fn power_stages(&self, pins: PinSet) -> String {
        let single = pins - (DATA | CLOCK | LINE | FRAME);
        if pins == single { self.name(single) } else { format!("{} and the inputs", self.name(single)) }
    }
}
