//! An 8080 bus: a strobe that writes commands and pixels to a panel with its own memory.

mod bus;
mod detect;

mod decoder;
mod synth;

use super::kind::BusKind;
use crate::protocols::dcs::Dcs;

pub(super) static KIND: BusKind = BusKind {
    protocol: &Dcs,
    syntax: bus::SYNTAX,
    detector: detect::DETECTOR,
    decoder: decoder::decoder,
    describer: detect::DESCRIBER,
    remedy: bus::remedy,
    solve: synth::solve,
    modes: None,
};
