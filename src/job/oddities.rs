//! Notes on what is odd in a capture: what should be steady and varies, what the samples leave open, and what it lacks.

use crate::bus::measures::{FRAME_RATE, LINE_CYCLE};
use crate::bus::pins::{CLOCK, LINE};
use crate::bus::{Bus, Measure};
use crate::buses::{ConstantMeasure, Observations, kind_of};
use crate::measure::{Distribution, Findings, Task, TimeResolution, ValueCounts};
use crate::report::{Figure, Geometry};
use crate::signal::bounds::Bounds;
use crate::signal::pins::Pin;
use crate::signal::units::{Unit, show, show_moment};
use crate::support::text::{counted, list};
use crate::verdict::LONGEST_FRAME_NS;

/// So many odd values of one count are named.
const NAMED_VALUES: usize = 3;
/// A time or a rate varies once its extremes are this far apart, which a simulator's rounding seldom is.
const LEAST_VARIATION: f64 = 1.05;

/// What a check must count to tell [`uneven_lines`].
pub(super) fn line_measures(bus: &Bus) -> Vec<Measure> {
    let mut measures: Vec<Measure> = line_counts(bus).map(|steady| steady.measure).collect();
    // It shows whether the samples miss lines.
    measures.push(LINE_CYCLE);
    measures
}

/// The notes on counts that should be the same in every line, and are not.
pub(super) fn uneven_lines(task: &Task, counts: &ValueCounts, findings: &Findings) -> Vec<String> {
    let observed = Observations { task, counts, findings, has_width: true, has_height: true };
    line_counts(task.bus).filter_map(|steady| variation(&observed, steady)).collect()
}

fn line_counts(bus: &Bus) -> impl Iterator<Item = &'static ConstantMeasure> {
    kind_of(bus).describer.steady.iter().filter(|steady| steady.measure.unit == Unit::Clocks)
}

pub(super) fn variation(observed: &Observations, steady: &ConstantMeasure) -> Option<String> {
    let values = observed.values(steady.measure)?;
    let how = if steady.measure.unit.is_count() {
        differing_counts(values, steady, observed.task.resolution)?
    } else {
        differing_times(values, steady.measure.unit)?
    };
    Some(format!("{} varies: {how}.", steady.name))
}

/// "1193 clocks in 1048 lines and 1194 in 2, first at 16 ms".
fn differing_counts(
    values: &Distribution,
    steady: &ConstantMeasure,
    resolution: TimeResolution,
) -> Option<String> {
    let commonest = values.commonest()?;
    let mut others = values.odd_bins();
    let first = others.iter().map(|bin| bin.first).min()?;
    let usual = show(commonest.value, steady.measure.unit);
    let mut parts = vec![format!("{usual} in {}", counted(commonest.count, steady.each))];
    let unnamed = others.split_off(others.len().min(NAMED_VALUES));
    for bin in others {
        parts.push(format!("{} in {}", bin.value, bin.count));
    }
    if let Some(range) = unnamed.iter().map(|bin| Bounds::exactly(bin.value)).reduce(Bounds::or) {
        let count: u64 = unnamed.iter().map(|bin| bin.count).sum();
        parts.push(format!("{} in {count}", Figure(range).text(steady.measure.unit)));
    }
    Some(format!("{}, first at {}", list(parts), show_moment(resolution.timebase.ns(first))))
}

fn differing_times(values: &Distribution, unit: Unit) -> Option<String> {
    let lowest = values.lowest()?;
    let highest = values.highest()?;
    if highest.range.low <= LEAST_VARIATION * lowest.range.high {
        return None;
    }
    Some(format!("from {} to {}", show(lowest.value, unit), show(highest.value, unit)))
}

