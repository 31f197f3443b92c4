//! A passive STN panel's bus: dots that are on or off, a latch for each line, and a mark on the first.

mod advice;
mod bus;
mod decoder;
mod describe;
mod detect;
mod frames;
mod lines;
mod power;
mod spec;
mod synth;

use super::kind::BusKind;
use crate::bus::measures::{FRAME_LINES, LINE_CLOCKS};
use crate::explain::Wording;
use crate::protocols::raster::{Raster, SizeMeasures};

pub(super) static KIND: BusKind = BusKind {
    protocol: &Raster(SizeMeasures { row_clocks: LINE_CLOCKS, rows: FRAME_LINES }),
    syntax: spec::SYNTAX,
    recognise: detect::recognise,
    detector: detect::DETECTOR,
    decoder: decoder::decoder,
    describer: describe::DESCRIBER,
    wording: Wording { remedy: advice::remedy },
    solve: synth::solve,
    modes: None,
};
