//! Tells from what its decoder counts whether a capture is of a TFT, and of what size. Times are in nanoseconds.

use super::bus::{
    COLOURS, ENABLE, FixedPlace, H_ACTIVE, H_BACK_PORCH, H_START, HSYNC_WIDTH, ROLES, V_ACTIVE, V_BACK_PORCH,
    VSYNC_WIDTH, bus,
};
use super::recognise::{enabling, recognise};
use crate::bus::Measure;
use crate::bus::measures::{CLOCK_CYCLE, FRAME_LINES, LINE_CLOCKS, LINE_CYCLE};
use crate::bus::pins::{CLOCK, FRAME, LINE, Pins};
use crate::buses::guess::{BusDetector, BusGuess, Confidence, FEWEST_LINES};
use crate::buses::observed::Observations;
use crate::buses::sizes::usual_widths;
use crate::panel::MAX_SIDE;
use crate::signal::units::Unit::Nanoseconds;
use crate::support::text::list;
use crate::wiring::Proposal;

pub(super) const DETECTOR: BusDetector = BusDetector {
    stand_ins: || vec![bus(1, 1, pins([8; 3]), FixedPlace::default())],
    recognise,
    first_guess,
    measures: &[ROW_TIME, SYNC_TIME, START_TIME],
    refine,
};

const ROW_TIME: Measure = H_ACTIVE.in_unit(Nanoseconds);
const SYNC_TIME: Measure = HSYNC_WIDTH.in_unit(Nanoseconds);
const START_TIME: Measure = H_START.in_unit(Nanoseconds);

fn pins(depths: [u32; 3]) -> Pins {
    let mut pins = Pins::usual(ROLES, &["DCLK", "HSYNC", "VSYNC", "DE", "DISP"]);
    for ((role, name), bits) in COLOURS.iter().zip(["R", "G", "B"]).zip(depths) {
        pins.add_group(role, name, bits);
    }
    pins
}

fn first_guess(proposal: &Proposal) -> Option<BusGuess> {
    let [hsync, vsync, enable] = [LINE, FRAME, ENABLE].map(|pin| proposal.trace(pin));
    let rows = enable.as_ref().map(|enable| enabling(enable, hsync.as_deref()));
    let syncs = [&hsync, &vsync].map(|sync| sync.as_ref().map(|sync| sync.brief()));
    syncs[0].or(rows)?;

    let depths: Vec<Option<u32>> = proposal.pins().groups.iter().map(|group| proposal.bits(group)).collect();
    let deepest = depths.iter().flatten().copied().max().unwrap_or(8);
    let mut pins = pins(std::array::from_fn(|index| depths[index].unwrap_or(deepest)));
    for (pin, pulses) in [(LINE, syncs[0]), (FRAME, syncs[1]), (ENABLE, rows)] {
        pulses.inspect(|pulses| pins.set_active(pin, pulses.is_high));
    }
    let mut guess = BusGuess::new(bus(1, 1, pins, FixedPlace::default()), proposal);
    if rows.is_none() {
        guess.ignored |= ENABLE;
    }
    let shows_frames =
        rows.is_some_and(|rows| rows.pauses() > 0 || (rows.starts_paused() && rows.ends_paused()));
    match syncs {
        [None, None] => follow_enable_alone(&mut guess, None),
        [None, Some(_)] => follow_enable_alone(&mut guess, Some("No HSYNC pulses were found")),
        [Some(_), None] if shows_frames => {
            follow_enable_alone(&mut guess, Some("No VSYNC pulses were found"))
        }
        _ => {}
    }
    Some(guess)
}

fn follow_enable_alone(guess: &mut BusGuess, reason: Option<&str>) {
    let mut pins = guess.bus.pins.clone();
    pins.controls.retain(|control| !(LINE | FRAME).contains(control.pin()));
    guess.bus = bus(guess.bus.width, guess.bus.height, pins, FixedPlace::default());
    guess
        .notes
        .extend(reason.map(|reason| format!("{reason}, so lines and frames are followed by DE alone.")));
}

