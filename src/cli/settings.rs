//! Joins the flags and the config file into one validated request. Where both speak, the flag wins.

use std::path::PathBuf;

use super::args::{CheckArguments, ReadingArguments, ReportArguments};
use super::config::{Config, NamedPanel};
use super::destination::is_stdout;
use super::values::moment;
use crate::job::options::Options;
use crate::panel::{Panel, Sizing};
use crate::support::document::{Document, read_text};
use crate::support::error::Result;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ReportKind {
    Html,
    Json,
    Junit,
    Markdown,
    Commands,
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

/// What the main command is asked for.
pub(super) enum Asked {
    Check(Box<Settings>),
    /// No panel is named, so the captures can only be described.
    NoPanel(Box<Unjudged>),
}

pub(super) struct Unjudged {
    pub captures: Vec<PathBuf>,
    pub options: Options,
    /// Whether a program reads standard output, and expects a report there.
    pub is_stdout_taken: bool,
}

impl Asked {
    pub fn new(flags: CheckArguments) -> Result<Self> {
        // Having no config file is the same as having an empty one.
        let text = match &flags.config {
            Some(path) => read_text(path)?,
            None => String::new(),
        };
        let path = flags.config.clone().unwrap_or_default();
        let name = path.to_string_lossy();
        let document = Document::parse(&name, &text)?;
        let config = Config::new(&document, &path)?;
        Ok(match named_panel(&flags, &config)? {
            Some(named) => Self::Check(Box::new(Settings::join(flags, &config, named)?)),
            None => Self::NoPanel(Box::new(Unjudged::join(flags, &config)?)),
        })
    }
}

impl Unjudged {
    fn join(flags: CheckArguments, config: &Config) -> Result<Self> {
        let mut options = reading_options(&flags.reading, config, None)?;
        options.jobs = flags.jobs.or(config.jobs()?);
        let reports = wanted_reports(flags.reports, config)?;
        let is_stdout_taken = reports.iter().any(|report| is_stdout(&report.path));
        Ok(Self { captures: flags.captures, options, is_stdout_taken })
    }
}

impl Settings {
    fn join(flags: CheckArguments, config: &Config, named: NamedPanel) -> Result<Self> {
        let panel = match flags.vdd {
            Some(vdd) => named.panel.with_vdd(vdd)?,
            None => config.apply_vdd(named.panel)?,
        };
        let mut options = check_options(&flags, config, &panel)?;
        let baseline = flags.reports.baseline.clone().or(config.path("baseline")?);
        let reports = wanted_reports(flags.reports, config)?;
        options.keeps_evidence = reports.iter().any(|report| report.kind == ReportKind::Html);
        options.lists_commands = reports.iter().any(|report| report.kind == ReportKind::Commands);
        let allows_inconclusive = config.is_on("allow_inconclusive")? || flags.verdict.allow_inconclusive;
        let combines = config.is_on("combine")? || flags.verdict.combine;

        let mut inputs = flags.captures.clone();
        inputs.push(named.path);
        inputs.extend_from_slice(&panel.base_files);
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

fn named_panel(flags: &CheckArguments, config: &Config) -> Result<Option<NamedPanel>> {
    let sizing = Sizing::Own.or_given(flags.size.or(config.parsed("size", str::parse)?));
    match &flags.panel {
        Some(path) => Ok(Some(NamedPanel { path: path.clone(), panel: Panel::load_with(path, sizing)? })),
        None => config.panel(sizing),
    }
}

/// The file's values are read even where a flag overrides them, so that its mistakes always show.
fn check_options(flags: &CheckArguments, config: &Config, panel: &Panel) -> Result<Options> {
    let mut options = reading_options(&flags.reading, config, Some(panel))?;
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

fn reading_options(flags: &ReadingArguments, config: &Config, panel: Option<&Panel>) -> Result<Options> {
    let flags = flags.options();
    Ok(Options {
        // A later mapping overrides an earlier one, so the flags go last.
        map: [config.mappings(panel)?, flags.map].concat(),
        scope: flags.scope.or(config.text("scope")?),
        sample_rate: flags.sample_rate.or(config.parsed("sample_rate", str::parse)?),
        time_scale_ns: flags.time_scale_ns.or(config.parsed("time_scale", moment)?),
        from_ns: flags.from_ns.or(config.parsed("from", moment)?),
        to_ns: flags.to_ns.or(config.parsed("to", moment)?),
        ..flags
    })
}

fn wanted_reports(flags: ReportArguments, config: &Config) -> Result<Vec<WantedReport>> {
    let paths = [
        (ReportKind::Html, flags.html.or(config.path("html")?)),
        (ReportKind::Json, flags.json.or(config.path("json")?)),
        (ReportKind::Junit, flags.junit.or(config.path("junit")?)),
        (ReportKind::Markdown, flags.markdown.or(config.path("markdown")?)),
        (ReportKind::Commands, flags.commands.or(config.path("commands")?)),
    ];
    let mut reports = Vec::new();
    for (kind, path) in paths {
        if let Some(path) = path {
            reports.push(WantedReport { kind, path });
        }
    }
    Ok(reports)
}
