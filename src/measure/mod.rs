//! Instants become measurements and frames. Knows nothing of limits, formats or statuses.
//!
//! [`measure`] is given a bus, and hands each [`Measurement`] to an [`Observer`]. The clock is followed here;
//! lines and frames are followed by the [`Decoder`] of the bus's kind.

mod analog;
mod between;
mod census;
mod clock;
mod derive;
mod distribution;
mod echoes;
mod findings;
mod frame;
mod gauge;
mod measurement;
mod observer;
mod pass;
mod past;
mod restate;
mod scan;
mod task;
#[cfg(test)]
mod tests;

pub(crate) use census::Census;
pub(crate) use clock::Word;
pub(crate) use distribution::{Bin, Distribution};
pub(crate) use findings::{Findings, OpenQuestion, Probe, Pulses, Remarks, Sense, Stop, UsualLine};
pub(crate) use frame::{Drawing, Frame};
pub(crate) use gauge::{Gauge, Reference, Sample};
pub(crate) use measurement::{Extent, Measurement};
pub(crate) use observer::{Observer, Repeats, custom_among};
pub(crate) use pass::{Measured, measure};
pub(crate) use past::{Later, Past, Place, Trace};
pub(crate) use scan::{Decoder, Meter, Point, SetupHold, Step};
pub(crate) use task::{Steady, Task, VoltagePin};
