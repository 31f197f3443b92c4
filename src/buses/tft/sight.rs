//! Tells whether a capture is of a TFT, and its polarities and size.

use std::borrow::Cow;

use super::bus::bus;
use super::pins::{COLOURS, ENABLE, ROLES};
use super::recognise::enabling;
use super::width::{is_in_step, usual_width};
use crate::bus::pins::{CLOCK, FRAME, LINE, Pins};
use crate::bus::{Bus, FixedPlace};
use crate::panel::MAX_SIDE;
use crate::signal::pins::{Pin, PinSet};
use crate::wiring::{Likeness, Pulses, Reading, Spotter, Trace, View, commonest};

pub(super) const SPOTTER: Spotter = Spotter { stand_ins, read };

/// A burst of fewer pulses is more likely a serial bus's words than a picture's rows.
const LEAST_ROWS: usize = 4;

fn stand_ins() -> Vec<Bus> {
    vec![bus(1, 1, pins([8; 3]), FixedPlace::default())]
}

fn pins(depths: [u32; 3]) -> Pins {
    let mut pins = Pins::usual(ROLES, &["DCLK", "HSYNC", "VSYNC", "DE", "DISP"]);
    for ((role, name), bits) in COLOURS.iter().zip(["R", "G", "B"]).zip(depths) {
        pins.add_group(role, name, bits);
    }
    pins
}

/// The active pulses of each control line that has any, over a few frames.
struct Controls<'t> {
    hsync: Option<&'t Pulses>,
    vsync: Option<&'t Pulses>,
    enable: Option<&'t Pulses>,
}

impl Controls<'_> {
    fn each(&self) -> Vec<(Pin, &Pulses)> {
        let all = [(LINE, self.hsync), (FRAME, self.vsync), (ENABLE, self.enable)];
        all.into_iter().filter_map(|(pin, pulses)| Some((pin, pulses?))).collect()
    }

    /// The rows that DE marks, unless it pulses on every line.
    fn height(&self) -> Option<usize> {
        let rows = self.enable?;
        let by_pauses = commonest(rows.burst_lengths());
        let by_vsync =
            self.vsync.filter(|_| rows.pauses() > 0).and_then(|vsync| commonest(rows.counts_between(vsync)));
        by_vsync.or(by_pauses).filter(|&height| height <= MAX_SIDE)
    }

    fn frame_lines(&self) -> Option<usize> {
        commonest(self.hsync?.counts_between(self.vsync?))
    }
}

fn read(view: &View, given_width: Option<usize>) -> Option<Reading> {
    let hsync = view.over_frames(LINE);
    let vsync = view.over_frames(FRAME);
    let enable = view.over_frames(ENABLE);
    let pixels = enable.as_ref().map(|enable| enabling(enable, hsync.as_deref()));
    let gated_rows = pixels.and_then(|pixels| ungated(view, pixels));
    let controls = Controls {
        hsync: hsync.as_ref().map(|hsync| hsync.brief()),
        vsync: vsync.as_ref().map(|vsync| vsync.brief()),
        enable: gated_rows.as_ref().or(pixels),
    };
    let height = controls.height();
    if !is_display(view, &controls, height) {
        return None;
    }

    let mut notes = Vec::new();
    if gated_rows.is_some() {
        notes.push("DE switches with every clock of a row, as if it were gated by the clock.".to_owned());
    }
    let mut pins = seen_pins(view, &controls, &mut notes);
    let clock = resolved_clock(view, &controls, &mut notes);
    let samples_on_rise = clock.as_ref().and_then(|_| view.samples_on_rise());
    // Measuring samples at the end of the clock's pulse.
    let clock = clock.map(|clock| clock.at(samples_on_rise != Some(true)).clone());
    pins.set_active(CLOCK, samples_on_rise != Some(true));

    let width = match (&clock, controls.enable) {
        (Some(clock), Some(rows)) => counted_width(view, clock, rows, given_width, &mut notes),
        (None, Some(rows)) => {
            given_width.or_else(|| usual_width(height?, rows, controls.hsync, view.doubt, &mut notes))
        }
        (_, None) => given_width,
    };
    let line_clocks =
        || commonest(clock.as_ref()?.counts_between(&view.clocked(LINE, controls.hsync?.is_high)?));
    let stand_in = |figure: Option<usize>| figure.unwrap_or(1).clamp(1, MAX_SIDE);
    let place = FixedPlace { unless: ENABLE.alone(), ..FixedPlace::default() };
    let mut ignored = if clock.is_some() { PinSet::NONE } else { CLOCK.alone() };
    if controls.enable.is_none() {
        ignored |= ENABLE;
    }
    Some(Reading {
        bus: bus(
            stand_in(width.or_else(line_clocks)),
            stand_in(height.or(controls.frame_lines())),
            pins,
            place,
        ),
        likeness: if controls.enable.is_some() { Likeness::Likely } else { Likeness::Possible },
        has_width: width.is_some(),
        has_height: height.is_some(),
        has_edge: samples_on_rise.is_some(),
        ignored,
        notes,
    })
}

