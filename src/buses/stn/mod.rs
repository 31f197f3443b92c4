//! A passive STN panel's bus: dots that are on or off, a latch for each line, and a mark on the first.

mod advice;
mod bus;
mod decoder;
mod describe;
mod frames;
mod lines;
mod pins;
mod power;
mod recognise;
mod sight;
mod spec;
mod spread;
mod synth;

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
