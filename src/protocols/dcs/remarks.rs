//! The commands in words: the lines of `--commands`, and what the capture left open of them and of the picture.

use super::codes::{self, ADDRESS_MODE, COLUMNS, PIXEL_FORMAT, ROWS};
use super::command::{Byte, ByteList, Command};
use super::memory::AddressMode;
use super::pins::{HIGH_BYTE, LOW_BYTE};
use super::registers::{AddressAxis, AddressRange, Depth, Orientation};
use crate::bus::Measure;
use crate::bus::measures::PICTURE;
use crate::measure::{OpenQuestion, Remarks, Task};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;
use crate::signal::units::show_moment;
use crate::support::text::{counted, list};

const FROM_THE_START: &str = "Capture from the panel's reset on.";

pub(super) fn moment(time: Ticks, task: &Task) -> String {
    show_moment(task.resolution.timebase.ns(time))
}

/// How much the capture shows of a rule's commands.
#[derive(Clone, Copy, Default)]
pub(super) struct Coverage {
    pub is_measured: bool,
    /// Whether a command that could not be read for certain may be one of them.
    pub is_blurred: bool,
}

impl Coverage {
    /// `absence` is the reason to give where the capture surely has none.
    pub fn tell(self, measure: Measure, absence: &str, task: &Task, remarks: &mut Remarks) {
        let (why, remedy) = unreadable(LOW_BYTE, task);
        if self.is_blurred && self.is_measured {
            remarks.open.push(OpenQuestion { measure, why, remedy });
        } else {
            remarks.unused.push((measure, if self.is_blurred { why } else { absence.to_owned() }));
        }
    }
}

/// Why what these lines carry cannot all be read, and what to do.
fn unreadable(lines: PinSet, task: &Task) -> (String, String) {
    let unprobed = (lines & task.bus.pins.data()) - task.captured;
    if unprobed.is_empty() {
        let why = "Some writes cannot be read for certain: a pin has no level, or changes in the same sample as the strobe.";
        return (why.to_owned(), "Drive the pins through each write, or sample faster.".to_owned());
    }
    let names = list(task.bus.pins.names(unprobed));
    (format!("Without {names}, the writes cannot be read in full."), "Probe all data lines.".to_owned())
}

/// Why some pixels of the screen are not known.
#[derive(Clone, Copy)]
pub(super) enum UnknownPixelReason {
    Unreadable,
    Gap,
    Unplaced,
    /// They were drawn in an orientation that the capture does not show, which has since been set.
    Orientation,
    /// They have this format of 3Ah, which is not decoded.
    Format(u8),
    /// This depth is only a guess.
    Depth(Depth),
    /// The bus may not have so many data lines.
    Lines(usize),
}

impl UnknownPixelReason {
    fn words(self, task: &Task) -> (String, String) {
        let (why, remedy) = match self {
            Self::Unreadable => {
                let has_high_byte = task.probed.meets(HIGH_BYTE);
                return unreadable(if has_high_byte { LOW_BYTE | HIGH_BYTE } else { LOW_BYTE }, task);
            }
            Self::Gap => (
                "Writes that the capture does not show may have changed the screen.".to_owned(),
                "Capture the drawing in one piece.",
            ),
            Self::Unplaced => ("Some pixels have no known place on the screen.".to_owned(), FROM_THE_START),
            Self::Orientation => (
                "Some pixels were drawn before the first 36h, which may have moved them.".to_owned(),
                FROM_THE_START,
            ),
            Self::Format(format) => (
                format!("3Ah sets pixel format {format}, which is not decoded."),
                "Use 5 (RGB565) or 6 (RGB666) to have the picture rebuilt.",
            ),
            Self::Depth(depth) => (
                format!(
                    "Neither a 3Ah nor a filled window tells the depth of some pixels; {} is a guess.",
                    depth.name()
                ),
                FROM_THE_START,
            ),
            Self::Lines(8) => (
                "A window gets half the bytes that fill it, as on a bus of 16 lines of which 8 are captured."
                    .to_owned(),
                "Probe D8–15 if the panel has them. If not, check that the driver counts bytes, and not pixels.",
            ),
            Self::Lines(_) => (
                "A window gets twice the writes that fill it, and D8–15 rest, as on a bus of 8 lines."
                    .to_owned(),
                "If the panel has 8 lines, leave the others out of the capture. If not, send a pixel in one write.",
            ),
        };
        (why, remedy.to_owned())
    }
}

#[derive(Default)]
pub(super) struct PictureRemarks {
    /// The latest.
    pub unknown_reason: Option<UnknownPixelReason>,
    pub first_unplaced: Option<Ticks>,
    pub presumed_depth: Option<Depth>,
    pub has_presumed_window: bool,
    /// The first write that would have filled its window at another depth than was set, and that depth.
    pub other_depth: Option<(Ticks, Depth)>,
    presumed_size: Option<[usize; 2]>,
    has_pixels: bool,
    overruns: u64,
    first_overrun: Option<(Ticks, u64, [AddressRange; 2])>,
}

impl PictureRemarks {
    pub fn note_overrun(&mut self, time: Ticks, pixels: u64, window: [AddressRange; 2]) {
        self.overruns += 1;
        self.first_overrun.get_or_insert((time, pixels, window));
    }

    /// Pixels are drawn in this view and this window.
    pub fn note_view(&mut self, view: AddressMode, [columns, rows]: [AddressRange; 2], task: &Task) {
        self.has_pixels = true;
        let [width, height] = view.size(task.bus);
        if let AddressMode::Presumed { .. } = view {
            self.presumed_size = Some([width, height]);
        } else if self.presumed_size.is_some() {
            self.unknown_reason.get_or_insert(UnknownPixelReason::Orientation);
        }
        if columns.first >= width || rows.first >= height {
            self.unknown_reason.get_or_insert(UnknownPixelReason::Unplaced);
        }
    }

