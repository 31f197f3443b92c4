//! `describe`: says what is on a bus, with no spec.

use crate::cli::args::{DescribeArguments, ModeFormat};
use crate::cli::console::{Console, print_plain};
use crate::cli::frame_folder::FrameFolder;
use crate::cli::output::{self, Output};
use crate::job::describe::describe_path;
use crate::job::describe::firmware::timing;
use crate::job::options::Options;
use crate::report::{self, Description, firmware};
use crate::support::error::{Error, Result};

pub(in crate::cli) fn describe(arguments: DescribeArguments, console: &Console) -> Result<()> {
    let capture = &arguments.capture;
    let inputs = [capture.clone()];
    let json = match &arguments.json {
        Some(path) => Some(Output::prepare(path, &inputs)?),
        None => None,
    };
    let is_stdout_taken = json.as_ref().is_some_and(Output::is_stdout);
    if is_stdout_taken && arguments.format.is_some() {
        return Err(Error::new("--as and `--json -` would both print").with_help("Give --json a file."));
    }
    let frames = match &arguments.frames {
        Some(folder) => Some(FrameFolder::prepare(folder, &inputs)?),
        None => None,
    };
    let options = options(&arguments, frames.as_ref());
    let description =
        console.with_progress(capture, |progress| describe_path(capture, &options, progress))?;
    let mode = match arguments.format {
        Some(format) => Some(mode_text(&description, format)?),
        None => None,
    };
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

fn options(arguments: &DescribeArguments, frames: Option<&FrameFolder>) -> Options {
    Options {
        width: arguments.width,
        jobs: arguments.jobs,
        frames: frames.map(|frames| frames.draft(0, 1)),
        ..arguments.reading.options()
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
