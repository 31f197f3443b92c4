//! Why a row is neither a pass nor a failure, and what would settle it.

use super::context::CheckContext;
use crate::bus::measures::{DATA_HOLD, DATA_SETUP, PICTURE};
use crate::bus::pins::{CLOCK, Class, DATA, DISPLAY};
use crate::bus::{Applies, Measure, Sampling};
use crate::measure::Stop;
use crate::signal::bounds::Bounds;
use crate::signal::pins::{Pin, PinSet};
use crate::signal::units::{Unit, show, show_moment, show_rate};
use crate::support::text::{counted, list, shell_word};
use crate::verdict::{Basis, Case, RowResult, Tally, Uncertainty};

pub(super) struct Reason {
    pub why: String,
    pub remedy: Option<String>,
}

impl Reason {
    fn new(why: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { why: why.into(), remedy: Some(remedy.into()) }
    }

    fn alone(why: &str) -> Self {
        Self { why: why.to_owned(), remedy: None }
    }
}

pub(super) fn reason(result: &RowResult, context: CheckContext) -> Reason {
    let measure = result.row.measure;
    match result.basis {
        Basis::NeedsVoltages => {
            Reason::alone("Logic levels cannot show this; it needs voltages from an oscilloscope.")
        }
        Basis::Clipped => Reason::alone("Some samples were empty or out of the scope's range."),
        Basis::NoEdge(edge) => Reason::alone(&format!(
            "Nowhere in this capture is it seen that {}.",
            context.panel.bus.pins.edge_text(edge)
        )),
        Basis::NeverOn(pin) => Reason::new(
            format!("{} is never on in this capture, though the display is.", context.name(pin)),
            "Check that supply, and the probe on it.",
        ),
        Basis::NotSettled(pin) => {
            Reason::alone(&format!("{} does not settle in that state in this capture.", context.name(pin)))
        }
        Basis::Lacking(all_of, _) if context.panel.bus.supply(measure).is_some() => {
            Reason::alone(&format!("{} was not probed.", context.name(all_of)))
        }
        Basis::Unused(why) => Reason::alone(why),
        Basis::NotInMode => Reason::alone("A mode does not say this; it takes a capture."),
        Basis::ModeHasNoClock => Reason::alone("The mode states no clock: add `clock-frequency` to it."),
        Basis::ModeHasNoPulse => {
            Reason::alone("The mode makes no edge to measure this from: give each sync a length.")
        }
        Basis::ModeIsMisfit => Reason::alone("The mode does not fit the panel."),
        Basis::Lacking(..) if measure.needs_voltages => Reason::new(
            "None of its pins was captured.",
            "Probe them too, or leave this row out with --only.",
        ),
        Basis::Lacking(all_of, any_of) => lacking(all_of, any_of, context),
        Basis::Uncertainty(uncertainty) => uncertain(uncertainty, measure, context),
        Basis::Measurements if has_nothing_whole(&result.tally) && !is_misread(measure, context) => {
            empty(measure, context)
        }
        Basis::Measurements if result.is_derived => too_roughly_derived(result, context),
        Basis::Measurements => match &result.tally.worst_undecided {
            Some(case) if !case.measurement.is_tied => too_coarse(case, &result.tally, context),
            None if measure.needs_voltages => Reason::new(
                "The samples are too far apart to tell a pin between the thresholds from a glimpse of an edge.",
                format!(
                    "{}.",
                    sample_faster(context.task.pulse_ns.min(context.task.resolution.period_ns()) / 4.0)
                ),
            ),
            _ => tie(measure, context),
        },
    }
}

/// Whether it is empty, but for parts of intervals that are beyond what is recommended.
fn has_nothing_whole(tally: &Tally) -> bool {
    tally.worst.is_none() && tally.count == tally.warnings
}

fn is_misread(measure: Measure, context: CheckContext) -> bool {
    (context.findings.pins.misread - DATA).meets(context.panel.bus.pins_of(measure))
}

