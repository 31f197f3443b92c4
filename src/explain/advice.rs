//! What to change, worked out from a failing row's own figures and its neighbours'.

use super::context::CheckContext;
use super::reasons::{self, Reason};
use crate::bus::measures::{
    CLOCK_CYCLE, CLOCK_DUTY, CLOCK_FREQUENCY, CLOCK_HIGH, CLOCK_LOW, DEFINED_LEVELS, FRAME_LINES, FRAME_RATE,
    HIGH_LEVEL, LINE_CLOCKS, LOW_LEVEL, OVERSHOOT, PICTURE, RINGBACK,
};
use crate::bus::pins::{CLOCK, FRAME, LINE, Pins};
use crate::bus::{Measure, Sampling, SupplyMeasures};
use crate::measure::{Extent, TimeResolution};
use crate::panel::Panel;
use crate::signal::bounds::Bounds;
use crate::signal::time::Ticks;
use crate::signal::units::{Scale, Unit, show};
use crate::verdict::{Case, RowResult, Side, Status, Tally};

/// A kind of bus's advice for its own measures.
pub(crate) type Remedy = fn(&Shortfall) -> Option<String>;

pub(crate) struct Explanation {
    /// Why the status is what it is, where the figures do not say.
    pub reason: Option<String>,
    pub advice: Option<String>,
    /// Whether single cycles were too coarse, so that runs of them decided.
    pub is_by_runs: bool,
}

pub(crate) fn explain(result: &RowResult, context: CheckContext, own_remedy: Remedy) -> Explanation {
    if matches!(result.status, Status::Inconclusive | Status::NotMeasured) {
        let Reason { why, remedy } = reasons::reason(result, context);
        return Explanation { reason: Some(why), advice: remedy, is_by_runs: false };
    }
    let shortfall = Shortfall::new(result, context).filter(|_| result.status != Status::Pass);
    let advice = shortfall.map(|shortfall| advice(result, &shortfall, own_remedy) + &rhythm(result, context));
    if result.is_derived {
        let reason = Some(reasons::derivation(context)).filter(|_| result.status == Status::Pass);
        return Explanation { reason, advice, is_by_runs: false };
    }
    let reason = reasons::by_runs(result, context);
    Explanation { is_by_runs: reason.is_some(), reason, advice }
}

/// A further sentence, where the violations come at a steady interval.
fn rhythm(result: &RowResult, context: CheckContext) -> String {
    let Some(interval) = recurrence(&result.tally) else { return String::new() };
    let ns = |ticks| context.task.resolution.timebase.ns(ticks);
    let is_about =
        |length: Option<f64>| length.is_some_and(|length| (ns(interval) / length - 1.0).abs() < UNEVENNESS);
    let line = context.findings.line.map(|line| ns(line.length));
    let frame = context.tally(FRAME_RATE).and_then(|tally| tally.values).map(|rates| 1e9 / rates.high);
    let remark = if is_about(line) {
        ", which is once a line"
    } else if is_about(frame) {
        ", which is once a frame"
    } else {
        "; look for a timer, an interrupt or another bus master with that period"
    };
    format!(" The violations recur every {}{remark}.", show(ns(interval), Unit::Nanoseconds))
}

fn advice(result: &RowResult, shortfall: &Shortfall, own_remedy: Remedy) -> String {
    own_remedy(shortfall).or_else(|| remedy(shortfall)).unwrap_or_else(|| {
        let Shortfall { value, target, change, .. } = shortfall;
        let is_rate = shortfall.measure.unit == Unit::Hertz;
        let resize =
            if is_rate { shortfall.pick("lower", "raise") } else { shortfall.pick("shorten", "lengthen") };
        let side = shortfall.pick("at most", "at least");
        format!("{} is {value}; {resize} it by {change} to {side} {target}.", result.row.name)
    })
}

/// The remedy for a measure that any bus has.
pub(super) fn remedy(shortfall: &Shortfall) -> Option<String> {
    let measure = shortfall.measure;
    match shortfall.panel.bus.sampling(measure) {
        Some(sampling) if shortfall.worst.nearest.side == Side::Minimum => Some(shift(shortfall, sampling)),
        _ if measure.needs_voltages => for_voltages(shortfall),
        _ => for_silence(shortfall).or_else(|| for_clock(shortfall)).or_else(|| for_frames(shortfall)),
    }
}

