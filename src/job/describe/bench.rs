//! One capture from its bytes to its description, with no spec.

use std::io::Read;
use std::path::Path;

use super::audience::{Audience, candidates};
use super::draft::draft;
use super::fits::Fitting;
use super::flags::reading_flags;
use super::oddities::oddities;
use super::pin_uses::{active_levels, channels, pin_uses, sampling_edge, setup_hold};
use super::thresholds::voltages;
use crate::bus::measures::{FRAME_RATE, LINE_CYCLE};
use crate::bus::pins::CLOCK;
use crate::bus::{Bus, Measure, Mode};
use crate::buses::{Observations, kind_of};
use crate::capture::{Input, Pass, Progress, Selection};
use crate::job::detected::{DetectedBus, detect_bus};
use crate::job::ideal::refuse_mode;
use crate::job::options::Options;
use crate::job::source::{OpenCapture, Settled};
use crate::measure::{Measured, Task, TimeResolution, VoltagePin, measure};
use crate::panel::Panel;
use crate::picture::{Gallery, paint};
use crate::report::{Description, FORMAT_VERSION};
use crate::signal::pins::PinSet;
use crate::support::error::Result;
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
    let detected = detect_bus(&source, options, options.width)?;
    let wiring = Wiring::as_mapped(&detected.bus, &source.capture.header.channels, &detected.map)?;
    let (selection, lanes) = wiring.selection();
    let bench = DescribeRun {
        options,
        source: &source,
        detected: &detected,
        wiring: &wiring,
        selection,
        voltages: voltages(&source, &wiring, &lanes)?,
        measures: counted_measures(&detected.bus),
        panels: candidates(&detected)?,
    };
    let settled = source.settle(
        &bench.selection,
        |resolution, pass| bench.run(resolution, pass),
        |run| &run.summary,
    )?;
    bench.description(name, settled)
}

fn counted_measures(bus: &Bus) -> Vec<Measure> {
    let mut measures = kind_of(bus).describer.measures.to_vec();
    measures.push(LINE_CYCLE);
    for sampling in &bus.link.samplings {
        measures.extend([sampling.setup, sampling.hold]);
    }
    measures
}

/// One capture, wired to the bus that was seen on it.
struct DescribeRun<'a> {
    options: &'a Options,
    source: &'a OpenCapture,
    detected: &'a DetectedBus,
    wiring: &'a Wiring<'a>,
    selection: Selection,
    voltages: Vec<VoltagePin>,
    measures: Vec<Measure>,
    /// The built-in panels that may fit.
    panels: Vec<Panel>,
}

impl DescribeRun<'_> {
    fn task(&self, resolution: TimeResolution) -> Task<'_> {
        Task {
            bus: &self.detected.bus,
            resolution,
            captured: self.wiring.captured(),
            probed: self.wiring.probed(),
            inverted: self.selection.inverted,
            voltages: self.voltages.clone(),
            holds_values: self.source.capture.header.holds_values,
            pulse_ns: 0.0,
            keeps_frames: self.options.frames.is_some() && self.detected.has_size,
            keeps_traces: false,
            listing: None,
            expected_size: None,
        }
    }

    fn run(&self, resolution: TimeResolution, pass: &Pass) -> Result<Measured<Audience<'_>>> {
        let task = self.task(resolution);
        let bus = task.bus;
        let gallery = match &self.options.frames {
            Some(folder) => Some(Gallery::new(folder, bus.packing.is_on_or_off())?),
            None => None,
        };
        let audience = Audience::new(&self.measures, &self.panels, resolution);
        let decoder = (kind_of(bus).decoder)(bus);
        let capture = &self.source.capture;
        let measured =
            measure(capture, &self.selection, pass, &task, decoder, &audience, |frame| match &gallery {
                Some(gallery) => gallery.add(frame, &paint(bus, frame)),
                None => Ok(()),
            })?;
        if let Some(gallery) = gallery {
            gallery.finish(bus.width, bus.height)?;
        }
        Ok(measured)
    }

    fn description(&self, name: &str, settled: Settled<Measured<Audience>>) -> Result<Description> {
        let Settled { outcome: Measured { observer, findings, summary, .. }, resolution, note } = settled;
        let Self { options, source, detected, wiring, .. } = *self;
        let capture = &source.capture;
        let task = self.task(resolution);
        let mut observed = Observations {
            task: &task,
            counts: &observer.counts,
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
        let fits = fitting.fits(&self.panels, observer.judges);
        let mut description = Description {
            format_version: FORMAT_VERSION,
            path: name.to_owned(),
            format: capture.header.format,
            duration_ns: source.span(&summary)?.duration_ns,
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
            flags: reading_flags(options),
            given_width: options.width,
            spec: None,
        };
        description.spec = draft(&description, &observed);
        Ok(description)
    }
}
