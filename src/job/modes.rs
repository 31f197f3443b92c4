//! Mode files, which can stand in for the capture or for the spec.
//!
//! As the thing to check, a mode is played as the ideal bus that it describes, and that is measured like any capture. As
//! the spec, it becomes a spec file and so an ordinary panel. The polarities that it leaves open are taken from the capture.

use std::borrow::Cow;
use std::path::Path;

use super::detect::detect_bus;
use super::options::Options;
use super::plan::Plan;
use super::source::OpenCapture;
use crate::bus::pins::{CLOCK, Class};
use crate::buses::{KINDS, Modes, kind_of};
use crate::capture::{Input, SampleRate};
use crate::explain::Cause;
use crate::panel::Panel;
use crate::panel::modes::{ModeSyntax, ModeTiming};
use crate::report::CaptureReport;
use crate::signal::pins::PinSet;
use crate::signal::time::Timebase;
use crate::support::document::read_text_from;
use crate::support::error::{Error, Result};
use crate::support::text::{decode, list, printable};
use crate::synth::IdealBus;
use crate::verdict::{Basis, GuessedCheck, ModeFacts, RowResult};

/// A mode file is told by so much of its start.
const HEAD_BYTES: u64 = 64 << 10;
/// For a mode that states no clock. No row that depends on it is judged.
const STAND_IN_HZ: i64 = 10_000_000;

/// The mode that an input holds, unless it is a capture. Errors call it `name`.
pub(super) fn read_if_mode(name: &str, input: &Input, wanted: Option<&str>) -> Result<Option<ModeTiming>> {
    let Some(syntax) = ModeSyntax::of(&head(input), name, wanted)? else { return Ok(None) };
    let text = input.text(0).and_then(read_text_from).map_err(|error| error.about(name))?;
    syntax.read(name, &text, wanted).map(Some)
}

/// For a job that only takes captures.
pub(super) fn refuse_mode(input: &Input) -> Result<()> {
    if let Ok(Some(_)) = ModeSyntax::of(&head(input), "", None) {
        let help = "Check it against a datasheet with --panel, or show it with `panelcheck panels FILE`.";
        return Err(Error::new("this is a mode file, not a capture").with_help(help));
    }
    Ok(())
}

/// Whether it is a mode file, even one in a form that is refused.
pub(crate) fn is_mode(input: &Input) -> bool {
    !matches!(ModeSyntax::of(&head(input), "", None), Ok(None))
}

fn head(input: &Input) -> String {
    decode(&input.head(HEAD_BYTES)).into_owned()
}

/// One mode, held against one panel.
pub(super) struct ModeCheck<'a> {
    timing: &'a ModeTiming,
    panel: &'a Panel,
    modes: &'static Modes,
    /// How the mode differs from the panel in ways that no row need cover, as sentences.
    misfits: String,
}

impl<'a> ModeCheck<'a> {
    pub fn new(timing: &'a ModeTiming, panel: &'a Panel) -> Result<Self> {
        let Some(modes) = &kind_of(&panel.bus).modes else {
            return Err(Error::new(format_args!("a mode cannot describe the bus of {}", panel.id))
                .with_help("Check a capture of the bus instead."));
        };
        let mut ideal = Self { timing, panel, modes, misfits: String::new() };
        ideal.misfits = ideal.misfits().join(" ");
        Ok(ideal)
    }

    fn pins(&self) -> PinSet {
        self.panel.bus.pins.of_class(Class::Timing)
    }

    /// The pins that the mode and the panel have opposite ways round.
    fn opposed(&self) -> PinSet {
        let polarities = (self.modes.polarities)(self.timing);
        let stated = (polarities.stated & self.pins()) - self.panel.open_polarities;
        (polarities.inverted ^ self.panel.bus.pins.inverted()) & stated
    }

    fn misfits(&self) -> Vec<String> {
        let bus = &self.panel.bus;
        let mut misfits = Vec::from_iter((self.modes.misfit)(self.timing, bus));
        for control in bus.pins.controls.iter().filter(|control| self.opposed().contains(control.pin())) {
            let name = &control.name;
            misfits.push(match control.pin() {
                CLOCK => format!(
                    "The mode drives on the {} edge of {name}, on which the panel samples.",
                    control.edge()
                ),
                _ => format!(
                    "The panel takes {name} active {}, and the mode has the opposite.",
                    control.polarity()
                ),
            });
        }
        misfits
    }

    /// The caller's options, less those on how to read a capture.
    pub fn options(&self, asked: &Options) -> Options {
        let wired = self.panel.bus.pins.controls.iter().filter(|control| self.pins().contains(control.pin()));
        Options {
            map: wired
                .map(|control| format!("{}={}", control.name, IdealBus::channel(control.pin())))
                .collect(),
            sample_rate: Some(SampleRate::Exact),
            time_scale_ns: None,
            scope: None,
            from_ns: None,
            to_ns: None,
            frames: None,
            keeps_evidence: false,
            ..asked.clone()
        }
    }

