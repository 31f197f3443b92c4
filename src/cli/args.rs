//! The flags, as typed.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};

use crate::capture::SampleRate;
use crate::job::options::Options;
use crate::panel::Size;
use crate::signal::units::{Unit, parse_quantity};
use crate::support::error::Result;

/// The common use, which comes before the flags so that it is all on the first screen.
pub(super) const START: &str = "\
To start:
  panelcheck capture.vcd --panel kcg047       Check a capture against a panel's table
      --html report.html                      Add a page with the evidence
      --frames out                            Save the picture
      --map CP=D8                             Say which channel a pin is on
  panelcheck describe capture.sr              With no spec, say what is on the wire
  panelcheck panels                           List the built-in panels

Exit status: 0 pass, 1 fail, 2 no verdict (an error), 3 inconclusive.";

const PANEL: &str = "The panel";

pub(super) const EXAMPLES: &str = "\
Examples:
  panelcheck digital.csv --panel kcg057 --vdd 5 --frames out --html report.html
  panelcheck bench.sr --panel kcg047 --map CP=D8 --map LOAD=D9 --map FRM=D10 --map D=D0..7
  panelcheck hot.csv cold.csv --config board.toml --junit timing.xml
  panelcheck analyzer.sr scope.csv --panel kcg047 --only 11-1 --combine --require-all";

/// Checks a capture of an LCD panel's bus against the datasheet's timing, and rebuilds the picture.
#[derive(Parser)]
#[command(name = "panelcheck", version, before_help = START, after_help = EXAMPLES, max_term_width = 100)]
#[command(help_template = "{about}\n\n{usage-heading} {usage}\n\n{before-help}{all-args}{after-help}")]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true
)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Option<Subcommands>,
    #[command(flatten)]
    pub check: CheckArguments,
    /// Print nothing but errors, and reports sent to `-`
    #[arg(short, long, global = true, help_heading = None::<&str>)]
    pub quiet: bool,
    /// When to use colour; NO_COLOR is honoured
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", help_heading = None::<&str>)]
    pub color: ColorChoice,
}

#[derive(Args)]
pub(super) struct CheckArguments {
    /// VCD, FST, CSV, .sr, .dsl, .ila or a Saleae export folder, plain or in gzip, zstd or xz; or a mode file; `-` is standard input
    #[arg(value_name = "CAPTURE", required = true)]
    pub captures: Vec<PathBuf>,
    /// These settings as TOML, with waivers; flags win
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// The number of threads [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// A built-in panel (see `panelcheck panels`), a spec file, or a devicetree, modeline or config.txt; without one, the bus is only described
    #[arg(long, value_name = "ID|FILE", help_heading = PANEL)]
    pub panel: Option<PathBuf>,
    /// The picture's size, for a driver chip's spec that has none, such as 480x480
    #[arg(long, value_name = "WxH", value_parser = explained(str::parse::<Size>), help_heading = PANEL)]
    pub size: Option<Size>,
    /// The supply voltage, for a panel with a table for each
    #[arg(long, value_name = "VOLTS", value_parser = explained(volts), help_heading = PANEL)]
    pub vdd: Option<f64>,
    #[command(flatten)]
    pub reading: ReadingArguments,
    #[command(flatten)]
    pub verdict: VerdictArguments,
    #[command(flatten)]
    pub reports: ReportArguments,
}

#[derive(Args)]
#[command(next_help_heading = "Reading the capture")]
pub(super) struct ReadingArguments {
    /// Connect a pin: CP=CH1, CP=!CH1 (inverted), D=lcd_d, "D0..7=Channel 4..11", ENAB=low (tied), CK=none
    #[arg(long, value_name = "PIN=CHANNEL")]
    pub map: Vec<String>,
    /// Where in a simulation's hierarchy to look
    #[arg(long, value_name = "PATH")]
    pub scope: Option<String>,
    /// Override what the file says or suggests, such as 100M; `exact` for none
    #[arg(long, value_name = "RATE", value_parser = explained(str::parse::<SampleRate>))]
    pub sample_rate: Option<SampleRate>,
    /// What one tick of a VCD or FST is, such as 1ns, where a simulation had no timescale
    #[arg(long, value_name = "TIME", value_parser = explained(moment))]
    pub time_scale: Option<f64>,
    /// Read only from this time of the capture, such as 2ms
    #[arg(long, value_name = "TIME", value_parser = explained(moment), allow_hyphen_values = true)]
    pub from: Option<f64>,
    /// Read only up to this time of the capture
    #[arg(long, value_name = "TIME", value_parser = explained(moment), allow_hyphen_values = true)]
    pub to: Option<f64>,
}

