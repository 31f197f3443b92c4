//! One capture from its bytes to its description, with no spec.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use super::draft::draft;
use super::fits::{Fitting, candidates};
use super::steady::{SteadyPart, steady_part};
use crate::bus::measures::{FRAME_RATE, LINE_CYCLE};
use crate::bus::pins::{CLOCK, Class, Control, DATA};
use crate::bus::{Bus, ClockEdge, Measure, Mode, Polarity};
use crate::buses::{BusGuess, Observations, kind_of};
use crate::capture::{Input, PassSettings, Progress, SampleRate};
use crate::job::detect::{counted_measures, detect_bus};
use crate::job::modes::refuse_mode;
use crate::job::oddities::oddities;
use crate::job::options::Options;
use crate::job::source::{OpenCapture, Settled};
use crate::job::wired::WiredCapture;
use crate::measure::{Measured, Task, TimeResolution, ValueCounts};
use crate::panel::Panel;
use crate::picture::{Gallery, paint};
use crate::report::{Description, FORMAT_VERSION, PinUse, SetupHold};
use crate::signal::pins::PinSet;
use crate::support::error::Result;
use crate::support::text::{printable, shell_word};
use crate::verdict::Judge;
use crate::wiring::Wiring;

/// Says what bus the capture at `path` is of, which channel is which pin, and what mode is on the wire.
///
/// It is an error if the capture holds no display bus. Of the options, those that judge are ignored.
pub fn describe(path: impl AsRef<Path>, options: &Options) -> Result<Description> {
    describe_path(path.as_ref(), options, None)
}

/// Like [`describe`], for a capture that comes from a stream. The description and errors call it `name`.
pub fn describe_reader(
    name: &str,
    reader: impl Read + Send + 'static,
    options: &Options,
) -> Result<Description> {
    options.validate()?;
    describe_input(name, Input::from_reader(Box::new(reader)), options).map_err(|error| error.about(name))
}

pub(crate) fn describe_path(
    path: &Path,
    options: &Options,
    progress: Option<Progress>,
) -> Result<Description> {
    options.validate()?;
    let name = path.to_string_lossy();
    Input::open(path)
        .and_then(|input| describe_input(&name, input.reporting(progress), options))
        .map_err(|error| error.about(Input::name(path)))
}

fn describe_input(name: &str, input: Input, options: &Options) -> Result<Description> {
    refuse_mode(&input)?;
    let source = OpenCapture::open(input, options)?;
    let (detected, map) = detect_bus(&source, options, options.width)?;
    let wiring = Wiring::as_mapped(&detected.bus, &source.capture.header.channels, &map)?;
    let run = DescribeRun {
        options,
        detected: &detected,
        wired: WiredCapture::without_spec(&detected.bus, &source, &wiring)?,
        measures: counted_measures(&detected.bus),
        panels: candidates(&detected)?,
    };
    let settled = source.settle(
        &run.wired.selection,
        |resolution, pass| run.pass(resolution, pass),
        |measured| &measured.summary,
    )?;
    let (description, part) = run.description(name, settled)?;
    Ok(match part.filter(|_| options.narrowings < MOST_NARROWINGS) {
        Some(part) => describe_part(description, &part, source.capture.input, options),
        None => description,
    })
}

/// Each takes a pass. A capture may need one for a change of mode, one for a power-off and one for a reset.
const MOST_NARROWINGS: usize = 3;

/// Describes the steady part of a capture by itself. Where that cannot be done, the `whole` stands.
fn describe_part(mut whole: Description, part: &SteadyPart, input: Input, options: &Options) -> Description {
    let SteadyPart { window, reason } = part;
    let narrowed = Options {
        from_ns: window.from_ns.or(options.from_ns),
        to_ns: window.to_ns.or(options.to_ns),
        narrowings: options.narrowings + 1,
        ..options.clone()
    };
    let obstacle = if !input.can_rewind() {
        "A pipe cannot be read again"
    } else if let Ok(mut description) = describe_input(&whole.path, input, &narrowed) {
        description.lead_with(format!("{reason} That is left out with {window}."));
        return description;
    } else {
        "No bus is found in the steady part alone"
    };
    whole.lead_with(format!("{reason} {obstacle}, so this describes all of it, not just {window}."));
    whole
}