/// For an interval that is too long already where the view of it ends.
fn for_silence(shortfall: &Shortfall) -> Option<String> {
    let measurement = shortfall.worst.measurement;
    let (pin, what) = match shortfall.measure {
        _ if measurement.extent != Extent::Cut || shortfall.is_warning => return None,
        CLOCK_CYCLE | CLOCK_FREQUENCY => (CLOCK, "has no edge"),
        LINE_CLOCKS => (LINE, "starts no line"),
        FRAME_LINES | FRAME_RATE => (FRAME, "starts no frame"),
        _ => return None,
    };
    let subject = if shortfall.pins.has(pin) { shortfall.pins.name(pin) } else { "The bus".to_owned() };
    let length = show(
        shortfall.context.task.resolution.timebase.ns(measurement.to - measurement.from),
        Unit::Nanoseconds,
    );
    Some(format!(
        "{subject} {what} for {length}; keep it running for as long as the other pins do or the display is on. \
         If the bus is starting or stopping there, leave that out with --from or --to."
    ))
}

fn for_clock(shortfall: &Shortfall) -> Option<String> {
    let Shortfall { value, target, change, .. } = shortfall;
    let clock = shortfall.pins.name(CLOCK);
    let resize = shortfall.pick("shorten", "lengthen");
    let pulse = |level, other| {
        let spare = spare(shortfall, other, "the other phase", "slow the clock");
        format!("{clock} is {level} for {value}; {resize} that by {change}{spare}.")
    };
    Some(match shortfall.measure {
        CLOCK_CYCLE => format!("A cycle of {clock} takes {value}; {resize} it by {change}."),
        CLOCK_FREQUENCY => shortfall.clock_rate(),
        CLOCK_HIGH => pulse("high", CLOCK_LOW),
        CLOCK_LOW => pulse("low", CLOCK_HIGH),
        CLOCK_DUTY => format!(
            "{clock} is high for {value} of a cycle; bring that to {} {target}, for instance with an even divider.",
            shortfall.pick("at most", "at least")
        ),
        _ => return None,
    })
}

fn for_frames(shortfall: &Shortfall) -> Option<String> {
    let Shortfall { value, bound, excess, change, target, worst, is_warning, .. } = shortfall;
    let alter = shortfall.pick("remove", "add");
    Some(match shortfall.measure {
        FRAME_RATE if *is_warning => format!(
            "Frames come at {value}, where {} {bound} is recommended; check the picture's quality at this rate.",
            shortfall.pick("at most", "at least")
        ),
        FRAME_RATE => format!(
            "Frames come at {value}; {} each by {} or more to reach {target}.",
            shortfall.pick("lengthen", "shorten"),
            shortfall.change_of_period()
        ),
        LINE_CLOCKS if *is_warning => format!("A line has {value}; the last {excess} carry no picture."),
        LINE_CLOCKS => format!("A line has {value}; {alter} {change}."),
        FRAME_LINES if *is_warning => {
            format!("A frame has {value}, {excess} more than the picture; a few blank lines are usual.")
        }
        FRAME_LINES => format!("A frame has {value}; {alter} {change}."),
        DEFINED_LEVELS => format!(
            "The level of {} is undefined (x, z, or between the thresholds) while the display is on; drive it from reset.",
            shortfall.pins.name(worst.measurement.pins)
        ),
        PICTURE => {
            format!("A frame differs from the expected picture in {value}; --frames saves an image of where.")
        }
        _ => return None,
    })
}

fn for_voltages(shortfall: &Shortfall) -> Option<String> {
    let Shortfall { value, bound, excess, change, worst, .. } = shortfall;
    let pin = shortfall.pins.name(worst.measurement.pins);
    let suspects = "check the driver's supply, any level shifter, and the probe's factor";
    if let Some(supply) = shortfall.panel.bus.supply(shortfall.measure) {
        return Some(for_supply(shortfall, supply));
    }
    Some(match (shortfall.measure, worst.nearest.side) {
        (measure, Side::Maximum) if measure.is_edge_time() => format!(
            "{pin} takes {value} between the thresholds; \
             take {change} off with a stronger driver, a smaller series resistor or a shorter cable."
        ),
        (HIGH_LEVEL, Side::Minimum) | (LOW_LEVEL, Side::Maximum) => {
            format!(
                "{pin} only gets to {value}, {excess} short of {bound}; {suspects}. If that is a brief dip, damp the ringing."
            )
        }
        (HIGH_LEVEL, Side::Maximum) => {
            format!("{pin} rests at {value}, where the input takes at most {bound}; {suspects}.")
        }
        (LOW_LEVEL, Side::Minimum) => {
            format!(
                "{pin} rests at {value}, where the input takes no less than {bound}; check the ground and the scope's offset."
            )
        }
        (OVERSHOOT, _) => format!(
            "{pin} goes {value} beyond a rail; damp it with a series resistor, and check the probe's ground lead."
        ),
        (RINGBACK, _) => format!(
            "{pin} falls back {value} past its threshold after arriving; damp it with a series resistor at the driver."
        ),
        _ => return None,
    })
}

