//! Joins the flags and the config file into one validated request. Where both speak, the flag wins.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::args::{CheckArguments, ReadingArguments, ReportArguments, moment, volts};
use crate::job::options::Options;
use crate::job::panels::built_in;
use crate::panel::modes::split_node;
use crate::panel::{Panel, Sizing};
use crate::support::document::{Document, TomlTable, Value, read_text};
use crate::support::error::Result;
use crate::verdict::RowChoice;
use crate::wiring::Request;

const FORMAT_VERSION: usize = 1;
const HOW_TO_WAIVE: &str = "Under `[skip]`, write each as `fFRM = \"60 Hz accepted in review 12\"`.";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ReportKind {
    Html,
    Json,
    Junit,
    Markdown,
    Commands,
}

pub(super) struct Settings {
    pub captures: Vec<PathBuf>,
    pub panel: Panel,
    pub options: Options,
    pub allows_inconclusive: bool,
    pub combines: bool,
    pub reports: Vec<(ReportKind, PathBuf)>,
    pub baseline: Option<PathBuf>,
    /// Every other file that is read, so that none is written over.
    pub inputs: Vec<PathBuf>,
}

/// What the main command is asked for.
pub(super) enum MainCommand {
    Check(Box<Settings>),
    /// No panel is named, so the captures can only be described.
    NoPanel(Box<DescribeSettings>),
}

pub(super) struct DescribeSettings {
    pub captures: Vec<PathBuf>,
    pub options: Options,
    pub reports: Vec<(ReportKind, PathBuf)>,
}

impl MainCommand {
    pub fn new(flags: CheckArguments) -> Result<Self> {
        // Having no config file is the same as having an empty one.
        let text = flags.config.as_deref().map(read_text).transpose()?.unwrap_or_default();
        let path = flags.config.clone().unwrap_or_default();
        let name = path.to_string_lossy();
        let document = Document::parse(&name, &text)?;
        let config = Config::new(&document, &path)?;
        Ok(match named_panel(&flags, &config)? {
            Some(named) => Self::Check(Box::new(Settings::join(flags, &config, named)?)),
            None => Self::NoPanel(Box::new(DescribeSettings::join(flags, &config)?)),
        })
    }
}

impl DescribeSettings {
    fn join(flags: CheckArguments, config: &Config) -> Result<Self> {
        let mut options = reading_options(&flags.reading, config, None)?;
        options.jobs = flags.jobs.or(config.jobs()?);
        let reports = wanted_reports(flags.reports, config)?;
        Ok(Self { captures: flags.captures, options, reports })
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
        options.keeps_evidence = reports.iter().any(|(kind, _)| *kind == ReportKind::Html);
        options.lists_commands = reports.iter().any(|(kind, _)| *kind == ReportKind::Commands);
        let allows_inconclusive = config.is_on("allow_inconclusive")? || flags.verdict.allow_inconclusive;
        let combines = config.is_on("combine")? || flags.verdict.combine;

        let mut inputs = flags.captures.clone();
        inputs.push(named.path);
        inputs.extend_from_slice(&panel.base_files);
        inputs.extend(flags.config);
        inputs.extend(options.expect.clone());
        let captures = flags.captures;
        Ok(Self { captures, panel, options, allows_inconclusive, combines, reports, baseline, inputs })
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

fn wanted_reports(flags: ReportArguments, config: &Config) -> Result<Vec<(ReportKind, PathBuf)>> {
    let paths = [
        (ReportKind::Html, flags.html.or(config.path("html")?)),
        (ReportKind::Json, flags.json.or(config.path("json")?)),
        (ReportKind::Junit, flags.junit.or(config.path("junit")?)),
        (ReportKind::Markdown, flags.markdown.or(config.path("markdown")?)),
        (ReportKind::Commands, flags.commands.or(config.path("commands")?)),
    ];
    Ok(paths.into_iter().filter_map(|(kind, path)| Some((kind, path?))).collect())
}

const KEYS: &[&str] = &[
    "format_version",
    "panel",
    "size",
    "vdd",
    "scope",
    "sample_rate",
    "time_scale",
    "from",
    "to",
    "only",
    "strict",
    "combine",
    "require_all",
    "allow_inconclusive",
    "expect",
    "frames",
    "html",
    "json",
    "junit",
    "markdown",
    "commands",
    "baseline",
    "jobs",
    "map",
    "skip",
];

/// The config file, read so that an error points at the mistake.
struct Config<'a> {
    table: TomlTable<'a>,
    /// A path in the file is relative to the file's folder, so that it works from anywhere.
    folder: &'a Path,
}

/// A panel, and the id or path that it was loaded by.
struct NamedPanel {
    path: PathBuf,
    panel: Panel,
}

impl<'a> Config<'a> {
    fn new(document: &'a Document<'a>, path: &'a Path) -> Result<Self> {
        let table = document.root();
        if let Some(version) = table.get("format_version") {
            version.format_version(FORMAT_VERSION)?;
        }
        table.allow(KEYS)?;
        Ok(Self { table, folder: path.parent().unwrap_or(Path::new("")) })
    }

