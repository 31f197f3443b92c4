//! Puts a bus's changes, which are made line by line, into the order of time, and writes them as VCD or CSV.

use std::io::{self, Write};

use vcd::{IdCode, ReferenceIndex, SimulationCommand, TimescaleUnit, Value, VarType};

use super::limits::CycleTiming;
use crate::bus::Bus;
use crate::bus::pins::{CLOCK, DATA, Pins};
use crate::picture::{Image, pack_row};
use crate::signal::pins::{Pin, PinSet};

/// A table has no place for its writer's name, so its first time has a second zero, which changes no number.
const TABLE_MARK: &str = "0";

struct ScheduledChange {
    time: i64,
    pins: PinSet,
    /// Those of `pins` that are high afterwards.
    high: PinSet,
}

/// Takes each pin in its role's usual polarity, and writes it in the panel's.
pub(crate) struct Timeline<'a> {
    writer: &'a mut dyn CaptureWriter,
    inverted: PinSet,
    changes: Vec<ScheduledChange>,
    high: PinSet,
}

impl<'a> Timeline<'a> {
    pub(super) fn new(writer: &'a mut dyn CaptureWriter, inverted: PinSet) -> Self {
        Self { writer, inverted, changes: Vec::new(), high: PinSet::NONE }
    }

    pub fn set_high(&mut self, time: i64, pins: impl Into<PinSet>) {
        let pins = pins.into();
        self.changes.push(ScheduledChange { time, pins, high: pins });
    }

    pub fn set_low(&mut self, time: i64, pins: impl Into<PinSet>) {
        self.changes.push(ScheduledChange { time, pins: pins.into(), high: PinSet::NONE });
    }

    /// One clock that takes `sample` from the data pins at the time `edge`.
    pub fn clock(&mut self, edge: i64, cycle: CycleTiming, sample: u32) {
        self.set_high(edge - cycle.lead, CLOCK);
        let high = PinSet::from_bits(sample.into());
        self.changes.push(ScheduledChange { time: edge - cycle.data_lead, pins: DATA, high });
        self.set_low(edge, CLOCK);
    }

    /// Writes the changes before `time`. None may be added before it afterwards.
    pub fn flush(&mut self, time: i64) -> io::Result<()> {
        self.changes.sort_by_key(|change| change.time);
        let due = self.changes.partition_point(|change| change.time < time);
        for together in self.changes[..due].chunk_by(|one, other| one.time == other.time) {
            let before = self.high;
            for change in together {
                self.high = (self.high - change.pins) | change.high;
            }
            let now = together[0].time;
            if self.high != before || now == 0 {
                self.writer.snapshot(now, self.high ^ self.inverted)?;
            }
        }
        self.changes.drain(..due);
        Ok(())
    }

    pub fn finish(&mut self, end: i64) -> io::Result<()> {
        self.flush(end)?;
        self.writer.snapshot(end, self.high ^ self.inverted)
    }
}

pub(crate) struct FrameSource<'a> {
    bus: &'a Bus,
    draw: &'a dyn Fn(u64) -> Image,
    /// The frame that was drawn last, and its picture.
    frame: u64,
    picture: Image,
}

impl<'a> FrameSource<'a> {
    pub(super) fn new(bus: &'a Bus, draw: &'a dyn Fn(u64) -> Image) -> Self {
        Self { bus, draw, frame: 0, picture: draw(0) }
    }

    /// What the data pins carry on each clock of a row of a frame.
    pub fn row(&mut self, frame: u64, row: usize) -> Vec<u32> {
        pack_row(self.bus, self.picture(frame), row)
    }

    pub fn picture(&mut self, frame: u64) -> &Image {
        if frame != self.frame {
            self.frame = frame;
            self.picture = (self.draw)(frame);
        }
        &self.picture
    }
}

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
    /// `None` before the first snapshot.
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
        // A player may drive pins that this panel lacks. A snapshot with no change marks the end.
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
