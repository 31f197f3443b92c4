//! What `describe` found. The serialised form of these types is its JSON.

use std::collections::BTreeMap;

use serde::Serialize;

use super::draft::comment;
use crate::bus::{Axis, Mode};
use crate::signal::bounds::Bounds;
use crate::signal::time::ResolutionSource;
use crate::signal::units::{Scale, Unit, show};

/// What is on a bus, found with no spec. It displays as the terminal report, without colour.
///
/// Whatever the capture cannot show is `None`. Of differing values the commonest is given, and a note has the rest.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Description {
    pub(crate) format_version: u32,
    /// The capture's path, as it was given.
    pub path: String,
    /// The file's format, such as `vcd` or `saleae-csv`.
    pub format: &'static str,
    /// How long the described part is.
    pub duration_ns: f64,
    /// The sample period; 0 for a simulation.
    pub resolution_ns: f64,
    /// Where the sample period came from.
    pub resolution_source: ResolutionSource,
    /// How many frames it holds from their first row to their last.
    pub complete_frames: u64,
    /// The kind of bus, as a spec file names it: `tft`, `stn` or `8080`.
    pub bus: &'static str,
    /// The channel of each control pin, by the pin's key in a spec file, such as `clock` or `hsync`.
    pub channels: BTreeMap<&'static str, Option<String>>,
    /// The whole wiring, data included, as [`Options::map`](crate::Options::map) takes it.
    pub map: Vec<String>,
    /// The pixels of a row.
    pub width: Option<i64>,
    /// The rows of the picture.
    pub height: Option<i64>,
    /// Whether a pixel has three colours.
    pub colour: Option<bool>,
    /// How many data lines were found; on a dual-scan STN, for each half.
    pub data_bits: Option<u32>,
    /// The clocks from one line's start to the next.
    pub clocks_per_line: Option<i64>,
    /// Lines a second.
    pub line_rate_hz: Option<f64>,
    /// Frames a second.
    pub frame_rate_hz: Option<f64>,
    /// Whether the clock was `measured`, or `derived` from the control pins and the width.
    pub clock_source: Option<&'static str>,
    /// The clock, the polarities and the porches.
    #[serde(flatten)]
    pub mode: Mode,
    /// The least times that were seen, for the data and for each control pin that an edge reads.
    pub setup_hold: Vec<SetupHold>,
    /// The ids of the built-in panels of this size against which no row fails.
    pub fits: Vec<String>,
    /// Whatever is odd, assumed or unknown, as sentences.
    pub notes: Vec<String>,
    #[serde(skip)]
    pub(crate) geometry: Geometry,

    #[serde(skip)]
    pub(crate) pins: Vec<PinUse>,
    #[serde(skip)]
    pub(crate) misfits: Vec<Misfit>,
    #[serde(skip)]
    pub(crate) best_fit: Option<String>,
    /// The flags that a further command needs to read the capture in the same way, as words of a shell.
    #[serde(skip)]
    pub(crate) flags: Vec<String>,
    #[serde(skip)]
    pub(crate) given_width: Option<usize>,
    #[serde(skip)]
    pub(crate) spec: Option<String>,
}

impl Description {
    /// The text of a spec file that the capture passes, if it shows anything to set a limit on.
    pub fn spec(&self) -> Option<&str> {
        self.spec.as_deref()
    }

    /// Puts a note before the others, and at the top of the drafted spec.
    pub(crate) fn lead_with(&mut self, note: String) {
        if let Some(spec) = &mut self.spec {
            spec.insert_str(0, &(comment(&note) + "\n"));
        }
        self.notes.insert(0, note);
    }
}

/// How long some pins were steady around the edges that read them, at the least.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SetupHold {
    /// `data`, or a control pin's key.
    pub pin: &'static str,
    /// Before the edge. It may be off by up to a sample period.
    pub setup_ns: Option<f64>,
    /// After the edge.
    pub hold_ns: Option<f64>,
}

/// A control pin, or all the data pins.
#[derive(Clone, Debug)]
pub(crate) struct PinUse {
    pub key: &'static str,
    pub name: String,
    pub channel: Option<String>,
    pub is_clock: bool,
}

/// A built-in panel of the right size that does not fit.
#[derive(Clone, Debug)]
pub(crate) struct Misfit {
    pub id: String,
    /// "fails fCK and THp".
    pub reason: String,
}

/// The picture's size and the parts of its lines and frames, as the bus's own code reads them from a capture.
#[derive(Clone, Debug, Default)]
pub(crate) struct Geometry {
    /// "TFT", "colour STN, dual scan".
    pub summary: String,
    pub width: Option<i64>,
    pub height: Option<i64>,
    pub is_colour: Option<bool>,
    pub data_bits: Option<u32>,
    /// Whether the bus has a mode to show: a size, and the parts of a line and of a frame.
    pub has_mode: bool,
    pub horizontal: AxisFigures,
    pub vertical: AxisFigures,
}

/// A count, as the range of values that the samples allow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Figure(pub Bounds);

impl Figure {
    pub fn exactly(value: usize) -> Self {
        Self(Bounds::exactly(value as f64))
    }

    /// None where it may be one of several.
    pub fn value(self) -> Option<i64> {
        (self.0.low == self.0.high).then_some(self.0.low as i64)
    }

    pub fn minus(self, other: Self) -> Self {
        Self(self.0.minus(other.0))
    }

    /// "26 clocks", "25–27 clocks".
    pub fn text(self, unit: Unit) -> String {
        let Bounds { low, high } = self.0;
        if low == high { show(low, unit) } else { Scale::fitting(high, unit).range(low, high) }
    }
}

/// The parts of a line or of a frame, each with its uncertainty.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct AxisFigures {
    pub active: Option<Figure>,
    pub front_porch: Option<Figure>,
    pub sync: Option<Figure>,
    pub back_porch: Option<Figure>,
    pub total: Option<Figure>,
}

impl AxisFigures {
    /// The figures that are certain.
    pub fn axis(self) -> Axis {
        let value = |figure: Option<Figure>| figure?.value();
        Axis {
            active: value(self.active),
            front_porch: value(self.front_porch),
            sync: value(self.sync),
            back_porch: value(self.back_porch),
            total: value(self.total),
        }
    }
}
