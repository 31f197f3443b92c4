//! A passive STN panel's bus: dots that are on or off, a latch for each line, and a mark on the first.

mod bus;
mod pins;
mod recognise;
mod spec;
mod synth;

use super::kind::Kind;

pub(super) static KIND: Kind =
    Kind { grammar: spec::GRAMMAR, recognise: recognise::recognise, solve: synth::solve };
