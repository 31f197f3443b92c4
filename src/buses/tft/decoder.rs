//! Follows a TFT through a capture; `enable_only.rs` does so for one without syncs.
//!
//! It hands each edge to its lines and frames in the right order, and picks the picture's rows.
//!
//! ```text
//! HSYNC  ‾‾\______/‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾\______/‾‾
//! DE     ______________________/‾‾‾‾‾‾‾‾‾‾\______________________
//!          | sync | back porch |  active  | front porch|
//!                 |<------------------ one line ------------->|
//! ```
//!
//! `lines.rs` measures these in clocks, and `frames.rs` the same against VSYNC in lines. Where DE stays low on a panel that
//! can count for itself, `fixed_place.rs` takes the picture from the place that the spec gives.

use super::bus::{
    ENABLE, ENABLE_PHASE, ENABLE_SAMPLING, FLIP, FixedPlace, H_DISPLAY, HSYNC_PHASE, HSYNC_SAMPLING, MIRROR,
    V_ACTIVE, V_START, VSYNC_SAMPLING,
};
use super::clocking::{Clocking, VsyncPhases};
use super::enable::{Enable, EnableEdge};
use super::enable_only::ByEnable;
use super::fixed_place::{FixedUse, Spot, Unmarked};
use super::frames::TftFrames;
use super::lines::{EndedLine, TftLines};
use crate::bus::measures::PICTURE;
use crate::bus::pins::{FRAME, LINE};
use crate::bus::{Bus, Measure};
use crate::measure::{Decoder, Meter, Point, RawValue, Remarks, Step};

