//! The command line: arguments, config, progress, files and the exit status. Only this module prints.

mod args;
mod config;
mod console;
mod output;
mod run_check;
mod staging;

use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Mutex;

use clap::{CommandFactory, Parser};

use self::args::{Arguments, Command, Format, GenerateArguments, InspectArguments};
use self::console::Console;
use self::output::Output;
use crate::panel::{BUILT_IN, Panel};
use crate::support::error::{Error, Result};
use crate::support::order::lock;
use crate::{CaptureFormat, Pattern, Stimulus, report};

const FAILED: u8 = 1;
const NO_VERDICT: u8 = 2;
const INCONCLUSIVE: u8 = 3;

/// Runs the command. It is no part of the library's interface.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let console = Console::new(arguments.color, arguments.quiet);
    staging::clean_up_on_interrupt();
    // A dependency's panic on a damaged file is caught and reported as that. Any other must not pass for a verdict.
    static PANIC: Mutex<Option<String>> = Mutex::new(None);
    std::panic::set_hook(Box::new(|panic| {
        lock(&PANIC).get_or_insert(panic.to_string());
    }));
    let outcome =
        std::panic::catch_unwind(AssertUnwindSafe(|| run(arguments, &console))).unwrap_or_else(|_| {
            let message = format_args!("internal error: {}", lock(&PANIC).take().unwrap_or_default());
            Err(Error::new(message)
                .with_help("This is a fault in panelcheck; please report it with the capture."))
        });
    outcome.unwrap_or_else(|error| {
        console.error(&error);
        ExitCode::from(NO_VERDICT)
    })
}

fn run(arguments: Arguments, console: &Console) -> Result<ExitCode> {
    match arguments.command {
        None => return run_check::run(arguments.check, console),
        Some(Command::Inspect(arguments)) => inspect(&arguments, console),
        Some(Command::Generate(arguments)) => generate(&arguments),
        Some(Command::Panels { panel: None, .. }) => console.print(&report::panel_list(
            &BUILT_IN.iter().map(|(id, _)| Panel::load(id)).collect::<Result<Vec<_>>>()?,
        )),
        Some(Command::Panels { panel: Some(panel), spec: true }) => {
            console::print_plain(Panel::load(panel)?.source.as_bytes())
        }
        Some(Command::Panels { panel: Some(panel), spec: false }) => {
            console.print(&report::panel_table(&Panel::load(panel)?))
        }
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "panelcheck", &mut script);
            console::print_plain(&script)
        }
        Some(Command::Man) => {
            let mut page = Vec::new();
            clap_mangen::Man::new(Arguments::command()).render(&mut page).map_err(Error::new)?;
            console::print_plain(&page)
        }
    }?;
    Ok(ExitCode::SUCCESS)
}

fn inspect(arguments: &InspectArguments, console: &Console) -> Result<()> {
    let path = &arguments.capture;
    let output = arguments.json.as_deref().map(|json| Output::prepare(json, &[path])).transpose()?;
    let inspection = console.with_progress(path, |progress| {
        crate::job::inspect::inspect(path, &arguments.channel, arguments.sample_rate, progress)
    });
    let inspection = inspection.map_err(|error| error.about(path.display()))?;
    if let Some(output) = &output {
        output.write(report::json(&inspection))?;
        output.commit()?;
    }
    if output.is_some_and(|output| output.is_stdout()) { Ok(()) } else { console.print(&inspection.text()) }
}

fn generate(arguments: &GenerateArguments) -> Result<()> {
    let panel = Panel::load(&arguments.panel)?;
    let panel = arguments.vdd.into_iter().try_fold(panel, Panel::with_vdd)?;
    let inputs: Vec<&Path> = [Some(&arguments.panel), arguments.image.as_ref()]
        .into_iter()
        .flatten()
        .map(|path| &**path)
        .collect();
    let output = Output::prepare(&arguments.output, &inputs)?;
    let is_table =
        arguments.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv"));
    let stimulus = Stimulus {
        format: if arguments.format.map_or(is_table, |format| format == Format::Csv) {
            CaptureFormat::SaleaeCsv
        } else {
            CaptureFormat::Vcd
        },
        frames: arguments.frames,
        pattern: arguments.image.clone().map_or(Pattern::TestCard, Pattern::Png),
    };
    crate::generate(&panel, &stimulus, output.open()?)?;
    output.commit()
}
