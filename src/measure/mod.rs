//! Snapshots become measurements and frames. This folder holds none of them to a limit, and knows no file format.
//!
//! [`measure`] is given a bus, and hands each [`MeasuredValue`] to an [`Observer`]. The clock is followed here;
//! lines and frames are followed by the [`Decoder`] of the bus's kind.

mod analog;
mod between;
mod clock;
mod counts;
mod derive;
mod findings;
mod frame;
mod history;
mod measurement;
mod observer;
mod pass;
mod restate;
mod setup_hold;
mod steps;
mod task;
#[cfg(test)]
mod tests;

pub(crate) use clock::Word;
pub(crate) use counts::ValueCounts;
pub(crate) use counts::{Distribution, ValueBin};
pub(crate) use findings::{
    DecodeScore, Findings, FrameStart, OpenQuestion, PulseLengths, Remarks, Stop, UsualLine, VoltageSummary,
};
pub(crate) use frame::{BitCarriers, Frame, FrameStage, KnownBits, PixelAddressing};
pub(crate) use history::{FramePlace, History, Later, Surroundings};
pub(crate) use measurement::{Extent, MeasuredValue};
pub(crate) use measurement::{RawValue, Reference, TimeResolution};
pub(crate) use observer::{Observer, Repeats, custom_among};
pub(crate) use pass::{Measured, measure};
pub(crate) use setup_hold::SetupHoldFollower;
pub(crate) use steps::{Decoder, Meter, Point, Step};
pub(crate) use task::{SteadyTimes, Task, VoltagePin};
