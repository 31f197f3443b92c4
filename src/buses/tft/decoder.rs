//! Follows a TFT through a capture, by its syncs or by DE alone.

use super::bus::{ENABLE, FixedPlace, H_DISPLAY, V_ACTIVE, V_START};
use super::enable_only::EnableOnly;
use super::fixed_place::Spot;
use super::synced::{Seen, Synced};
use super::timed_rows::TimedRows;
use crate::bus::measures::PICTURE;
use crate::bus::pins::LINE;
use crate::bus::{Bus, Measure};
use crate::measure::{Decoder, Meter, Point, Remarks, Step};

pub(super) fn decoder(bus: &Bus) -> Box<dyn Decoder> {
    if bus.pins.has(LINE) { Box::new(BySyncs::default()) } else { Box::new(ByEnable(None)) }
}

struct ByEnable(Option<(EnableOnly, TimedRows)>);

impl Decoder for ByEnable {
    fn begin(&mut self, step: &Step, meter: &mut Meter) {
        self.0 = Some((EnableOnly::new(step, meter), TimedRows::new(step)));
    }

    fn step(&mut self, step: &Step, meter: &mut Meter) {
        if let Some((clocked, timed)) = &mut self.0 {
            clocked.step(step, meter);
            timed.step(step, meter);
        }
    }

    fn cut(&mut self, now: Point, meter: &mut Meter) {
        if let Some((clocked, timed)) = &mut self.0 {
            clocked.settle(meter);
            clocked.cut(now, meter);
            timed.cut(now, meter);
        }
    }

    fn end(&mut self, step: &Step, meter: &mut Meter) {
        if let Some((clocked, _)) = self.0.take() {
            clocked.end(step.now, meter);
        }
    }

    fn finish(&mut self, _: &mut Meter) -> Remarks {
        Remarks::default()
    }
}

#[derive(Default)]
struct BySyncs {
    stretch: Option<Synced>,
    seen: Seen,
    /// The levels that DE has had.
    was_low: bool,
    was_high: bool,
}

impl BySyncs {
    fn note_enable(&mut self, step: &Step) {
        self.was_high |= step.after.is_high(ENABLE);
        self.was_low |= !step.after.is_high(ENABLE) && !step.after.is_undefined(ENABLE);
    }

    /// The measures that need DE to mark the picture, where it does not.
    fn unused(&self, bus: &Bus) -> Vec<(Measure, String)> {
        let enable = bus.pins.name(ENABLE);
        let mut unused = Vec::new();
        if FixedPlace::of(bus).line.is_some() && self.seen.has_whole_frame {
            let reason =
                format!("{enable} pulses on every line or on none, so nothing marks the picture's rows.");
            unused.extend([V_START, V_ACTIVE].map(|measure| (measure, reason.clone())));
        }
        if FixedPlace::of(bus).clock.is_some() && self.was_low && !self.was_high {
            for binding in bus.bindings.iter().filter(|binding| binding.all_of.contains(ENABLE)) {
                if !matches!(binding.measure, V_START | V_ACTIVE | H_DISPLAY | PICTURE) {
                    unused.push((
                        binding.measure,
                        format!("{enable} stays low, so the picture has its fixed place."),
                    ));
                }
            }
        }
        unused
    }

    fn fixed_place_note(&self, bus: &Bus) -> Option<String> {
        let (line, clock) =
            FixedPlace::of(bus).line.zip(FixedPlace::of(bus).clock).filter(|_| self.seen.fixed.is_used)?;
        let mut note = format!(
            "Nothing marks the picture, so it is assumed to be where the panel takes it: \
             {clock} clocks into each line, after {line} lines."
        );
        if let Some(Spot { line, clock }) = self.seen.fixed.outside {
            note += &format!(
                " The data has colour outside that window, first {clock} clocks into a line after {line} lines, \
                 so the picture may be shifted."
            );
        }
        Some(note)
    }
}

impl Decoder for BySyncs {
    fn begin(&mut self, step: &Step, meter: &mut Meter) {
        self.note_enable(step);
        self.stretch = Some(Synced::new(step, meter));
    }

    fn step(&mut self, step: &Step, meter: &mut Meter) {
        self.note_enable(step);
        if let Some(stretch) = &mut self.stretch {
            stretch.step(step, &mut self.seen, meter);
        }
    }

    fn cut(&mut self, now: Point, meter: &mut Meter) {
        if let Some(stretch) = &mut self.stretch {
            stretch.settle(meter);
            stretch.cut(now, meter);
        }
    }

    fn end(&mut self, step: &Step, meter: &mut Meter) {
        if let Some(stretch) = self.stretch.take() {
            stretch.end(step.now, &mut self.seen, meter);
        }
    }

    fn finish(&mut self, meter: &mut Meter) -> Remarks {
        let bus = meter.task.bus;
        Remarks {
            notes: Vec::from_iter(self.fixed_place_note(bus)),
            unused: self.unused(bus),
            ..Remarks::default()
        }
    }
}
