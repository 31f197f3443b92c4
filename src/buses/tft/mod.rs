//! A TFT's parallel RGB bus: a pixel on each clock, placed by syncs, by DE, or by both.

mod advice;
mod alias;
mod bus;
mod clocking;
mod decoder;
mod describe;
mod enable;
mod enable_only;
mod fixed_place;
mod frames;
mod lines;
mod modes;
mod pins;
mod recognise;
mod sight;
mod spec;
mod synced;
mod synth;
mod timed_rows;
mod vsync_phase;
mod width;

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
    modes: Some(modes::MODES),
};
