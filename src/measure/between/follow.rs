//! Follows the edges of one chunk, knowing nothing of those before it.

use super::mark::{Counts, Mark};
use crate::bus::pins::CLOCK;
use crate::bus::{Between, Edge, Measure, Way};
use crate::measure::clock::Transition;
use crate::measure::echoes::Echoes;
use crate::measure::observer::{Observer, Recorder};
use crate::measure::task::Task;
use crate::signal::levels::{Instant, Levels};
use crate::signal::pins::PinSet;
use crate::signal::units::Unit;

/// The `from` edge that waits for its `to` edge.
#[derive(Clone, Copy)]
pub(super) enum Start {
    /// Whichever the earlier chunks leave.
    Inherited,
    None,
    At(Mark),
}

/// One measure's way through a chunk.
pub(super) struct Track {
    measure: Measure,
    between: Between,
    pins: PinSet,
    /// The `to` edge that came while the start was inherited.
    pub first_end: Option<Mark>,
    pub start: Start,
}

/// What a chunk leaves to be joined to its neighbours.
#[derive(Default)]
pub(in crate::measure) struct Loose {
    /// One for each measure, or none at all.
    pub(super) tracks: Vec<Track>,
    pub(super) counts: Counts,
}

/// One instant at which a watched pin changes.
struct Change {
    before: Levels,
    after: Levels,
    mark: Mark,
    /// The pins that give a clock or a line here, in a sampled capture.
    counted_clock: PinSet,
    counted_line: PinSet,
}

/// Shows the observer each interval that lies wholly in these transitions, which follow the levels `before`.
pub(in crate::measure) fn follow<T: Transition>(
    measures: &[Measure],
    mut before: Levels,
    transitions: &[T],
    task: &Task,
    observer: &mut dyn Observer,
    is_fast: bool,
) -> Loose {
    let mut tracks: Vec<Track> = measures.iter().filter_map(|&measure| Track::new(measure)).collect();
    if tracks.is_empty() {
        return Loose::default();
    }
    let watched: PinSet = tracks.iter().map(|track| track.pins).collect();
    let mut echoes = Echoes::new(is_fast);
    let mut recorder = Recorder { gauge: task.gauge, observer };
    let mut counts = Counts::default();
    let doubtful = if task.gauge.is_sampled() { PinSet::ALL } else { PinSet::NONE };
    for &transition in transitions {
        let Instant { time, levels: after } = transition.arrival();
        let before = std::mem::replace(&mut before, after);
        if before.is_gap() || after.is_gap() {
            for track in &mut tracks {
                track.start = Start::None;
            }
            continue;
        }
        let edges = after.edges_from(before);
        let clock = edges & before.high & CLOCK;
        let line = match task.bus.line_edge {
            Some(Edge::Rise(pin)) => edges & after.high & pin,
            Some(Edge::Fall(pin)) => edges & before.high & pin,
            None => PinSet::NONE,
        };
        counts.clocks += i64::from(!clock.is_empty());
        counts.lines += i64::from(!line.is_empty());
        let changed = after.changed(before);
        if !changed.meets(watched) {
            continue;
        }
        let mark = Mark { time, leaves: transition.leaves(), counts, is_tied: false };
        let change =
            Change { before, after, mark, counted_clock: clock & doubtful, counted_line: line & doubtful };
        for track in tracks.iter_mut().filter(|track| changed.meets(track.pins)) {
            track.take(&change, &mut echoes, &mut recorder);
        }
    }
    echoes.finish(&mut recorder);
    Loose { tracks, counts }
}

impl Track {
    fn new(measure: Measure) -> Option<Self> {
        let between = measure.between?;
        Some(Self { measure, between, pins: between.pins(), first_end: None, start: Start::Inherited })
    }

    #[inline]
    fn take(&mut self, change: &Change, echoes: &mut Echoes, recorder: &mut Recorder) {
        let Change { before, after, .. } = *change;
        let starting = self.between.from.fired(before, after);
        let ending = self.between.to.fired(before, after);
        // An edge that is both ends one interval, and then starts the next.
        let starts_first = !starting.is_empty() && !starting.meets(ending);
        if starts_first {
            self.start = Start::At(self.mark(change, starting));
        }
        if !ending.is_empty() {
            let end = self.mark(change, ending);
            match std::mem::replace(&mut self.start, Start::None) {
                Start::At(start) => {
                    _ = echoes.record(&self.measure, &start.sample_to(end, self.measure), recorder)
                }
                Start::Inherited => self.first_end = Some(end),
                Start::None => {}
            }
        }
        if starting.meets(ending) {
            self.start = Start::At(self.mark(change, starting));
        } else if starting.is_empty() && self.may_miss_an_edge(after) {
            self.start = Start::None;
        }
    }

    /// A pin that rises or falls may do so unseen while it has no level.
    fn may_miss_an_edge(&self, levels: Levels) -> bool {
        [self.between.from, self.between.to]
            .iter()
            .any(|trigger| trigger.way != Way::Changes && levels.is_undefined(trigger.pins()))
    }

    fn mark(&self, change: &Change, own: PinSet) -> Mark {
        let counted =
            if self.measure.unit == Unit::Lines { change.counted_line } else { change.counted_clock };
        Mark { is_tied: !(counted - own).is_empty(), ..change.mark }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bus::pins::{FRAME, LINE};
    use crate::bus::{Bus, Trigger};
    use crate::measure::tests::{BUS, Log, ns, task};

    #[test]
    fn an_interval_is_counted_in_each_unit_and_a_tie_at_one_end_leaves_doubt() {
        // FRM is high from 100 to 600 ns. It rises with LOAD, and falls with CP.
        let highs =
            [FRAME | LINE, FRAME | CLOCK, FRAME | LINE, FRAME | CLOCK, FRAME | CLOCK | LINE, LINE.alone()];
        let instants: Vec<_> = (1..)
            .zip(highs)
            .map(|(at, high)| Instant { time: ns(100 * at), levels: Levels::at(high, true) })
            .collect();
        let pulse =
            Measure::from_edge_to_edge("x", Between { from: Trigger::rise(FRAME), to: Trigger::fall(FRAME) });
        for (period, edge, unit, expected) in [
            (0, Edge::Fall(LINE), Unit::Hertz, "x 2000000"),
            (0, Edge::Fall(LINE), Unit::Clocks, "x 2"),
            (10, Edge::Fall(LINE), Unit::Clocks, "x 2 in 1..3"),
            (10, Edge::Fall(LINE), Unit::Lines, "x 2"),
            (10, Edge::Rise(LINE), Unit::Lines, "x 2 in 1..3"),
        ] {
            let bus = Bus { line_edge: Some(edge), ..BUS.clone() };
            let task = Task { bus: &bus, ..task(period) };
            let mut log = Log::default();
            follow(&[pulse.in_unit(unit)], Levels::default(), &instants, &task, &mut log, false);
            assert_eq!(log.text(), expected, "{edge:?} in {unit:?}");
        }
    }
}
