//! Tells whether a capture is of a TFT, its polarities and size, and whether its clock is an alias. Times are in ticks.

use super::bus::{COLOURS, ENABLE, FixedPlace, ROLES, bus};
use super::recognise::enabling;
use crate::bus::Bus;
use crate::bus::pins::{CLOCK, FRAME, LINE, Pins};
use crate::buses::sizes::usual_widths;
use crate::panel::MAX_SIDE;
use crate::signal::pins::{Pin, PinSet};
use crate::signal::time::SampleSpacing;
use crate::support::text::list;
use crate::wiring::{BusDetector, BusGuess, Confidence, GuessedWiring, Pulses, commonest};

pub(super) const DETECTOR: BusDetector = BusDetector { stand_ins, read };

/// A burst of fewer pulses is more likely a serial bus's words than a picture's rows.
const LEAST_ROWS: usize = 4;

fn stand_ins() -> Vec<Bus> {
    vec![bus(1, 1, pins([8; 3]), FixedPlace::default())]
}

fn pins(depths: [u32; 3]) -> Pins {
    let mut pins = Pins::usual(ROLES, &["DCLK", "HSYNC", "VSYNC", "DE", "DISP"]);
    for ((role, name), bits) in COLOURS.iter().zip(["R", "G", "B"]).zip(depths) {
        pins.add_group(role, name, bits);
    }
    pins
}

/// The active pulses of each control line that has any, over a few frames.
struct Controls<'t> {
    hsync: Option<&'t Pulses>,
    vsync: Option<&'t Pulses>,
    enable: Option<&'t Pulses>,
}

impl Controls<'_> {
    fn each(&self) -> Vec<(Pin, &Pulses)> {
        let all = [(LINE, self.hsync), (FRAME, self.vsync), (ENABLE, self.enable)];
        all.into_iter().filter_map(|(pin, pulses)| Some((pin, pulses?))).collect()
    }

    /// The rows that DE marks, unless it pulses on every line.
    fn height(&self) -> Option<usize> {
        let rows = self.enable?;
        let by_pauses = commonest(rows.burst_lengths());
        let by_vsync =
            self.vsync.filter(|_| rows.pauses() > 0).and_then(|vsync| commonest(rows.counts_between(vsync)));
        by_vsync.or(by_pauses).filter(|&height| height <= MAX_SIDE)
    }

    fn frame_lines(&self) -> Option<usize> {
        commonest(self.hsync?.counts_between(self.vsync?))
    }
}

