//! Drops the evidence that the page has no room for as the captures come, so that it does not pile up in memory.

use super::drawn_sheet::{Detail, DrawnSheet};
use super::page::MAX_BYTES;
use super::pictures::reduce_all;
use crate::report::evidence::Evidence;
use crate::report::model::{CaptureReport, DrawnBytes};

/// Call it once after each capture is added. For each row, `deciding` has the capture that a combined table would show.
pub(crate) fn trim_evidence(captures: &mut [CaptureReport], deciding: &[usize], bytes: &mut DrawnBytes) {
    let Some(latest) = captures.last() else { return };
    let drawn = DrawnSheet::new(latest.sheet(), Detail::AllRows);
    bytes.all_rows += drawn.bytes(Detail::AllRows);
    bytes.rows_needing_attention += drawn.bytes(Detail::RowsNeedingAttention);

    reduce_all(captures);
    if bytes.all_rows <= MAX_BYTES {
        return;
    }
    let has_room_for_some = bytes.rows_needing_attention <= MAX_BYTES;
    for (index, capture) in captures.iter_mut().enumerate() {
        for (check, &deciding) in capture.checks.iter_mut().zip(deciding) {
            let may_be_drawn = index == deciding || (has_room_for_some && check.status.needs_attention());
            if !may_be_drawn {
                check.evidence = Evidence::default();
            }
        }
    }
}
