//! `completions` and `man`, both made from the flags.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::cli::args::{Arguments, EXAMPLES, START};
use crate::cli::console::print_plain;
use crate::support::error::{Error, Result};

pub(in crate::cli) fn completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "panelcheck", &mut script);
    print_plain(&script)
}

pub(in crate::cli) fn manual() -> Result<()> {
    let mut page = Vec::new();
    clap_mangen::Man::new(Arguments::command().after_help(format!("{START}\n\n{EXAMPLES}")))
        .render(&mut page)
        .map_err(Error::new)?;
    print_plain(&page)
}