fn read(view: &GuessedWiring, given_width: Option<usize>) -> Option<BusGuess> {
    let hsync = view.over_frames(LINE);
    let vsync = view.over_frames(FRAME);
    let enable = view.over_frames(ENABLE);
    let pixels = enable.as_ref().map(|enable| enabling(enable, hsync.as_deref()));
    let gated_rows = pixels.and_then(|pixels| ungated(view, pixels));
    let controls = Controls {
        hsync: hsync.as_ref().map(|hsync| hsync.brief()),
        vsync: vsync.as_ref().map(|vsync| vsync.brief()),
        enable: gated_rows.as_ref().or(pixels),
    };
    let height = controls.height();
    if !is_display(view, &controls, height) {
        return None;
    }

    let mut notes = Vec::new();
    if gated_rows.is_some() {
        notes.push("DE switches with every clock of a row, as if it were gated by the clock.".to_owned());
    }
    let mut pins = seen_pins(view, &controls, &mut notes);
    let times = controls.enable.and_then(|rows| LineTimes::new(rows, controls.hsync, view.spacing));
    let likely_widths = match (given_width, &times, height) {
        (Some(given), ..) => vec![given],
        (None, Some(times), Some(height)) => times.widths(height),
        _ => Vec::new(),
    };
    let mut clock = SeenClock::new(view, &controls);
    if clock.take_if(|clock| clock.is_alias(view, &controls, times.as_ref(), &likely_widths)).is_some() {
        notes.push(
            "DCLK is left out: it is too fast for this sample rate, so the samples show only an alias of it."
                .to_owned(),
        );
    }
    let samples_on_rise = clock.as_ref().and_then(|clock| clock.samples_on_rise);
    pins.set_active(CLOCK, samples_on_rise != Some(true));

    let counted = clock.as_ref().and_then(|clock| clock.row_clocks);
    if let (Some(given), Some(counted)) = (given_width, counted)
        && given != counted
    {
        notes.push(format!("--width {given} is set aside: DE is active for {counted} clocks."));
    }
    let width = counted.or(given_width).or_else(|| times?.guess_width(height?, &mut notes));
    let line_clocks =
        || commonest(clock.as_ref()?.pulses.counts_between(&view.clocked(LINE, controls.hsync?.is_high)?));
    let stand_in = |figure: Option<usize>| figure.unwrap_or(1).clamp(1, MAX_SIDE);

    let mut ignored = if clock.is_some() { PinSet::NONE } else { CLOCK.alone() };
    if controls.enable.is_none() {
        ignored |= ENABLE;
    }
    Some(BusGuess {
        bus: bus(
            stand_in(width.or_else(line_clocks)),
            stand_in(height.or(controls.frame_lines())),
            pins,
            FixedPlace::default(),
        ),
        likeness: if controls.enable.is_some() { Confidence::Likely } else { Confidence::Possible },
        has_width: width.is_some(),
        has_height: height.is_some(),
        has_size: width.is_some() && height.is_some(),
        has_edge: samples_on_rise.is_some(),
        ignored,
        notes,
    })
}

/// The rows of a DE that pulses for each pixel.
fn ungated(view: &GuessedWiring, enable: &Pulses) -> Option<Pulses> {
    let cycle = view.over_frames(CLOCK)?.high.period?;
    (enable.period? < 1.5 * cycle).then(|| enable.bridged(cycle))
}

/// Many a bus has a clock and one steady pulse. It takes a name, a second such pulse, or frames.
fn is_display(view: &GuessedWiring, controls: &Controls, height: Option<usize>) -> bool {
    match (controls.hsync, controls.enable) {
        (Some(_), Some(_)) => true,
        (Some(_), None) => controls.vsync.is_some() || view.named.contains(LINE),
        (None, Some(_)) => {
            // A serial bus's clock rests between its words.
            let is_serial = view
                .over_lines(CLOCK)
                .is_some_and(|clock| clock.pausing().is_some_and(|pulses| pulses.pauses() > 1));
            view.named.contains(ENABLE) || (!is_serial && height.is_some_and(|height| height >= LEAST_ROWS))
        }
        (None, None) => false,
    }
}

fn seen_pins(view: &GuessedWiring, controls: &Controls, notes: &mut Vec<String>) -> Pins {
    let depths: Vec<Option<u32>> = view.pins().groups.iter().map(|group| view.bits(group)).collect();
    let deepest = depths.iter().flatten().copied().max().unwrap_or(8);
    let mut pins = pins(std::array::from_fn(|index| depths[index].unwrap_or(deepest)));
    for (pin, pulses) in controls.each() {
        pins.set_active(pin, pulses.is_high);
    }
    let has_both_syncs = controls.hsync.is_some() && controls.vsync.is_some();
    let shows_frames =
        controls.enable.is_some_and(|rows| rows.pauses() > 0 || !rows.burst_lengths().is_empty());
    if controls.hsync.is_none() || (shows_frames && !has_both_syncs) {
        pins.controls.retain(|control| ![LINE, FRAME].contains(&control.pin()));
        if controls.hsync.is_some() || controls.vsync.is_some() {
            let lacking = if controls.hsync.is_some() { "VSYNC" } else { "HSYNC" };
            notes.push(format!(
                "No {lacking} pulses were found, so lines and frames are followed by DE alone."
            ));
        }
    }
    pins
}

