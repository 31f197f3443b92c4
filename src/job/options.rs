//! What a caller may ask of a check, and that request validated against a panel.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use crate::capture::{Pass, SampleRate};
use crate::panel::{PICTURE_CHECK, Panel, Row};
use crate::picture::Image;
use crate::signal::units::is_plausible_rate;
use crate::support::error::{Error, Result};
use crate::support::text::{choices, printable};
use crate::verdict::Skip;
use crate::wiring::Request;

/// How to check a capture. Start from [`Options::default`], which suits most, and set what you need.
///
/// Each field does what the command-line flag of the same name does.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// `PIN=CHANNEL` mappings. A later one overrides an earlier one for the same pin.
    pub map: Vec<String>,
    /// Where in a simulation's hierarchy to look.
    pub scope: Option<String>,
    /// Overrides the sample rate that the file states or suggests.
    pub sample_rate: Option<SampleRate>,
    /// The start of the window to check, in nanoseconds of the capture's own time.
    pub from_ns: Option<f64>,
    /// The end of that window.
    pub to_ns: Option<f64>,
    /// The ids of the only checks that count; all do if this is empty.
    pub only: Vec<String>,
    /// The ids of checks that do not count.
    pub skip: Vec<String>,
    /// Whether a warning fails.
    pub strict: bool,
    /// A PNG file that each complete frame must match.
    pub expect: Option<PathBuf>,
    /// A folder to save the frames in. Pictures of an earlier run there are removed.
    pub frames: Option<PathBuf>,
    /// The number of threads; by default, one for each core.
    pub jobs: Option<NonZeroUsize>,
    /// Checks that do not count, each with the reason.
    pub(crate) waivers: Vec<(String, String)>,
    pub(crate) keeps_evidence: bool,
    pub(crate) pass: Pass,
}

/// Options that are known to fit a panel.
pub(crate) struct Plan<'a> {
    pub panel: &'a Panel,
    pub options: &'a Options,
    pub rows: Vec<Row>,
    /// For each row, why it does not count, if it does not.
    pub skipped: Vec<Option<Skip>>,
    pub requests: Vec<Request>,
    pub expected: Option<Image>,
}

impl<'a> Plan<'a> {
    pub fn new(panel: &'a Panel, options: &'a Options) -> Result<Self> {
        if let Some(hertz) =
            options.sample_rate.and_then(SampleRate::hertz).filter(|&hertz| !is_plausible_rate(hertz))
        {
            return Err(Error::new(format_args!("{hertz} is not a sample rate"))
                .with_help("Give one from 1 S/s to 1000 GS/s."));
        }
        if options.from_ns.zip(options.to_ns).is_some_and(|(from, to)| from >= to) {
            return Err(Error::new("the window ends before it starts")
                .with_help("Give --to a later time than --from."));
        }
        let expected =
            options.expect.as_deref().map(|path| Image::load(path, &panel.bus, &panel.id)).transpose()?;
        let rows: Vec<Row> =
            panel.rows().iter().cloned().chain(expected.as_ref().map(|_| Row::picture())).collect();
        let ids = |given: &[String]| given.iter().map(|id| check_id(id, panel)).collect::<Result<Vec<_>>>();
        let (only, skip) = (ids(&options.only)?, ids(&options.skip)?);
        if only.contains(&PICTURE_CHECK) && expected.is_none() {
            return Err(Error::new("the check `picture` needs a picture").with_help("Give it with --expect."));
        }
        let why_skipped = |row: &Row| match options.waivers.iter().find(|waiver| waiver.0 == row.id) {
            // Naming a check outright overrides its waiver, as flags do all settings.
            Some((_, reason)) if !only.contains(&row.id.as_str()) => Some(Skip::Waived(printable(reason))),
            _ if skip.contains(&row.id.as_str()) => Some(Skip::ByFlag("--skip")),
            _ if !only.is_empty() && !only.contains(&row.id.as_str()) => Some(Skip::ByFlag("--only")),
            _ => None,
        };
        let request = |text: &String| {
            Request::parse(text, &panel.bus.pins).map_err(|error| error.about(format_args!("--map {text}")))
        };
        let requests = options.map.iter().map(request).collect::<Result<_>>()?;
        Ok(Self { panel, options, skipped: rows.iter().map(why_skipped).collect(), rows, requests, expected })
    }
}

/// The id of the check that `given` names: exactly, or in another case if just one fits.
pub(crate) fn check_id<'a>(given: &str, panel: &'a Panel) -> Result<&'a str> {
    let given = given.trim();
    let known = || panel.rows().iter().map(|row| row.id.as_str()).chain([PICTURE_CHECK]);
    let alike: Vec<&str> = known().filter(|id| id.eq_ignore_ascii_case(given)).collect();
    alike.iter().copied().find(|&id| id == given || alike.len() == 1).ok_or_else(|| {
        Error::new(format_args!("{} has no check `{given}`", panel.id)).with_help(choices(
            given,
            "checks",
            known(),
        ))
    })
}
