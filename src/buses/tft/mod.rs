//! A TFT's parallel RGB bus: a pixel on each clock, placed by syncs, by DE, or by both.

mod bus;
mod clocking;
mod decoder;
mod describe;
mod detect;
mod enable;
mod enable_only;
mod fixed_place;
mod frames;
mod lines;
mod modes;
mod recognise;
mod synth;
mod timed_rows;

use super::kind::BusKind;
use crate::protocols::raster::{Raster, SizeMeasures};

pub(super) static KIND: BusKind = BusKind {
    protocol: &Raster { size: SizeMeasures { row_clocks: bus::H_ACTIVE, rows: bus::V_ACTIVE }, gaps: &[] },
    syntax: bus::SYNTAX,
    detector: detect::DETECTOR,
    decoder: decoder::decoder,
    describer: describe::DESCRIBER,
    remedy: bus::remedy,
    solve: synth::solve,
    modes: Some(modes::MODES),
};