/// The clock over a few lines.
struct SeenClock {
    /// Each ends at a sampling edge.
    pulses: Pulses,
    samples_on_rise: Option<bool>,
    row_clocks: Option<usize>,
}

impl SeenClock {
    fn new(view: &GuessedWiring, controls: &Controls) -> Option<Self> {
        let samples_on_rise = view.samples_on_rise();
        let pulses = view.over_lines(CLOCK)?.at(samples_on_rise != Some(true)).clone();
        let rows = controls.enable.and_then(|rows| view.clocked(ENABLE, rows.is_high));
        let row_clocks = rows.zip(pulses.period).and_then(|(rows, cycle)| {
            commonest(rows.bridged(0.75 * cycle).whole.iter().map(|&row| pulses.ends_within(row)))
        });
        Some(Self { pulses, samples_on_rise, row_clocks: row_clocks.filter(|&clocks| clocks <= MAX_SIDE) })
    }

    /// An alias keeps step with the lines only where the sampling does. An odd width gives it away then.
    fn is_alias(
        &self,
        view: &GuessedWiring,
        controls: &Controls,
        times: Option<&LineTimes>,
        likely_widths: &[usize],
    ) -> bool {
        let spacing = view.spacing;
        if spacing.period == 0.0 {
            return false;
        }
        let once_a_line = controls.each().into_iter().filter(|&(pin, _)| pin != FRAME);
        let mut lines = once_a_line.filter_map(|(pin, pulses)| view.clocked(pin, pulses.is_high));
        if !lines.all(|lines| is_in_step(&self.pulses, &lines, spacing.uncertainty())) {
            return true;
        }
        let (Some(counted), Some(times)) = (self.row_clocks, times) else { return false };
        let is_usual = controls.height().is_some_and(|height| usual_widths(height).contains(&counted));
        !is_usual
            && likely_widths.iter().any(|&width| is_alias_of(counted, width, times.active / spacing.period))
    }
}

/// Whether pulses that come once a line keep step with the clock. With an alias of it, they drift.
pub(super) fn is_in_step(clock: &Pulses, lines: &Pulses, uncertainty: f64) -> bool {
    let Some(cycle) = clock.period else { return false };
    has_whole_lines(clock, lines) && has_one_phase(clock, lines, cycle, uncertainty)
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
fn has_one_phase(clock: &Pulses, lines: &Pulses, cycle: f64, uncertainty: f64) -> bool {
    let phase = |time: i64| clock.latest(time).map(|pulse| (time - pulse.start) as f64);
    let Some(first) = lines.whole.iter().find_map(|pulse| phase(pulse.start)) else { return true };
    let is_near = |time: i64| {
        let apart = (phase(time).unwrap_or(first) - first).rem_euclid(cycle);
        apart.min(cycle - apart) <= 2.0 * uncertainty + cycle / 16.0
    };
    // A clock that rests between lines has no phase there.
    clock.pauses() > 0 || lines.mostly(|pulse| is_near(pulse.start) && is_near(pulse.end))
}

/// Whether a row of `width` clocks that takes so many samples would seem to have `counted` clocks.
pub(super) fn is_alias_of(counted: usize, width: usize, samples: f64) -> bool {
    let folded = width as f64 % samples;
    let seeming = folded.min(samples - folded);
    width > counted + 2 && (seeming - counted as f64).abs() < 2.0
}

/// How far from whole a mean may be, in clocks: for clean edges, and then for skewed probes.
const TOLERANCES: [f64; 2] = [0.05, 0.15];
/// The widths and lines of VESA's 640×480 modes, whose figures are whole at 800 too.
const STANDARD_LINES: [(usize, usize); 3] = [(640, 800), (640, 832), (640, 840)];

/// A line's mean times. Where no clock counts the width, it is a usual one that makes all of these whole.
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
