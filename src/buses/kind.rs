//! What a kind of bus provides: one field for each layer that needs code of its own.

use super::modes::Modes;
use super::observed::Describer;
use crate::bus::Bus;
use crate::explain::Wording;
use crate::measure::Decoder;
use crate::panel::SpecSyntax;
use crate::protocols::Protocol;
use crate::synth::Solve;
use crate::wiring::{BusDetector, Recognise};

pub(crate) struct BusKind {
    /// What its words mean.
    pub protocol: &'static dyn Protocol,
    /// How its spec files are read.
    pub syntax: SpecSyntax,
    /// Tells its control pins from how channels switch.
    pub recognise: Recognise,
    /// Tells whether a capture is of such a bus, and its size, where no panel is named.
    pub detector: BusDetector,
    /// Follows its lines and frames.
    pub decoder: fn(&Bus) -> Box<dyn Decoder>,
    /// Its mode, from what was counted with no spec.
    pub describer: Describer,
    /// Its advice.
    pub wording: Wording,
    /// Works out a bus that meets a panel's limits.
    pub solve: Solve,
    /// How mode files describe it, if they can.
    pub modes: Option<Modes>,
}
