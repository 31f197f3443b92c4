//! A described mode, laid out like a datasheet's table.

use super::layout::columns;
use crate::report::description::Description;
use crate::report::geometry::{AxisFigures, Figure};
use crate::signal::units::{Unit, show};

const UNKNOWN: &str = "?";

/// One part of a line and of a frame.
struct ModePart {
    name: &'static str,
    of: fn(&AxisFigures) -> Option<Figure>,
}

const ACTIVE: ModePart = ModePart { name: "Active", of: |parts| parts.active };
const BLANKING: ModePart = ModePart { name: "Blanking", of: |parts| Some(parts.total?.minus(parts.active?)) };
const WITHIN_BLANKING: [ModePart; 3] = [
    ModePart { name: "Front porch", of: |parts| parts.front_porch },
    ModePart { name: "Sync", of: |parts| parts.sync },
    ModePart { name: "Back porch", of: |parts| parts.back_porch },
];

pub(super) fn mode_table(description: &Description) -> String {
    let geometry = &description.geometry;
    let is_known =
        |part: &ModePart| (part.of)(&geometry.horizontal).or((part.of)(&geometry.vertical)).is_some();
    let has_blanking =
        |parts: &AxisFigures| (BLANKING.of)(parts).is_some_and(|figure| figure.value() != Some(0));
    let mut rows = vec![part_row(&ACTIVE, description)];
    if WITHIN_BLANKING.iter().any(is_known) {
        rows.extend(WITHIN_BLANKING.iter().map(|part| part_row(part, description)));
    } else if has_blanking(&geometry.horizontal) || has_blanking(&geometry.vertical) {
        rows.push(part_row(&BLANKING, description));
    }

    // A line and a frame have their lengths even where nothing counts their parts.
    rows.push(vec![
        "Total".to_owned(),
        figure_text(geometry.horizontal.total, Unit::Clocks),
        duration(Some(1), description.line_rate_hz),
        figure_text(geometry.vertical.total, Unit::Lines),
        duration(Some(1), description.frame_rate_hz),
    ]);
    rows.push(vec![
        "Rate".to_owned(),
        String::new(),
        rate_text(description.line_rate_hz),
        String::new(),
        rate_text(description.frame_rate_hz),
    ]);
    columns(&["Mode", "Horizontal", "", "    Vertical", ""], rows, 0, &[1, 2, 3, 4]).join("\n")
}

fn part_row(part: &ModePart, description: &Description) -> Vec<String> {
    let clocks = (part.of)(&description.geometry.horizontal);
    let lines = (part.of)(&description.geometry.vertical);
    vec![
        part.name.to_owned(),
        figure_text(clocks, Unit::Clocks),
        duration(clocks.and_then(Figure::value), description.mode.clock_hz),
        figure_text(lines, Unit::Lines),
        duration(lines.and_then(Figure::value), description.line_rate_hz),
    ]
}

fn figure_text(figure: Option<Figure>, unit: Unit) -> String {
    figure.map_or(UNKNOWN.to_owned(), |figure| figure.text(unit))
}

fn rate_text(hertz: Option<f64>) -> String {
    hertz.map_or(UNKNOWN.to_owned(), |hertz| show(hertz, Unit::Hertz))
}

fn duration(cycles: Option<i64>, hertz: Option<f64>) -> String {
    match (cycles, hertz) {
        (Some(cycles), Some(hertz)) if cycles != 0 => show(cycles as f64 * 1e9 / hertz, Unit::Nanoseconds),
        _ => String::new(),
    }
}
