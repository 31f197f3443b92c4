//! All that the causes of a bus are worked out from.

use super::outcome::Outcome;
use super::trials::Trials;
use crate::bus::pins::{Class, SHORTER_PHASE};
use crate::explain::causes::cause::Cause;
use crate::explain::context::CheckContext;
use crate::panel::Row;
use crate::signal::pins::{Pin, PinSet};
use crate::signal::time::Ticks;
use crate::support::text::shell_word;
use crate::verdict::{RowResult, Status};

pub(crate) struct CauseSearch<'a> {
    pub context: CheckContext<'a>,
    /// That of the whole capture, as it is wired.
    pub outcome: Outcome,
    /// The results that count towards the verdict.
    pub counted: Vec<&'a RowResult<'a>>,
    pub trials: &'a dyn Trials,
    /// Each connected pin's name, and its channel as `--map` takes it.
    pub channels: &'a [(String, String)],
    /// The first and the last time that was checked.
    pub start_ns: f64,
    pub end_ns: f64,
    /// The unit of time of a simulation's dump.
    pub tick_ns: Option<f64>,
}

impl<'a> CauseSearch<'a> {
    pub(super) fn failing(&self) -> impl Iterator<Item = &'a RowResult<'a>> {
        self.counted.iter().copied().filter(|result| result.status == Status::Fail)
    }

    /// The results that fail, warn or are left open.
    pub(super) fn troubled(&self) -> impl Iterator<Item = &'a RowResult<'a>> {
        self.counted.iter().copied().filter(|result| result.status.needs_attention())
    }

    pub(super) fn is_on(&self, row: &Row, pins: impl Into<PinSet>) -> bool {
        self.context.panel.bus.pins_of(row.measure).meets(pins)
    }

    /// The clock and the control lines that have a channel.
    pub(super) fn timing_pins(&self) -> PinSet {
        self.context.panel.bus.pins.of_class(Class::Timing) & self.context.task.probed
    }

    pub(super) fn ns(&self, ticks: Ticks) -> f64 {
        self.context.task.resolution.timebase.ns(ticks)
    }

    /// Whether the samples are so far apart that a sound clock may look slow, or still.
    pub(super) fn may_miss_clocks(&self) -> bool {
        let CheckContext { panel, findings, task, .. } = self.context;
        // A line is rarely over twice as long as its picture.
        let most_clocks = 2.0 * panel.bus.row_clocks() as f64;
        let by_line = findings.line.map_or(0.0, |line| self.ns(line.length) / most_clocks);
        task.resolution.period_ns() > SHORTER_PHASE * panel.shortest_cycle().max(by_line)
    }

    /// A cause on these pins, of the troubled rows that `follows` picks.
    pub(super) fn cause(
        &self,
        id: &'static str,
        pins: impl Into<PinSet>,
        text: String,
        follows: impl Fn(&RowResult) -> bool,
    ) -> Cause {
        let mut cause = Cause::new(id, text);
        cause.pins = self.context.panel.bus.pins.names(pins);
        cause.checks =
            self.troubled().filter(|result| follows(result)).map(|result| result.row.id.clone()).collect();
        cause
    }

    /// The flag that gives a pin the channel of `source`.
    pub(super) fn map_flag(&self, pin: Pin, source: Pin, inverts: bool) -> String {
        let source = self.context.name(source);
        let channel =
            self.channels.iter().find(|(name, _)| *name == source).map_or("", |(_, channel)| channel);
        let channel = match channel.strip_prefix('!') {
            _ if !inverts => channel.to_owned(),
            Some(upright) => upright.to_owned(),
            None => format!("!{channel}"),
        };
        format!("--map {}", shell_word(&format!("{}={channel}", self.context.name(pin))))
    }
}