    /// Its clock has the panel's edge, as no count could be taken on the other.
    pub fn source(&self, options: &Options) -> Result<OpenCapture> {
        let clock_hz = self.timing.clock_hz.map_or(STAND_IN_HZ, |clock| clock.typ);
        let inverted = self.panel.bus.pins.inverted() ^ (self.opposed() - CLOCK);
        let bus = IdealBus::new(self.timing, clock_hz, self.modes.levels, self.pins(), inverted);
        let mut source = OpenCapture::open(Input::from_reader(Box::new(bus)), options)?;
        source.capture.header.timebase = Timebase::RoundedFemtoseconds;
        Ok(source)
    }

    pub fn facts(&self) -> ModeFacts {
        ModeFacts {
            fixes: self.modes.fixes,
            has_clock: self.timing.clock_hz.is_some(),
            is_misfit: !self.misfits.is_empty(),
        }
    }

    /// An ideal bus has no wiring to get wrong, so a misfit is the only cause there is.
    pub fn causes(&self, results: &[RowResult]) -> Vec<Cause> {
        if self.misfits.is_empty() {
            return Vec::new();
        }
        let bus = &self.panel.bus;
        let follows = |result: &&RowResult| {
            matches!(result.basis, Basis::ModeIsMisfit)
                || bus.pins_of(result.row.measure).meets(self.opposed() - CLOCK)
        };
        vec![Cause {
            pins: bus.pins.names(self.opposed()),
            checks: results.iter().filter(follows).map(|result| result.row.id.clone()).collect(),
            ..Cause::new("mode_misfit", self.misfits.clone())
        }]
    }

    pub fn notes(&self) -> Vec<String> {
        let pins = &self.panel.bus.pins;
        let mut notes = [self.panel.notes.clone(), self.timing.notes.clone()].concat();
        let open = self.pins() - (self.modes.polarities)(self.timing).stated;
        if !open.is_empty() {
            notes.push(format!(
                "The mode leaves the polarity of {} open, so that is not checked.",
                pins.name(open)
            ));
        }
        if self.timing.has_ranges() {
            notes.push("Of each <min typ max>, the typical value is judged.".to_owned());
        }
        notes
    }
}

/// The panel that holds a capture to the mode of the file `name`. `parse` reads a spec file.
pub(super) fn panel_of_mode(
    name: &str,
    mut timing: ModeTiming,
    parse: impl Fn(&str) -> Result<Panel>,
) -> Result<Panel> {
    let modes = KINDS.iter().find_map(|kind| kind.modes.as_ref()).expect("one kind of bus has modes");
    if timing.has_split_edges {
        // No one edge suits all pins, so the capture decides.
        timing.sampling_edge = None;
    }
    let id = Path::new(name).file_name().map_or(Cow::Borrowed("mode"), |name| name.to_string_lossy());
    let mut panel = parse(&(modes.spec)(&timing, &printable(&id)))?;
    panel.open_polarities = panel.bus.pins.of_class(Class::Timing) - (modes.polarities)(&timing).stated;
    panel.notes = timing.notes;
    Ok(panel)
}

/// Checks a panel whose mode leaves polarities open, with those that were seen. `check` saves the frames in a folder.
pub(super) fn check_as_seen(
    plan: &Plan,
    source: &OpenCapture,
    frames: Option<&Path>,
    check: impl Fn(&Plan, Option<&Path>) -> Result<CaptureReport>,
) -> Result<CaptureReport> {
    let panel = plan.panel;
    let seen = seen_inverted(panel, source, plan.options);
    let check_turned =
        |turned, frames| check(&plan.for_variant(&with_inverted(panel, seen ^ turned)), frames);
    let report = check_turned(PinSet::NONE, frames)?;
    let guessed = GuessedCheck {
        verdict: report.verdict,
        complete_frames: report.frames.complete,
        duration_ns: report.duration_ns,
    };
    // The counts come out the same on either edge of the clock.
    let open = if source.capture.input.can_rewind() { panel.open_polarities - CLOCK } else { PinSet::NONE };
    match guessed.pins_to_turn(open, |turned| Ok(check_turned(turned, None)?.verdict))? {
        Some(turned) => check_turned(turned, frames),
        None => Ok(report),
    }
}

/// The pins that the capture's start shows the unusual way round.
fn seen_inverted(panel: &Panel, source: &OpenCapture, options: &Options) -> PinSet {
    // What is wrong with the capture or the mappings is told by the check itself.
    match detect_bus(source, options, Some(panel.bus.width)) {
        Ok((detected, _)) if detected.bus.kind == panel.bus.kind => detected.bus.pins.inverted(),
        _ => PinSet::NONE,
    }
}

/// The panel with its open polarities settled, and a note on them.
fn with_inverted(panel: &Panel, inverted: PinSet) -> Panel {
    let mut panel = panel.clone();
    let mut taken = Vec::new();
    for control in &mut panel.bus.pins.controls {
        let pin = control.pin();
        if !panel.open_polarities.contains(pin) {
            continue;
        }
        control.is_inverted = inverted.contains(pin);
        taken.push(match pin {
            CLOCK => format!("{} samples on its {} edge", control.name, control.edge()),
            _ => format!("{} is active {}", control.name, control.polarity()),
        });
    }
    panel.notes.push(format!(
        "What the mode leaves open is not checked, but taken from the capture or else as usual: {}.",
        list(taken)
    ));
    panel
}