pub(super) fn oddities(observed: &Observations, geometry: &Geometry) -> Vec<String> {
    let findings = observed.findings;
    let describer = &kind_of(observed.task.bus).describer;
    let mut notes = (describer.notes)(observed, geometry);
    notes.extend(missed_lines(observed));
    notes.extend(missed_clocks(observed));
    let has_frames = observed.task.bus.binding(FRAME_RATE).is_some();
    if has_frames && observed.hertz(FRAME_RATE).is_none() {
        notes.push(
            "No frame is seen from its start to the next one's. Two frames' time shows all.".to_owned(),
        );
    }
    notes.extend(open_figures(observed, describer.steady));
    for steady in describer.steady {
        notes.extend(variation(observed, steady));
    }
    notes.extend(changes_on_an_edge(observed, CLOCK));
    notes.extend(changes_on_an_edge(observed, LINE));
    notes.extend(stop(observed).filter(|_| has_frames));
    if !findings.pins.floated.is_empty() {
        let pins = observed.task.bus.pins.name(findings.pins.floated);
        notes.push(format!("There are undefined levels (x or z) on {pins} while the bus runs."));
    }
    notes
}

fn missed_lines(observed: &Observations) -> Option<String> {
    if !observed.may_miss_lines() {
        return None;
    }
    let pin = observed.task.bus.pins.name(LINE);
    Some(format!(
        "{pin}'s pulse lasts a sample or less and may be missed, so nothing is counted by it. Sample faster."
    ))
}

fn missed_clocks(observed: &Observations) -> Option<String> {
    if !observed.misses_clocks() {
        return None;
    }
    let pin = observed.task.bus.pins.name(CLOCK);
    Some(format!("{pin} seems too fast for this sample rate, so nothing is counted by it. Sample faster."))
}

fn open_figures(observed: &Observations, steady: &[ConstantMeasure]) -> Option<String> {
    let mut open = Vec::new();
    for ConstantMeasure { measure, name, .. } in steady.iter().filter(|steady| steady.measure.unit.is_count())
    {
        if let Some(figure) = observed.figure(*measure)
            && figure.value().is_none()
        {
            open.push(format!("{} ({})", name.replacen("The ", "the ", 1), figure.text(measure.unit)));
        }
    }
    if open.is_empty() {
        return None;
    }
    Some(format!("The samples do not settle {}. A faster rate, or just another one, may.", list(open)))
}

/// The edge of the clock is chosen to suit the data, but may not suit every pin.
fn changes_on_an_edge(observed: &Observations, by: Pin) -> Option<String> {
    let Task { bus, resolution, .. } = observed.task;
    let mut names = Vec::new();
    let mut times = Vec::new();
    for sampling in bus.link.samplings.iter().filter(|sampling| sampling.by == by) {
        let least_hold = observed.values(sampling.hold).and_then(Distribution::lowest);
        if let Some(hold) = least_hold.filter(|hold| hold.value == 0.0) {
            names.push(if sampling.pins.len() > 1 {
                "the data".to_owned()
            } else {
                bus.pins.name(sampling.pins)
            });
            times.push(hold.time());
        }
    }
    let moment = show_moment(resolution.timebase.ns(times.into_iter().min()?));
    let closeness = if resolution.is_sampled() { "in the same sample" } else { "just" };
    Some(format!(
        "A change of {} comes {closeness} as {}, first at {moment}, so it may be read a {} off.",
        list(names),
        bus.pins.falling(by),
        if by == CLOCK { "clock" } else { "line" }
    ))
}

fn stop(observed: &Observations) -> Option<String> {
    let stop = observed.findings.longest_stop?;
    let timebase = observed.task.resolution.timebase;
    let length_ns = timebase.ns(stop.to - stop.from);
    if length_ns <= observed.hertz(FRAME_RATE).map_or(LONGEST_FRAME_NS, |hertz| 1e9 / hertz) {
        return None;
    }
    let length = show(length_ns, Unit::Nanoseconds);
    Some(format!("The bus stands still for {length}, from {}.", show_moment(timebase.ns(stop.from))))
}
