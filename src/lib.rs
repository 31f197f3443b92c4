//! Checks a capture of an LCD panel's bus against the datasheet's timing table.
//!
//! This is the library behind the `panelcheck` command, for test benches written in Rust.
//! Load a [`Panel`], [`check`] a capture with some [`Options`], and read the [`CaptureReport`].
//! [`generate`] makes a legal capture to start from, and [`describe`] says what is on a bus with no spec.
//!
//! ```
//! use panelcheck::{Options, Panel, Stimulus, Verdict};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let panel = Panel::load("kcg047")?;
//!
//! // In a real test, your simulator writes this file.
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("lcd.vcd");
//! panelcheck::generate(&panel, &Stimulus::default(), std::fs::File::create(&path)?)?;
//!
//! let mut options = Options::default();
//! options.strict = true;
//! let report = panelcheck::check(&path, &panel, &options)?;
//!
//! assert_eq!(report.verdict, Verdict::Pass, "{report}");
//! assert_eq!(report.frames.complete, 1);
//! let setup_ns = report.check("tDS").and_then(|check| check.min);
//! assert!(setup_ns >= Some(100.0), "we want more set-up time than the datasheet does");
//!
//! let bus = panelcheck::describe(&path, &Options::default())?;
//! assert_eq!((bus.width, bus.height), (Some(320), Some(240)));
//! # Ok(())
//! # }
//! ```

mod bus;
mod buses;
mod capture;
mod cli;
mod explain;
mod job;
mod measure;
mod panel;
mod picture;
mod protocols;
mod report;
mod signal;
mod support;
mod synth;
#[cfg(test)]
mod tests;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod twins;
mod verdict;
mod wiring;

pub use bus::{Axis, ClockEdge, Mode, Polarity};
pub use capture::SampleRate;
#[doc(hidden)]
pub use cli::main as cli_main;
pub use explain::Cause;
pub use job::check::{check, check_reader};
pub use job::describe::{describe, describe_reader};
pub use job::generate::{Pattern, Stimulus, generate};
pub use job::options::Options;
pub use panel::Panel;
pub use report::{
    CaptureReport, Check, Description, Frames, Limit, Measurement, PanelSummary, SetupHold, Table,
};
pub use signal::time::ResolutionSource;
pub use support::error::Error;
pub use synth::CaptureFormat;
pub use verdict::{Status, Verdict};