    fn text(&self, key: &str) -> Result<Option<String>> {
        self.parsed(key, |text| Ok(text.to_owned()))
    }

    fn path(&self, key: &str) -> Result<Option<PathBuf>> {
        self.table.optional(key, |value| Ok(self.resolve(value.path()?)))
    }

    fn parsed<T>(&self, key: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        self.table.optional(key, |value| value.parsed(parse))
    }

    fn is_on(&self, key: &str) -> Result<bool> {
        Ok(self.table.optional(key, Value::boolean)?.unwrap_or(false))
    }

    fn jobs(&self) -> Result<Option<NonZeroUsize>> {
        let Some(value) = self.table.get("jobs") else { return Ok(None) };
        Ok(NonZeroUsize::new(value.integer(1..=1024)?))
    }

    fn panel(&self, sizing: Sizing) -> Result<Option<NamedPanel>> {
        let Some(value) = self.table.get("panel") else { return Ok(None) };
        let path = self.panel_path(value.path()?);
        match Panel::load_with(&path, sizing) {
            Ok(panel) => Ok(Some(NamedPanel { path, panel })),
            // A mistake inside a spec file is pointed at there.
            Err(error) if split_node(&path).0.is_file() || built_in(&path).is_some() => Err(error),
            Err(error) => Err(value.place.blame(error)),
        }
    }

    /// The panel at the file's supply voltage, if it gives one.
    fn apply_vdd(&self, panel: Panel) -> Result<Panel> {
        match self.table.get("vdd") {
            Some(value) => value.parsed(|text| panel.with_vdd(volts(text)?)),
            None => Ok(panel),
        }
    }

    /// The entries of `[map]`, as `--map` takes them. Their pins must be the panel's, if one is named.
    fn mappings(&self, panel: Option<&Panel>) -> Result<Vec<String>> {
        let Some(map) = self.table.get("map") else { return Ok(Vec::new()) };
        let mut mappings = Vec::new();
        for entry in map.table()?.entries() {
            let mapping = format!("{}={}", entry.key, entry.text()?);
            if let Some(panel) = panel {
                Request::parse(&mapping, &panel.bus.pins).map_err(|error| entry.key_place.blame(error))?;
            }
            mappings.push(mapping);
        }
        Ok(mappings)
    }

    /// The ids under `only`.
    fn only(&self, panel: &Panel) -> Result<Vec<String>> {
        let Some(only) = self.table.get("only") else { return Ok(Vec::new()) };
        only.items()
            .iter()
            .map(|item| item.parsed(|text| Ok(RowChoice::named(text, panel)?.id().to_owned())))
            .collect()
    }

    /// Each id under `[skip]`, with its reason.
    fn waivers(&self, panel: &Panel) -> Result<Vec<(String, String)>> {
        let Some(skip) = self.table.get("skip") else { return Ok(Vec::new()) };
        let Ok(table) = skip.table() else {
            return Err(skip.place.mistake("each waiver needs a reason", HOW_TO_WAIVE));
        };
        let mut waivers = Vec::new();
        for entry in table.entries() {
            let id = RowChoice::named(entry.key, panel).map_err(|error| entry.key_place.blame(error))?.id();
            waivers.push((id.to_owned(), waiver_reason(&entry, id)?));
        }
        Ok(waivers)
    }

    fn resolve(&self, path: &str) -> PathBuf {
        if path == "-" { PathBuf::from(path) } else { self.folder.join(path) }
    }

    /// An id stays as it is, even a misspelt one, so that its error can offer the nearest.
    fn panel_path(&self, name: &str) -> PathBuf {
        let is_built_in = built_in(name.as_ref()).is_some();
        let file = self.resolve(name);
        let looks_like_file = file.exists() || name.contains(['.', '/', '\\']);
        if looks_like_file && !is_built_in { file } else { PathBuf::from(name) }
    }
}

pub(super) fn is_config(text: &str) -> bool {
    let Ok(document) = Document::parse("", text) else { return false };
    KEYS.iter().any(|key| document.root().get(key).is_some())
}

/// The reason, on one line.
fn waiver_reason(entry: &Value, id: &str) -> Result<String> {
    let reason = entry.text().unwrap_or_default();
    if reason.is_empty() {
        return Err(entry.place.mistake(format_args!("the waiver of `{id}` has no reason"), HOW_TO_WAIVE));
    }
    let words: Vec<&str> = reason.split_whitespace().collect();
    Ok(words.join(" "))
}
