//! A worst case's surroundings, in nanoseconds and under the panel's pin names, ready to draw.

use crate::bus::Applies;
use crate::bus::measures::{CLOCK_DUTY, DEFINED_LEVELS};
use crate::bus::pins::{CLOCK, DATA, DISPLAY};
use crate::measure::{MeasuredValue, Surroundings, Task};
use crate::report::{Diagram, Signal, SignalShape};
use crate::signal::levels::Levels;
use crate::signal::pins::{Pin, PinSet};
use crate::signal::units::Unit;
use crate::verdict::{Case, Side};

/// No more data lines than this are drawn as voltages.
const DRAWN_DATA_LINES: usize = 2;

pub(super) fn diagram(case: &Case, task: &Task) -> Option<Diagram> {
    let measurement = &case.measurement;
    let trace = case.trace.get().filter(|trace| trace.end > trace.start)?;
    let pins = pins(measurement, task)?;
    let mut signals: Vec<Signal> = (pins - DATA).iter().map(|pin| signal(pin.alone(), trace, task)).collect();
    signals.extend(data_signals(pins & DATA, measurement, trace, task));

    let ns = |ticks| task.resolution.timebase.ns(ticks);
    let unit = measurement.measure.unit;
    let is_time = unit == Unit::Nanoseconds;
    Some(Diagram {
        span: (ns(trace.start), ns(trace.end)),
        interval: (ns(measurement.from), ns(measurement.to)),
        limit: limit(case, task),
        is_longest_allowed: (case.nearest.side == Side::Maximum) != (unit == Unit::Hertz),
        uncertainty: if is_time {
            measurement.value - measurement.range.low
        } else {
            task.resolution.period_ns()
        },
        signals,
    })
}

/// The pins to draw; none for the measurement that stands for no fault.
fn pins(measurement: &MeasuredValue, task: &Task) -> Option<PinSet> {
    let measure = measurement.measure;
    let pins = match measure {
        DEFINED_LEVELS if measurement.pins.is_empty() => return None,
        DEFINED_LEVELS => CLOCK.alone(),
        _ if measure.needs_voltages => PinSet::NONE,
        _ if measure.applies == Applies::WhileDisplayOn && measure.unit == Unit::Nanoseconds => {
            task.bus.pins_of(measure) | DISPLAY
        }
        _ => task.bus.pins_of(measure),
    };
    Some((pins | measurement.pins) & task.captured)
}

/// The edge that the limit is counted from, and where it ends.
fn limit(case: &Case, task: &Task) -> Option<(f64, f64)> {
    let MeasuredValue { measure, from, to, value, .. } = case.measurement;
    let bound = case.nearest.bound;
    let ns = |ticks| task.resolution.timebase.ns(ticks);
    let length = match measure.unit {
        Unit::Nanoseconds => bound,
        Unit::Hertz => ns(to - from) * value / bound,
        Unit::Clocks | Unit::Cycles | Unit::Lines => ns(to - from) * bound / value,
        _ if measure == CLOCK_DUTY => ns(to - from) * bound / 100.0,
        _ => return None,
    };
    // A set-up time, and a phase whose maximum is a cycle, are judged back from their edge.
    let is_setup = task.bus.sampling(measure).is_some_and(|sampling| sampling.setup == measure);
    let is_phase = measure.unit == Unit::Nanoseconds && case.measurement.max_reference.is_some();
    let ends_high = measure == CLOCK_DUTY && task.bus.pins.inverted().contains(CLOCK);
    let limit = if is_setup || is_phase || ends_high {
        (ns(to), ns(to) - length)
    } else {
        (ns(from), ns(from) + length)
    };
    length.is_finite().then_some(limit)
}

fn data_signals(pins: PinSet, measurement: &MeasuredValue, trace: &Surroundings, task: &Task) -> Vec<Signal> {
    let mut voltages: Vec<Pin> =
        trace.voltages.iter().map(|(pin, _)| *pin).filter(|&pin| pins.contains(pin)).collect();
    if voltages.is_empty() {
        return if pins.is_empty() { Vec::new() } else { vec![signal(pins, trace, task)] };
    }
    // The line that changes nearest to the case is the one that it is about.
    voltages.sort_by_key(|&pin| {
        let changes =
            trace.snapshots.windows(2).filter(|pair| pair[1].levels.changed(pair[0].levels).contains(pin));
        let distance = |time: i64| time.abs_diff(measurement.from.0).min(time.abs_diff(measurement.to.0));
        changes.map(|pair| distance(pair[1].time.0)).min().unwrap_or(u64::MAX)
    });
    voltages.into_iter().take(DRAWN_DATA_LINES).map(|pin| signal(pin.alone(), trace, task)).collect()
}

fn signal(pins: PinSet, trace: &Surroundings, task: &Task) -> Signal {
    let shape = match pins.single().and_then(|pin| voltage(pin, trace, task)) {
        Some(voltage) => voltage,
        None if !trace.is_detailed && pins.meets(DATA | CLOCK) => SignalShape::Busy,
        None => levels(pins, trace, task),
    };
    Signal { name: task.bus.pins.name(pins), shape }
}

fn voltage(pin: Pin, trace: &Surroundings, task: &Task) -> Option<SignalShape> {
    let (_, readings) =
        trace.voltages.iter().find(|(known, readings)| *known == pin && !readings.is_empty())?;
    let voltage = task.voltages.iter().find(|voltage| voltage.pin == pin)?;
    Some(SignalShape::Voltage {
        readings: readings
            .iter()
            .map(|reading| (task.resolution.timebase.ns(reading.time), reading.volts.into()))
            .collect(),
        thresholds: (voltage.low, voltage.high),
        is_held: task.holds_values,
    })
}

fn levels(pins: PinSet, trace: &Surroundings, task: &Task) -> SignalShape {
    let shift = pins.single().map_or(0, Pin::index);
    let value = |levels: Levels| {
        let on_the_wire = levels.inverting(task.bus.pins.inverted());
        let is_defined = !levels.is_gap() && !levels.is_undefined(pins);
        is_defined.then(|| ((on_the_wire.high & pins).bits() >> shift) as u32)
    };
    let mut values: Vec<_> = trace
        .snapshots
        .iter()
        .map(|snapshot| (task.resolution.timebase.ns(snapshot.time), value(snapshot.levels)))
        .collect();
    values.dedup_by_key(|(_, value)| *value);
    if pins.len() == 1 { SignalShape::Wire(values) } else { SignalShape::Bus(values) }
}
