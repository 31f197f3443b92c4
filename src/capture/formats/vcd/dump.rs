//! What a dump's header tells of its body, and where a pass leads each signal.

use super::ids::Ids;
use crate::capture::formats::declarations::DumpTimes;
use crate::capture::formats::route::Route;
use crate::capture::selection::Selection;
use crate::capture::stream::BodyStart;

pub(super) struct VcdDump {
    pub start: BodyStart,
    pub ids: Ids,
    pub axis: DumpTimes,
}

/// A dump may have a million signals, so those that are not selected share one route.
pub(super) struct Routes {
    /// For each signal, the number of its route.
    pub numbers: Vec<u16>,
    pub list: Vec<Route>,
}

impl Routes {
    /// The number of the route that leads nowhere.
    pub const NOWHERE: u16 = 0;

    pub fn new(dump: &VcdDump, selection: &Selection) -> Self {
        let selection = dump.axis.with_gaps(selection);
        let mut numbers = vec![Self::NOWHERE; dump.ids.count()];
        let mut list = vec![Route::default()];
        for signal in selection.signals() {
            numbers[signal as usize] = list.len() as u16;
            list.push(Route::of(signal, &selection));
        }
        Self { numbers, list }
    }

    pub fn of(&self, signal: u32) -> &Route {
        &self.list[usize::from(self.numbers[signal as usize])]
    }
}
