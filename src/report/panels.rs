//! Panels as text for a terminal.

use super::terminal::{columns, labelled};
use crate::panel::pins::{Pin, Role};
use crate::panel::{BusKind, Panel};
use crate::signal::units::{Unit, show};

pub(crate) fn panel_list(panels: &[Panel]) -> String {
    let row =
        |panel: &Panel| vec![panel.id.clone(), panel.name.clone(), panel.summary(), panel.supplies_text()];
    columns(&["Id", "Part", "Panel", "Supply"], panels.iter().map(row).collect(), 1, &[]).join("\n") + "\n"
}

pub(crate) fn panel_table(panel: &Panel) -> String {
    let mut lines = vec![labelled("Panel", &format!("{} ({}), {}", panel.id, panel.name, panel.summary()))];
    lines.extend(panel.notes.iter().map(|note| labelled("Note", note)));
    let singles = panel
        .pins
        .singles
        .iter()
        .map(|pin| vec![pin.name.clone(), function(pin, panel.kind()), pin.aliases.join(", ")]);
    let groups = panel
        .pins
        .groups
        .iter()
        .map(|group| vec![group.label(), "data".to_owned(), group.aliases.join(", ")]);
    lines.push(String::new());
    lines.extend(columns(&["Pin", "Function", "Also called"], singles.chain(groups).collect(), 2, &[]));
    for supply in panel.supplies() {
        let limit = format!("Limit at {}", show(supply.vdd, Unit::Volts));
        let rows = supply.rows.iter().map(|row| {
            vec![
                row.id.clone(),
                row.name.clone(),
                row.limit_text(),
                row.measure.about().name.to_owned(),
                row.table.clone().unwrap_or_default(),
            ]
        });
        lines.push(String::new());
        lines.extend(columns(&["Symbol", "Name", &limit, "Measure", "Table"], rows.collect(), 1, &[]));
        lines.extend(
            supply.rows.iter().filter_map(|row| row.note.as_ref()).map(|note| labelled("Note", note)),
        );
    }
    lines.join("\n") + "\n"
}

fn function(pin: &Pin, kind: BusKind) -> String {
    let (what, is_low_by_default) = match (pin.role, kind) {
        (Role::Clock, _) => {
            return format!("clock, samples as it {}", if pin.inverted { "rises" } else { "falls" });
        }
        (Role::Supply, _) => return "logic supply".to_owned(),
        (Role::Contrast, _) => return "contrast voltage".to_owned(),
        (Role::Line, BusKind::Stn) => ("line latch", false),
        (Role::Frame, BusKind::Stn) => ("first line marker", false),
        (Role::Line, BusKind::Tft) => ("horizontal sync", true),
        (Role::Frame, BusKind::Tft) => ("vertical sync", true),
        (Role::Enable, _) => ("data enable", false),
        (Role::Display, _) => ("display on", false),
        (Role::Mirror, _) => ("mirror left to right", false),
        (Role::Flip, _) => ("flip top to bottom", false),
    };
    format!("{what}, active {}", if is_low_by_default != pin.inverted { "low" } else { "high" })
}