impl ReadingArguments {
    pub fn options(&self) -> Options {
        Options {
            map: self.map.clone(),
            scope: self.scope.clone(),
            sample_rate: self.sample_rate,
            time_scale_ns: self.time_scale,
            from_ns: self.from,
            to_ns: self.to,
            ..Options::default()
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "The verdict")]
pub(super) struct VerdictArguments {
    /// Count only these checks or tables, separated by commas
    #[arg(long, value_name = "IDS", value_delimiter = ',')]
    pub only: Vec<String>,
    /// Leave out these checks or tables, separated by commas
    #[arg(long, value_name = "IDS", value_delimiter = ',')]
    pub skip: Vec<String>,
    /// Let a warning fail
    #[arg(long)]
    pub strict: bool,
    /// Give captures of one board one verdict: a row fails if any fails it, else passes if any passes it
    #[arg(long)]
    pub combine: bool,
    /// For sign-off: a row that is not measured makes the verdict inconclusive
    #[arg(long)]
    pub require_all: bool,
    /// Exit with 0 on an inconclusive verdict; reports still say inconclusive
    #[arg(long)]
    pub allow_inconclusive: bool,
    /// Add the check `picture`: each complete frame must match this
    #[arg(long, value_name = "PNG")]
    pub expect: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Reports")]
pub(super) struct ReportArguments {
    /// Write a page with the evidence, for a review
    #[arg(long, value_name = "FILE|-")]
    pub html: Option<PathBuf>,
    /// Write every figure, for programs
    #[arg(long, value_name = "FILE|-")]
    pub json: Option<PathBuf>,
    /// Write a test for each check, for CI
    #[arg(long, value_name = "FILE|-")]
    pub junit: Option<PathBuf>,
    /// Write the table, for a job summary or a pull request
    #[arg(long, value_name = "FILE|-")]
    pub markdown: Option<PathBuf>,
    /// List the commands on an 8080 bus, with their times and parameters
    #[arg(long, value_name = "FILE|-")]
    pub commands: Option<PathBuf>,
    /// Show each row's change in margin since this earlier JSON report
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Save each complete frame as frame-0001.png and so on
    #[arg(long, value_name = "DIR")]
    pub frames: Option<PathBuf>,
}

#[derive(Subcommand)]
pub(super) enum Subcommands {
    /// Say what is on the wire, with no spec: the bus, its pins, its mode and the panels that fit
    Describe(DescribeArguments),
    /// Show a capture's format, length, sample period and channels
    Inspect(InspectArguments),
    /// List the built-in panels, or show one's pins and limits
    Panels {
        /// A built-in panel, or a spec file
        #[arg(value_name = "ID|FILE")]
        panel: Option<PathBuf>,
        /// The picture's size, for a driver chip's spec that has none, such as 480x480
        #[arg(long, value_name = "WxH", value_parser = explained(str::parse::<Size>), requires = "panel")]
        size: Option<Size>,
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
pub(super) struct DescribeArguments {
    /// The capture; `-` is standard input
    pub capture: PathBuf,
    /// The picture's width, where the capture leaves it open: without the clock, or on an STN
    #[arg(long, value_name = "PIXELS")]
    pub width: Option<usize>,
    /// Print the mode in this form instead
    #[arg(long = "as", value_name = "FORMAT")]
    pub format: Option<ModeFormat>,
    /// Write the description as JSON
    #[arg(long, value_name = "FILE|-")]
    pub json: Option<PathBuf>,
    /// Save each complete frame as frame-0001.png and so on
    #[arg(long, value_name = "DIR")]
    pub frames: Option<PathBuf>,
    /// The number of threads [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    pub reading: ReadingArguments,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum ModeFormat {
    /// A spec file that the capture passes
    Spec,
    /// Linux's panel-timing node
    Devicetree,
    /// An X11 modeline
    Modeline,
    /// Lines for a Raspberry Pi's config.txt
    Rpi,
    /// ESP-IDF's esp_lcd_rgb_timing_t
    EspIdf,
    /// The STM32 HAL's LTDC_InitTypeDef
    Stm32,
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
    /// What one tick of a VCD or FST is, such as 1ns, where a simulation had no timescale
    #[arg(long, value_name = "TIME", value_parser = explained(moment))]
    pub time_scale: Option<f64>,
    /// Write the same as JSON
    #[arg(long, value_name = "FILE|-")]
    pub json: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct GenerateArguments {
    /// A built-in panel, or a spec file
    #[arg(long, value_name = "ID|FILE")]
    pub panel: PathBuf,
    /// The picture's size, for a driver chip's spec that has none, such as 480x480
    #[arg(long, value_name = "WxH", value_parser = explained(str::parse::<Size>))]
    pub size: Option<Size>,
    /// The supply voltage, for a panel with a table for each
    #[arg(long, value_name = "VOLTS", value_parser = explained(volts))]
    pub vdd: Option<f64>,
    /// The file to write; `-` is standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// The file's format [default: csv for a name that ends so, else vcd]
    #[arg(long)]
    pub format: Option<GeneratedFormat>,
    /// A picture of the panel's size, to show instead of the test card
    #[arg(long, value_name = "PNG")]
    pub image: Option<PathBuf>,
    /// The number of whole frames
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub frames: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum GeneratedFormat {
    Vcd,
    Csv,
}

/// "5", "3.3 V" or "3V3".
pub(super) fn volts(text: &str) -> Result<f64> {
    let with_point = text.trim().to_lowercase().replace('v', ".");
    match with_point.trim_end_matches('.').parse() {
        Ok(volts) => Ok(volts),
        Err(_) => parse_quantity(text, Unit::Volts),
    }
}

/// A time in nanoseconds. Only zero needs no unit.
pub(super) fn moment(text: &str) -> Result<f64> {
    if text.trim() == "0" {
        return Ok(0.0);
    }
    parse_quantity(text, Unit::Nanoseconds)
}

/// `clap` shows only an error's message, so the remedy is put there too.
fn explained<T>(parse: fn(&str) -> Result<T>) -> impl Fn(&str) -> Result<T, String> + Clone {
    move |text| parse(text).map_err(|error| format!("{error}. {}", error.remedy().unwrap_or_default()))
}
