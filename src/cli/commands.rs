//! The subcommands: `describe`, `inspect`, `generate`, `panels`, `completions` and `man`.

use std::path::Path;

use clap::CommandFactory;
use clap_complete::Shell;

use super::args::{
    Arguments, DescribeArguments, EXAMPLES, GenerateArguments, GeneratedFormat, InspectArguments, ModeFormat,
    START,
};
use super::console::{Console, print_plain};
use super::destination::HEAD_BYTES;
use super::output::{self, Output};
use super::staging::FrameFolder;
use crate::capture::Input;
use crate::job;
use crate::job::describe::{describe_path, timing};
use crate::job::generate::{Pattern, Stimulus, write_capture};
use crate::job::options::Options;
use crate::job::panels::built_in_panels;
use crate::panel::{Panel, Size, Sizing};
use crate::report::{self, Description, firmware, panel_list, panel_table};
use crate::support::error::{Error, Result};
use crate::synth::{CaptureFormat, is_generated, without_table_mark};

pub(super) fn describe(arguments: DescribeArguments, console: &Console) -> Result<()> {
    let capture = &arguments.capture;
    let inputs = [capture.clone()];
    let json = arguments.json.as_ref().map(|path| Output::prepare(path, &inputs)).transpose()?;
    let is_stdout_taken = json.as_ref().is_some_and(Output::is_stdout);
    if is_stdout_taken && arguments.format.is_some() {
        return Err(Error::new("--as and `--json -` would both print").with_help("Give --json a file."));
    }
    let frames = FrameFolder::prepare(arguments.frames.as_deref(), &inputs)?;
    let options = Options {
        width: arguments.width,
        jobs: arguments.jobs,
        frames: frames.as_ref().map(|frames| frames.draft(0, 1)),
        ..arguments.reading.options()
    };
    let description =
        console.with_progress(capture, |progress| describe_path(capture, &options, progress))?;
    let mode = arguments.format.map(|format| mode_text(&description, format)).transpose()?;
    if let Some(json) = &json {
        json.write(report::json(&description))?;
    }
    output::commit(&json, frames.as_ref())?;
    match mode {
        Some(text) => print_plain(text.as_bytes()),
        None if is_stdout_taken => Ok(()),
        None => console.print(&report::described(&description)),
    }
}

fn mode_text(description: &Description, format: ModeFormat) -> Result<String> {
    let write = match format {
        ModeFormat::Spec => return spec_text(description),
        ModeFormat::Devicetree => firmware::devicetree,
        ModeFormat::Modeline => firmware::modeline,
        ModeFormat::Rpi => firmware::config_txt,
        ModeFormat::EspIdf => firmware::esp_idf,
        ModeFormat::Stm32 => firmware::stm32,
    };
    Ok(write(&timing(description)?))
}

fn spec_text(description: &Description) -> Result<String> {
    description.spec().map(str::to_owned).ok_or_else(|| {
        Error::new("it settles no figure that a spec could limit")
            .about(&description.path)
            .with_help("Run `describe` without --as to see what it lacks.")
    })
}

pub(super) fn inspect(arguments: &InspectArguments, console: &Console) -> Result<()> {
    let capture = &arguments.capture;
    let json = arguments.json.as_ref().map(|path| Output::prepare(path, &[capture])).transpose()?;
    let options = Options {
        sample_rate: arguments.sample_rate,
        time_scale_ns: arguments.time_scale,
        ..Options::default()
    };
    let outcome = console.with_progress(capture, |progress| {
        job::inspect::inspect(capture, &arguments.channel, &options, progress)
    });
    let inspection = outcome.map_err(|error| error.about(Input::name(capture)))?;
    if let Some(json) = json {
        json.stream(|out| report::write_json(&inspection, out))?;
        json.commit()?;
        if json.is_stdout() {
            return Ok(());
        }
    }
    console.print(&inspection.text())
}

pub(super) fn generate(arguments: &GenerateArguments) -> Result<()> {
    let mut panel = Panel::load_with(&arguments.panel, Sizing::Own.or_given(arguments.size))?;
    if let Some(vdd) = arguments.vdd {
        panel = panel.with_vdd(vdd)?;
    }
    let mut inputs = vec![&arguments.panel];
    inputs.extend(&panel.base_files);
    inputs.extend(&arguments.image);
    let stimulus = stimulus(arguments);
    let is_earlier_output = |text: &str| is_generated(text) || is_same_table(text, &panel, &stimulus);
    let output = Output::prepare_replacing(&arguments.output, &inputs, is_earlier_output)?;
    let written = write_capture(&panel, &stimulus, output.open()?)?;
    output.explain(written)?;
    output.commit()
}

/// Release 0.2.0 did not mark its tables, so one is known only by being what this run would write.
fn is_same_table(text: &str, panel: &Panel, stimulus: &Stimulus) -> bool {
    if text.is_empty() || stimulus.format != CaptureFormat::SaleaeCsv {
        return false;
    }
    // Writing stops where the buffer ends. Any other error comes again when the file is written.
    let mut start = vec![0; 2 * HEAD_BYTES as usize];
    _ = write_capture(panel, stimulus, start.as_mut_slice());
    without_table_mark(&String::from_utf8_lossy(&start)).starts_with(text)
}

fn stimulus(arguments: &GenerateArguments) -> Stimulus {
    let is_named_csv = arguments.output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("csv"));
    let is_csv = arguments.format.map_or(is_named_csv, |format| format == GeneratedFormat::Csv);
    let format = if is_csv { CaptureFormat::SaleaeCsv } else { CaptureFormat::Vcd };
    let pattern = arguments.image.clone().map_or(Pattern::TestCard, Pattern::Png);
    Stimulus { format, frames: arguments.frames, pattern }
}

/// Lists the built-in panels, or shows one panel's limits or its spec file.
pub(super) fn panels(panel: Option<&Path>, size: Option<Size>, spec: bool, console: &Console) -> Result<()> {
    match panel {
        None => console.print(&panel_list(&built_in_panels()?)),
        Some(panel) if spec => print_plain(Panel::load_with(panel, Sizing::Any)?.source.as_bytes()),
        Some(panel) => console.print(&panel_table(&Panel::load_with(panel, Sizing::Any.or_given(size))?)),
    }
}

pub(super) fn completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "panelcheck", &mut script);
    print_plain(&script)
}

pub(super) fn manual() -> Result<()> {
    let mut page = Vec::new();
    clap_mangen::Man::new(Arguments::command().after_help(format!("{START}\n\n{EXAMPLES}")))
        .render(&mut page)
        .map_err(Error::new)?;
    print_plain(&page)
}
