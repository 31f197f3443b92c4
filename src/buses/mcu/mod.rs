//! An 8080 bus: a strobe that writes commands and pixels to a panel with its own memory.

mod advice;
mod bus;
mod commands;
mod decoder;
mod describe;
mod marks;
mod pins;
mod recognise;
mod sense;
mod sight;
mod spec;
mod synth;
mod timing;

use super::kind::Kind;
use crate::explain::Wording;

pub(super) static KIND: Kind = Kind {
    grammar: spec::GRAMMAR,
    recognise: recognise::recognise,
    spotter: sight::SPOTTER,
    decoder: decoder::decoder,
    describing: describe::DESCRIBING,
    wording: Wording { remedy: advice::remedy },
    solve: synth::solve,
    modes: None,
};
