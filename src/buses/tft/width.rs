//! Whether a sampled clock can be counted, and a TFT's width where it cannot. Times are in ticks.

use crate::buses::sizes::usual_widths;
use crate::support::text::list;
use crate::wiring::{Pulses, commonest};

/// How far from whole a mean may be, in clocks: for clean edges, and then for skewed probes.
const TOLERANCES: [f64; 2] = [0.05, 0.15];

/// Whether pulses that come once a line keep step with the clock. With an alias of it, they drift.
pub(super) fn is_in_step(clock: &Pulses, lines: &Pulses, doubt: f64) -> bool {
    let Some(cycle) = clock.period else { return false };
    has_whole_lines(clock, lines) && has_one_phase(clock, lines, cycle, doubt)
}

/// A tie gives a line a clock that it takes from the next, so the sum stays within one of a multiple.
fn has_whole_lines(clock: &Pulses, lines: &Pulses) -> bool {
    let counts = clock.counts_between(lines);
    let Some(usual) = commonest(counts.iter().copied()) else { return true };
    let near = counts.iter().filter(|count| count.abs_diff(usual) <= 2);
    let drift: i64 = near.map(|&count| count as i64 - usual as i64).sum();
    drift.unsigned_abs() as usize <= 2 + counts.len() / 50
}

/// Both ends of each pulse come equally long after a rise of the clock, give or take the samples and some skew.
fn has_one_phase(clock: &Pulses, lines: &Pulses, cycle: f64, doubt: f64) -> bool {
    let phase = |time: i64| clock.latest(time).map(|pulse| (time - pulse.start) as f64);
    let Some(first) = lines.whole.iter().find_map(|pulse| phase(pulse.start)) else { return true };
    let is_near = |time: i64| {
        let apart = (phase(time).unwrap_or(first) - first).rem_euclid(cycle);
        apart.min(cycle - apart) <= 2.0 * doubt + cycle / 16.0
    };
    // A clock that rests between lines has no phase there.
    clock.pauses() > 0 || lines.mostly(|pulse| is_near(pulse.start) && is_near(pulse.end))
}

/// The usual width for this height that makes each horizontal figure a whole number of clocks.
pub(super) fn usual_width(
    height: usize,
    rows: &Pulses,
    hsync: Option<&Pulses>,
    doubt: f64,
    notes: &mut Vec<String>,
) -> Option<usize> {
    let active = Mean::of(rows.whole.iter().map(|pulse| pulse.width()), doubt)?;
    let figures = figures(rows, hsync, doubt);
    let fitting = |tolerance: f64, allows_for_locking: bool| -> Vec<usize> {
        let is_whole = |figure: &Mean, cycle: f64| {
            let clocks = figure.value / cycle;
            let locking = if allows_for_locking {
                (figure.bias + active.bias * figure.value / active.value) / cycle
            } else {
                0.0
            };
            (clocks - clocks.round()).abs() <= tolerance + locking
        };
        let fits =
            |&width: &usize| figures.iter().all(|figure| is_whole(figure, active.value / width as f64));
        usual_widths(height).iter().copied().filter(fits).collect()
    };
    let attempts =
        [fitting(TOLERANCES[0], false), fitting(TOLERANCES[1], false), fitting(TOLERANCES[1], true)];
    let Some((&width, others)) = attempts.iter().find_map(|widths| widths.split_first()) else {
        notes
            .push(format!("No usual width for {height} rows makes the figures whole. Give it with --width."));
        return None;
    };
    let mut note =
        format!("The width is a guess: {width} is usual for {height} rows, and makes every figure whole.");
    if !others.is_empty() {
        note += &format!(" So would {}.", list(others.iter().map(usize::to_string)));
    }
    notes.push(note + " --width overrides it.");
    Some(width)
}

/// The line, and with HSYNC its pulse and the time from that to the first pixel.
fn figures(rows: &Pulses, hsync: Option<&Pulses>, doubt: f64) -> Vec<Mean> {
    let mut figures = vec![Mean::of(rows.periods(), doubt)];
    if let Some(hsync) = hsync {
        let starts =
            rows.whole.iter().filter_map(|row| Some((row.start - hsync.latest(row.start)?.start) as f64));
        figures.push(Mean::of(starts, doubt));
        figures.push(Mean::of(hsync.whole.iter().map(|pulse| pulse.width()), doubt));
    }
    figures.into_iter().flatten().collect()
}

/// The mean of the values that agree with the median.
struct Mean {
    value: f64,
    /// How far off it may be where the samples fall alike on every line.
    bias: f64,
}

impl Mean {
    fn of(values: impl Iterator<Item = f64>, doubt: f64) -> Option<Self> {
        let mut values: Vec<f64> = values.collect();
        values.sort_by(f64::total_cmp);
        let median = *values.get(values.len() / 2)?;
        values.retain(|value| (value - median).abs() <= 1.5 * doubt + median / 1e4);
        let is_locked = values[values.len() - 1] - values[0] < doubt / 2.0;
        Some(Self {
            value: values.iter().sum::<f64>() / values.len() as f64,
            bias: if is_locked { doubt } else { 0.0 },
        })
    }
}
