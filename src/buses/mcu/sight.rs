//! Tells whether a capture is of an 8080 bus.

use crate::wiring::Spotter;

pub(super) const SPOTTER: Spotter = Spotter { stand_ins: Vec::new, read: |_, _| None };
