//! Which of a tree's nodes holds the mode that is meant.

use std::collections::HashMap;

use super::cells::{cells, refuse_condition};
use super::tree::{Node, NodeId, Tree};
use crate::panel::modes::file::ModeFile;
use crate::support::error::{Error, Result};

const MAX_MODES: usize = 256;
/// An overlay's nodes whose properties are its parameters and labels, which may be called `hactive` too.
const NAME_LISTS: [&str; 3] = ["__overrides__", "__symbols__", "__fixups__"];

pub(super) fn pick(file: ModeFile, tree: &Tree) -> Result<NodeId> {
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
