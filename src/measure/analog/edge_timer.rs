//! Rise and fall times between points of a signal's own swing, such as 10 and 90 %, in place of the thresholds.

use super::follower::{Slope, VoltageChange, VoltageFollower, VoltageState};
use crate::bus::Measure;
use crate::bus::measures::{CLOCK_RISE, INPUT_RISE, RISE_TIME};
use crate::measure::counts::ValueCounts;
use crate::measure::measurement::RawValue;
use crate::measure::observer::Recorder;
use crate::measure::task::{Task, VoltagePin};
use crate::signal::levels::Reading;

/// Follows one pin a second time, with those points as its thresholds.
pub(super) struct EdgeTimer {
    measure: Measure,
    times_rises: bool,
    /// The pin's place among a chunk's lanes.
    index: usize,
    lane: VoltageFollower,
}

impl EdgeTimer {
    /// One for each probed pin of the measure, if that has such points.
    pub fn all(measure: Measure, task: &Task) -> Vec<Self> {
        let Some(points) = measure.swing_points else { return Vec::new() };
        let times_rises = [CLOCK_RISE, INPUT_RISE, RISE_TIME].iter().any(|rise| rise.name == measure.name);
        let mut timers = Vec::new();
        for (index, &voltage) in task.voltages.iter().enumerate() {
            // A pin that does not reach both of its levels has only noise for a swing.
            if let Some(swing) =
                voltage.swing.filter(|swing| swing.low <= voltage.low && swing.high >= voltage.high)
                && task.bus.pins_of(measure).contains(voltage.pin)
            {
                let volts = |percent: u8| swing.low + f64::from(percent) / 100.0 * swing.size();
                let voltage = VoltagePin { low: volts(points.lower), high: volts(points.upper), ..voltage };
                timers.push(Self { measure, times_rises, index, lane: VoltageFollower::new(voltage, task) });
            }
        }
        timers
    }

    pub fn read(&mut self, lanes: &[Vec<Reading>], recorder: &mut Recorder) {
        let Some(readings) = lanes.get(self.index) else { return };
        // The pin's own lane measures its levels.
        self.lane.read(
            readings,
            &mut Recorder { resolution: recorder.resolution, observer: &mut ValueCounts::new(&[]) },
        );
        for VoltageChange { time, pin, state, slope, .. } in self.lane.changes.drain(..) {
            if let (VoltageState::Level { is_high }, Some(Slope { from, slack })) = (state, slope)
                && is_high == self.times_rises
            {
                recorder.record(self.measure, RawValue { slack, ..RawValue::interval(from, time) }.on(pin));
            }
        }
    }
}
