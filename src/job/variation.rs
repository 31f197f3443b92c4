//! Notes on what should be the same in every line or frame, and is not.

use crate::bus::measures::LINE_CYCLE;
use crate::bus::{Bus, Measure};
use crate::buses::{ConstantMeasure, Observations, kind_of};
use crate::measure::{Distribution, Findings, Task, TimeResolution, ValueCounts};
use crate::report::Figure;
use crate::signal::bounds::Bounds;
use crate::signal::units::{Unit, show, show_moment};
use crate::support::text::{counted, list};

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
