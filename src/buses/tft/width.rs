//! A TFT's width where no clock counts it: a usual one that makes every figure whole. Times are in ticks.

use crate::buses::sizes::usual_widths;
use crate::signal::time::SampleSpacing;
use crate::support::text::list;
use crate::wiring::Pulses;

/// How far from whole a mean may be, in clocks: for clean edges, and then for skewed probes.
const TOLERANCES: [f64; 2] = [0.05, 0.15];
/// The widths and lines of VESA's 640×480 modes, whose figures are whole at 800 too.
const STANDARD_LINES: [(usize, usize); 3] = [(640, 800), (640, 832), (640, 840)];

/// A line's mean times.
pub(super) struct LineTimes {
    pub active: f64,
    line: f64,
    /// With HSYNC, its pulse and the time from that to the first pixel.
    others: Vec<f64>,
    /// How far off a mean may be, since the samples fall at only some phases of a line.
    bias: f64,
}

impl LineTimes {
    pub fn new(rows: &Pulses, hsync: Option<&Pulses>, spacing: SampleSpacing) -> Option<Self> {
        let uncertainty = spacing.uncertainty();
        let line = mean(rows.periods(), uncertainty)?;
        let mut others = Vec::new();
        // The samples catch only some pulses that are this brief, and those at one phase.
        if let Some(hsync) = hsync.filter(|hsync| hsync.width > 1.5 * spacing.period) {
            let starts =
                rows.whole.iter().filter_map(|row| Some((row.start - hsync.latest(row.start)?.start) as f64));
            others.extend(mean(starts, uncertainty));
            others.extend(mean(hsync.whole.iter().map(|pulse| pulse.width()), uncertainty));
        }
        let active = mean(rows.whole.iter().map(|pulse| pulse.width()), uncertainty)?;
        // Over all the rows, the error of the mean line would itself add up to a sample.
        Some(Self { active, line, others, bias: bias(line, rows.count().div_ceil(16), spacing.period) })
    }

    /// The usual widths for this height that fit best, the likeliest first.
    pub fn widths(&self, height: usize) -> Vec<usize> {
        for (tolerance, bias) in [(TOLERANCES[0], 0.0), (TOLERANCES[1], 0.0), (TOLERANCES[1], self.bias)] {
            let mut widths = usual_widths(height).to_vec();
            widths.retain(|&width| self.are_whole(width, tolerance, bias));
            widths.sort_by_key(|&width| {
                !STANDARD_LINES.contains(&(width, self.clocks(self.line, width).round() as usize))
            });
            if !widths.is_empty() {
                return widths;
            }
        }
        Vec::new()
    }

    fn clocks(&self, time: f64, width: usize) -> f64 {
        time / self.active * width as f64
    }

    fn are_whole(&self, width: usize, tolerance: f64, bias: f64) -> bool {
        self.others.iter().chain([&self.line]).all(|&time| {
            let clocks = self.clocks(time, width);
            (clocks - clocks.round()).abs()
                <= tolerance + self.clocks(bias + bias * time / self.active, width)
        })
    }

    /// The likeliest width, with a note that says how it was come by.
    pub fn guess_width(&self, height: usize, notes: &mut Vec<String>) -> Option<usize> {
        let widths = self.widths(height);
        let Some((&width, others)) = widths.split_first() else {
            notes.push(format!(
                "No usual width for {height} rows makes the figures whole. Give it with --width."
            ));
            return None;
        };
        let mut note = format!(
            "The width is a guess: {width} is usual for {height} rows, and makes every figure whole."
        );
        if !others.is_empty() {
            note += &format!(" So would {}.", list(others.iter().map(usize::to_string)));
        }
        notes.push(note + " --width overrides it.");
        Some(width)
    }
}

/// The mean of the values that agree with the median.
fn mean(values: impl Iterator<Item = f64>, uncertainty: f64) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let median = *values.get(values.len() / 2)?;
    values.retain(|value| (value - median).abs() <= 1.5 * uncertainty + median / 1e4);
    Some(values.iter().sum::<f64>() / values.len() as f64)
}

/// The widest part of a sample period in which none of so many lines starts.
fn bias(line: f64, lines: usize, sample: f64) -> f64 {
    if sample == 0.0 {
        return 0.0;
    }
    let mut phases: Vec<f64> = (0..lines).map(|index| index as f64 * line % sample).collect();
    phases.push(sample);
    phases.sort_by(f64::total_cmp);
    phases.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max)
}