fn refine(guess: &mut BusGuess, observed: &Observations, given_width: Option<usize>) {
    let has_enable = observed.task.probed.contains(ENABLE);
    if observed.may_miss_lines() && has_enable {
        return follow_enable_alone(guess, Some("HSYNC's pulse lasts a sample or less and may be missed"));
    }
    let side = |measure| {
        Some(observed.values(measure)?.commonest()?.value as usize)
            .filter(|side| (1..=MAX_SIDE).contains(side))
    };
    let frame_lines = side(FRAME_LINES);
    // DE marks no rows where it pulses on every line.
    let height = side(V_ACTIVE).filter(|&rows| Some(rows) != frame_lines);
    let counted = side(H_ACTIVE).filter(|_| observed.has_clock());
    let times = LineTimes::new(observed);
    if let (Some(counted), Some(times)) = (counted, &times)
        && times.shows_an_alias(counted, height, given_width)
    {
        return guess.drop_clock();
    }

    let mut notes = Vec::new();
    if let Some((given, counted)) = given_width.zip(counted).filter(|(given, counted)| given != counted) {
        notes.push(format!("--width {given} is set aside: DE is active for {counted} clocks."));
    }
    let width = counted.or(given_width).or_else(|| times?.guess_width(height?, &mut notes));
    let rows = observed.values(H_ACTIVE).map_or(0, |rows| rows.count());
    if counted.is_some_and(|clocks| observed.findings.pins.rises[ENABLE] > rows * (clocks as u64 / 2).max(2))
    {
        notes.push("DE switches with every clock of a row, as if it were gated by the clock.".to_owned());
    }
    let mut pins = guess.bus.pins.clone();
    let suits_other_edge = observed.suits_other_edge();
    if suits_other_edge == Some(true) {
        pins.set_active(CLOCK, pins.inverted().contains(CLOCK));
    }
    let line_clocks = side(LINE_CLOCKS).filter(|_| observed.has_clock());
    guess.bus = bus(
        width.or(line_clocks).unwrap_or(1),
        height.or(frame_lines).unwrap_or(1),
        pins,
        FixedPlace::default(),
    );
    guess.has_width = width.is_some();
    guess.has_height = height.is_some();
    guess.has_size = guess.has_width && guess.has_height;
    guess.has_edge = suits_other_edge.is_some();
    guess.size_notes = notes;
    weigh(guess, observed);
}

fn weigh(guess: &mut BusGuess, observed: &Observations) {
    // A row keeps its place in its line and leaves room for HSYNC's pulse, which a PWM beside a divided clock does not.
    let room = observed.steady(LINE_CYCLE).map(|line| line - observed.steady(SYNC_TIME).unwrap_or(0));
    let wanders = observed.has_clock()
        && observed.values(H_BACK_PORCH).is_some()
        && observed.steady(H_BACK_PORCH).is_none();
    let has_rows = !wanders && observed.steady(ROW_TIME).is_some_and(|row| Some(row) <= room);
    let rows = observed.steady(V_ACTIVE).unwrap_or(0);
    let counts = [LINE_CLOCKS, H_ACTIVE, FRAME_LINES, V_ACTIVE, VSYNC_WIDTH, V_BACK_PORCH];
    // The pixels of a gradient may spell a few commands, but neither a strobe nor an STN's clock runs on through blanking.
    let has_blank =
        |total, active| observed.steady(active).is_some() && observed.steady(total) > observed.steady(active);
    let usual = |measure| observed.values(measure)?.usual(observed.task.resolution);
    let cycles_a_line = usual(LINE_CYCLE).zip(usual(CLOCK_CYCLE)).map(|(line, cycle)| line / cycle);
    let runs_on = cycles_a_line
        .zip(observed.steady(LINE_CLOCKS))
        .is_some_and(|(cycles, clocks)| cycles < clocks as f64 + 1.0);
    let confidence = match has_rows {
        true if runs_on && has_blank(LINE_CLOCKS, H_ACTIVE) && has_blank(FRAME_LINES, V_ACTIVE) => {
            Confidence::Exclusive
        }
        true => Confidence::Likely,
        false => Confidence::Possible,
    };
    if observed.task.bus.pins.has(LINE) {
        // Less than a frame from VSYNC to VSYNC may still show a picture's end or start.
        let has_blanking =
            has_rows && observed.steady(V_BACK_PORCH) >= Some(0) && observed.steady(FRAME_LINES).is_none();
        return guess.weigh_as_raster(
            observed,
            &counts,
            usize::from(has_rows) + usize::from(has_blanking),
            confidence,
        );
    }
    // A remote control's carrier comes in bursts too, but rests for as long as it runs.
    let is_mostly_picture =
        rows >= FEWEST_LINES && observed.steady(FRAME_LINES).is_some_and(|lines| 2 * lines <= 3 * rows);
    let repeats = observed.values(FRAME_LINES).is_some_and(|frames| frames.count() > 1);
    guess.weigh_as_raster(observed, &counts, usize::from(has_rows && repeats), confidence);
    // A serial bus's clock rests while its select does.
    let is_serial = observed.has_clock() && observed.steady(LINE_CLOCKS) <= observed.steady(H_ACTIVE);
    if !guess.named.contains(ENABLE) && (is_serial || !is_mostly_picture) {
        guess.confidence = guess.confidence.min(Confidence::Unproven);
    }
}

