//! Devicetree source, as Linux and Zephyr have it: with includes and macros that are not at hand.
//!
//! The crates for it want a whole, preprocessed tree. This reads the structure, and only the values that it needs.

mod tree;

use std::collections::HashMap;

use self::tree::{Node, NodeId, Property, Tree, cells, needs_preprocessor, refuse_condition, tokenize};
use super::timing::{
    BLANK, CLOCK, FigureRange, ModeAxis, ModeFigure, ModeFile, ModeTiming, SIDE, unsupported,
};
use crate::bus::{ClockEdge, Polarity};
use crate::support::error::{Error, Result};

const MAX_MODES: usize = 256;

pub(super) fn fits(text: &str) -> bool {
    let starts_cells = |(at, _): (usize, &str)| text[at + 1..].trim_start().starts_with('<');
    let opens_node = |line: &str| line.contains('{') && !line.trim_start().starts_with('#');
    let has_property = text.match_indices('=').any(starts_cells)
        || (text.contains("compatible = \"") && text.contains("};"));
    text.contains("/dts-v1/") || (text.lines().any(opens_node) && has_property)
}

pub(super) fn read(file: ModeFile) -> Result<ModeTiming> {
    let tokens = tokenize(file)?;
    let tree = Tree::parse(file, &tokens)?;
    read_timing(file, &tree, pick_timing_node(file, &tree)?)
}

/// An overlay's nodes whose properties are its parameters and labels, which may be called `hactive` too.
const NAME_LISTS: [&str; 3] = ["__overrides__", "__symbols__", "__fixups__"];

fn pick_timing_node(file: ModeFile, tree: &Tree) -> Result<NodeId> {
    let all: Vec<NodeId> =
        (0..tree.nodes.len()).filter(|&id| is_timing(&tree.nodes[id]) && tree.exists(id)).collect();
    if all.is_empty() {
        return Err(Error::new("has no `panel-timing` or `display-timings` node")
            .about(file.name)
            .with_help(
                "Includes are not followed, so give the file that has the node. \
             Where only `compatible` names the panel, its mode is in the driver: write that as a modeline.",
            ));
    }
    if let Some(&excess) = all.get(MAX_MODES) {
        let message = format_args!("there are over {MAX_MODES} modes");
        return Err(file.mistake(tree.nodes[excess].name, message, "Keep those of your board."));
    }
    let mut meant = Vec::new();
    let mut natives = HashMap::new();
    for &id in &all {
        let is_named =
            file.wanted.is_some_and(|wanted| is_called(&tree.nodes[id], wanted) || tree.path(id) == wanted);
        let is_within = file.wanted.is_none_or(|wanted| tree.lineage(id).any(|node| is_called(node, wanted)));
        let parent = tree.nodes[id].parent;
        if is_within && !is_named && !natives.contains_key(&parent) {
            natives.insert(parent, native(file, tree, parent, &all)?);
        }
        if is_named || (is_within && natives[&parent].is_none_or(|native| native == id)) {
            meant.push(id);
        }
    }
    if meant.iter().any(|&id| is_enabled(tree, id)) {
        meant.retain(|&id| is_enabled(tree, id));
    }
    if let [only] = meant[..] {
        return Ok(only);
    }
    let listed = if meant.is_empty() { &all } else { &meant };
    let names: Vec<String> = listed.iter().map(|&id| name(tree, id, &all)).collect();
    Err(file.no_single_mode(!meant.is_empty(), &names))
}

fn is_timing(node: &Node) -> bool {
    let has_a_count =
        ["hsync-len", "hback-porch", "hfront-porch", "hactive"].iter().any(|property| node.has(property));
    has_a_count && !NAME_LISTS.contains(&node.name)
}

fn is_called(node: &Node, wanted: &str) -> bool {
    let wanted = wanted.trim_start_matches('&');
    node.name.trim_start_matches('&') == wanted || node.labels.contains(&wanted)
}

/// A status that the preprocessor decides may be either.
fn is_enabled(tree: &Tree, id: NodeId) -> bool {
    let mut statuses = tree.lineage(id).filter_map(|node| node.properties.get("status"));
    !statuses.any(|status| {
        status.name.condition.is_none() && status.value.iter().any(|token| token.text == "\"disabled\"")
    })
}

/// The mode that a `display-timings` node stands for; none for another node.
fn native(file: ModeFile, tree: &Tree, parent: NodeId, all: &[NodeId]) -> Result<Option<NodeId>> {
    let node = &tree.nodes[parent];
    let mut children = all.iter().copied().filter(|&id| tree.nodes[id].parent == parent);
    let Some(&property) = node.properties.get("native-mode") else {
        return Ok(children.next().filter(|_| node.name == "display-timings"));
    };
    refuse_condition(file, property)?;
    let found = match property.value.iter().find(|token| token.text.starts_with('&')) {
        Some(reference) => tree.find(parent, reference.text).filter(|id| all.contains(id)),
        // A tree that was built has numbers in place of labels.
        None => {
            let handle = cells(file, property)?;
            children.find(|&id| {
                let own = tree.nodes[id].properties.get("phandle");
                own.is_some_and(|&own| cells(file, own).is_ok_and(|own| own == handle))
            })
        }
    };
    let help = "Give the file that has that node, or name one of this file's, as in FILE#NODE.";
    found
        .map(Some)
        .ok_or_else(|| file.mistake(property.name.text, "`native-mode` is no mode of this file", help))
}

/// The nearest label or name that no other mode shares, or else the path.
fn name(tree: &Tree, id: NodeId, all: &[NodeId]) -> String {
    let is_shared = |word: &str| {
        all.iter().any(|&other| other != id && tree.lineage(other).any(|node| is_called(node, word)))
    };
    let mut words = tree.lineage(id).take(3).map(|node| node.labels.first().copied().unwrap_or(node.name));
    words
        .find(|word| !is_shared(word))
        .map_or_else(|| tree.path(id), |word| word.trim_start_matches('&').to_owned())
}

/// A board's file may leave `compatible` to an include, so the include's path and the driver's own property count too.
const RENESAS_RA_SIGNS: [&str; 3] = ["glcdc", "renesas/ra", "input-pixel-format"];

fn read_timing(file: ModeFile, tree: &Tree, id: NodeId) -> Result<ModeTiming> {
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

    fn required(&self, name: &str, range: FigureRange) -> Result<ModeFigure> {
        let Some(&property) = self.node.properties.get(name) else {
            let help = "Add it. Includes are not followed, so if one sets it, give the built tree.";
            return Err(self.file.mistake(self.node.name, format_args!("`{name}` is missing"), help));
        };
        self.setting(property, range)
    }

    fn setting(&self, property: Property, range: FigureRange) -> Result<ModeFigure> {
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
            range.check(self.file, name, name, value)?;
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
