//! Writes a bus's instants as a file.

use std::io::{self, Write};

use vcd::{IdCode, SimulationCommand, TimescaleUnit, Value};

use crate::panel::{BusKind, Panel};
use crate::signal::pins::{Pin, PinSet};

/// The format of a generated capture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CaptureFormat {
    /// A value change dump, as a simulator writes it.
    #[default]
    Vcd,
    /// A table of changes, as Saleae Logic 2 exports it.
    SaleaeCsv,
}

pub(super) trait Sink {
    /// Takes the levels as measuring sees them, from this step on.
    fn instant(&mut self, step: i64, levels: PinSet) -> io::Result<()>;
}

pub(super) fn sink<'a>(
    format: CaptureFormat,
    panel: &Panel,
    step_ps: i64,
    out: &'a mut dyn Write,
) -> io::Result<Box<dyn Sink + 'a>> {
    let mut pins: Vec<(String, PinSet)> =
        panel.pins.all().filter(|(_, slot)| !slot.meets(panel.pins.power_slots())).collect();
    let inverted = panel.pins.inverted_slots();
    if format == CaptureFormat::SaleaeCsv {
        let quoted = |name: &String| {
            if name.contains([',', '"']) {
                format!("\"{}\"", name.replace('"', "\"\""))
            } else {
                name.clone()
            }
        };
        writeln!(out, "Time [s],{}", pins.iter().map(|pin| quoted(&pin.0)).collect::<Vec<_>>().join(","))?;
        let slots = pins.iter().map(|pin| pin.1).collect();
        return Ok(Box::new(Table { out, slots, inverted, decimals: 12 - step_ps.ilog10() }));
    }
    // Simulations of a TFT have a vector for each colour.
    if panel.kind() == BusKind::Tft {
        pins.retain(|(_, slot)| !slot.meets(panel.pins.data_slots()));
        pins.extend(panel.pins.groups.iter().map(|group| (group.name.clone(), group.slots())));
    }
    let mut writer = vcd::Writer::new(out);
    writer.version(concat!("panelcheck ", env!("CARGO_PKG_VERSION")))?;
    if step_ps == 1000 {
        writer.timescale(1, TimescaleUnit::NS)
    } else {
        writer.timescale(step_ps as u32, TimescaleUnit::PS)
    }?;
    writer.add_module("lcd")?;
    let wires = pins.iter().map(|(name, slots)| {
        let range = (slots.len() > 1).then(|| vcd::ReferenceIndex::Range(slots.len() as i32 - 1, 0));
        Ok((writer.add_var(vcd::VarType::Wire, slots.len() as u32, name, range)?, *slots))
    });
    let wires = wires.collect::<io::Result<_>>()?;
    writer.upscope()?;
    writer.enddefinitions()?;
    Ok(Box::new(Dump { writer, wires, inverted, levels: None }))
}

struct Dump<'a> {
    writer: vcd::Writer<&'a mut dyn Write>,
    wires: Vec<(IdCode, PinSet)>,
    inverted: PinSet,
    levels: Option<PinSet>,
}

impl Sink for Dump<'_> {
    fn instant(&mut self, step: i64, levels: PinSet) -> io::Result<()> {
        let (before, levels) = (self.levels.replace(levels ^ self.inverted), levels ^ self.inverted);
        let changed = before.map_or(PinSet::ALL, |before| before ^ levels);
        if before.is_some() && !changed.is_empty() && self.wires.iter().all(|wire| !wire.1.meets(changed)) {
            return Ok(());
        }
        self.writer.timestamp(step as u64)?;
        if before.is_none() {
            self.writer.begin(SimulationCommand::Dumpvars)?;
        }
        for &(id, slots) in self.wires.iter().filter(|wire| wire.1.meets(changed)) {
            let value = |pin: usize| Value::from(levels.contains(Pin::number(pin)));
            let lowest = slots.iter().next().map_or(0, Pin::index);
            match slots.len() {
                1 => self.writer.change_scalar(id, levels.meets(slots))?,
                _ => self.writer.change_vector(id, (lowest..lowest + slots.len()).rev().map(value))?,
            }
        }
        if before.is_none() { self.writer.end() } else { Ok(()) }
    }
}

struct Table<'a> {
    out: &'a mut dyn Write,
    slots: Vec<PinSet>,
    inverted: PinSet,
    /// The decimals of a second that one step is.
    decimals: u32,
}

impl Sink for Table<'_> {
    fn instant(&mut self, step: i64, levels: PinSet) -> io::Result<()> {
        let second = 10i64.pow(self.decimals);
        let mut row = format!("{}.{:02$}", step / second, step % second, self.decimals as usize).into_bytes();
        row.extend(
            self.slots.iter().flat_map(|slot| [b',', b'0' + u8::from((levels ^ self.inverted).meets(*slot))]),
        );
        row.push(b'\n');
        self.out.write_all(&row)
    }
}