/// Whether a row of `width` clocks that takes so many samples would seem to have `counted` clocks.
fn is_alias_of(counted: usize, width: usize, samples: f64) -> bool {
    let folded = width as f64 % samples;
    let seeming = folded.min(samples - folded);
    width > counted + 2 && (seeming - counted as f64).abs() < 2.0
}

/// How far from whole a mean may be, in clocks: for clean edges, and then for skewed probes.
const TOLERANCES: [f64; 2] = [0.05, 0.15];
/// The widths and lines of VESA's 640×480 modes, whose figures are whole at 800 too.
const STANDARD_LINES: [(usize, usize); 3] = [(640, 800), (640, 832), (640, 840)];

/// A line's mean times. Where no clock counts the width, it is a usual one that makes all of these whole.
struct LineTimes {
    active: f64,
    line: f64,
    /// With HSYNC, its pulse and the time from that to the first pixel.
    others: Vec<f64>,
    sample: f64,
    /// How far off a mean may be, since the samples fall at only some phases of a line.
    bias: f64,
}

impl LineTimes {
    fn new(observed: &Observations) -> Option<Self> {
        let resolution = observed.task.resolution;
        let mean = |measure| observed.values(measure)?.usual(resolution);
        let sample = resolution.period_ns();
        let line = mean(LINE_CYCLE)?;
        // The samples catch only some pulses that are this brief, and those at one phase.
        let sync = mean(SYNC_TIME).filter(|&sync| sync > 1.5 * sample);
        let others = sync.into_iter().chain(sync.and(mean(START_TIME))).collect();
        // Over all the rows, the error of the mean line would itself add up to a sample.
        let lines = observed.values(ROW_TIME)?.count().div_ceil(16) as usize;
        Some(Self { active: mean(ROW_TIME)?, line, others, sample, bias: bias(line, lines, sample) })
    }

    /// An alias keeps step with the lines where the sampling does. An odd width gives it away then.
    fn shows_an_alias(&self, counted: usize, height: Option<usize>, given_width: Option<usize>) -> bool {
        if self.sample == 0.0 || height.is_some_and(|height| usual_widths(height).contains(&counted)) {
            return false;
        }
        let likely = given_width
            .map_or_else(|| height.map_or(Vec::new(), |height| self.widths(height)), |given| vec![given]);
        likely.iter().any(|&width| is_alias_of(counted, width, self.active / self.sample))
    }

    /// The usual widths for this height that fit best, the likeliest first.
    fn widths(&self, height: usize) -> Vec<usize> {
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
    fn guess_width(&self, height: usize, notes: &mut Vec<String>) -> Option<usize> {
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
