//! `panels`: lists the built-in panels, or shows one.

use std::path::Path;

use crate::cli::console::{Console, print_plain};
use crate::job::panels::built_in_ids;
use crate::panel::Panel;
use crate::report::{panel_list, panel_table};
use crate::support::error::Result;

pub(in crate::cli) fn list_panels(console: &Console) -> Result<()> {
    let mut panels = Vec::new();
    for id in built_in_ids() {
        panels.push(Panel::load(id)?);
    }
    console.print(&panel_list(&panels))
}

pub(in crate::cli) fn show_panel(id_or_file: &Path, console: &Console) -> Result<()> {
    let panel = Panel::load(id_or_file)?;
    console.print(&panel_table(&panel))
}

pub(in crate::cli) fn show_spec(id_or_file: &Path) -> Result<()> {
    let panel = Panel::load(id_or_file)?;
    print_plain(panel.source.as_bytes())
}