fn lacking(all_of: PinSet, any_of: PinSet, context: CheckContext) -> Reason {
    let bus = &context.panel.bus;
    let mut names = bus.pins.names(all_of);
    if !any_of.is_empty() {
        names.push("the data bus".to_owned());
    }
    let (verb, them) = if names.len() == 1 { ("was", "it") } else { ("were", "them") };
    let may_be_tied = !all_of.is_empty() && all_of == bus.may_rest;
    let tie = match names.as_slice() {
        [name] if may_be_tied => format!(", or declare it tied with --map {name}=low"),
        _ => String::new(),
    };
    let subject = capitalized(&format!("{} {verb}", list(&names)));
    let Some(channel) = context.unused.first() else {
        return Reason::new(
            format!("{subject} not captured."),
            format!("Probe {them} or name {them} with --map{tie}."),
        );
    };
    let pins = bus.pins.names(all_of | any_of);
    let mapping = shell_word(&format!("{}={channel}", pins.first().map_or("PIN", String::as_str)));
    Reason::new(
        format!("{subject} not found. Channels that switch but are unused: {}.", list(context.unused)),
        format!("If one of those is the pin, name it, as in --map {mapping}. Otherwise probe {them}{tie}."),
    )
}

fn uncertain(uncertainty: Uncertainty, measure: Measure, context: CheckContext) -> Reason {
    let period = context.task.resolution.period_ns();
    let apart = show(period, Unit::Nanoseconds);
    let resolving = |pin: Pin| {
        let pulse = if pin == CLOCK { context.task.pulse_ns } else { context.panel.shortest_pulse(pin) };
        format!("{}.", sample_faster(if pulse > 0.0 { pulse.min(period) / 2.0 } else { period / 4.0 }))
    };
    match uncertainty {
        Uncertainty::LostPulses(pin) => Reason::new(
            format!("Samples {apart} apart may have missed whole pulses of {}.", context.name(pin)),
            resolving(pin),
        ),
        Uncertainty::Aliased => Reason::new(
            format!(
                "Samples {apart} apart may have missed whole pulses of {}, so what they show of it may be an alias.",
                context.name(CLOCK)
            ),
            resolving(CLOCK) + &cheaper_rate(context).unwrap_or_default(),
        ),
        Uncertainty::Misread { pins, .. } => {
            let of_gate = context.panel.bus.link.gate_sampling().filter(|sampling| sampling.pins.meets(pins));
            tie(of_gate.map_or(measure, |sampling| sampling.setup), context)
        }
        Uncertainty::OthersPulses => {
            let mut reason = tie(
                context.panel.bus.link.gate_sampling().map_or(measure, |sampling| sampling.hold),
                context,
            );
            reason.why += " The pulse that breaks the limit may then be another device's.";
            reason
        }
        Uncertainty::GuessedData => Reason::new(
            if measure.reads_commands {
                "Which bit each data channel carries is only a guess, so the commands may be misread."
            } else {
                "The picture differs from the expected one, but which bit each data channel carries is only a guess."
            },
            "Say which is which with --map; the note on the guessed pins has the flags to correct.",
        ),
        Uncertainty::Unclocked => Reason::new(
            "The data is undefined at times, and without the clock it is not known whether the panel reads it then.",
            format!("Capture {} too.", context.name(CLOCK.alone())),
        ),
        Uncertainty::Floated(pins) => Reason::new(
            format!(
                "The level of {} is undefined at times, and nothing is measured from it then.",
                context.name(context.panel.bus.pins_of(measure) & pins)
            ),
            "Drive it from reset; or, where the board ties it, say so with --map PIN=low or PIN=high.",
        ),
        Uncertainty::Interrupted(pins) => Reason::new(
            format!(
                "Lines and frames are not measured where {} loses or gains its level.",
                context.name(pins)
            ),
            "Drive it from reset, or check a part without that with --from and --to.",
        ),
        Uncertainty::Open { index, .. } => {
            let question = &context.findings.remarks.open[index];
            Reason::new(&question.why, &question.remedy)
        }
        Uncertainty::Stopped(Stop { from, to }) => {
            let ns = |ticks| context.task.resolution.timebase.ns(ticks);
            let moment = show_moment(ns(from));
            Reason::new(
                format!(
                    "The whole bus stops at {moment} for {}, which is longer than a frame.",
                    show(ns(to - from), Unit::Nanoseconds)
                ),
                format!(
                    "Find out why; if it was meant to, check up to there with --to {}.",
                    as_typed(&moment)
                ),
            )
        }
    }
}

