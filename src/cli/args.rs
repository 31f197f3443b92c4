//! The flags, as typed.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};

use crate::SampleRate;
use crate::signal::units::{Unit, parse_quantity};
use crate::support::error::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  panelcheck capture.vcd --panel kcg047
  panelcheck digital.csv --panel kcg057 --vdd 5 --frames out --html report.html
  panelcheck bench.sr --panel kcg047 --map CP=D8 --map LOAD=D9 --map FRM=D10 --map D=D0..7
  panelcheck hot.csv cold.csv --config board.toml --junit timing.xml
  panelcheck inspect capture.vcd

Exit status: 0 pass, 1 fail, 2 no verdict (an error), 3 inconclusive.";

/// Checks a capture of an LCD panel's bus against the datasheet's timing table, and rebuilds the picture.
#[derive(Parser)]
#[command(name = "panelcheck", version, after_help = EXAMPLES, max_term_width = 100)]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true
)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub check: CheckArguments,
    /// Print nothing but errors, and reports sent to `-`
    #[arg(short, long, global = true, help_heading = "Options")]
    pub quiet: bool,
    /// When to use colour; NO_COLOR is honoured
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", help_heading = "Options")]
    pub color: ColorChoice,
}

#[derive(Args)]
pub(super) struct CheckArguments {
    /// VCD, FST, CSV, sigrok .sr or a Saleae export folder, plain or in gzip or zstd; `-` is standard input
    #[arg(value_name = "CAPTURE", required = true)]
    pub captures: Vec<PathBuf>,
    /// A built-in panel (see `panelcheck panels`), or a spec file
    #[arg(long, value_name = "ID|FILE")]
    pub panel: Option<PathBuf>,
    /// The supply voltage, for a panel with a table for each
    #[arg(long, value_name = "VOLTS", value_parser = explained(volts))]
    pub vdd: Option<f64>,
    /// These settings as TOML, with waivers; flags win
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// The number of threads [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,

    /// Connect a pin: CP=CH1, CP=!CH1 (inverted), D=lcd_d, "D0..7=Channel 4..11", ENAB=low (tied)
    #[arg(long, value_name = "PIN=CHANNEL", help_heading = "Reading the capture")]
    pub map: Vec<String>,
    /// Where in a simulation's hierarchy to look
    #[arg(long, value_name = "PATH", help_heading = "Reading the capture")]
    pub scope: Option<String>,
    /// Override what the file says or suggests, such as 100M; `exact` for none
    #[arg(long, value_name = "RATE", value_parser = explained(str::parse::<SampleRate>), help_heading = "Reading the capture")]
    pub sample_rate: Option<SampleRate>,
    /// Check only from this time of the capture, such as 2ms
    #[arg(long, value_name = "TIME", value_parser = explained(moment), allow_hyphen_values = true, help_heading = "Reading the capture")]
    pub from: Option<f64>,
    /// Check only up to this time of the capture
    #[arg(long, value_name = "TIME", value_parser = explained(moment), allow_hyphen_values = true, help_heading = "Reading the capture")]
    pub to: Option<f64>,

    /// Count only these checks, separated by commas
    #[arg(long, value_name = "IDS", value_delimiter = ',', help_heading = "The verdict")]
    pub only: Vec<String>,
    /// Leave out these checks, separated by commas
    #[arg(long, value_name = "IDS", value_delimiter = ',', help_heading = "The verdict")]
    pub skip: Vec<String>,
    /// Let a warning fail
    #[arg(long, help_heading = "The verdict")]
    pub strict: bool,
    /// Exit with 0 on an inconclusive verdict; reports still say inconclusive
    #[arg(long, help_heading = "The verdict")]
    pub allow_inconclusive: bool,
    /// Add the check `picture`: each complete frame must match this
    #[arg(long, value_name = "PNG", help_heading = "The verdict")]
    pub expect: Option<PathBuf>,

    /// Write a page with the evidence, for a review
    #[arg(long, value_name = "FILE|-", help_heading = "Reports")]
    pub html: Option<PathBuf>,
    /// Write every figure, for programs
    #[arg(long, value_name = "FILE|-", help_heading = "Reports")]
    pub json: Option<PathBuf>,
    /// Write a test for each check, for CI
    #[arg(long, value_name = "FILE|-", help_heading = "Reports")]
    pub junit: Option<PathBuf>,
    /// Write the table, for a job summary or a pull request
    #[arg(long, value_name = "FILE|-", help_heading = "Reports")]
    pub markdown: Option<PathBuf>,
    /// Save each complete frame as frame-0001.png and so on
    #[arg(long, value_name = "DIR", help_heading = "Reports")]
    pub frames: Option<PathBuf>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Show a capture's format, length, sample period and channels
    Inspect(InspectArguments),
    /// List the built-in panels, or show one's pins and limits
    Panels {
        /// A built-in panel, or a spec file
        #[arg(value_name = "ID|FILE")]
        panel: Option<PathBuf>,
        /// Print the panel's spec file, to copy and change
        #[arg(long, requires = "panel")]
        spec: bool,
    },
    /// Write a capture that meets a panel's limits
    Generate(GenerateArguments),
    /// Print a completion script for a shell
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

#[derive(Args)]
pub(super) struct InspectArguments {
    /// The capture; `-` is standard input
    pub capture: PathBuf,
    /// Show only this channel, by its path or any ending of it; repeatable
    #[arg(long, value_name = "NAME")]
    pub channel: Vec<String>,
    /// Override what the file says or suggests
    #[arg(long, value_name = "RATE", value_parser = explained(str::parse::<SampleRate>))]
    pub sample_rate: Option<SampleRate>,
    /// Write the same as JSON
    #[arg(long, value_name = "FILE|-")]
    pub json: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct GenerateArguments {
    /// A built-in panel, or a spec file
    #[arg(long, value_name = "ID|FILE")]
    pub panel: PathBuf,
    /// The supply voltage, for a panel with a table for each
    #[arg(long, value_name = "VOLTS", value_parser = explained(volts))]
    pub vdd: Option<f64>,
    /// The file to write; `-` is standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// The file's format [default: csv for a name that ends so, else vcd]
    #[arg(long)]
    pub format: Option<Format>,
    /// A picture of the panel's size, to show instead of the test card
    #[arg(long, value_name = "PNG")]
    pub image: Option<PathBuf>,
    /// The number of whole frames
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub frames: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    Vcd,
    Csv,
}

/// `clap` shows only an error's message, so the remedy is put there too.
fn explained<T>(parse: fn(&str) -> Result<T>) -> impl Fn(&str) -> Result<T, String> + Clone {
    move |text| parse(text).map_err(|error: Error| format!("{error}. {}", error.remedy().unwrap_or_default()))
}

/// "5", "3.3 V" or "3V3".
pub(super) fn volts(text: &str) -> Result<f64> {
    let plain = text.trim().to_lowercase().replace('v', ".");
    plain.trim_end_matches('.').parse().or_else(|_| parse_quantity(text, Unit::Volts))
}

pub(super) fn moment(text: &str) -> Result<f64> {
    if text.trim() == "0" { Ok(0.0) } else { parse_quantity(text, Unit::Nanoseconds) }
}
