//! A caller's options, validated against a panel.

use std::path::PathBuf;

use super::choice::RowChoice;
use super::options::Options;
use super::source::OpenCapture;
use crate::buses::kind_of;
use crate::capture::Input;
use crate::panel::{PICTURE_CHECK, Panel, Row};
use crate::picture::{Image, is_in_gallery};
use crate::support::error::{Error, Result, overwritten_input};
use crate::support::text::printable;
use crate::verdict::Status;
use crate::wiring::{Request, share_requests};

/// Why a row does not count.
pub(super) enum Skip {
    /// With the user's reason.
    Waived(String),
    ByFlag(&'static str),
}

#[derive(Clone)]
struct Waiver<'a> {
    choice: RowChoice<'a>,
    reason: &'a str,
}

#[derive(Clone)]
pub(crate) struct Plan<'a> {
    pub(super) panel: &'a Panel,
    pub(super) options: &'a Options,
    pub(super) requests: Vec<Request>,
    pub(super) expected: Option<Image>,
    only: Vec<RowChoice<'a>>,
    skip: Vec<RowChoice<'a>>,
    waivers: Vec<Waiver<'a>>,
}

impl<'a> Plan<'a> {
    pub fn new(panel: &'a Panel, options: &'a Options) -> Result<Self> {
        options.validate()?;
        if let (Some(picture), Some(folder)) = (&options.expect, &options.frames)
            && is_in_gallery(picture, folder)
        {
            return Err(overwritten_input(picture).with_help("Save the frames in another folder."));
        }
        let protocol = kind_of(&panel.bus).protocol;
        let load = |path| Image::load(path, &panel.bus, &panel.id, protocol.can_turn_picture());
        let expected = options.expect.as_deref().map(load).transpose()?;
        let only = choices(&options.only, panel)?;
        let skip = choices(&options.skip, panel)?;
        let waivers = waivers(options, panel)?;
        if only.contains(&RowChoice::Check(PICTURE_CHECK)) && expected.is_none() {
            return Err(Error::new("the check `picture` needs a picture").with_help("Give it with --expect."));
        }
        if options.lists_commands && !protocol.lists_commands() {
            return Err(Error::new(format_args!(
                "{} takes no commands, so there are none to list",
                panel.id
            ))
            .with_help("Leave out --commands."));
        }
        let request = |text: &String| {
            Request::parse(text, &panel.bus.pins).map_err(|error| error.about(format_args!("--map {text}")))
        };
        let requests = options.map.iter().map(request).collect::<Result<_>>()?;
        Ok(Self { panel, options, requests, expected, only, skip, waivers })
    }

    /// The same for a panel that has the same pins and rows.
    pub(super) fn for_variant(&self, panel: &'a Panel) -> Self {
        Self { panel, ..self.clone() }
    }

    /// Lets each of these captures do without a mapping's channel where another has one for that pin.
    pub fn share_mappings(&mut self, captures: &[PathBuf]) {
        if captures.len() < 2 || self.requests.is_empty() {
            return;
        }
        // A pipe cannot be opened twice, and a capture that cannot be read is told in its turn.
        for path in captures.iter().filter(|path| path.is_file() || path.is_dir()) {
            if let Ok(source) = Input::open(path).and_then(|input| OpenCapture::open(input, self.options)) {
                share_requests(&mut self.requests, &self.panel.bus, source.area(self.options));
            }
        }
    }

    /// The rows to judge by this panel, which is the plan's at the supply that one capture shows.
    pub(super) fn rows(&self, panel: &Panel) -> Vec<Row> {
        let mut rows = panel.rows().to_vec();
        if self.expected.is_some() {
            rows.push(Row::picture());
        }
        rows
    }

    /// What a row's status counts as, unless it is skipped.
    pub(super) fn counts_as(&self, status: Status) -> Status {
        if status == Status::Warn && self.options.strict { Status::Fail } else { status }
    }

    pub(super) fn skip(&self, row: &Row) -> Option<Skip> {
        if let Some(waiver) = self.waiver(row) {
            Some(Skip::Waived(printable(waiver.reason)))
        } else if self.skip.iter().any(|choice| choice.covers(row)) {
            Some(Skip::ByFlag("--skip"))
        } else if !self.only.is_empty() && !self.only.iter().any(|choice| choice.covers(row)) {
            Some(Skip::ByFlag("--only"))
        } else {
            None
        }
    }

    /// Naming a check or a table outright overrides its own waiver, as flags do all settings.
    /// Choosing a table keeps the waivers of its rows.
    fn waiver(&self, row: &Row) -> Option<&Waiver<'a>> {
        if self.only.contains(&RowChoice::Check(&row.id)) {
            return None;
        }
        self.waivers.iter().find(|waiver| waiver.choice.covers(row) && !self.only.contains(&waiver.choice))
    }
}

fn choices<'a>(ids: &[String], panel: &'a Panel) -> Result<Vec<RowChoice<'a>>> {
    ids.iter().map(|id| RowChoice::named(id, panel)).collect()
}

/// Those of tables come last, so that a row's own reason is the one shown.
fn waivers<'a>(options: &'a Options, panel: &'a Panel) -> Result<Vec<Waiver<'a>>> {
    let mut waivers = Vec::new();
    for (id, reason) in &options.waivers {
        waivers.push(Waiver { choice: RowChoice::named(id, panel)?, reason });
    }
    waivers.sort_by_key(|waiver| matches!(waiver.choice, RowChoice::Table(_)));
    Ok(waivers)
}
