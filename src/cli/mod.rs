//! The command line: arguments, config, progress, files and the exit status. Only this module prints.

mod args;
mod check;
mod commands;
mod console;
mod destination;
mod output;
mod settings;
mod staging;

use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;
use std::sync::Mutex;

use clap::Parser;

use self::args::{Arguments, Subcommands};
use self::console::{Console, Exit};
use crate::support::error::{Error, Result};
use crate::support::order::lock;

/// Runs the command. It is no part of the library's interface.
pub fn main() -> ExitCode {
    // The shells of Windows leave wildcards to the program.
    let arguments = Arguments::parse_from(wild::args_os());
    let console = Console::new(arguments.color, arguments.quiet);
    staging::clean_up_on_interrupt();
    let exit = panics_as_errors(|| run(arguments, &console)).unwrap_or_else(|error| {
        console.error(&error);
        Exit::NoVerdict
    });
    ExitCode::from(exit as u8)
}

fn run(arguments: Arguments, console: &Console) -> Result<Exit> {
    let Some(command) = arguments.command else {
        return check::check(arguments.check, console);
    };
    match command {
        Subcommands::Describe(arguments) => commands::describe(arguments, console)?,
        Subcommands::Inspect(arguments) => commands::inspect(&arguments, console)?,
        Subcommands::Generate(arguments) => commands::generate(&arguments)?,
        Subcommands::Panels { panel, size, spec } => commands::panels(panel.as_deref(), size, spec, console)?,
        Subcommands::Completions { shell } => commands::completions(shell)?,
        Subcommands::Man => commands::manual()?,
    }
    Ok(Exit::Success)
}

/// A panic must not pass for a verdict. The hook keeps its message for the error.
fn panics_as_errors(work: impl FnOnce() -> Result<Exit>) -> Result<Exit> {
    static FIRST_PANIC: Mutex<Option<String>> = Mutex::new(None);
    panic::set_hook(Box::new(|panic| {
        lock(&FIRST_PANIC).get_or_insert(panic.to_string());
    }));
    if let Ok(outcome) = panic::catch_unwind(AssertUnwindSafe(work)) {
        return outcome;
    }
    let message = lock(&FIRST_PANIC).take().unwrap_or_default();
    Err(Error::new(format_args!("internal error: {message}"))
        .with_help("This is a fault in panelcheck; please report it with the capture."))
}