/// What was counted, and a judge for each built-in panel that may fit.
type CountsAndJudges<'a> = Measured<(ValueCounts<'a>, Vec<Judge<'a>>)>;

/// One capture, wired to the bus that was seen on it.
struct DescribeRun<'a> {
    options: &'a Options,
    detected: &'a BusGuess,
    wired: WiredCapture<'a>,
    measures: Vec<Measure>,
    /// The built-in panels that may fit.
    panels: Vec<Panel>,
}

impl DescribeRun<'_> {
    fn task(&self, resolution: TimeResolution) -> Task<'_> {
        Task {
            keeps_frames: self.options.frames.is_some() && self.detected.has_size,
            ..self.wired.task(resolution)
        }
    }

    fn pass(&self, resolution: TimeResolution, pass: &PassSettings) -> Result<CountsAndJudges<'_>> {
        let task = self.task(resolution);
        let bus = task.bus;
        let gallery = match &self.options.frames {
            Some(folder) => Some(Gallery::new(folder, bus.packing.is_on_or_off())?),
            None => None,
        };
        let judges = self.panels.iter().map(|panel| Judge::new(panel, panel.rows(), resolution, false));
        let observer = (ValueCounts::new(&self.measures), judges.collect());
        let measured = self.wired.measure(&task, pass, &observer, |frame| match &gallery {
            Some(gallery) => gallery.add(frame, &paint(frame)),
            None => Ok(()),
        })?;
        if let Some(gallery) = gallery {
            gallery.finish(bus.width, bus.height)?;
        }
        Ok(measured)
    }

    fn description(
        &self,
        name: &str,
        settled: Settled<CountsAndJudges>,
    ) -> Result<(Description, Option<SteadyPart>)> {
        let Settled {
            outcome: Measured { observer: (counts, judges), findings, summary, .. },
            resolution,
            note,
        } = settled;
        let Self { options, detected, wired: WiredCapture { source, wiring, .. }, .. } = *self;
        let capture = &source.capture;
        let task = self.task(resolution);
        let mut observed = Observations {
            task: &task,
            counts: &counts,
            findings: &findings,
            has_width: detected.has_width,
            has_height: detected.has_height,
        };
        // A width that was counted in clocks is no better than they are.
        observed.has_width &= !observed.misses_clocks();
        let describer = &kind_of(task.bus).describer;
        let geometry = (describer.geometry)(&observed);
        let mode = Mode {
            clock_hz: observed.hertz(describer.clock_rate),
            sampling_edge: sampling_edge(detected).filter(|_| observed.has_clock()),
            active: active_levels(&observed),
            horizontal: geometry.horizontal.axis(),
            vertical: geometry.vertical.axis(),
        };
        let clock_source = if observed.has_clock() { "measured" } else { "derived" };
        let complete_frames =
            if self.detected.has_size && observed.has_clock() { findings.complete_frames } else { 0 };

        let mut notes = [capture.header.notes.clone(), detected.notes.clone()].concat();
        notes.extend(note);
        notes.extend(capture.remarks(&summary));
        notes.extend(oddities(&observed, &geometry));
        if options.frames.is_some() && complete_frames == 0 && geometry.has_mode {
            notes.push(
                "No picture is saved: that takes the clock, a known size and a whole frame.".to_owned(),
            );
        }

        let setup_hold = setup_hold(&observed);
        if observed.has_clock() && !detected.has_edge && !setup_hold.is_empty() {
            let edge = task.bus.pins.falling(CLOCK);
            notes.push(format!(
                "Times are taken as {edge}, though the data does not clearly suit that edge best."
            ));
        }
        let fitting = Fitting { task: &task, findings: &findings, source, options };
        let fits = fitting.fits(&self.panels, judges);
        let span = source.span(&summary)?;
        let mut description = Description {
            format_version: FORMAT_VERSION,
            path: name.to_owned(),
            format: capture.header.format,
            duration_ns: span.duration_ns,
            resolution_ns: resolution.period_ns(),
            resolution_source: resolution.spacing.source,
            complete_frames,
            bus: task.bus.kind,
            channels: channels(task.bus, wiring),
            map: wiring.mappings(PinSet::ALL),
            width: geometry.width,
            height: geometry.height,
            colour: geometry.is_colour,
            data_bits: geometry.data_bits,
            clocks_per_line: mode.horizontal.total,
            line_rate_hz: observed.hertz(LINE_CYCLE),
            frame_rate_hz: observed.hertz(FRAME_RATE),
            clock_source: mode.clock_hz.map(|_| clock_source),
            mode,
            geometry,

            setup_hold,
            fits: fits.ids,
            notes,
            pins: pin_uses(task.bus, wiring),
            misfits: fits.misfits,
            best_fit: fits.best,
            flags: reading_flags(options),
            given_width: options.width,
            spec: None,
        };
        description.spec = draft(&description, &observed);
        Ok((description, steady_part(&observed, span.start_ns + span.duration_ns)))
    }
}

