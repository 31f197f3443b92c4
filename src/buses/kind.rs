//! What a kind of bus provides: one field for each layer that needs code of its own.

use super::modes::Modes;
use super::observed::Describing;
use crate::bus::Bus;
use crate::explain::Wording;
use crate::measure::Decoder;
use crate::panel::Grammar;
use crate::synth::Solve;
use crate::wiring::{Recognise, Spotter};

pub(crate) struct Kind {
    /// How its spec files are read.
    pub grammar: Grammar,
    /// Tells its control pins from how channels switch.
    pub recognise: Recognise,
    /// Tells whether a capture is of such a bus, and its size, where no panel is named.
    pub spotter: Spotter,
    /// Follows its lines and frames.
    pub decoder: fn(&Bus) -> Box<dyn Decoder>,
    /// Its mode, from what was counted with no spec.
    pub describing: Describing,
    /// Its advice.
    pub wording: Wording,
    /// Works out a bus that meets a panel's limits.
    pub solve: Solve,
    /// How mode files describe it, if they can.
    pub modes: Option<Modes>,
}
