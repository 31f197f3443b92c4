//! What a caller may ask of a check.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use crate::capture::{Given, PassSettings, SampleRate};
use crate::panel::MAX_SIDE;
use crate::signal::units::is_plausible_rate;
use crate::support::error::{Error, Result};

/// How to check or describe a capture. Start from [`Options::default`], which suits most, and set what you need.
///
/// Each field does what the command-line flag of the same name does.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// `PIN=CHANNEL` mappings. A pin takes the last of its mappings whose channel the capture has.
    pub map: Vec<String>,
    /// Where in a simulation's hierarchy to look.
    pub scope: Option<String>,
    /// Overrides the sample rate that the file states or suggests.
    pub sample_rate: Option<SampleRate>,
    /// What one tick of a VCD or FST file is, in nanoseconds, whatever the file states.
    pub time_scale_ns: Option<f64>,
    /// The start of the window to check, in nanoseconds of the capture's own time.
    pub from_ns: Option<f64>,
    /// The end of that window.
    pub to_ns: Option<f64>,
    /// The ids of the only checks or tables that count; all do if this is empty.
    pub only: Vec<String>,
    /// The ids of checks or tables that do not count.
    pub skip: Vec<String>,
    /// Whether a warning fails.
    pub strict: bool,
    /// Whether a row that is not measured makes the verdict inconclusive.
    pub require_all: bool,
    /// A PNG file that each complete frame must match.
    pub expect: Option<PathBuf>,
    /// A folder to save the frames in. Pictures of an earlier run there are removed, and no other is replaced.
    pub frames: Option<PathBuf>,
    /// For `describe`: the picture's width in pixels, where the capture leaves it open.
    pub width: Option<usize>,
    /// The number of threads; by default, one for each core.
    pub jobs: Option<NonZeroUsize>,
    /// Checks or tables that do not count, each with the reason.
    pub(crate) waivers: Vec<(String, String)>,
    pub(crate) keeps_evidence: bool,
    pub(crate) lists_commands: bool,
    /// How often `describe` has narrowed the window by itself.
    pub(crate) narrowings: usize,
    pub(crate) pass: PassSettings,
}

impl Options {
    pub(super) fn given(&self) -> Given {
        Given { rate: self.sample_rate.and_then(SampleRate::hertz), tick_ns: self.time_scale_ns }
    }

    /// Refuses what fits no panel.
    pub(super) fn validate(&self) -> Result<()> {
        if let Some(SampleRate::Hertz(hertz)) = self.sample_rate
            && !is_plausible_rate(hertz)
        {
            return Err(Error::new(format_args!("{hertz} is not a sample rate"))
                .with_help("Give one from 1 S/s to 1000 GS/s."));
        }
        if let (Some(from), Some(to)) = (self.from_ns, self.to_ns)
            && from >= to
        {
            return Err(Error::new("the window ends before it starts")
                .with_help("Give --to a later time than --from."));
        }
        if let Some(width) = self.width
            && !(1..=MAX_SIDE).contains(&width)
        {
            return Err(Error::new(format_args!("{width} is not a panel's width"))
                .with_help(format_args!("Give --width in pixels, from 1 to {MAX_SIDE}.")));
        }
        Ok(())
    }
}