/// The rows of a DE that pulses for each pixel.
fn ungated(view: &View, enable: &Pulses) -> Option<Pulses> {
    let cycle = view.over_frames(CLOCK)?.high.period?;
    (enable.period? < 1.5 * cycle).then(|| enable.bridged(cycle))
}

/// Many a bus has a clock and one steady pulse. It takes a name, a second such pulse, or frames.
fn is_display(view: &View, controls: &Controls, height: Option<usize>) -> bool {
    match (controls.hsync, controls.enable) {
        (Some(_), Some(_)) => true,
        (Some(_), None) => controls.vsync.is_some() || view.named.contains(LINE),
        (None, Some(_)) => height.is_some_and(|height| height >= LEAST_ROWS) || view.named.contains(ENABLE),
        (None, None) => false,
    }
}

fn seen_pins(view: &View, controls: &Controls, notes: &mut Vec<String>) -> Pins {
    let depths: Vec<Option<u32>> = view.pins().groups.iter().map(|group| view.bits(group)).collect();
    let deepest = depths.iter().flatten().copied().max().unwrap_or(8);
    let mut pins = pins(std::array::from_fn(|index| depths[index].unwrap_or(deepest)));
    for (pin, pulses) in controls.each() {
        pins.set_active(pin, pulses.is_high);
    }
    let has_both_syncs = controls.hsync.is_some() && controls.vsync.is_some();
    let shows_frames =
        controls.enable.is_some_and(|rows| rows.pauses() > 0 || !rows.burst_lengths().is_empty());
    if controls.hsync.is_none() || (shows_frames && !has_both_syncs) {
        pins.controls.retain(|control| ![LINE, FRAME].contains(&control.pin()));
        if controls.hsync.is_some() || controls.vsync.is_some() {
            let lacking = if controls.hsync.is_some() { "VSYNC" } else { "HSYNC" };
            notes.push(format!(
                "No {lacking} pulses were found, so lines and frames are followed by DE alone."
            ));
        }
    }
    pins
}

/// The clock over a few lines, unless what the samples show of it is an alias.
fn resolved_clock<'s>(
    view: &View<'s, '_>,
    controls: &Controls,
    notes: &mut Vec<String>,
) -> Option<Cow<'s, Trace>> {
    let clock = view.over_lines(CLOCK)?;
    let mut once_a_line = controls.each().into_iter().filter(|&(pin, _)| pin != FRAME);
    let keeps_step = |(pin, pulses): (Pin, &Pulses)| {
        view.clocked(pin, pulses.is_high).is_none_or(|pulses| is_in_step(&clock.high, &pulses, view.doubt))
    };
    if view.doubt == 0.0 || once_a_line.all(keeps_step) {
        return Some(clock);
    }
    notes.push(
        "DCLK is left out: the lines do not keep step with it, so it is too fast for this sample rate."
            .to_owned(),
    );
    None
}

fn counted_width(
    view: &View,
    clock: &Pulses,
    rows: &Pulses,
    given: Option<usize>,
    notes: &mut Vec<String>,
) -> Option<usize> {
    // Some controllers gate DE with the clock.
    let rows = view.clocked(ENABLE, rows.is_high)?.bridged(0.75 * clock.period?);
    let width =
        commonest(rows.whole.iter().map(|&row| clock.ends_within(row))).filter(|&width| width <= MAX_SIDE)?;
    if let Some(given) = given.filter(|&given| given != width) {
        notes.push(format!("--width {given} is set aside: DE is active for {width} clocks."));
    }
    Some(width)
}
