//! Joins the flags and the config file into one validated request. Where both speak, the flag wins.

use std::path::{Path, PathBuf};

use super::args::{CheckArguments, ReadingArguments, ReportArguments};
use super::config::{Config, NamedPanel};
use super::values::moment;
use crate::job::options::Options;
use crate::job::panels::built_in_ids;
use crate::panel::Panel;
use crate::support::document::{Document, read_text};
use crate::support::error::{Error, Result};
use crate::support::text::list;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ReportKind {
    Html,
    Json,
    Junit,
    Markdown,
}

pub(super) struct WantedReport {
    pub kind: ReportKind,
    pub path: PathBuf,
}

pub(super) struct Settings {
    pub captures: Vec<PathBuf>,
    pub panel: Panel,
    pub options: Options,
    pub allows_inconclusive: bool,
    pub combines: bool,
    pub reports: Vec<WantedReport>,
    pub baseline: Option<PathBuf>,
    /// Every other file that is read, so that none is written over.
    pub inputs: Vec<PathBuf>,
}

impl Settings {
    pub fn new(flags: CheckArguments) -> Result<Self> {
        // Having no config file is the same as having an empty one.
        let text = match &flags.config {
            Some(path) => read_text(path)?,
            None => String::new(),
        };
        let path = flags.config.clone().unwrap_or_default();
        let name = path.to_string_lossy();
        let document = Document::parse(&name, &text)?;
        Self::join(flags, &Config::new(&document, &path)?)
    }

    fn join(flags: CheckArguments, config: &Config) -> Result<Self> {
        let named = named_panel(flags.panel.as_deref(), config)?;
        let panel = match flags.vdd {
            Some(vdd) => named.panel.with_vdd(vdd)?,
            None => config.apply_vdd(named.panel)?,
        };
        let mut options = check_options(&flags, config, &panel)?;
        let baseline = flags.reports.baseline.clone().or(config.path("baseline")?);
        let reports = wanted_reports(flags.reports, config)?;
        options.keeps_evidence = reports.iter().any(|report| report.kind == ReportKind::Html);
        let allows_inconclusive = config.is_on("allow_inconclusive")? || flags.verdict.allow_inconclusive;
        let combines = config.is_on("combine")? || flags.verdict.combine;

        let mut inputs = flags.captures.clone();
        inputs.push(named.path);
        if let Some(config_file) = flags.config {
            inputs.push(config_file);
        }
        if let Some(picture) = &options.expect {
            inputs.push(picture.clone());
        }
        Ok(Self {
            captures: flags.captures,
            panel,
            options,
            allows_inconclusive,
            combines,
            reports,
            baseline,
            inputs,
        })
    }
}

fn named_panel(flag: Option<&Path>, config: &Config) -> Result<NamedPanel> {
    if let Some(path) = flag {
        return Ok(NamedPanel { path: path.to_owned(), panel: Panel::load(path)? });
    }
    if let Some(named) = config.panel()? {
        return Ok(named);
    }
    let known = list(built_in_ids());
    Err(Error::new("no panel is named")
        .with_help(format_args!("Add --panel with one of {known}, or with the path of a spec file.")))
}

/// The file's values are read even where a flag overrides them, so that its mistakes always show.
fn check_options(flags: &CheckArguments, config: &Config, panel: &Panel) -> Result<Options> {
    let mut options = reading_options(&flags.reading, config, panel)?;
    options.only = config.only(panel)?;
    if !flags.verdict.only.is_empty() {
        options.only = flags.verdict.only.clone();
    }
    options.skip = flags.verdict.skip.clone();
    options.strict = config.is_on("strict")? || flags.verdict.strict;
    options.require_all = config.is_on("require_all")? || flags.verdict.require_all;
    options.expect = flags.verdict.expect.clone().or(config.path("expect")?);
    options.frames = flags.reports.frames.clone().or(config.path("frames")?);
    options.jobs = flags.jobs.or(config.jobs()?);
    options.waivers = config.waivers(panel)?;
    Ok(options)
}

fn reading_options(flags: &ReadingArguments, config: &Config, panel: &Panel) -> Result<Options> {
    // A later mapping overrides an earlier one, so the flags go last.
    let mut map = config.mappings(panel)?;
    map.extend_from_slice(&flags.map);
    Ok(Options {
        map,
        scope: flags.scope.clone().or(config.text("scope")?),
        sample_rate: flags.sample_rate.or(config.parsed("sample_rate", str::parse)?),
        from_ns: flags.from.or(config.parsed("from", moment)?),
        to_ns: flags.to.or(config.parsed("to", moment)?),
        ..Options::default()
    })
}

fn wanted_reports(flags: ReportArguments, config: &Config) -> Result<Vec<WantedReport>> {
    let paths = [
        (ReportKind::Html, flags.html.or(config.path("html")?)),
        (ReportKind::Json, flags.json.or(config.path("json")?)),
        (ReportKind::Junit, flags.junit.or(config.path("junit")?)),
        (ReportKind::Markdown, flags.markdown.or(config.path("markdown")?)),
    ];
    let mut reports = Vec::new();
    for (kind, path) in paths {
        if let Some(path) = path {
            reports.push(WantedReport { kind, path });
        }
    }
    Ok(reports)
}
