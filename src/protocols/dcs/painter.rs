//! Puts the bytes of memory writes on the screen.
//!
//! They are held until their run ends, because its length may be all that tells the depth or the window. A capture that
//! starts after the panel was set up has no 3Ah. If 2Ah and 2Bh set a window of 10×20 and 400 bytes follow 2Ch, the
//! pixels are RGB565; 600 would make them RGB666. With any other count the depth is a guess, and those pixels are drawn
//! but never compared.

use super::codes::{COLUMNS, MEMORY_READ, MEMORY_WRITE, NO_OPERATION, READ_CONTINUE, ROWS, WRITE_CONTINUE};
use super::command::{Byte, ByteList};
use super::memory::{AddressMode, PanelMemory};
use super::pins::HIGH_BYTE;
use super::registers::{AddressRange, Depth, Registers};
use super::remarks::{PictureRemarks, UnknownPixelReason};
use crate::measure::{Meter, Remarks, Task};
use crate::signal::time::Ticks;

/// So many bytes are held for each pixel of the screen. It is a whole number of pixels at either depth.
const HELD_BYTES: usize = 6;

/// How a run of bytes is read.
#[derive(Clone, Copy)]
struct RunFormat {
    depth: Depth,
    window: [AddressRange; 2],
}

impl RunFormat {
    fn area(self) -> u64 {
        self.window.iter().map(|span| span.length() as u64).product()
    }

    fn bytes(self) -> u64 {
        self.area() * self.depth.bytes() as u64
    }
}

#[derive(Default)]
pub(super) struct Painter {
    registers: Registers,
    /// Only where frames are kept, from the first pixel on.
    memory: Option<PanelMemory>,
    held: Vec<Byte>,
    /// When the latest of them came.
    time: Ticks,
    /// The pixels since the last 2Ch, if the next one goes on from there.
    written: Option<u64>,
    /// The pixels towards the next screenful.
    progress: usize,
    /// Whether any run has had its window's length, which shows that the bus is as wide as it was captured.
    is_width_proven: bool,
    is_width_doubted: bool,
    remarks: PictureRemarks,
}

impl Painter {
    pub fn depth(&self) -> Option<Depth> {
        self.registers.format.and_then(Depth::of)
    }

    /// Takes a write of pixels, and tells how many bytes it has.
    pub fn write(&mut self, [low, high]: [Byte; 2], time: Ticks, meter: &mut Meter) -> u64 {
        let bus = meter.task.bus;
        if self.held.len() >= HELD_BYTES * bus.width * bus.height {
            self.flush(meter);
        }
        self.time = time;
        if lines(meter.task) == 8 {
            self.held.push(low);
            return 1;
        }
        self.held.extend([high, low]);
        2
    }

    /// A command starts, whose code may not be known.
    pub fn begin(&mut self, code: Option<u8>, meter: &mut Meter) {
        let is_undecided = self.registers.format.is_none() || self.registers.window.contains(&None);
        if is_undecided && matches!(code, Some(WRITE_CONTINUE | NO_OPERATION)) {
            return;
        }
        self.flush(meter);
        match code {
            Some(MEMORY_WRITE) => self.written = Some(0),
            Some(COLUMNS | ROWS | MEMORY_READ | READ_CONTINUE) => self.written = None,
            Some(_) => {}
            None => self.forget(UnknownPixelReason::Unreadable),
        }
    }

    pub fn set(&mut self, code: u8, parameters: &ByteList, task: &Task) {
        self.registers.set(code, parameters, task.bus);
    }

    pub fn reset(&mut self, task: &Task) {
        self.registers = Registers::after_reset(task.bus);
        self.written = None;
    }

    pub fn reset_by_command(&mut self, task: &Task) {
        self.registers = self.registers.after_software_reset(task.bus);
        self.written = None;
    }

    /// The panel may have had any commands and pixels.
    pub fn forget(&mut self, why: UnknownPixelReason) {
        self.registers = Registers::default();
        self.written = None;
        self.doubt_all(why);
    }

    fn doubt_all(&mut self, why: UnknownPixelReason) {
        self.remarks.unknown_reason = Some(why);
        if let Some(memory) = &mut self.memory {
            memory.doubt_all();
        }
    }

    /// Draws the bytes that are held. Those of an unfinished pixel are lost, as in the panel.
    pub fn flush(&mut self, meter: &mut Meter) {
        if self.held.is_empty() {
            return;
        }
        self.learn_from_length(meter.task);
        let unknown_format = self.registers.format.filter(|&format| Depth::of(format).is_none());
        match (unknown_format, self.reading(), self.written) {
            (Some(format), ..) => self.doubt_all(UnknownPixelReason::Format(format)),
            (None, Some(reading), Some(written)) => self.draw(reading, written, meter),
            _ => {
                self.written = None;
                self.remarks.first_unplaced.get_or_insert(self.time);
                self.doubt_all(UnknownPixelReason::Unplaced);
            }
        }
        self.held.clear();
    }

    fn view(&self, task: &Task) -> AddressMode {
        let expects_turned = task.expected_size.is_some_and(|size| size != (task.bus.width, task.bus.height));
        let is_turned = self.registers.is_turned().unwrap_or(expects_turned);
        self.registers.orientation.map_or(AddressMode::Presumed { is_turned }, AddressMode::Known)
    }