fn for_supply(shortfall: &Shortfall, supply: &SupplyMeasures) -> String {
    let Shortfall { value, bound, measure, .. } = shortfall;
    let pin = shortfall.pins.name(supply.pin);
    let side = shortfall.pick("at most", "at least");
    if *measure == supply.ripple {
        format!(
            "{pin} ripples by {value} peak to peak, where {side} {bound} is allowed. \
A scope adds its own noise, so measure again with a short ground lead before adding capacitors."
        )
    } else if *measure == supply.off_level {
        format!(
            "{pin} rests at {value} while it is off; discharge it to ground, for instance through a resistor."
        )
    } else {
        format!(
            "{pin} is {value}, where the panel needs {side} {bound}; check its regulator, its cable and the probe's factor."
        )
    }
}

/// Moving a change away from its edge takes from the interval on the other side.
fn shift(shortfall: &Shortfall, sampling: &Sampling) -> String {
    let Shortfall { value, change, pins, .. } = shortfall;
    let signal = reasons::capitalized(&pins.name(sampling.pins & pins.all()));
    let edge = pins.falling(sampling.by);
    let otherwise = if sampling.by == CLOCK { "slow the clock" } else { "widen the pulse" };
    if shortfall.measure == sampling.setup {
        let spare = spare(shortfall, sampling.hold, "the hold time", otherwise);
        format!("{signal} changes {value} before {edge}; move it {change} earlier{spare}.")
    } else {
        let spare = spare(shortfall, sampling.setup, "the set-up time", otherwise);
        format!("{signal} changes {value} after {edge}; move it {change} later{spare}.")
    }
}

/// Whether another row, called `noun`, can give what this one lacks.
fn spare(shortfall: &Shortfall, other: Measure, noun: &str, otherwise: &str) -> String {
    let Some(worst) = shortfall.context.tally(other).and_then(|tally| tally.worst.as_ref()) else {
        return String::new();
    };
    let spare = worst.nearest.margin - 2.0 * worst.uncertainty();
    if spare >= shortfall.needed {
        format!(", for which {noun} has {} to spare", show(spare, Unit::Nanoseconds))
    } else {
        format!(", and {otherwise} if need be, since {noun} has too little to spare")
    }
}

/// The worst case of a row that fails or warns, in words that advice is put together from.
pub(crate) struct Shortfall<'a> {
    pub(super) context: CheckContext<'a>,
    pub panel: &'a Panel,
    pub pins: &'a Pins,
    pub measure: Measure,
    pub worst: &'a Case,
    pub is_warning: bool,
    pub value: String,
    pub bound: String,
    /// How far it is past the bound.
    pub excess: String,
    /// By how much to change it, and to what, so that it passes at the same sample rate.
    pub change: String,
    pub target: String,
    pub(super) needed: f64,
}

impl<'a> Shortfall<'a> {
    pub(super) fn new(result: &'a RowResult, context: CheckContext<'a>) -> Option<Self> {
        let worst = result.worst()?;
        let unit = result.row.measure.unit;
        let margin = worst.nearest.margin;
        let telling = |value| Scale::fitting(value, unit).telling(value, margin).show(value);
        let value = telling(worst.measurement.value);
        let needed = needed_change(worst, context.task.resolution);
        let target = match worst.nearest.side {
            Side::Minimum => rounded(worst.measurement.value + needed, f64::ceil),
            Side::Maximum => rounded(worst.measurement.value - needed, f64::floor),
        };
        Some(Self {
            context,
            panel: context.panel,
            pins: &context.panel.bus.pins,
            measure: result.row.measure,
            worst,
            is_warning: result.status == Status::Warn,
            value: match worst.measurement.extent {
                Extent::Cut if unit == Unit::Hertz => format!("{value} or less"),
                Extent::Cut => format!("{value} or more"),
                _ => value,
            },
            bound: telling(worst.nearest.bound),
            excess: show(-margin, unit),
            change: show(rounded(needed, f64::ceil), unit),
            target: if needed == -margin { telling(worst.nearest.bound) } else { show(target, unit) },
            needed,
        })
    }