    /// `is_clear` says that the final screen has pixels, all of them known.
    pub fn tell(&self, is_clear: bool, task: &Task, remarks: &mut Remarks) {
        remarks.notes.extend(self.presumptions());
        if let Some((time, pixels, [columns, rows])) = self.first_overrun {
            remarks.notes.push(format!(
                "The window is overrun in {}: by {}, {pixels} pixels have gone into one of {}×{}. \
                 The surplus starts again at the window's beginning.",
                counted(self.overruns, "memory write"),
                moment(time, task),
                columns.length(),
                rows.length(),
            ));
        }
        if let Some((time, depth)) = self.other_depth {
            remarks.notes.push(format!(
                "The write that ends at {} has just the bytes that fill its window in {}, but the panel is set to \
                 another depth. If those are its pixels, send 3Ah with {format}{format}h before them.",
                moment(time, task),
                depth.name(),
                format = depth.format(),
            ));
        }
        if let Some(time) = self.first_unplaced {
            remarks.notes.push(format!(
                "The pixels up to {} are not drawn: no whole window and 2Ch (memory write) are seen before them.",
                moment(time, task)
            ));
        }
        let (why, remedy) = match self.unknown_reason {
            None if !self.has_pixels => (
                "No pixels follow a 2Ch (memory write) in this capture.".to_owned(),
                "Capture a stretch in which the screen is drawn.".to_owned(),
            ),
            unknown_reason => unknown_reason.unwrap_or(UnknownPixelReason::Unreadable).words(task),
        };
        if matches!(
            self.unknown_reason,
            Some(UnknownPixelReason::Format(_) | UnknownPixelReason::Depth(_) | UnknownPixelReason::Lines(_))
        ) {
            remarks.notes.push(why.clone());
        }
        if !is_clear {
            remarks.open.push(OpenQuestion { measure: PICTURE, why, remedy });
        }
    }

    fn presumptions(&self) -> Option<String> {
        let mut taken = Vec::new();
        taken.extend(self.presumed_size.map(|[width, height]| format!("the screen to be {width}×{height}")));
        taken.extend(self.presumed_depth.map(|depth| format!("the pixels to be {}", depth.name())));
        taken.extend(
            self.has_presumed_window.then(|| "a window that is not set to be the whole screen".to_owned()),
        );
        (!taken.is_empty()).then(|| {
            format!("The capture does not show the whole set-up. Going by its windows and byte counts, the picture takes {}.", list(taken))
        })
    }
}

/// Lists something that is no command.
pub(super) fn list_event(time: Ticks, words: &str, task: &Task) {
    line(time, "", words, "", task);
}

/// `depth` is that of its pixels, if it is known.
pub(super) fn list_command(command: &Command, depth: Option<Depth>, task: &Task) {
    if task.listing.is_none() {
        return;
    }
    let code = command.code.map_or_else(String::new, |code| format!("{code}h"));
    let name =
        command.code.map_or("data with no command", |code| code.seen().map_or("not readable", codes::name));
    let mut details = Vec::new();
    if command.takes_pixels() {
        details.push(pixels(command.pixel_bytes, depth));
    } else if command.code.is_none() && command.parameters.count > 0 {
        details.push(counted(command.parameters.count, "write"));
    } else if command.parameters.count > 0 {
        details.push(hexadecimal(&command.parameters));
    }
    details.extend(meaning(command).map(|words| format!("({words})")));
    if command.replies.count > 0 {
        details.push(format!("read {}", hexadecimal(&command.replies)));
    }
    let mut bytes = command.code.iter().chain(&command.parameters.first);
    if bytes.any(|byte| byte.tied != 0) {
        details.push("(may be misread)".to_owned());
    }
    line(command.time, &code, name, &details.join("  "), task);
}

fn line(time: Ticks, code: &str, name: &str, details: &str, task: &Task) {
    if let Some(transcript) = task.listing {
        let milliseconds = task.resolution.timebase.ns(time) / 1e6;
        transcript.add(format!("{milliseconds:>13.6} ms  {code:<3}  {name:<21}  {details}").trim_end());
    }
}

fn pixels(bytes: u64, depth: Option<Depth>) -> String {
    let Some(size) = depth.map(|depth| depth.bytes() as u64) else { return counted(bytes, "byte") };
    let whole = counted(bytes / size, "pixel");
    match bytes % size {
        0 => whole,
        rest => format!("{whole} and {}", counted(rest, "byte")),
    }
}

fn hexadecimal(bytes: &ByteList) -> String {
    let mut words: Vec<String> = bytes.first.iter().map(Byte::to_string).collect();
    if bytes.count > words.len() as u64 {
        words.push(format!("… ({} in all)", bytes.count));
    }
    words.join(" ")
}

fn meaning(command: &Command) -> Option<String> {
    let span = || command.parameters.values(Byte::seen).map(AddressRange::of);
    let [first] = command.parameters.values(Byte::seen)?;
    match command.code?.seen()? {
        COLUMNS => Some(AddressAxis::Columns.words(span()?)),
        ROWS => Some(AddressAxis::Rows.words(span()?)),
        PIXEL_FORMAT => Some(Depth::of(first & 7)?.name().to_owned()),
        ADDRESS_MODE => Orientation::of(first).is_turned.then(|| "width and height exchanged".to_owned()),
        _ => None,
    }
}
