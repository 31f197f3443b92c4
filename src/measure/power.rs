//! The order of power-on and power-off: supply, inputs, contrast voltage, display; and back.

use super::Setup;
use super::clock::{Event, INPUTS};
use super::sample::Sample;
use super::tally::Recorder;
use crate::measure::legacy::Measure;
use crate::measure::legacy::pins::{CLOCK, DISPLAY, LINE, Role};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;

/// Where LOAD's cycle is unknown, inputs that rest this long have stopped.
const LONGEST_REST_NS: f64 = 200_000.0;

/// One captured part of the sequence.
#[derive(Clone, Copy)]
struct Stage {
    slots: PinSet,
    is_on: bool,
    /// When it last switched, if in the capture.
    since: Option<Ticks>,
    /// When it switched ahead of its turn, while the neighbour that should have gone first has yet to.
    ahead: Option<Ticks>,
}

pub(super) struct Power {
    stages: Vec<Stage>,
    start: Ticks,
    /// The last edge of any input.
    active: Option<Ticks>,
    load_fell: Option<Ticks>,
    longest_rest: Ticks,
    /// When the stage after the inputs went off, which they must outlast.
    released: Option<(Ticks, PinSet)>,
}

impl Power {
    pub fn new(setup: &Setup, first: &Event) -> Self {
        let probed = setup.captured - setup.tied;
        // A data line alone may rest for a long time on a running bus.
        let is_probed = |&slots: &PinSet| probed.meets(if slots == INPUTS { CLOCK | LINE } else { slots });
        let stage = |slots| Stage {
            slots,
            is_on: slots != INPUTS && first.after.is_high(slots),
            since: None,
            ahead: None,
        };
        let stages = [Role::Supply.slot(), INPUTS, Role::Contrast.slot(), DISPLAY]
            .into_iter()
            .filter(is_probed)
            .map(stage)
            .collect();
        Self {
            stages,
            start: first.time,
            active: None,
            load_fell: None,
            longest_rest: setup.timebase.ticks(LONGEST_REST_NS),
            released: None,
        }
    }

    pub fn event(&mut self, event: &Event, recorder: &mut Recorder) {
        let has_input = event.after.edges_from(event.before).meets(INPUTS);
        self.active = self.active.max(event.active).max(has_input.then_some(event.time));
        if event.falls(LINE)
            && let Some(previous) = self.load_fell.replace(event.time)
        {
            self.longest_rest = event.time - previous;
        }
        for index in 0..self.stages.len() {
            let stage = &mut self.stages[index];
            if stage.slots == INPUTS && has_input && !stage.is_on
                || stage.slots != INPUTS && event.rises(stage.slots)
            {
                self.switch_on(index, event, recorder);
            } else if stage.slots != INPUTS && event.before.is_undefined(stage.slots) {
                stage.is_on = event.after.is_high(stage.slots);
            }
        }
        for index in (0..self.stages.len()).rev() {
            if self.stages[index].slots != INPUTS && event.falls(self.stages[index].slots) {
                self.switch_off(index, event, recorder);
            }
        }
    }

    fn switch_on(&mut self, index: usize, event: &Event, recorder: &mut Recorder) {
        let slots = self.stages[index].slots;
        if self.released.is_some_and(|released| released.1 == slots) || slots == Role::Supply.slot() {
            self.judge_release(event.time, recorder);
        }
        if slots != INPUTS {
            // These were on before the capture began, and so before this one.
            for later in self.stages[index + 1..].iter().filter(|later| later.is_on && later.since.is_none())
            {
                step(event.time, self.start, slots | later.slots, recorder);
            }
        }
        self.switch(index, true, index.checked_sub(1), index + 1, event, recorder);
    }

    fn switch_off(&mut self, index: usize, event: &Event, recorder: &mut Recorder) {
        let slots = self.stages[index].slots;
        if index > 0 && self.stages[index - 1].slots == INPUTS {
            self.released = Some((event.time, slots));
        }
        if let Some(inputs) = self.stages.get_mut(index + 1).filter(|next| next.slots == INPUTS) {
            // The supply is going, so the inputs must be at rest. An edge after this finds it off.
            (inputs.is_on, inputs.since) = (false, self.active);
        }
        self.switch(index, false, Some(index + 1), index.wrapping_sub(1), event, recorder);
    }

    /// Switches a stage that should go after `leader` and before `follower`.
    fn switch(
        &mut self,
        index: usize,
        is_on: bool,
        leader: Option<usize>,
        follower: usize,
        event: &Event,
        recorder: &mut Recorder,
    ) {
        let (stage, mut ahead) = (self.stages[index], None);
        match leader.and_then(|leader| self.stages.get(leader)) {
            Some(leader) if leader.is_on != is_on => ahead = Some(event.leaves),
            Some(&Stage { since: Some(since), slots, .. }) => {
                step(since, event.leaves, stage.slots | slots, recorder)
            }
            _ => {}
        }
        // It has switched back before its neighbour ever followed.
        self.judge_ahead(index, event.time, recorder);
        if let Some(follower) = self.stages.get_mut(follower).filter(|follower| follower.is_on == is_on) {
            follower
                .ahead
                .take()
                .into_iter()
                .for_each(|early| step(event.time, early, stage.slots | follower.slots, recorder));
        }
        self.stages[index] = Stage { is_on, since: Some(event.time), ahead, ..stage };
    }

    fn judge_ahead(&self, index: usize, now: Ticks, recorder: &mut Recorder) {
        let stage = self.stages[index];
        let Some(early) = stage.ahead else { return };
        let leader = self.stages[if stage.is_on { index - 1 } else { index + 1 }];
        match leader.since.zip(self.active).filter(|_| stage.slots == INPUTS) {
            Some((supply_off, last_edge)) => {
                step(last_edge, supply_off, stage.slots | leader.slots, recorder)
            }
            None => step(now, early, stage.slots | leader.slots, recorder),
        }
    }

    /// The inputs' last edge is known only once they have rested for longer than a running bus does.
    fn judge_release(&mut self, now: Ticks, recorder: &mut Recorder) {
        let Some(((released, slots), active)) = self.released.take().zip(self.active) else { return };
        let is_unpowered = self.stages.iter().any(|stage| stage.slots == Role::Supply.slot() && !stage.is_on);
        if active >= released || is_unpowered || now - active > self.longest_rest {
            step(released, active, slots | INPUTS, recorder);
        }
    }

    pub fn finish(mut self, now: Ticks, recorder: &mut Recorder) {
        self.judge_release(now, recorder);
        (0..self.stages.len()).for_each(|index| self.judge_ahead(index, now, recorder));
    }
}

/// Records that what happened at `second` should have come after what happened at `first`.
fn step(first: Ticks, second: Ticks, pins: PinSet, recorder: &mut Recorder) {
    recorder.record(Measure::PowerSequence, Sample::interval(first, second).on(pins));
}