    /// One of two words, by the side on which the limit is broken.
    pub fn pick(&self, too_much: &'static str, too_little: &'static str) -> &'static str {
        match self.worst.nearest.side {
            Side::Maximum => too_much,
            Side::Minimum => too_little,
        }
    }

    /// The least and the greatest value of another row.
    pub fn seen(&self, measure: Measure) -> Option<Bounds> {
        self.context.tally(measure)?.values
    }

    /// What the decoder tells of the row's first fault.
    pub fn first_fault(&self) -> Option<&str> {
        let mut faults = self.context.findings.remarks.first_faults.iter();
        faults.find(|(measure, _)| *measure == self.measure).map(|(_, text)| text.as_str())
    }

    /// For a rate, the share by which its period must change.
    pub(super) fn change_of_period(&self) -> String {
        let rate = self.worst.measurement.value;
        let target =
            if self.worst.nearest.side == Side::Minimum { rate + self.needed } else { rate - self.needed };
        show(rounded(100.0 * (rate / target - 1.0).abs(), f64::ceil), Unit::Percent)
    }

    pub fn clock_rate(&self) -> String {
        let Self { value, target, .. } = self;
        let action = self.pick("slow it down to at most", "speed it up to at least");
        format!("{} runs at {value}; {action} {target}.", self.pins.name(CLOCK))
    }
}

/// The true value may be worse than was seen by its uncertainty, and must end up clear of the limit by that uncertainty again.
fn needed_change(worst: &Case, resolution: TimeResolution) -> f64 {
    let excess = -worst.nearest.margin;
    let uncertainty = worst.uncertainty();
    match worst.measurement.measure.unit {
        // A time is seen in whole samples, so only a change by whole samples is sure to show.
        Unit::Nanoseconds if resolution.is_sampled() => {
            let period = resolution.period_ns();
            let rounding = resolution.uncertainty_ns() - period;
            ((excess + rounding) / period - 1e-6).ceil() * period + 2.0 * uncertainty
        }
        // The next capture's runs may be shorter, and so in more uncertainty.
        Unit::Hertz | Unit::Percent if worst.measurement.count > 1 => excess + 4.0 * uncertainty,
        Unit::Hertz | Unit::Percent | Unit::Cycles => excess + 3.0 * uncertainty,
        _ => excess + 2.0 * uncertainty,
    }
}

/// To the four digits that are shown, in the safe direction.
fn rounded(value: f64, direction: fn(f64) -> f64) -> f64 {
    if value == 0.0 {
        return value;
    }
    let step = 10f64.powf(value.abs().log10().floor() - 3.0);
    let steps = value / step;
    if (steps - steps.round()).abs() < 1e-6 { value } else { direction(steps) * step }
}

/// Fewer times than this may be evenly spaced by chance.
const LEAST_TIMES: usize = 4;
/// How far an interval may be from the mean, as a share of it.
const UNEVENNESS: f64 = 0.02;

/// The interval from one violation, or one burst of them, to the next.
pub(super) fn recurrence(tally: &Tally) -> Option<Ticks> {
    // Where most measurements fail, their spacing is only the bus's own.
    if tally.violations * 2 > tally.count {
        return None;
    }
    let firsts: Vec<Ticks> = tally.first_violations.iter().map(|case| case.measurement.time()).collect();
    let span = tally.last_violation? - *firsts.first()?;
    // Single violations are steady only if they go on as they began, give or take the blanking.
    let goes_on = |interval: &Ticks| {
        let expected = interval.0 as f64 * (tally.violations - 1) as f64;
        (0.98 * expected..1.5 * expected).contains(&(span.0 as f64))
    };
    steady(&tally.trend.bursts()).or(steady(&firsts).filter(goes_on))
}

fn steady(times: &[Ticks]) -> Option<Ticks> {
    let [first, .., last] = *times else { return None };
    let mean = (last - first).0 as f64 / (times.len() - 1) as f64;
    let is_near = |pair: &[Ticks]| ((pair[1] - pair[0]).0 as f64 - mean).abs() <= UNEVENNESS * mean;
    (times.len() >= LEAST_TIMES && mean > 0.0 && times.windows(2).all(is_near)).then_some(Ticks(mean as i64))
}
