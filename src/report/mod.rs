//! One model of a result, and a pure renderer for each output.

mod baseline;
mod capture_text;
mod check_text;
mod columns;
mod combine;
mod diagram;
mod html;
mod inspection;
mod json;
mod junit;
mod markdown;
mod model;
mod overall;
mod panels;
mod remarks;
mod sheet;
mod status_text;
mod tables;
mod terminal;

pub(crate) use baseline::Baseline;
pub(crate) use diagram::{Diagram, Shape, Signal};
pub(crate) use html::html;
pub(crate) use inspection::{ChannelSummary, Inspection};
pub(crate) use json::json;
pub(crate) use junit::junit;
pub(crate) use markdown::markdown;
pub use model::{CaptureReport, Check, Frames, Limit, Measurement, PanelSummary, Table};
pub(crate) use model::{FORMAT_VERSION, Picture, Report, Stretch, Unreadable};
pub(crate) use panels::{panel_list, panel_table};
pub(crate) use tables::tables;
pub(crate) use terminal::terminal;
