//! One model of a result, and a pure renderer for each output.

mod baseline;
mod capture_text;
mod causes;
mod check_text;
mod columns;
mod commands;
mod description;
mod draft;
mod evidence;
pub(crate) mod firmware;
mod geometry;
mod html;
mod inspection;
mod json;
mod junit;
mod markdown;
mod model;
mod of_mode;
mod overall;
mod panels;

mod remarks;
mod sheet;
mod status_text;
mod terminal;

pub(crate) use baseline::Baseline;
pub(crate) use causes::fold;
pub(crate) use commands::{commands, gather_commands};
pub use description::{Description, SetupHold};
pub(crate) use description::{Misfit, PinUse};
pub(crate) use draft::{DraftLimit, NOT_SHOWN, SpecDraft};
pub(crate) use evidence::{Diagram, Evidence, Signal, SignalShape, TrendPoint};
pub(crate) use geometry::{AxisFigures, Figure, Geometry};
pub(crate) use html::{html, trim_evidence};
pub(crate) use inspection::{ChannelList, ChannelSummary, Inspection};
pub(crate) use json::{json, write_json};
pub(crate) use junit::junit;
pub(crate) use markdown::markdown;
pub use model::{CaptureReport, Check, Frames, Limit, Measurement, PanelSummary, Table};
pub(crate) use model::{Combined, CombinedCheck, DrawnBytes, FORMAT_VERSION, Picture, Report, Unreadable};
pub(crate) use panels::{panel_list, panel_table};
pub(crate) use terminal::{described, terminal};

/// Whether a text starts as a report does. A report may quote a mode or name a format, and so pass for an input.
pub(crate) fn is_report(text: &str) -> bool {
    ["<!doctype html>", "<?xml", "{", markdown::TITLE].iter().any(|start| text.starts_with(start))
}
