//! How voltages are read where no datasheet gives thresholds.

use crate::job::source::OpenCapture;
use crate::measure::VoltagePin;
use crate::signal::pins::Pin;
use crate::support::error::Result;
use crate::wiring::Wiring;

/// The shares of a voltage's swing at which it counts as low and as high.
const LOW_SHARE: f64 = 0.3;
const HIGH_SHARE: f64 = 0.7;

/// The thresholds are shares of the widest swing among the pins.
pub(super) fn voltages(source: &OpenCapture, wiring: &Wiring, lanes: &[Pin]) -> Result<Vec<VoltagePin>> {
    if lanes.is_empty() {
        return Ok(Vec::new());
    }
    let channels: Vec<_> = lanes.iter().filter_map(|&pin| wiring.channel(pin)).collect();
    let activities = source.survey(&channels)?;
    let swings = activities.iter().filter_map(|activity| activity.swing);
    let widest = swings.max_by(|one, other| one.size().total_cmp(&other.size()));
    let level = |share: f64| widest.map_or(0.0, |swing| swing.low + share * swing.size());
    let voltage = |&pin: &Pin| VoltagePin {
        pin,
        low: level(LOW_SHARE),
        high: level(HIGH_SHARE),
        supply: level(1.0),
        rated: level(1.0),
        swing: None,
        rail: level(1.0),
        is_supply_probed: false,
        steady: Default::default(),
    };
    Ok(lanes.iter().map(voltage).collect())
}
