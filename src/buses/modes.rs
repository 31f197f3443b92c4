//! What a kind of bus provides if mode files can describe it.

use crate::bus::{Bus, Measure, Mode};
use crate::panel::modes::ModeTiming;
use crate::signal::pins::PinSet;

pub(crate) struct Modes {
    /// The text of a spec file, for a panel with this id, that holds a capture to a mode.
    pub spec: fn(&ModeTiming, &str) -> String,
    /// The pins whose polarity or edge a mode states, and those of them that it has the unusual way round.
    pub polarities: fn(&ModeTiming) -> Polarities,
    /// The control pins that are high in a clock of a line, both counted from the start of their sync.
    pub levels: fn(&ModeTiming, i64, i64) -> PinSet,
    /// Whether a mode fixes a measure, whatever controller drives it.
    pub fixes: fn(Measure) -> bool,
    /// Where the panel would show the mode's picture wrongly, though no row need say so.
    pub misfit: fn(&ModeTiming, &Bus) -> Option<String>,
    /// A mode that was measured, if all its counts are known and none is negative.
    pub timing: fn(&Mode) -> Option<ModeTiming>,
}

#[derive(Clone, Copy)]
pub(crate) struct Polarities {
    pub stated: PinSet,
    pub inverted: PinSet,
}