pub(super) fn decoder(bus: &Bus) -> Box<dyn Decoder> {
    if bus.pins.has(LINE) { Box::new(BySyncs::default()) } else { Box::new(ByEnable::default()) }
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

/// What the stretches of a capture show together.
#[derive(Default)]
pub(super) struct Seen {
    pub has_whole_frame: bool,
    pub fixed: FixedUse,
}

/// Follows one stretch.
pub(super) struct Synced {
    clocking: [Clocking; 3],
    enable: Enable,
    lines: TftLines,
    frames: TftFrames,
    phases: VsyncPhases,
    fixed: Option<Unmarked>,
    /// Whether DE has risen in this frame, or before the first.
    is_enabled: bool,
    /// The lines since DE last rose.
    quiet_lines: usize,
    /// An undefined dot before the first frame, which is the picture's only if DE turns out to mark the rows.
    early_fault: Option<RawValue>,
}

impl Synced {
    pub fn new(step: &Step, meter: &Meter) -> Self {
        let origin = step.now.as_cut();
        let bus = meter.task.bus;
        Self {
            clocking: [
                Clocking::new(LINE, HSYNC_SAMPLING, Some(HSYNC_PHASE)),
                Clocking::new(FRAME, VSYNC_SAMPLING, None),
                Clocking::new(ENABLE, ENABLE_SAMPLING, Some(ENABLE_PHASE)),
            ],
            enable: Enable::new(meter),
            lines: TftLines::new(origin, !step.after.is_high(LINE), step.after.is_high(ENABLE)),
            frames: TftFrames::new(origin, !step.after.is_high(FRAME), FixedPlace::of(bus).line.is_some()),
            phases: VsyncPhases::default(),
            fixed: Unmarked::new(bus).filter(|_| !step.after.is_undefined(ENABLE)),
            is_enabled: false,
            quiet_lines: 0,
            early_fault: None,
        }
    }

    pub fn step(&mut self, step: &Step, seen: &mut Seen, meter: &mut Meter) {
        for clocking in &mut self.clocking {
            clocking.step(step, meter);
        }
        let sampled = self.enable.sampled(step);
        self.take_enable(sampled, meter);
        // Of edges at one moment, DE's fall belongs to the line that ends and its rise to the one that starts.
        if step.falls(ENABLE) {
            self.switch_enable(step, meter);
        }
        if step.edges.meets(LINE | FRAME) {
            let earlier = self.enable.release(step, meter);
            self.take_enable(earlier, meter);
        }
        self.take_hsync(step, seen, meter);
        self.phases.step(step, meter);
        self.take_vsync(step, seen, meter);
        seen.has_whole_frame |= self.frames.completes_frame();
        if step.rises(ENABLE) {
            self.switch_enable(step, meter);
        }
    }

    fn switch_enable(&mut self, step: &Step, meter: &mut Meter) {
        let earlier = self.enable.switch(step, meter);
        self.take_enable(earlier, meter);
    }

    fn take_enable(&mut self, edge: Option<EnableEdge>, meter: &mut Meter) {
        let Some(EnableEdge { at, rises }) = edge else { return };
        if !rises {
            self.lines.enable_falls(at, meter);
            return self.frames.enable_falls(at, meter);
        }
        if let Some(fixed) = self.unmarked() {
            fixed.discard();
            meter.frames.blacken_frame();
        }
        self.is_enabled = true;
        self.quiet_lines = 0;
        if !self.lines.has_pulse() {
            self.frames.row_begins(at, meter);
        }
        self.frames.enable_rises();
        self.lines.enable_rises(at, meter);
    }

    /// The fixed place, while the picture is taken to be there.
    fn unmarked(&mut self) -> Option<&mut Unmarked> {
        self.fixed.as_mut().filter(|_| !self.is_enabled)
    }

    fn take_hsync(&mut self, step: &Step, seen: &mut Seen, meter: &mut Meter) {
        let now = step.now;
        if step.falls(LINE) {
            let sync_start = self.lines.sync_start;
            let start = self.lines.start;
            self.lines.sync_falls(now, meter);
            if let Some(fixed) = self.unmarked() {
                fixed.sync_falls(sync_start, start, now);
            }
        } else if step.rises(LINE) {
            self.phases.end_line(self.lines.sync_fell, now);
            let line = self.lines.sync_rises(now, meter);
            self.end_line(&line, meter);
            self.next_line(step, seen, meter);
        }
    }

    fn take_vsync(&mut self, step: &Step, seen: &mut Seen, meter: &mut Meter) {
        let mut now = step.now;
        now.is_line_tied = step.has_tied_rise(LINE);
        if step.rises(FRAME) {
            self.frames.sync_rises(now, meter);
        } else if step.falls(FRAME) {
            self.frames.sync_falls(now, meter);
            self.phases.sync_falls(step, self.lines.start);
            if let (Some(frame), Some(fixed)) = (self.frames.frame, self.unmarked()) {
                fixed.vsync_falls(frame, now);
                if fixed.is_overdue() {
                    fixed.confirm(&mut seen.fixed, meter);
                }
            }
        }
    }

    fn end_line(&mut self, line: &EndedLine, meter: &mut Meter) {
        let number = self.frames.frame.map(|frame| frame.line);
        if line.enabled.is_some() {
            self.draw(line, meter);
        } else if let Some(fixed) = self.unmarked() {
            fixed.end_line(line, number, meter);
        } else if let Some(row) = self.counted_row(meter).filter(|_| !line.end.is_cut) {
            meter.frames.add_row(row, 0..0, line.end.time);
        }
        if line.enabled.is_none() && !line.start.is_cut && !line.end.is_cut {
            self.quiet_lines += 1;
            self.frames.blank_line(meter);
        }
        let marks_rows = self.frames.has_blank_line || FixedPlace::of(meter.task.bus).line.is_none();
        if let Some(fault) = self.early_fault.take_if(|_| marks_rows) {
            meter.record_undefined(fault);
        }
        meter.frames.end_line(line.end.time, number);
    }

    /// The present line's row, on a panel that counts lines itself.
    fn counted_row(&self, meter: &Meter) -> Option<usize> {
        self.frames.frame?.line.checked_sub(FixedPlace::of(meter.task.bus).line?)
    }

    /// Takes the pixels of a line with DE.
    fn draw(&mut self, line: &EndedLine, meter: &mut Meter) {
        let bus = meter.task.bus;
        let counts_lines = FixedPlace::of(bus).line.is_some();
        let Some(clocks) = line.pixel_clocks(counts_lines) else { return };
        let fault = meter.frames.undefined_dot(clocks.clone());
        let Some(frame) = self.frames.frame else {
            self.early_fault = self.early_fault.or(fault);
            return;
        };
        let row = if counts_lines { self.counted_row(meter) } else { frame.enabled_lines.checked_sub(1) };
        let Some(row) = row.filter(|&row| row < bus.height) else { return };
        if let Some(fault) = fault {
            meter.record_undefined(fault);
        }
        if !line.end.is_cut || clocks.end - clocks.start >= bus.width as i64 {
            meter.frames.add_row(row, clocks, line.end.time);
        }
    }

    fn next_line(&mut self, step: &Step, seen: &mut Seen, meter: &mut Meter) {
        let is_whole = self.frames.completes_frame();
        if let Some(fixed) = self.unmarked().filter(|fixed| is_whole || fixed.is_overdue()) {
            fixed.confirm(&mut seen.fixed, meter);
        }
        if self.frames.next_line(meter) {
            self.is_enabled = false;
            meter.frames.begin_frame(step.now.time, step.after.is_high(MIRROR), step.after.is_high(FLIP));
        }
    }

    /// Lets an edge that no clock has confirmed stand, since the view ends.
    pub fn settle(&mut self, meter: &mut Meter) {
        let last = self.enable.give_up();
        self.take_enable(last, meter);
    }

    pub fn cut(&self, now: Point, meter: &mut Meter) {
        self.lines.cut(now, meter);
        self.frames.cut(now, meter);
    }

    pub fn end(mut self, now: Point, seen: &mut Seen, meter: &mut Meter) {
        let line = self.lines.end(now.as_cut(), meter);
        self.end_line(&line, meter);
        // A few lines may just be the blanking, in which DE rests anyway.
        let has_passed_rows = self.frames.frame.is_some_and(|frame| frame.line >= self.rows_end(meter));
        let is_never_marked = self.frames.is_without_rows() && self.quiet_lines > meter.task.bus.height;
        let stays_low = !meter.task.probed.contains(ENABLE) || has_passed_rows || is_never_marked;
        self.frames.end_frame(meter);
        if let Some(fixed) = self.unmarked().filter(|_| stays_low) {
            fixed.confirm(&mut seen.fixed, meter);
        }
    }

    /// The number of the line after a counted picture's last.
    fn rows_end(&self, meter: &Meter) -> usize {
        FixedPlace::of(meter.task.bus).line.unwrap_or(0) + meter.task.bus.height
    }
}
