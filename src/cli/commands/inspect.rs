//! `inspect`: shows what a capture holds.

use crate::capture::Input;
use crate::cli::args::InspectArguments;
use crate::cli::console::Console;
use crate::cli::output::Output;
use crate::job::options::Options;
use crate::support::error::Result;
use crate::{job, report};

pub(in crate::cli) fn inspect(arguments: &InspectArguments, console: &Console) -> Result<()> {
    let capture = &arguments.capture;
    let json = match &arguments.json {
        Some(path) => Some(Output::prepare(path, &[capture])?),
        None => None,
    };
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
