//! `start_up`: every violation lies in the first frame, and later frames are clean.

use crate::explain::{Cause, CauseSearch, as_typed};
use crate::signal::pins::PinSet;
use crate::signal::units::show_moment;
use crate::support::text::counted;
use crate::verdict::Status;

/// One clean frame after one with a fault says nothing of which is the rule.
const FEWEST_CLEAN_FRAMES: u64 = 2;

pub(crate) fn cause(search: &CauseSearch) -> Option<Cause> {
    let findings = search.context.findings;
    let second_frame = findings.second_frame?;
    let line = search.ns(findings.line?.length);
    let clean_frames = findings.complete_frames.saturating_sub(1);
    // A row on no pin in particular, such as the order of the supplies, is there to judge the start.
    let judges_start = search.failing().any(|result| !search.is_on(result.row, PinSet::ALL));
    let last = search.failing().map(|result| result.tally.last_violation.unwrap_or(second_frame)).max()?;
    if judges_start || last > second_frame || clean_frames < FEWEST_CLEAN_FRAMES {
        return None;
    }
    // A line early, so that the second frame's start is in view.
    let from = search.ns(last).max(search.ns(second_frame) - line).ceil();
    let text = format!(
        "Every violation lies in the first frame, and the {} after it have none. If the bus was starting there, \
         turn the display on only once it has settled, and check the rest with --from {}.",
        counted(clean_frames, "frame"),
        as_typed(&show_moment(from)),
    );
    Some(search.cause("start_up", PinSet::NONE, text, |result| result.status == Status::Fail))
}
