//! One capture from its bytes to its report.

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use super::check_run::CheckRun;
use super::mode_as_capture::{ModeCheck, read_if_mode};
use super::mode_as_spec::check_as_seen;
use super::options::Options;
use super::plan::Plan;
use super::source::OpenCapture;
use super::wired::WiredCapture;
use crate::bus::pins::SUPPLY;
use crate::buses::kind_of;
use crate::capture::{ChannelKind, Input, Progress};
use crate::panel::Panel;
use crate::panel::modes::{ModeTiming, split_node};
use crate::report::CaptureReport;
use crate::support::error::Result;
use crate::wiring::{SoughtSize, Wiring, WiringTarget};

/// Checks the capture or the mode file at `path` against a panel.
///
/// A capture that breaks the panel's limits is not an error: see [`CaptureReport::verdict`].
pub fn check(path: impl AsRef<Path>, panel: &Panel, options: &Options) -> Result<CaptureReport> {
    check_path(path.as_ref(), &Plan::new(panel, options)?, options.frames.as_deref(), None)
}

/// Like [`check`], for a capture that comes from a stream. Reports and errors call it `name`.
pub fn check_reader(
    name: &str,
    reader: impl Read + Send + 'static,
    panel: &Panel,
    options: &Options,
) -> Result<CaptureReport> {
    let plan = Plan::new(panel, options)?;
    let names = InputNames { in_report: name, in_errors: name, node: None };
    check_input(names, Input::from_reader(Box::new(reader)), &plan, options.frames.as_deref())
}

pub(crate) fn check_path(
    path: &Path,
    plan: &Plan,
    frames: Option<&Path>,
    progress: Option<Progress>,
) -> Result<CaptureReport> {
    let (file, node) = split_node(path);
    let in_errors = &Input::name(file);
    let input = Input::open(file).map_err(|error| error.about(in_errors))?;
    let names = InputNames { in_report: &path.to_string_lossy(), in_errors, node };
    check_input(names, input.reporting(progress), plan, frames)
}

/// What an input is called.
struct InputNames<'a> {
    in_report: &'a str,
    in_errors: &'a str,
    /// The mode that is meant, of a file with several.
    node: Option<&'a str>,
}

fn check_input(names: InputNames, input: Input, plan: &Plan, frames: Option<&Path>) -> Result<CaptureReport> {
    let name = names.in_report;
    let report = match read_if_mode(names.in_errors, &input, names.node)? {
        Some(timing) => check_mode(name, &timing, input.size(), plan),
        None => OpenCapture::open(input, plan.options)
            .and_then(|source| check_source(name, &source, plan, frames)),
    };
    report.map_err(|error| error.about(names.in_errors))
}

fn check_mode(
    name: &str,
    timing: &ModeTiming,
    size_bytes: Option<u64>,
    asked: &Plan,
) -> Result<CaptureReport> {
    let mode = ModeCheck::new(timing, asked.panel)?;
    let options = mode.options(asked.options);
    let plan = Plan::new(asked.panel, &options)?;
    let report = check_on(name, &mode.source(&options)?, &plan, None, Some(&mode))?;
    let mut notes = mode.notes();
    if asked.options.frames.is_some() {
        notes.push("A mode has no picture, so no frame is saved.".to_owned());
    }
    Ok(report.of_mode(size_bytes, notes))
}

pub(super) fn check_source(
    name: &str,
    source: &OpenCapture,
    plan: &Plan,
    frames: Option<&Path>,
) -> Result<CaptureReport> {
    if plan.panel.open_polarities.is_empty() {
        return check_on(name, source, plan, frames, None);
    }
    check_as_seen(plan, source, frames, |plan, frames| check_on(name, source, plan, frames, None))
}

fn check_on(
    name: &str,
    source: &OpenCapture,
    plan: &Plan,
    frames: Option<&Path>,
    mode: Option<&ModeCheck>,
) -> Result<CaptureReport> {
    let wiring = wire(source, plan)?;
    let panel = at_probed_supply(plan.panel, &wiring, source)?;
    let wired = WiredCapture::to_panel(&panel, source, &wiring)?;
    CheckRun::new(plan, &panel, wired, frames, mode).check(name)
}

fn wire<'a>(source: &'a OpenCapture, plan: &Plan<'a>) -> Result<Wiring<'a>> {
    let bus = &plan.panel.bus;
    let target_bus = WiringTarget { bus, size: Some(SoughtSize::of(bus)), recognise: kind_of(bus).recognise };
    Wiring::find(&plan.panel.id, target_bus, source.area(plan.options), &plan.requests)
}

/// The panel with the thresholds that its supply sets, where the capture has that as a voltage.
fn at_probed_supply<'a>(panel: &'a Panel, wiring: &Wiring, source: &OpenCapture) -> Result<Cow<'a, Panel>> {
    let Some(channel) = wiring.channel(SUPPLY).filter(|channel| channel.kind == ChannelKind::Volts) else {
        return Ok(Cow::Borrowed(panel));
    };
    let swing = source.swing(channel)?;
    Ok(swing.map_or(Cow::Borrowed(panel), |swing| panel.at_supply(swing.top())))
}