/// A lower rate that rules out an alias of the clock, if its pulses are long.
fn cheaper_rate(context: CheckContext) -> Option<String> {
    let period = context.protocol.period_without_alias(context.panel)?;
    let helps = period > 0.0 && period < context.task.resolution.period_ns();
    helps.then(|| {
        let rate = show_rate((1e3 / period).ceil() * 1e6);
        format!(" {rate} will do if each pulse of {} lasts two samples.", context.name(CLOCK))
    })
}

/// A quantity as one word of a command, in letters that any keyboard has.
pub(crate) fn as_typed(quantity: &str) -> String {
    quantity.replace(' ', "").replace('µ', "u")
}

/// Why a row whose pins are all there has no measurement to hold against its limit.
fn empty(measure: Measure, context: CheckContext) -> Reason {
    let bus = &context.panel.bus;
    let pins = bus.pins_of(measure);
    let switched = context.findings.pins.switched;
    let idle = (pins & bus.pins.of_class(Class::Timing)) - switched;
    let is_dark = !context.findings.was_display_on
        && context.task.captured.contains(DISPLAY)
        && switched.contains(CLOCK);
    let needs_light = measure.applies == Applies::WhileDisplayOn || measure == PICTURE || !pins.meets(DATA);
    let enough = context.protocol.enough_to_capture();
    let longer = format!("Capture {enough}.");
    match measure {
        _ if measure.needs_voltages => Reason::new(
            "No probed voltage makes such an edge.",
            "Capture a stretch in which the pins switch.",
        ),
        _ if is_dark && needs_light => Reason::new(
            format!("{} keeps the display off throughout.", context.name(DISPLAY)),
            "Capture the bus with the display on.",
        ),
        _ if !idle.is_empty() => Reason::new(
            format!(
                "{} never {} in this capture.",
                context.name(idle),
                if idle.len() == 1 { "switches" } else { "switch" }
            ),
            format!("Capture {enough}, and check the probes."),
        ),
        DATA_SETUP | DATA_HOLD => {
            Reason::new("The data never changes beside a clock.", "Show a picture with detail in it.")
        }
        PICTURE => Reason::new("The capture holds no complete frame with the display on.", longer),
        _ if measure.between.is_some() => Reason::new(
            "The capture never has the row's second edge after its first.",
            "Capture a stretch that holds both.",
        ),
        _ => Reason::new("The capture is too short to hold it from start to end.", longer),
    }
}

/// For a change in the same sample as the edge that samples it.
fn tie(measure: Measure, context: CheckContext) -> Reason {
    let bus = &context.panel.bus;
    let edges = bus.binding(measure).and_then(|binding| binding.edges).filter(|_| measure.is_unordered);
    if let Some(between) = measure.between.or(edges) {
        let from = capitalized(&bus.pins.edge_text(between.from));
        return Reason::new(
            format!(
                "{from} in the same sample as {}, so either may have come first.",
                bus.pins.edge_text(between.to)
            ),
            format!("{}, or move the edges apart.", sample_faster(context.task.resolution.period_ns() / 4.0)),
        );
    }
    let pins = bus.pins_of(measure);
    let is_of_misread = |sampling: &&Sampling| sampling.pins.meets(pins & context.findings.pins.misread);
    let sampling = bus.sampling(measure).or(bus.link.samplings.iter().find(is_of_misread));
    let reader = sampling.map_or(CLOCK, |sampling| sampling.by);
    let mut shortest = context.task.resolution.period_ns();
    for measure in sampling.map_or([measure; 2], |sampling| [sampling.setup, sampling.hold]) {
        if let Some(limit) = context.panel.minimum(measure).filter(|&limit| limit > 0.0) {
            shortest = shortest.min(limit);
        }
    }
    Reason::new(
        format!(
            "{} changes in the same sample as {}, so it may have come on either side.",
            capitalized(&context.name(sampling.map_or(pins - reader, |sampling| sampling.pins & pins))),
            bus.pins.falling(reader)
        ),
        format!("{}, or move the change away from the edge.", sample_faster(shortest / 2.0)),
    )
}

