//! A passive STN panel's bus: dots that are on or off, a latch for each line, and a mark on the first.

mod bus;
mod decoder;
mod detect;
mod power;
mod synth;

use super::kind::BusKind;
use crate::bus::measures::{FRAME_LINES, LINE_CLOCKS};
use crate::protocols::raster::{Raster, SizeMeasures};

pub(super) static KIND: BusKind = BusKind {
    protocol: &Raster {
        size: SizeMeasures { row_clocks: LINE_CLOCKS, rows: FRAME_LINES },
        gaps: &[bus::CLOCK_TO_LOAD_RISE],
    },
    syntax: bus::SYNTAX,
    detector: detect::DETECTOR,
    decoder: decoder::decoder,
    describer: detect::DESCRIBER,
    remedy: bus::remedy,
    solve: synth::solve,
    modes: None,
};
