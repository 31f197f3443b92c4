//! A caller's options, validated against a panel.

use super::options::Options;
use crate::panel::{PICTURE_CHECK, Panel, Row};
use crate::picture::Image;
use crate::support::error::{Error, Result};
use crate::support::text::{choices, printable};
use crate::wiring::Request;

/// Why a row does not count.
pub(super) enum Skip {
    /// With the user's reason.
    Waived(String),
    ByFlag(&'static str),
}

pub(crate) struct Plan<'a> {
    pub(super) panel: &'a Panel,
    pub(super) options: &'a Options,
    pub(super) requests: Vec<Request>,
    pub(super) expected: Option<Image>,
    only: Vec<&'a str>,
    skip: Vec<&'a str>,
}

impl<'a> Plan<'a> {
    pub fn new(panel: &'a Panel, options: &'a Options) -> Result<Self> {
        options.validate()?;
        let expected =
            options.expect.as_deref().map(|path| Image::load(path, &panel.bus, &panel.id)).transpose()?;
        let ids = |given: &[String]| given.iter().map(|id| check_id(id, panel)).collect::<Result<Vec<_>>>();
        let only = ids(&options.only)?;
        let skip = ids(&options.skip)?;
        if only.contains(&PICTURE_CHECK) && expected.is_none() {
            return Err(Error::new("the check `picture` needs a picture").with_help("Give it with --expect."));
        }
        let request = |text: &String| {
            Request::parse(text, &panel.bus.pins).map_err(|error| error.about(format_args!("--map {text}")))
        };
        let requests = options.map.iter().map(request).collect::<Result<_>>()?;
        Ok(Self { panel, options, requests, expected, only, skip })
    }

    /// The rows to judge by this panel, which is the plan's at the supply that one capture shows.
    pub(super) fn rows(&self, panel: &Panel) -> Vec<Row> {
        let mut rows = panel.rows().to_vec();
        if self.expected.is_some() {
            rows.push(Row::picture());
        }
        rows
    }

    pub(super) fn skip(&self, row: &Row) -> Option<Skip> {
        let id = row.id.as_str();
        let is_named = self.only.contains(&id);
        match self.options.waivers.iter().find(|(waived, _)| waived == id) {
            // Naming a check outright overrides its waiver, as flags do all settings.
            Some((_, reason)) if !is_named => Some(Skip::Waived(printable(reason))),
            _ if self.skip.contains(&id) => Some(Skip::ByFlag("--skip")),
            _ if !self.only.is_empty() && !is_named => Some(Skip::ByFlag("--only")),
            _ => None,
        }
    }
}

/// The id of the check that `given` names: exactly, or in another case if just one fits.
pub(crate) fn check_id<'a>(given: &str, panel: &'a Panel) -> Result<&'a str> {
    let given = given.trim();
    let known: Vec<&str> = panel.rows().iter().map(|row| row.id.as_str()).chain([PICTURE_CHECK]).collect();
    let alike: Vec<&str> = known.iter().copied().filter(|id| id.eq_ignore_ascii_case(given)).collect();
    match alike.iter().find(|&&id| id == given || alike.len() == 1) {
        Some(id) => Ok(id),
        None => Err(Error::new(format_args!("{} has no check `{given}`", panel.id))
            .with_help(choices(given, "checks", known))),
    }
}
