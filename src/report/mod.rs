//! One model of a result, and a pure renderer for each output.

mod baseline;
mod description;
mod draft;
mod evidence;
pub(crate) mod firmware;
mod html;
mod inspection;
mod json;
mod junit;
mod listings;
mod markdown;
mod model;
mod overall;
mod sheet;
mod terminal;
mod wording;

pub(crate) use baseline::Baseline;
pub(crate) use description::{AxisFigures, Figure, Geometry, Misfit, PinUse};
pub use description::{Description, SetupHold};
pub(crate) use draft::{DraftLimit, NOT_SHOWN, SpecDraft};
pub(crate) use evidence::{Diagram, Evidence, Signal, SignalShape, TrendPoint};
pub(crate) use html::{html, trim_evidence};
pub(crate) use inspection::{ChannelList, ChannelSummary, Inspection};
pub(crate) use json::{json, write_json};
pub(crate) use junit::junit;
pub(crate) use listings::{commands, gather_commands, panel_list, panel_table};
pub(crate) use markdown::markdown;
pub(crate) use model::DrawnBytes;
pub(crate) use model::FORMAT_VERSION;
pub(crate) use model::Picture;
pub(crate) use model::Report;
pub(crate) use model::Unreadable;
pub use model::{CaptureReport, Check, Frames, Limit, Measurement, PanelSummary, Table};
pub(crate) use terminal::{described, terminal};
pub(crate) use wording::fold;

/// Whether a text starts as a report does. A report may quote a mode or name a format, and so pass for an input.
pub(crate) fn is_report(text: &str) -> bool {
    ["<!doctype html>", "<?xml", "{", markdown::TITLE].iter().any(|start| text.starts_with(start))
}
pub(crate) use overall::{combine, deciding_captures, tables};
