//! A TFT's parallel RGB bus: a pixel on each clock, placed by syncs, by DE, or by both.

mod bus;
mod pins;
mod recognise;
mod spec;
mod synth;

use super::kind::Kind;

pub(super) static KIND: Kind =
    Kind { grammar: spec::GRAMMAR, recognise: recognise::recognise, solve: synth::solve };