/// The options for reading a capture, as they would be typed.
pub(super) fn reading_flags(options: &Options) -> Vec<String> {
    let mut flags = Vec::new();
    let mut add = |flag: &str, value: &str| flags.push(format!("--{flag} {}", shell_word(&printable(value))));
    for mapping in &options.map {
        add("map", mapping);
    }
    if let Some(scope) = &options.scope {
        add("scope", scope);
    }
    match options.sample_rate {
        Some(SampleRate::Exact) => add("sample-rate", "exact"),
        Some(SampleRate::Hertz(hertz)) => add("sample-rate", &format!("{}M", hertz / 1e6)),
        None => {}
    }
    if let Some(ns) = options.time_scale_ns {
        add("time-scale", &format!("{ns}ns"));
    }
    if let Some(ns) = options.from_ns {
        add("from", &format!("{}us", ns / 1e3));
    }
    if let Some(ns) = options.to_ns {
        add("to", &format!("{}us", ns / 1e3));
    }
    flags
}

const DATA_KEY: &str = "data";

/// Every timing pin of the kind has an entry, found or not.
pub(super) fn channels(bus: &Bus, wiring: &Wiring) -> BTreeMap<&'static str, Option<String>> {
    let mut channels = BTreeMap::new();
    for role in kind_of(bus).syntax.roles {
        let channel = wiring.source_of(role.pin);
        if role.class == Class::Timing || channel.is_some() {
            channels.insert(role.key, channel);
        }
    }
    channels
}

/// A pin that never switches does not show its polarity.
pub(super) fn active_levels(observed: &Observations) -> BTreeMap<&'static str, Option<Polarity>> {
    let bus = observed.task.bus;
    let switched = observed.findings.pins.switched;
    let mut levels = BTreeMap::new();
    for role in kind_of(bus).syntax.roles {
        if role.class == Class::Timing && role.pin != CLOCK {
            let control = bus.pins.get(role.pin).filter(|_| switched.contains(role.pin));
            levels.insert(role.key, control.map(Control::polarity));
        }
    }
    levels
}

pub(super) fn sampling_edge(detected: &BusGuess) -> Option<ClockEdge> {
    if !detected.has_edge {
        return None;
    }
    Some(detected.bus.pins.get(CLOCK)?.edge())
}

pub(super) fn pin_uses(bus: &Bus, wiring: &Wiring) -> Vec<PinUse> {
    let mut uses = Vec::new();
    for control in &bus.pins.controls {
        let channel = wiring.source_of(control.pin());
        if control.role.class == Class::Timing || channel.is_some() {
            uses.push(PinUse {
                key: control.role.key,
                name: control.name.clone(),
                channel,
                is_clock: control.pin() == CLOCK,
            });
        }
    }
    let data = wiring.mappings(DATA);
    if !data.is_empty() {
        uses.push(PinUse {
            key: DATA_KEY,
            name: "Data".to_owned(),
            channel: Some(data.join(" ")),
            is_clock: false,
        });
    }
    uses
}

pub(super) fn setup_hold(observed: &Observations) -> Vec<SetupHold> {
    let bus = observed.task.bus;
    let least = |measure: Measure| Some(observed.values(measure)?.lowest()?.value);
    let mut all = Vec::new();
    for sampling in &bus.link.samplings {
        let control = sampling.pins.single().and_then(|pin| bus.pins.get(pin));
        let times = SetupHold {
            pin: control.map_or(DATA_KEY, |control| control.role.key),
            setup_ns: least(sampling.setup),
            hold_ns: least(sampling.hold),
        };
        if times.setup_ns.is_some() || times.hold_ns.is_some() {
            all.push(times);
        }
    }
    all
}
