//! Writes a bus's snapshots as a file.

use std::io::{self, Write};

use vcd::{IdCode, ReferenceIndex, SimulationCommand, TimescaleUnit, Value, VarType};

use crate::bus::pins::Pins;
use crate::signal::pins::{Pin, PinSet};

/// A table has no place for its writer's name, so its first time has a second zero, which changes no number.
const TABLE_MARK: &str = "0";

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

/// Whether a capture's text has the mark of a generated one.
pub(crate) fn is_generated(text: &str) -> bool {
    let mut words = text.split_whitespace();
    if words.next() == Some("$version") {
        return words.next() == Some("panelcheck");
    }
    text.starts_with("Time [s],") && text != without_table_mark(text)
}

/// A table as release 0.2.0 wrote it.
pub(crate) fn without_table_mark(text: &str) -> String {
    text.replacen(&format!("\n{TABLE_MARK}0."), "\n0.", 1)
}

pub(super) trait CaptureWriter {
    /// Takes the pins that are high from this step on.
    fn snapshot(&mut self, step: i64, high: PinSet) -> io::Result<()>;
}

/// Writes the file's header, and gives what writes the rest.
pub(super) fn start_writer<'a>(
    format: CaptureFormat,
    pins: &Pins,
    step_ps: i64,
    out: &'a mut dyn Write,
) -> io::Result<Box<dyn CaptureWriter + 'a>> {
    Ok(match format {
        CaptureFormat::Vcd => Box::new(VcdWriter::start(pins, step_ps, out)?),
        CaptureFormat::SaleaeCsv => Box::new(CsvWriter::start(pins, step_ps, out)?),
    })
}

/// A wire or a vector of a dump.
struct Variable {
    id: IdCode,
    pins: PinSet,
    /// The same pins, in the order that a value is written in.
    from_top: Vec<Pin>,
}

struct VcdWriter<'a> {
    writer: vcd::Writer<&'a mut dyn Write>,
    variables: Vec<Variable>,
    inputs: PinSet,
    /// `None` before the first instant.
    high: Option<PinSet>,
}

impl<'a> VcdWriter<'a> {
    fn start(pins: &Pins, step_ps: i64, out: &'a mut dyn Write) -> io::Result<Self> {
        let mut dump =
            Self { writer: vcd::Writer::new(out), variables: Vec::new(), inputs: pins.inputs(), high: None };
        dump.writer.version(concat!("panelcheck ", env!("CARGO_PKG_VERSION")))?;
        if step_ps == 1000 {
            dump.writer.timescale(1, TimescaleUnit::NS)?;
        } else {
            dump.writer.timescale(step_ps as u32, TimescaleUnit::PS)?;
        }
        dump.writer.add_module("lcd")?;
        // Simulations have a vector for each colour.
        let wires = pins.inputs() - pins.colours();
        for (name, pin) in pins.named() {
            if wires.contains(pin) {
                dump.declare(&name, pin.alone())?;
            }
        }
        for group in pins.groups.iter().filter(|group| group.role.is_colour) {
            dump.declare(&group.name, group.pins())?;
        }
        dump.writer.upscope()?;
        dump.writer.enddefinitions()?;
        Ok(dump)
    }

    fn declare(&mut self, name: &str, pins: PinSet) -> io::Result<()> {
        let width = pins.len();
        let range = if width > 1 { Some(ReferenceIndex::Range(width as i32 - 1, 0)) } else { None };
        let id = self.writer.add_var(VarType::Wire, width as u32, name, range)?;
        let mut from_top: Vec<Pin> = pins.iter().collect();
        from_top.reverse();
        self.variables.push(Variable { id, pins, from_top });
        Ok(())
    }

    fn write_values(&mut self, changed: PinSet, high: PinSet) -> io::Result<()> {
        for variable in self.variables.iter().filter(|variable| variable.pins.meets(changed)) {
            if let [pin] = variable.from_top[..] {
                self.writer.change_scalar(variable.id, high.contains(pin))?;
            } else {
                let bits = variable.from_top.iter().map(|&pin| Value::from(high.contains(pin)));
                self.writer.change_vector(variable.id, bits)?;
            }
        }
        Ok(())
    }
}

impl CaptureWriter for VcdWriter<'_> {
    fn snapshot(&mut self, step: i64, high: PinSet) -> io::Result<()> {
        let Some(before) = self.high.replace(high) else {
            self.writer.timestamp(step as u64)?;
            self.writer.begin(SimulationCommand::Dumpvars)?;
            self.write_values(PinSet::ALL, high)?;
            return self.writer.end();
        };
        let changed = before ^ high;
        // A player may drive pins that this panel lacks. An instant with no change marks the end.
        if !changed.is_empty() && !changed.meets(self.inputs) {
            return Ok(());
        }
        self.writer.timestamp(step as u64)?;
        self.write_values(changed, high)
    }
}

struct CsvWriter<'a> {
    out: &'a mut dyn Write,
    columns: Vec<Pin>,
    /// The decimals of a second that one step is.
    decimals: u32,
}

impl<'a> CsvWriter<'a> {
    fn start(pins: &Pins, step_ps: i64, out: &'a mut dyn Write) -> io::Result<Self> {
        let mut columns = Vec::new();
        write!(out, "Time [s]")?;
        for (name, pin) in pins.named() {
            if pins.inputs().contains(pin) {
                write!(out, ",{}", as_cell(name))?;
                columns.push(pin);
            }
        }
        write!(out, "\n{TABLE_MARK}")?;
        Ok(Self { out, columns, decimals: 12 - step_ps.ilog10() })
    }
}

fn as_cell(text: String) -> String {
    if text.contains([',', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

impl CaptureWriter for CsvWriter<'_> {
    fn snapshot(&mut self, step: i64, high: PinSet) -> io::Result<()> {
        let second = 10i64.pow(self.decimals);
        let mut row = format!("{}.{:02$}", step / second, step % second, self.decimals as usize).into_bytes();
        for &pin in &self.columns {
            row.extend_from_slice(if high.contains(pin) { b",1" } else { b",0" });
        }
        row.push(b'\n');
        self.out.write_all(&row)
    }
}
