//! A timing node's properties become a mode.

use super::cells::{cells, needs_preprocessor};
use super::tree::{Node, NodeId, Property, Tree};
use crate::bus::{ClockEdge, Polarity};
use crate::panel::modes::file::ModeFile;
use crate::panel::modes::timing::{
    BLANK, CLOCK, ModeAxis, ModeFigure, ModeTiming, Plausible, SIDE, unsupported,
};
use crate::support::error::Result;

/// A board's file may leave `compatible` to an include, so the include's path and the driver's own property count too.
const RENESAS_RA_SIGNS: [&str; 3] = ["glcdc", "renesas/ra", "input-pixel-format"];

pub(super) fn read(file: ModeFile, tree: &Tree, id: NodeId) -> Result<ModeTiming> {
    let node = &tree.nodes[id];
    if let Some(unknown) = node.unknown {
        return Err(needs_preprocessor(file, node.name, unknown));
    }
    if let Some(flag) =
        ["interlaced", "doublescan", "doubleclk"].iter().find_map(|&flag| node.properties.get(flag))
    {
        return Err(file.blame(flag.name.text, unsupported(flag.name.text)));
    }
    let own = Properties { file, node };
    let parent = Properties { file, node: &tree.nodes[node.parent] };
    let is_zephyr = node.name == "display-timings" && !node.has("hactive");
    let (width, height) = if is_zephyr {
        (parent.required("width", SIDE)?, parent.required("height", SIDE)?)
    } else {
        (own.required("hactive", SIDE)?, own.required("vactive", SIDE)?)
    };
    let mut timing = ModeTiming::new(own.clock()?, own.parts('h', width)?, own.parts('v', height)?);
    timing.hsync = own.level("hsync-active")?;
    timing.vsync = own.level("vsync-active")?;
    // Zephyr's drivers differ on what these mean: that for STM32 has both the other way round.
    if !is_zephyr {
        timing.enable = own.level("de-active")?;
        timing.sampling_edge = own.sampling_edge("pixelclk-active")?;
        let edges = timing.sampling_edge.zip(own.sampling_edge("syncclk-active")?);
        timing.has_split_edges = edges.is_some_and(|(of_pixels, of_syncs)| of_pixels != of_syncs);
    }
    if is_zephyr && RENESAS_RA_SIGNS.iter().any(|sign| file.text.contains(sign)) {
        timing.notes.push(renesas_ra_note(&timing));
    }
    Ok(timing)
}

/// The driver adds the sync to the totals, but gives the back porch alone to the register for DE's start.
fn renesas_ra_note(timing: &ModeTiming) -> String {
    let ModeTiming { horizontal, vertical, .. } = timing;
    format!(
        "Zephyr's Renesas RA driver counts each back porch from the start of the sync. \
         With it, the picture starts after {} clocks and {} lines, not the {} and {} that are judged here.",
        horizontal.back_porch.typ,
        vertical.back_porch.typ,
        horizontal.start(),
        vertical.start()
    )
}

struct Properties<'a> {
    file: ModeFile<'a>,
    node: &'a Node<'a>,
}

impl Properties<'_> {
    fn parts(&self, direction: char, active: ModeFigure) -> Result<ModeAxis> {
        Ok(ModeAxis {
            active,
            front_porch: self.required(&format!("{direction}front-porch"), BLANK)?,
            sync: self.required(&format!("{direction}sync-len"), BLANK)?,
            back_porch: self.required(&format!("{direction}back-porch"), BLANK)?,
        })
    }

    /// A clock of 0 is one that the driver is to choose.
    fn clock(&self) -> Result<Option<ModeFigure>> {
        match self.node.properties.get("clock-frequency") {
            Some(&property) if cells(self.file, property)? != [0] => self.setting(property, CLOCK).map(Some),
            _ => Ok(None),
        }
    }

    fn required(&self, name: &str, plausible: Plausible) -> Result<ModeFigure> {
        let Some(&property) = self.node.properties.get(name) else {
            let help = "Add it. Includes are not followed, so if one sets it, give the built tree.";
            return Err(self.file.mistake(self.node.name, format_args!("`{name}` is missing"), help));
        };
        self.setting(property, plausible)
    }

    fn setting(&self, property: Property, plausible: Plausible) -> Result<ModeFigure> {
        let name = property.name.text;
        let setting = match cells(self.file, property)?[..] {
            [value] => ModeFigure::exactly(value),
            [min, typ, max] if min <= typ && typ <= max => ModeFigure { min, typ, max },
            _ => {
                let message = format_args!("`{name}` is neither <typ> nor <min typ max>");
                return Err(self.file.mistake(name, message, "Give one number, or three that do not fall."));
            }
        };
        for value in [setting.min, setting.max] {
            plausible.admit(name, value).map_err(|error| self.file.blame(name, error))?;
        }
        Ok(setting)
    }

    fn level(&self, name: &str) -> Result<Option<Polarity>> {
        let Some(&property) = self.node.properties.get(name) else { return Ok(None) };
        match cells(self.file, property)?[..] {
            [0] => Ok(Some(Polarity::Low)),
            // Linux takes any other number so, and some boards have one.
            [_] => Ok(Some(Polarity::High)),
            _ => {
                let message = format_args!("`{name}` is not one number");
                Err(self.file.mistake(property.name.text, message, "Give <0> or <1>, or leave it out."))
            }
        }
    }

    /// `<1>` drives on the rising edge.
    fn sampling_edge(&self, name: &str) -> Result<Option<ClockEdge>> {
        Ok(self.level(name)?.map(|level| match level {
            Polarity::High => ClockEdge::Falling,
            Polarity::Low => ClockEdge::Rising,
        }))
    }
}
