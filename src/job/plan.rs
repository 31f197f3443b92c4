//! A caller's options, validated against a panel.

use std::path::PathBuf;

use super::options::Options;
use super::source::OpenCapture;
use crate::buses::kind_of;
use crate::capture::Input;
use crate::panel::{PICTURE_CHECK, Panel, Row};
use crate::picture::{Image, is_in_gallery};
use crate::support::error::{Error, Result, overwritten_input};
use crate::verdict::{Policy, RowChoice};
use crate::wiring::{Request, share_requests};

#[derive(Clone)]
pub(crate) struct Plan<'a> {
    pub(super) panel: &'a Panel,
    pub(super) options: &'a Options,
    pub(super) requests: Vec<Request>,
    pub(super) expected: Option<Image>,
    pub(super) policy: Policy<'a>,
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
        let policy = policy(options, panel)?;
        if policy.only.contains(&RowChoice::Check(PICTURE_CHECK)) && expected.is_none() {
            return Err(Error::new("the check `picture` needs a picture").with_help("Give it with --expect."));
        }
        if options.lists_commands && !protocol.lists_commands() {
            return Err(Error::new(format_args!(
                "{} takes no commands, so there are none to list",
                panel.id
            ))
            .with_help("Leave out --commands."));
        }
        let requests = Request::parse_all(&options.map, &panel.bus.pins)?;
        Ok(Self { panel, options, requests, expected, policy })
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
            if let Ok(source) = Input::open(path).and_then(|input| OpenCapture::open(input, self.options))
                && let Ok(area) = source.area(self.options)
            {
                share_requests(&mut self.requests, &self.panel.bus, &area);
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
}

fn policy<'a>(options: &'a Options, panel: &'a Panel) -> Result<Policy<'a>> {
    let named = |id: &String| RowChoice::named(id, panel);
    let waiver = |(id, reason): &'a (String, String)| Ok((named(id)?, reason.as_str()));
    Ok(Policy {
        only: options.only.iter().map(named).collect::<Result<_>>()?,
        skip: options.skip.iter().map(named).collect::<Result<_>>()?,
        waivers: options.waivers.iter().map(waiver).collect::<Result<_>>()?,
        is_strict: options.strict,
        requires_all: options.require_all,
    })
}
