//! Joins the flags and the config file into one validated request.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::args::{CheckArguments, moment, volts};
use crate::job::options::{Options, check_id};
use crate::panel::{BUILT_IN, Panel};
use crate::support::document::{Document, Table, Value, read_text};
use crate::support::error::{Error, Result};
use crate::support::text::list;
use crate::wiring::Request;

const FORMAT_VERSION: usize = 1;
const KEYS: [&str; 19] = [
    "format_version",
    "panel",
    "vdd",
    "scope",
    "sample_rate",
    "from",
    "to",
    "only",
    "strict",
    "allow_inconclusive",
    "expect",
    "frames",
    "html",
    "json",
    "junit",
    "markdown",
    "jobs",
    "map",
    "skip",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ReportKind {
    Html,
    Json,
    Junit,
    Markdown,
}

pub(super) struct Settings {
    pub captures: Vec<PathBuf>,
    pub panel: Panel,
    pub options: Options,
    pub allows_inconclusive: bool,
    pub reports: Vec<(ReportKind, PathBuf)>,
    /// Every file that is read, so that none is written over.
    pub inputs: Vec<PathBuf>,
}

impl Settings {
    pub fn new(flags: CheckArguments) -> Result<Self> {
        let path = flags.config.clone().unwrap_or_default();
        let (name, text) =
            (path.to_string_lossy(), flags.config.as_deref().map(read_text).transpose()?.unwrap_or_default());
        let document = Document::parse(&name, &text)?;
        let file = document.root();
        file.optional("format_version", |version| version.format_version(FORMAT_VERSION))?;
        file.allow(&KEYS)?;
        // A path in the file is relative to the file, so that it works from any folder.
        let beside = |text: &str| {
            if text == "-" { text.into() } else { path.parent().unwrap_or(Path::new("")).join(text) }
        };
        let path_of = |flag: Option<PathBuf>, key| {
            Ok::<_, Error>(flag.or(file.optional(key, |value| value.text().map(beside))?))
        };

        let (panel_path, panel) = panel(&flags, &file, beside)?;
        let ids = |value: &Value| {
            value.items().iter().map(|id| id.parsed(|id| check_id(id, &panel).map(str::to_owned))).collect()
        };
        let mut options = Options {
            map: [mappings(&file, &panel)?, flags.map].concat(),
            scope: flags.scope.or(file.optional("scope", |scope| scope.text().map(str::to_owned))?),
            sample_rate: flags.sample_rate.or(file.optional("sample_rate", |rate| rate.parsed(str::parse))?),
            from_ns: flags.from.or(file.optional("from", |from| from.parsed(moment))?),
            to_ns: flags.to.or(file.optional("to", |to| to.parsed(moment))?),
            only: Some(flags.only)
                .filter(|only| !only.is_empty())
                .or(file.optional("only", ids)?)
                .unwrap_or_default(),
            skip: flags.skip,
            strict: flags.strict | (file.optional("strict", Value::boolean)? == Some(true)),
            expect: path_of(flags.expect, "expect")?,
            frames: path_of(flags.frames, "frames")?,
            jobs: flags
                .jobs
                .or(file.optional("jobs", |jobs| jobs.integer(1..=1024))?.and_then(NonZeroUsize::new)),
            waivers: waivers(&file, &panel)?,
            ..Options::default()
        };
        let mut reports = Vec::new();
        for (kind, flag, key) in [
            (ReportKind::Html, flags.html, "html"),
            (ReportKind::Json, flags.json, "json"),
            (ReportKind::Junit, flags.junit, "junit"),
            (ReportKind::Markdown, flags.markdown, "markdown"),
        ] {
            reports.extend(path_of(flag, key)?.map(|path| (kind, path)));
        }
        options.keeps_evidence = reports.iter().any(|report| report.0 == ReportKind::Html);
        let inputs = flags
            .captures
            .iter()
            .cloned()
            .chain([panel_path])
            .chain(flags.config)
            .chain(options.expect.clone())
            .collect();
        let allows_inconclusive =
            flags.allow_inconclusive | (file.optional("allow_inconclusive", Value::boolean)? == Some(true));
        Ok(Self { captures: flags.captures, panel, options, allows_inconclusive, reports, inputs })
    }
}

fn panel(flags: &CheckArguments, file: &Table, beside: impl Fn(&str) -> PathBuf) -> Result<(PathBuf, Panel)> {
    let (path, panel) = match (&flags.panel, file.get("panel")) {
        (Some(path), _) => (path.clone(), Panel::load(path)?),
        (None, Some(value)) => {
            let name = value.text()?;
            let is_file = Panel::built_in(name.as_ref()).is_none()
                && (beside(name).exists() || name.contains(['.', '/', '\\']));
            let path = if is_file { beside(name) } else { name.into() };
            // A mistake inside a spec file is pointed at there.
            let panel = Panel::load(&path)
                .map_err(|error| if path.is_file() { error } else { value.place.blame(error) })?;
            (path, panel)
        }
        (None, None) => {
            let known = list(BUILT_IN.map(|(id, _)| id));
            return Err(Error::new("no panel is named").with_help(format_args!(
                "Add --panel with one of {known}, or with the path of a spec file."
            )));
        }
    };
    match (flags.vdd, file.get("vdd")) {
        (Some(vdd), _) => panel.with_vdd(vdd),
        (None, Some(value)) => value.parsed(|text| panel.with_vdd(volts(text)?)),
        (None, None) => Ok(panel),
    }
    .map(|panel| (path, panel))
}

fn mappings(file: &Table, panel: &Panel) -> Result<Vec<String>> {
    let mapping = |entry: Value| {
        let text = format!("{}={}", entry.key, entry.text()?);
        Request::parse(&text, &panel.pins).map(|_| text).map_err(|error| entry.key_place.blame(error))
    };
    file.optional("map", Value::table)?.iter().flat_map(Table::entries).map(mapping).collect()
}

fn waivers(file: &Table, panel: &Panel) -> Result<Vec<(String, String)>> {
    let how = "Under `[skip]`, write each as `fFRM = \"60 Hz accepted in review 12\"`.";
    let Some(skip) = file.get("skip") else { return Ok(Vec::new()) };
    let waiver = |entry: Value| {
        let id = check_id(entry.key, panel).map_err(|error| entry.key_place.blame(error))?;
        match entry.text() {
            Ok(reason) if !reason.is_empty() => {
                Ok((id.to_owned(), reason.split_whitespace().collect::<Vec<_>>().join(" ")))
            }
            _ => Err(entry.place.mistake(format_args!("the waiver of `{id}` has no reason"), how)),
        }
    };
    skip.table()
        .map_err(|_| skip.place.mistake("each waiver needs a reason", how))?
        .entries()
        .map(waiver)
        .collect()
}
