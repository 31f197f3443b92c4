//! What was described, in a form to use: a spec with limits that the capture passes, or a mode to set firmware up with.

use crate::bus::Measure;
use crate::bus::pins::{CLOCK, Class};
use crate::buses::{KINDS, Observations, capture_facts, kind_of};
use crate::measure::{Extent, Task};
use crate::panel::Panel;
use crate::panel::modes::ModeTiming;
use crate::report::{Description, DraftLimit, SpecDraft};
use crate::signal::units::Unit;
use crate::support::error::{Error, Result};
use crate::verdict::{Judge, Status, results};
use crate::wiring::as_flags;

/// The room on each side of a rate, and under a least time, as shares of it.
const RATE_ROOM: f64 = 0.02;
const TIME_ROOM: f64 = 0.1;
const DIGITS: i32 = 3;

/// The text of a spec file; none where no limit would pass.
pub(super) fn draft(description: &Description, observed: &Observations) -> Option<String> {
    let task = observed.task;
    let mut assumed = task.bus.pins.of_class(Class::Timing) - observed.findings.pins.switched;
    if description.mode.sampling_edge.is_none() {
        assumed |= CLOCK;
    }
    let mut draft = SpecDraft {
        comments: comments(description),
        bus: task.bus,
        usual_pins: (kind_of(task.bus).syntax.usual_pins)(),
        width: description.width,
        height: description.height,
        assumed,
        own_keys: (kind_of(task.bus).describer.spec_keys)(task.bus),
        vdd: task.voltages.first().map(|voltage| (voltage.supply * 10.0).round() / 10.0),
        limits: limits(description, observed),
        unsettled: Vec::new(),
    };
    // What a capture settles depends on what the other rows allow, so those that remain are tried again.
    loop {
        let text = draft.text();
        let panel = Panel::from_spec("draft", &text).ok()?;
        let unsettled = unsettled(&panel, observed);
        if unsettled.is_empty() {
            return Some(text);
        }
        draft.limits.retain(|limit| !unsettled.contains(&limit.measure));
        draft.unsettled.extend(unsettled);
    }
}

fn comments(description: &Description) -> Vec<String> {
    let mut comments = vec![
        format!("Drafted by `panelcheck describe` from {}.", description.path),
        "These limits are what that capture shows. To check against your panel, put in its datasheet's."
            .to_owned(),
        format!("The wiring was: {}", as_flags(&description.map)),
    ];
    comments.extend_from_slice(&description.notes);
    comments
}

fn limits(description: &Description, observed: &Observations) -> Vec<DraftLimit> {
    let bus = observed.task.bus;
    let mut measures = kind_of(bus).describer.measures.to_vec();
    for sampling in &bus.link.samplings {
        if sampling.by != CLOCK || description.mode.sampling_edge.is_some() {
            measures.extend([sampling.setup, sampling.hold]);
        }
    }
    measures.into_iter().filter_map(|measure| limit(measure, observed)).collect()
}

fn limit(measure: Measure, observed: &Observations) -> Option<DraftLimit> {
    let values = observed.values(measure)?;
    let mut min = values.lowest()?.range.low;
    let mut max = values.highest()?.range.high;
    // An interval that the capture cuts may be the longest already.
    for cut in values.extremes().iter().filter(|measurement| measurement.extent == Extent::Cut) {
        if measure.unit == Unit::Hertz {
            min = min.min(cut.seen.low);
        } else {
            max = max.max(cut.seen.high);
        }
    }
    if measure.unit.is_count() {
        return Some(DraftLimit { measure, min: min.floor(), max: Some(max.ceil()) });
    }
    // Of a time that lasts one sample, all that is known is that it is more than zero.
    if min < f64::MIN_POSITIVE {
        return None;
    }
    if measure.unit != Unit::Hertz {
        return Some(DraftLimit { measure, min: rounded(min * (1.0 - TIME_ROOM)), max: None });
    }
    let max = if max.is_finite() { Some(rounded(max * (1.0 + RATE_ROOM))) } else { None };
    Some(DraftLimit { measure, min: rounded(min * (1.0 - RATE_ROOM)), max })
}

/// To a few digits, which moves it by less than its room.
fn rounded(value: f64) -> f64 {
    let step = 10f64.powi(value.log10().floor() as i32 + 1 - DIGITS);
    (value / step).round() * step
}

/// The measures whose rows a check of the same capture would not pass.
fn unsettled(panel: &Panel, observed: &Observations) -> Vec<Measure> {
    let task = Task { bus: &panel.bus, voltages: observed.task.voltages.clone(), ..*observed.task };
    let mut judge = Judge::new(panel, panel.rows(), task.resolution, false);
    observed.counts.replay_extremes(&mut judge);
    let mut measures = Vec::new();
    for result in results(judge, panel.rows(), capture_facts(panel, &task, observed.findings)) {
        if result.status != Status::Pass {
            measures.push(result.row.measure);
        }
    }
    measures
}

/// It is an error if the capture leaves a figure open, as firmware needs them all.
pub(crate) fn timing(description: &Description) -> Result<ModeTiming> {
    let refusal = |message: &str, help: &str| Error::new(message).about(&description.path).with_help(help);
    let kind = KINDS.iter().find(|kind| kind.syntax.name == description.bus);
    let Some(modes) = kind.and_then(|kind| kind.modes.as_ref()) else {
        return Err(refusal("this form cannot describe its kind of bus", "Use --as spec."));
    };
    let Some(mut timing) = (modes.timing)(&description.mode).filter(|timing| timing.clock_hz.is_some())
    else {
        return Err(refusal(
            "it does not settle the clock, the size, the syncs and each porch, or a porch is negative",
            "Run `describe` without --as to see what it lacks. A mode takes DE and both syncs, over two frames.",
        ));
    };
    timing.notes.push(format!("Measured by panelcheck from {}.", description.path));
    timing.notes.extend_from_slice(&description.notes);
    if timing.sampling_edge.is_none() {
        timing
            .notes
            .push("The capture does not show the clock's edge: take it from the datasheet.".to_owned());
    }
    Ok(timing)
}
