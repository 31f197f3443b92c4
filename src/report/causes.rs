//! Causes in the reports: they come first, and the rows that follow from one are told under it.

use super::model::Check;
use crate::explain::Cause;
use crate::support::text::list;

/// Gives each row that follows from a cause that cause's text, since the row's own advice would mend the wrong thing.
/// Afterwards a cause lists only the rows that need attention and follow from no earlier one.
pub(crate) fn fold(checks: &mut [Check], causes: &mut [Cause]) {
    for cause in causes {
        let mut folded = Vec::new();
        for check in checks.iter_mut() {
            if cause.checks.contains(&check.id) && check.status.needs_attention() && !check.is_folded {
                check.is_folded = true;
                check.advice = Some(cause.text.clone());
                folded.push(check.id.clone());
            }
        }
        cause.checks = folded;
    }
}

impl Cause {
    /// "This explains h_start and h_active."
    pub(super) fn consequences(&self) -> Option<String> {
        if self.checks.is_empty() { None } else { Some(format!("This explains {}.", list(&self.checks))) }
    }

    /// The text and its consequences, as one paragraph.
    pub(super) fn paragraph(&self) -> String {
        match self.consequences() {
            Some(consequences) => format!("{} {consequences}", self.text),
            None => self.text.clone(),
        }
    }
}
