//! The bus that a capture holds, as its start shows it.

use super::options::Options;
use super::source::OpenCapture;
use crate::bus::Bus;
use crate::buses::KINDS;
use crate::support::error::Result;
use crate::wiring::{self, BusGuess};

pub(super) struct DetectedBus {
    /// With the polarities, the sampling edge and the size that were seen.
    pub bus: Bus,
    /// The `--map` values that wire it. They leave out a clock that the samples do not resolve.
    pub map: Vec<String>,
    /// Whether each of these was seen. Where it was not, the bus has a stand-in.
    pub has_width: bool,
    pub has_height: bool,
    pub has_size: bool,
    pub has_edge: bool,
    /// What was guessed.
    pub notes: Vec<String>,
}

/// Where there is no display bus, the error says what was seen instead.
pub(super) fn detect_bus(
    source: &OpenCapture,
    options: &Options,
    width: Option<usize>,
) -> Result<DetectedBus> {
    let kinds: Vec<_> = KINDS.iter().map(|kind| (&kind.detector, kind.recognise)).collect();
    let (reading, map) = wiring::detect_bus(&kinds, source.area(options), &options.map, width)?;
    let BusGuess { bus, has_width, has_height, has_size, has_edge, notes, .. } = reading;
    Ok(DetectedBus { bus, map, has_width, has_height, has_size, has_edge, notes })
}
