//! `panels`: lists the built-in panels, or shows one.

use std::path::Path;

use crate::cli::console::{Console, print_plain};
use crate::job::panels::built_in_panels;
use crate::panel::{Panel, Size, Sizing};
use crate::report::{panel_list, panel_table};
use crate::support::error::Result;

pub(in crate::cli) fn list_panels(console: &Console) -> Result<()> {
    console.print(&panel_list(&built_in_panels()?))
}

pub(in crate::cli) fn show_panel(id_or_file: &Path, size: Option<Size>, console: &Console) -> Result<()> {
    let panel = Panel::load_with(id_or_file, Sizing::Any.or_given(size))?;
    console.print(&panel_table(&panel))
}

pub(in crate::cli) fn show_spec(id_or_file: &Path) -> Result<()> {
    let panel = Panel::load_with(id_or_file, Sizing::Any)?;
    print_plain(panel.source.as_bytes())
}
