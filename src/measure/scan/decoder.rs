//! What a kind of bus must do to be measured.

use super::meter::Meter;
use super::step::{Point, Step};
use crate::measure::clock::Word;
use crate::measure::findings::Remarks;

/// Follows one kind of bus through the stretches of a capture.
///
/// A stretch ends at a gap, at the capture's end, and wherever a timing pin gains or loses its level.
pub(crate) trait Decoder: Send {
    /// A stretch begins, with the levels that this step leaves. No edge before it is known.
    fn begin(&mut self, step: &Step, meter: &mut Meter);

    fn step(&mut self, step: &Step, meter: &mut Meter);

    /// On a bus without lines, takes what the sampling edges read. A word comes before the step of its instant.
    fn words(&mut self, _words: &[Word], _meter: &mut Meter) {}

    /// Measures every open interval as far as it has got, because the display goes off or the stretch ends.
    fn cut(&mut self, now: Point, meter: &mut Meter);

    /// The stretch ends, after a cut. Where the recording ends too, the step leaves a gap.
    fn end(&mut self, step: &Step, meter: &mut Meter);

    /// The capture has ended.
    fn finish(&mut self, meter: &mut Meter) -> Remarks;
}
