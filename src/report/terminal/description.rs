//! A description on one screen: the bus, its pins, its mode, what is odd, and what to type next.

use std::fmt;

use super::layout::{columns, labelled, labelled_unwrapped};
use super::results::notes_block;
use crate::report::description::{AxisFigures, Description, Figure, PinUse};
use crate::report::wording::resolution_text;
use crate::signal::units::{Unit, show};
use crate::support::text::{counted, list, printable, shell_word};

const DRAFT: &str = "my-panel.toml";
const UNKNOWN: &str = "?";

pub(crate) fn described(description: &Description) -> String {
    let mut blocks = vec![heading(description), pin_table(description)];
    if description.geometry.has_mode {
        blocks.push(mode_table(description));
    }
    blocks.extend(notes_block(&description.notes));
    blocks.push(next_steps(description));
    blocks.join("\n\n") + "\n"
}

impl fmt::Display for Description {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}", anstream::adapter::strip_str(described(self).trim_end()))
    }
}

fn heading(description: &Description) -> String {
    let mut contents =
        format!("{}, {}", description.format, show(description.duration_ns, Unit::Nanoseconds));
    if description.complete_frames > 0 {
        contents += &format!(", {}", counted(description.complete_frames, "complete frame"));
    }
    let lines = [
        labelled("Capture", &format!("{} ({contents})", description.path)),
        labelled("Sampling", &resolution_text(description.resolution_ns, description.resolution_source)),
        labelled("Bus", &bus_text(description)),
    ];
    lines.join("\n")
}

/// "800×480 TFT, 60.06 Hz, clock 33.3 MHz (measured)".
fn bus_text(description: &Description) -> String {
    let summary = &description.geometry.summary;
    let mut parts = vec![match (description.width, description.height) {
        (Some(width), Some(height)) => format!("{width}×{height} {summary}"),
        (Some(width), None) => format!("{summary}, {width} pixels wide"),
        (None, Some(height)) => format!("{summary}, {height} rows high"),
        (None, None) if description.geometry.has_mode => format!("{summary} of unknown size"),
        (None, None) => summary.clone(),
    }];
    if let Some(hertz) = description.frame_rate_hz {
        parts.push(show(hertz, Unit::Hertz));
    }
    if let (Some(hertz), Some(source)) = (description.mode.clock_hz, description.clock_source) {
        parts.push(format!("clock {} ({source})", show(hertz, Unit::Hertz)));
    }
    parts.join(", ")
}

fn pin_table(description: &Description) -> String {
    let has_times = !description.setup_hold.is_empty();
    let mut header = vec!["Pin", "Channel", "Active"];
    if has_times {
        header.extend(["Least set-up", "Least hold"]);
    }
    let time = |ns: Option<f64>| ns.map_or(String::new(), |ns| show(ns, Unit::Nanoseconds));
    let mut rows = Vec::new();
    for pin in &description.pins {
        let channel = pin.channel.as_deref().unwrap_or("(none)");
        let mut row = vec![pin.name.clone(), channel.to_owned(), activity(description, pin)];
        if let Some(times) = description.setup_hold.iter().find(|times| times.pin == pin.key) {
            row.extend([time(times.setup_ns), time(times.hold_ns)]);
        }
        rows.push(row);
    }
    columns(&header, rows, 1, &[3, 4]).join("\n")
}

fn activity(description: &Description, pin: &PinUse) -> String {
    let mode = &description.mode;
    match (mode.active.get(pin.key), mode.sampling_edge) {
        (Some(Some(polarity)), _) => polarity.to_string(),
        (_, Some(edge)) if pin.is_clock => format!("{edge} edge"),
        _ => String::new(),
    }
}

/// A described mode, laid out like a datasheet's table.
fn mode_table(description: &Description) -> String {
    let Description { line_rate_hz, frame_rate_hz, .. } = *description;
    let both = |part: fn(AxisFigures) -> Option<Figure>| {
        [description.geometry.horizontal, description.geometry.vertical].map(part)
    };
    let blanking = both(|axis| Some(axis.total?.minus(axis.active?)));
    let within_blanking = [
        ("Front porch", both(|axis| axis.front_porch)),
        ("Sync", both(|axis| axis.sync)),
        ("Back porch", both(|axis| axis.back_porch)),
    ];
    let mut parts = vec![("Active", both(|axis| axis.active))];
    if within_blanking.iter().any(|(_, figures)| figures.iter().any(Option::is_some)) {
        parts.extend(within_blanking);
    } else if blanking.iter().flatten().any(|figure| figure.value() != Some(0)) {
        parts.push(("Blanking", blanking));
    }

    let row = |name: &str, [clocks, lines]: [Option<Figure>; 2], across: String, down: String| {
        vec![
            name.to_owned(),
            figure_text(clocks, Unit::Clocks),
            across,
            figure_text(lines, Unit::Lines),
            down,
        ]
    };
    let mut rows = Vec::new();
    for (name, [clocks, lines]) in parts {
        let across = duration(clocks.and_then(Figure::value), description.mode.clock_hz);
        rows.push(row(name, [clocks, lines], across, duration(lines.and_then(Figure::value), line_rate_hz)));
    }
    // A line and a frame have their lengths even where nothing counts their parts.
    let [line, frame] = [line_rate_hz, frame_rate_hz].map(|hertz| duration(Some(1), hertz));
    rows.push(row("Total", both(|axis| axis.total), line, frame));
    let rate = |hertz: Option<f64>| hertz.map_or(UNKNOWN.to_owned(), |hertz| show(hertz, Unit::Hertz));
    rows.push(vec!["Rate".to_owned(), String::new(), rate(line_rate_hz), String::new(), rate(frame_rate_hz)]);
    columns(&["Mode", "Horizontal", "", "    Vertical", ""], rows, 0, &[1, 2, 3, 4]).join("\n")
}

fn figure_text(figure: Option<Figure>, unit: Unit) -> String {
    figure.map_or(UNKNOWN.to_owned(), |figure| figure.text(unit))
}

fn duration(cycles: Option<i64>, hertz: Option<f64>) -> String {
    match (cycles, hertz) {
        (Some(cycles), Some(hertz)) if cycles != 0 => show(cycles as f64 * 1e9 / hertz, Unit::Nanoseconds),
        _ => String::new(),
    }
}

fn next_steps(description: &Description) -> String {
    let mut lines = Vec::from_iter(fits_text(description).map(|fits| labelled("Fits", &fits)));
    for misfit in &description.misfits {
        lines.push(labelled("", &format!("{} {}", misfit.id, misfit.reason)));
    }
    lines.push(labelled_unwrapped("Next", &next_command(description)));
    lines.join("\n")
}

fn fits_text(description: &Description) -> Option<String> {
    let text = if !description.fits.is_empty() {
        list(&description.fits)
    } else if description.misfits.is_empty() {
        let width = description.width?;
        let height = description.height?;
        format!("no built-in panel: there is no {} of {width}×{height}", description.geometry.summary)
    } else {
        "no built-in panel".to_owned()
    };
    Some(text)
}

fn next_command(description: &Description) -> String {
    let mut words = vec![shell_word(&printable(&description.path))];
    words.extend_from_slice(&description.flags);
    let capture = words.join(" ");
    if let Some(id) = &description.best_fit {
        return format!("panelcheck {capture} --panel {id}");
    }
    if description.spec.is_none() {
        return format!("panelcheck inspect {}", words[0]);
    }
    let width = description.given_width.map_or(String::new(), |width| format!(" --width {width}"));
    format!("panelcheck describe {capture}{width} --as spec > {DRAFT}")
}
