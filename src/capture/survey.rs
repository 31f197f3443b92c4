//! How channels switch, whatever they are wired to: for `inspect`, and for telling pins by behaviour.

use std::ops::ControlFlow;

use super::stream::{Pass, Summary};
use super::{Capture, Channel, Chunk, Kind, Selection};
use crate::signal::levels::{Levels, Reading};
use crate::signal::pins::{Pin, PinSet};
use crate::signal::swing::{Dwell, Swing};
use crate::signal::time::Ticks;
use crate::support::error::Result;
use crate::support::order::{InOrder, Ticket};

const KEPT_EDGES: usize = 1 << 15;
/// A voltage that moves less than this is taken as flat.
const LEAST_SWING_VOLTS: f64 = 0.1;

/// What one channel did.
#[derive(Clone, Default)]
pub(crate) struct Activity {
    /// Changes from one defined value to another.
    pub edges: u64,
    pub starts_high: bool,
    /// The times of the first edges.
    pub times: Vec<Ticks>,
    pub swing: Option<Swing>,
    last: Option<f32>,
}

impl Activity {
    fn observe(&mut self, time: Ticks, value: f32, kept: usize) {
        match self.last.replace(value) {
            None => self.starts_high = value != 0.0,
            Some(last) if last == value => {}
            Some(_) => {
                self.edges += 1;
                if self.times.len() < kept {
                    self.times.push(time);
                }
            }
        }
    }

    /// A reading as a value to observe: a voltage counts once it is well past the middle of its swing.
    fn value(&self, volts: f32) -> Option<f32> {
        let Some(swing) = self.swing else { return Some(volts).filter(|value| !value.is_nan()) };
        match (f64::from(volts) - swing.low) / swing.size() {
            _ if swing.size() < LEAST_SWING_VOLTS => None,
            share if share > 0.7 => Some(1.0),
            share if share < 0.3 => Some(0.0),
            _ => None,
        }
    }
}

/// One pass's progress through some channels.
struct Tour<'a> {
    levels: Vec<&'a mut Activity>,
    lanes: Vec<&'a mut Activity>,
    previous: Levels,
    /// The number of edges of one channel after which to stop, if not the whole capture is wanted.
    enough: Option<u64>,
    stop: Option<Ticks>,
}

impl Tour<'_> {
    fn visit(&mut self, chunk: &Chunk) -> ControlFlow<()> {
        let kept = if self.enough.is_some() { KEPT_EDGES } else { 0 };
        let used = PinSet::row(0, self.levels.len());
        for instant in chunk.instants.iter().filter(|instant| !instant.levels.is_gap()) {
            if self.stop.is_some() {
                break;
            }
            let changed = instant.levels.changed(self.previous) - instant.levels.undefined & used;
            for pin in changed.iter() {
                let slot = pin.index();
                self.levels[slot].observe(
                    instant.time,
                    f32::from(u8::from(instant.levels.is_high(pin))),
                    kept,
                );
                self.stop =
                    self.stop.or((Some(self.levels[slot].edges) == self.enough).then_some(instant.time));
            }
            self.previous = instant.levels;
        }
        for (activity, lane) in self.lanes.iter_mut().zip(&chunk.lanes) {
            for &Reading { time, volts } in
                lane.iter().filter(|reading| self.stop.is_none_or(|stop| reading.time <= stop))
            {
                activity.value(volts).into_iter().for_each(|value| activity.observe(time, value, kept));
            }
        }
        if self.stop.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Capture {
    /// The activity of these channels: in the whole capture, or until one has had `enough` edges.
    pub fn survey(
        &self,
        channels: &[&Channel],
        enough: Option<u64>,
        pass: &Pass,
    ) -> Result<(Vec<Activity>, Summary)> {
        let mut activities = vec![Activity::default(); channels.len()];
        let (mut levels, mut lanes) = (Vec::new(), Vec::new());
        for pair in channels.iter().copied().zip(&mut activities) {
            match pair.0.kind {
                Kind::Level => levels.push(pair),
                Kind::Vector { .. } | Kind::Volts => lanes.push(pair),
                Kind::Other => {}
            }
        }
        self.find_swings(&mut lanes, pass)?;

        let mut pass = *pass;
        loop {
            let batch: Vec<_> = levels.drain(..levels.len().min(Pin::COUNT)).collect();
            let mut selection =
                Selection { lanes: lanes.iter().map(|lane| lane.0.signal).collect(), ..Selection::default() };
            batch
                .iter()
                .enumerate()
                .for_each(|(slot, (channel, _))| selection.tap(channel.signal, 0, Pin::number(slot).alone()));
            let tour = InOrder::new(Tour {
                levels: batch.into_iter().map(|pair| pair.1).collect(),
                lanes: lanes.drain(..).map(|pair| pair.1).collect(),
                previous: Levels::new(PinSet::NONE, PinSet::ALL),
                enough,
                stop: None,
            });
            let keep_of_pipe = if levels.is_empty() { pass.keep_of_pipe } else { u64::MAX };
            let visit = |chunk: &Chunk, ticket: Ticket, (): &mut ()| {
                Ok(tour.in_turn(ticket, |tour| tour.visit(chunk)))
            };
            let summary = self.stream(&selection, &Pass { keep_of_pipe, ..pass }, visit)?;
            // Later batches cover no more time than this one did.
            pass.window.to = tour.into_inner().stop.or(pass.window.to);
            if levels.is_empty() {
                drop((levels, lanes));
                return Ok((activities, summary));
            }
        }
    }

    fn find_swings(&self, lanes: &mut [(&Channel, &mut Activity)], pass: &Pass) -> Result<()> {
        let mut voltages: Vec<_> = lanes.iter_mut().filter(|lane| lane.0.kind == Kind::Volts).collect();
        if voltages.is_empty() {
            return Ok(());
        }
        let selection =
            Selection { lanes: voltages.iter().map(|lane| lane.0.signal).collect(), ..Selection::default() };
        let dwells =
            InOrder::new(voltages.iter().map(|_| Dwell::new(self.header.holds_values)).collect::<Vec<_>>());
        let summary = self.stream(
            &selection,
            &Pass { keep_of_pipe: u64::MAX, ..*pass },
            |chunk, ticket, (): &mut ()| {
                dwells.in_turn(ticket, |dwells| {
                    dwells.iter_mut().zip(&chunk.lanes).for_each(|(dwell, lane)| dwell.add(lane))
                });
                Ok(ControlFlow::Continue(()))
            },
        )?;
        let end = summary.span.map_or(Ticks::ZERO, |span| span.1);
        for (lane, mut dwell) in voltages.iter_mut().zip(dwells.into_inner()) {
            lane.1.swing = dwell.swing(end);
        }
        Ok(())
    }
}