fn too_coarse(case: &Case, tally: &Tally, context: CheckContext) -> Reason {
    let measurement = case.measurement;
    let unit = measurement.measure.unit;
    let period = context.task.resolution.period_ns();
    let bound = show(case.nearest.bound, unit);
    let how_many = match (tally.undecided, tally.count) {
        (_, 1) => "Its one measurement is".to_owned(),
        (1, count) => format!("1 of {count} measurements is"),
        (undecided, count) => format!("{undecided} of {} are", counted(count, "measurement")),
    };
    if unit.is_count() {
        return Reason::new(
            format!(
                "{how_many} on the limit of {bound}, with an edge in the same sample as the one that counts it."
            ),
            format!("{}, or move the edges apart.", sample_faster(period / 4.0)),
        );
    }
    // A simulation's voltages have steps, though its times are exact.
    let uncertainty =
        if unit == Unit::Nanoseconds { measurement.seen.high - measurement.value } else { period };
    let value = show(measurement.value, unit);
    let why = if measurement.count > 1 && unit == Unit::Percent {
        format!(
            "The samples visit too few phases of the clock to settle this: the worst run has {value}, \
             which may be anything from {} to {}.",
            show(measurement.range.low, unit),
            show(measurement.range.high, unit)
        )
    } else {
        let sample = show(uncertainty, Unit::Nanoseconds);
        format!("{how_many} within one sample ({sample}) of the limit of {bound}; the worst is {value}.")
    };
    let remedy = if tally.refinement.is_finite() {
        format!("{} to settle it.", sample_faster(uncertainty / tally.refinement.max(2.0)))
    } else {
        let faster = sample_faster(uncertainty / 5.0);
        format!("{faster} to narrow it down, or add margin: no rate settles a value exactly on its limit.")
    };
    Reason::new(why, remedy)
}

fn too_roughly_derived(result: &RowResult, context: CheckContext) -> Reason {
    let how = derivation(context);
    let unit = result.row.measure.unit;
    let why = match &result.tally.worst_undecided {
        Some(case) => {
            let Bounds { low, high } = case.measurement.seen;
            format!("{how} It may be anything from {} to {}.", show(low, unit), show(high, unit))
        }
        None => format!("{how} Some pulses came before anything told the pace of the clock or the lines."),
    };
    let remedy = format!(
        "Try another sample rate, since one that is locked to the line proves no single clock; or probe {} and {}.",
        context.name(CLOCK),
        sample_faster(context.task.pulse_ns / 2.0).replacen('S', "s", 1)
    );
    Reason::new(why, remedy)
}

/// What a derived row rests on.
pub(super) fn derivation(context: CheckContext) -> String {
    let bus = &context.panel.bus;
    let pins = bus.reference.as_ref().map_or(PinSet::NONE, |reference| reference.pin.alone());
    format!(
        "Derived without {}, by taking {}'s pulse to be {} clocks.",
        context.name(CLOCK),
        context.name(pins),
        bus.row_clocks()
    )
}

/// Says so where runs of cycles decided a row that single cycles could not.
pub(super) fn by_runs(result: &RowResult, context: CheckContext) -> Option<String> {
    let worst = result.worst().filter(|case| case.measurement.count > 1)?;
    let measurement = worst.measurement;
    let unit = measurement.measure.unit;
    let cycle = measurement.per as f64 / measurement.count as f64;
    let whole = if unit == Unit::Percent { 100.0 } else { measurement.value };
    // One cycle may be seen a sample off its run's mean, and has a sample of uncertainty itself.
    let of_one_cycle = 2.0 * whole * context.task.resolution.spacing.uncertainty() / cycle;
    (worst.nearest.margin.abs() < of_one_cycle).then(|| {
        format!(
            "Single cycles are too coarse to settle this, so the mean of each steady run decides; the worst is {}.",
            show(measurement.value, unit)
        )
    })
}

/// "Sample at 200 MS/s or faster", for a period of at most `ns`.
fn sample_faster(ns: f64) -> String {
    let hertz = 1e9 / ns.max(1e-3);
    let decade = 10f64.powf(hertz.log10().floor());
    let mut usual_rates = [1.0, 2.0, 2.5, 5.0, 10.0].into_iter().map(|step| step * decade);
    let rate = usual_rates.find(|&rate| rate >= hertz * 0.999_999).unwrap_or(hertz);
    format!("Sample at {} or faster", show_rate(rate))
}

pub(super) fn capitalized(sentence: &str) -> String {
    let mut letters = sentence.chars();
    match letters.next() {
        Some(first) => first.to_uppercase().chain(letters).collect(),
        None => String::new(),
    }
}
