//! Generates legal captures of a panel from its limits. It knows nothing of measuring.
//!
//! Each bus has a [`Solve`] function, which picks its figures from the [`Limits`] and gives a [`Player`]. `search` calls
//! it repeatedly to come near the typical values. The player then puts the bus's edges on a [`Timeline`].

mod ideal;
mod limits;
mod timeline;

use std::io::{self, Write};

pub(crate) use self::ideal::IdealBus;
use self::limits::TypicalTarget;
pub(crate) use self::limits::{BusPeriods, CycleTiming, Limits, Range, conflict};
pub use self::timeline::CaptureFormat;
use self::timeline::start_writer;
pub(crate) use self::timeline::{FrameSource, Timeline, is_generated, without_table_mark};
use crate::bus::Bus;
use crate::panel::Panel;
use crate::picture::Image;
use crate::support::error::Result;

/// Periods are tried this far apart, and up to so many such steps from the first guess.
const PERIOD_STEP: f64 = 1.02;
const PERIOD_STEPS: i32 = 400;

/// A bus that meets a panel's limits.
pub(crate) struct Synth<'a> {
    bus: &'a Bus,
    format: CaptureFormat,
    step_ps: i64,
    player: Box<dyn Player>,
}

impl<'a> Synth<'a> {
    /// Uses whole nanoseconds where they leave room, and finer steps where they do not.
    pub fn new(panel: &'a Panel, solve: Solve, format: CaptureFormat) -> Result<Self> {
        // A table is judged by the grid that its times show, so one edge is moved to show a fine one.
        let data_lag = if format == CaptureFormat::SaleaeCsv { 1 } else { 0 };
        let in_steps_of = |step_ps| -> Result<Self> {
            let player =
                search(Limits { panel, step_ps, data_lag, periods: None, targets: Vec::new() }, solve)?;
            Ok(Self { bus: &panel.bus, format, step_ps, player })
        };
        let coarsest = if panel.shortest_cycle() >= SLOW_CYCLE_NS { 1000 } else { 100 };
        in_steps_of(coarsest).or_else(|_| in_steps_of(1))
    }

    /// Writes `frames` whole frames, each with the picture that `draw` gives for its number.
    pub fn write(&self, frames: u64, draw: &dyn Fn(u64) -> Image, out: &mut dyn Write) -> io::Result<()> {
        let mut writer = start_writer(self.format, &self.bus.pins, self.step_ps, out)?;
        let mut timeline = Timeline::new(&mut *writer, self.bus.pins.inverted());
        self.player.play(frames, &mut FrameSource::new(self.bus, draw), &mut timeline)
    }
}

/// How far a value may be off its typical one. The first that leaves a legal bus is taken.
const SHARES_OFF: [f64; 4] = [0.0, 0.003, 0.02, 0.1];
/// Whole nanoseconds are fine enough for a clock cycle of at least this, as one is then at most 2 % of it.
const SLOW_CYCLE_NS: f64 = 50.0;

/// Chooses figures within the limits, or names the rows that conflict.
pub(crate) type Solve = fn(&Limits) -> Result<Box<dyn Player>>;

/// The figures of one bus, which can be played.
pub(crate) trait Player: Sync {
    /// Plays `frames` whole frames, with enough before and after them to measure every row.
    fn play(&self, frames: u64, frame_source: &mut FrameSource, timeline: &mut Timeline) -> io::Result<()>;

    fn periods(&self) -> BusPeriods;
}

/// Where two typical values cannot both be met, the earlier row's is kept.
fn search(mut limits: Limits, solve: Solve) -> Result<Box<dyn Player>> {
    let mut best = solve_with_periods(&limits, solve)?;
    for row in limits.panel.rows().iter().filter(|row| row.typical.is_some()) {
        for share_off in SHARES_OFF {
            limits.targets.push(TypicalTarget { row, share_off });
            if let Ok(player) = solve_with_periods(&limits, solve) {
                best = player;
                break;
            }
            limits.targets.pop();
        }
    }
    Ok(best)
}

/// A row in clocks or lines can be converted only once the periods are known. So this solves without such
/// rows, and then with them at the nearest clock period that allows it.
fn solve_with_periods(limits: &Limits, solve: Solve) -> Result<Box<dyn Player>> {
    let without_periods = solve(limits)?;
    if !limits.needs_periods() {
        return Ok(without_periods);
    }
    let at = |period| {
        let with = |line| solve(&Limits { periods: Some(BusPeriods { period, line }), ..limits.clone() });
        with(with(None)?.periods().line)
    };
    let first = without_periods.periods().period;
    let allowed = limits.period();
    let steps = (1..=PERIOD_STEPS).flat_map(|step| [step, -step]);
    let mut periods = steps.map(|step| (first as f64 * PERIOD_STEP.powi(step)).round() as i64);
    at(first).or_else(|conflict| {
        periods.find_map(|period| allowed.holds(period).then(|| at(period).ok())?).ok_or(conflict)
    })
}
