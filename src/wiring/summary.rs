//! A wiring in words.

use super::{Source, Wiring};
use crate::panel::pins::DATA;
use crate::signal::pins::PinSet;
use crate::support::text::split_number;

impl Wiring<'_> {
    /// Each connected pin of `slots` with its name and its source, as `--map` would give it.
    fn connections(&self, slots: PinSet) -> impl Iterator<Item = (PinSet, String, String)> {
        self.panel.pins.all().filter(move |(_, slot)| slot.meets(slots)).filter_map(|(name, slot)| {
            let source = match *self.sources.get(&slot)? {
                Source::Tied { is_high } => if is_high { "high" } else { "low" }.to_owned(),
                Source::Channel { bit, is_inverted } => {
                    format!(
                        "{}{}",
                        if is_inverted { "!" } else { "" },
                        bit.label(self.channels.path(bit.channel))
                    )
                }
            };
            Some((slot, name, source))
        })
    }

    /// Each connected pin and its channel.
    pub fn by_pin(&self) -> Vec<(String, String)> {
        self.connections(PinSet::ALL).map(|(_, pin, source)| (pin, source)).collect()
    }

    /// The `PIN=CHANNEL` mappings of these slots, with runs of data bits as ranges.
    pub fn mappings(&self, slots: PinSet) -> Vec<String> {
        let mut runs: Vec<(String, String, u32)> = Vec::new();
        for (slot, pin, source) in self.connections(slots) {
            match runs.last_mut() {
                Some((first_pin, first_source, length))
                    if slot.meets(DATA)
                        && advanced(first_pin, *length) == Some(pin.clone())
                        && advanced(first_source, *length) == Some(source.clone()) =>
                {
                    *length += 1;
                }
                _ => runs.push((pin, source, 1)),
            }
        }
        runs.iter().map(|(pin, source, length)| as_mapping(pin, source, *length)).collect()
    }
}

/// Splits "bus[3]" or "Channel 3" around its number.
fn around_number(name: &str) -> Option<(&str, u32, &str)> {
    let open = name.strip_suffix(']').unwrap_or(name);
    split_number(open).map(|(stem, number)| (stem, number, &name[open.len()..]))
}

fn advanced(name: &str, by: u32) -> Option<String> {
    let (stem, number, end) = around_number(name)?;
    Some(format!("{stem}{}{end}", number.checked_add(by)?))
}

/// A vector's bits are written from the top, as in Verilog.
fn as_mapping(pin: &str, source: &str, length: u32) -> String {
    match around_number(pin).zip(around_number(source)).filter(|_| length > 1) {
        Some(((group, first, _), (vector, bit, "]"))) => {
            format!("{group}{}..{first}={vector}{}:{bit}]", first + length - 1, bit + length - 1)
        }
        Some(((group, first, _), (stem, number, _))) => {
            format!("{group}{first}..{}={stem}{number}..{}", first + length - 1, number + length - 1)
        }
        None => format!("{pin}={source}"),
    }
}
