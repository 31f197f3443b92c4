//! The lines of `--commands`.

use super::codes::{self, ADDRESS_MODE, COLUMNS, PIXEL_FORMAT, ROWS};
use super::command::{Byte, ByteList, Command};
use super::memory::Depth;
use super::registers::{AddressAxis, AddressRange, Orientation};
use crate::measure::Task;
use crate::signal::time::Ticks;
use crate::support::text::counted;

/// Lists something that is no command.
pub(super) fn event(time: Ticks, words: &str, task: &Task) {
    line(time, "", words, "", task);
}

/// `depth` is that of its pixels, if it is known.
pub(super) fn command(command: &Command, depth: Option<Depth>, task: &Task) {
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
