//! A built-in panel's twins: the same panel driven in another mode, such as `at070tn92-de` for `at070tn92`.

use super::panels::built_in_ids;
use crate::panel::Panel;
use crate::report::Check;
use crate::signal::pins::PinSet;
use crate::verdict::Status;

/// Where a twin has none of the failing rows, the first of them says so. `switched` are the pins that are driven.
pub(super) fn name_a_twin(panel: &Panel, checks: &mut [Check], switched: PinSet) {
    let mut failing: Vec<&mut Check> =
        checks.iter_mut().filter(|check| check.status == Status::Fail).collect();
    if failing.is_empty() {
        return;
    }
    let prefix = format!("{}-", panel.id);
    let mut twins = built_in_ids().filter(|id| id.starts_with(&prefix)).filter_map(|id| Panel::load(id).ok());
    let Some(twin) = twins.find(|twin| failing.iter().all(|check| ignores(twin, panel, &check.id, switched)))
    else {
        return;
    };
    let ignored = panel.bus.pins.name(panel.bus.pins.all() - twin.bus.pins.all());
    let advice = failing[0].advice.get_or_insert_default();
    *advice += &format!(
        " Only rows that need {ignored} fail. If the panel is strapped to run without that, use --panel {}.",
        twin.id
    );
}

/// Whether the twin does without one of the panel's rows, since it does without a pin of it.
fn ignores(twin: &Panel, panel: &Panel, id: &str, switched: PinSet) -> bool {
    let Some(row) = panel.rows().iter().find(|row| row.id == id) else { return false };

    // A picture has its fixed place only while nothing marks it.
    let may_apply = !switched.meets(twin.bus.may_rest);
    let lacks_pin = !twin.bus.pins.all().contains(panel.bus.pins_of(row.measure));
    may_apply && lacks_pin && twin.rows().iter().all(|row| row.id != id)
}
