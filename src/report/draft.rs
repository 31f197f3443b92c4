//! A spec file, drafted from what a capture shows.

use crate::bus::pins::{CLOCK, Class, Control, Pins};
use crate::bus::{Bus, Measure};
use crate::signal::pins::PinSet;
use crate::signal::units::{Unit, show};
use crate::support::text::{list, printable};

const COMMENT_WIDTH: usize = 100;
/// The comment after a placeholder value.
pub(crate) const NOT_SHOWN: &str = "  # not shown by the capture: take it from the datasheet";

pub(crate) struct SpecDraft<'a> {
    /// Paragraphs for the top of the file.
    pub comments: Vec<String>,
    pub bus: &'a Bus,
    /// The pins of a spec that says nothing of them.
    pub usual_pins: Pins,
    /// Those of the picture, where the capture shows them.
    pub width: Option<i64>,
    pub height: Option<i64>,
    /// The pins whose polarity or edge the capture does not show.
    pub assumed: PinSet,
    /// The lines that only this kind of bus has at the top of its file.
    pub own_keys: Vec<String>,
    /// None where the capture has no voltages.
    pub vdd: Option<f64>,
    pub limits: Vec<DraftLimit>,
    /// The measures that the capture shows, but too coarsely to pass a limit.
    pub unsettled: Vec<Measure>,
}

pub(crate) struct DraftLimit {
    pub measure: Measure,
    pub min: f64,
    pub max: Option<f64>,
}

impl SpecDraft<'_> {
    pub fn text(&self) -> String {
        let mut rows = vec!["[limits]".to_owned()];
        rows.extend(self.limits.iter().map(DraftLimit::text));
        let comments: String = self.comments.iter().map(|text| comment(text) + "\n").collect();
        let mut blocks = vec![comments + "format_version = 1", self.panel(), self.pins(), rows.join("\n")];
        if !self.unsettled.is_empty() {
            let names = list(self.unsettled.iter().map(|measure| measure.name));
            blocks.push(comment(&format!("Left out, as this capture cannot settle them: {names}.")));
        }
        blocks.join("\n\n") + "\n"
    }

    fn panel(&self) -> String {
        let mut lines = vec![
            format!("bus = \"{}\"", self.bus.kind),
            side("width", self.width, self.bus.width),
            side("height", self.height, self.bus.height),
        ];
        lines.extend_from_slice(&self.own_keys);
        lines.extend(self.vdd.map(|vdd| format!("vdd = \"{vdd} V\"")));
        lines.join("\n")
    }

    fn pins(&self) -> String {
        let mut lines = vec!["[pins]".to_owned()];
        for control in &self.bus.pins.controls {
            let remark = if self.assumed.contains(control.pin()) { NOT_SHOWN } else { "" };
            lines.push(control_line(control) + remark);
        }
        for absent in self.usual_pins.controls.iter().filter(|usual| !self.bus.pins.has(usual.pin())) {
            lines.push(format!("{} = false", absent.role.key));
        }
        for group in &self.bus.pins.groups {
            lines
                .push(format!("{} = {{ name = \"{}\", bits = {} }}", group.role.key, group.name, group.bits));
        }
        lines.join("\n")
    }
}

impl DraftLimit {
    fn text(&self) -> String {
        let Measure { name, unit, .. } = self.measure;
        let min = bound(self.min, unit);
        match self.max {
            Some(max) if max == self.min => format!("{name} = {min}"),
            Some(max) => format!("{name} = {{ min = {min}, max = {} }}", bound(max, unit)),
            None => format!("{name} = {{ min = {min} }}"),
        }
    }
}

fn bound(value: f64, unit: Unit) -> String {
    if unit.is_count() { format!("{}", value as i64) } else { format!("\"{}\"", show(value, unit)) }
}

pub(super) fn comment(text: &str) -> String {
    let options = textwrap::Options::new(COMMENT_WIDTH)
        .initial_indent("# ")
        .subsequent_indent("#   ")
        .word_separator(textwrap::WordSeparator::AsciiSpace)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::fill(&printable(text), options)
}

fn side(key: &str, seen: Option<i64>, placeholder: usize) -> String {
    match seen {
        Some(pixels) => format!("{key} = {pixels}"),
        None => format!("{key} = {placeholder}{NOT_SHOWN}"),
    }
}

fn control_line(control: &Control) -> String {
    let polarity = if control.role.class == Class::Power {
        String::new()
    } else if control.pin() == CLOCK {
        format!(", edge = \"{}\"", control.edge())
    } else {
        format!(", active = \"{}\"", control.polarity())
    };
    format!("{} = {{ name = \"{}\"{polarity} }}", control.role.key, control.name)
}