    /// Takes the depth and the window with which a run fills that window exactly. An axis that was not set is whole.
    fn learn_from_length(&mut self, task: &Task) {
        let Registers { window, format, .. } = self.registers;
        let size = self.view(task).size(task.bus);
        let whole = [0, 1].map(|axis| window[axis].unwrap_or(AddressRange::whole(size[axis])));
        let word = lines(task) as u64 / 8;
        let bytes = self.held.len() as u64;
        let mut readings = Depth::ALL.into_iter().map(|depth| RunFormat { depth, window: whole });
        let fitting = readings.find(|reading| reading.bytes().next_multiple_of(word) == bytes);
        let Some(reading) = fitting.filter(|_| self.written == Some(0)) else { return };
        if format.is_some_and(|format| format != reading.depth.format()) {
            self.remarks.other_depth.get_or_insert((self.time, reading.depth));
            return;
        }
        self.is_width_proven = true;
        if format.is_none() {
            self.remarks.presumed_depth = Some(reading.depth);
        }
        self.remarks.has_presumed_window |= window.contains(&None);
        self.registers.format = Some(reading.depth.format());
        self.registers.window = whole.map(Some);
    }

    /// The depth is a guess where it is not known.
    fn reading(&self) -> Option<RunFormat> {
        let window = [self.registers.window[0]?, self.registers.window[1]?];
        let shallow = RunFormat { depth: Depth::Rgb565, window };
        let bytes = self.held.len() as u64;
        let guess =
            if bytes > shallow.bytes() && bytes.is_multiple_of(3) { Depth::Rgb666 } else { Depth::Rgb565 };
        (shallow.area() > 0).then(|| RunFormat { depth: self.depth().unwrap_or(guess), window })
    }

    /// Why the held bytes may not be the pixels that they are read as.
    fn unknown_reason(
        &mut self,
        reading: RunFormat,
        written: u64,
        lines: usize,
    ) -> Option<UnknownPixelReason> {
        let bytes = self.held.len() as u64;
        let suits_other_width = if lines == 8 {
            2 * bytes == reading.bytes()
        } else {
            bytes == 2 * reading.bytes()
                && self.held.iter().step_by(2).all(|high| high.value == self.held[0].value)
        };
        self.is_width_doubted |= suits_other_width && written == 0;
        self.is_width_proven |= written + bytes / reading.depth.bytes() as u64 == reading.area();
        if self.is_width_doubted && !self.is_width_proven {
            return Some(UnknownPixelReason::Lines(lines));
        }
        self.registers.format.is_none().then_some(UnknownPixelReason::Depth(reading.depth))
    }

    fn draw(&mut self, reading: RunFormat, written: u64, meter: &mut Meter) {
        let task = meter.task;
        let RunFormat { depth, window: [columns, rows] } = reading;
        let unknown_reason = self.unknown_reason(reading, written, lines(task));
        let total = written + (self.held.len() / depth.bytes()) as u64;
        self.written = Some(total);
        if unknown_reason.is_some() {
            self.remarks.unknown_reason = unknown_reason;
        } else if total > reading.area() && written <= reading.area() {
            self.remarks.note_overrun(self.time, total, reading.window);
        }
        let view = self.view(task);
        self.remarks.note_view(view, reading.window, task);
        if task.keeps_frames {
            self.memory
                .get_or_insert_with(|| PanelMemory::new(task.bus, view))
                .prepare(view, depth, task.bus);
        }
        if self.registers.is_low_byte_first && depth == Depth::Rgb565 && lines(task) == 8 {
            self.held.chunks_exact_mut(2).for_each(<[Byte]>::reverse);
        }
        for index in 0..self.held.len() / depth.bytes() {
            if let Some(memory) = &mut self.memory {
                // Past the window's end, the panel starts again at its beginning.
                let offset = ((written + index as u64) % reading.area()) as usize;
                let place =
                    [columns.first + offset % columns.length(), rows.first + offset / columns.length()];
                let pixel = depth.pixel(&self.held[index * depth.bytes()..][..depth.bytes()]);
                memory.put(place, if unknown_reason.is_some() { pixel.doubted() } else { pixel });
            }
            self.progress += 1;
            if self.progress == task.bus.width * task.bus.height {
                self.progress = 0;
                self.show(false, meter);
            }
        }
    }

    fn show(&mut self, is_last: bool, meter: &mut Meter) {
        let task = meter.task;
        let view = self.view(task);
        meter.frames.add_drawn(is_last, || {
            let memory = self.memory.get_or_insert_with(|| PanelMemory::new(task.bus, view));
            memory.frame(lines(task), self.time, is_last)
        });
    }

    pub fn finish(&mut self, meter: &mut Meter, remarks: &mut Remarks) {
        self.show(true, meter);
        let is_clear = self.memory.as_ref().is_some_and(PanelMemory::is_clear);
        self.remarks.tell(is_clear, meter.task, remarks);
    }
}

/// How many data lines the bus has, going by those that were captured.
fn lines(task: &Task) -> usize {
    if (task.probed & task.bus.pins.data()).meets(HIGH_BYTE) { 16 } else { 8 }
}
