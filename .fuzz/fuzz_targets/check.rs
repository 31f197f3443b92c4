#![no_main]

//! A whole check. Each input is a list of edits to a legal capture, which keeps it close enough to reach a verdict.

use std::io::Cursor;
use std::sync::LazyLock;

use panelcheck::{CaptureFormat, Options, Panel, Pattern, SampleRate, Stimulus};
use panelcheck_fuzz::{PANELS, chunk_bytes, options};

const MCU: &str =
    "format_version = 1\nextends = 'st7789v'\nwidth = 8\nheight = 4\n[pins]\ndata = { bits = 8 }";

/// A row of a table: its time in picoseconds, and a bit for each column.
type Row = (u64, u64);

struct Bus {
    panel: Panel,
    names: Vec<String>,
    rows: Vec<Row>,
}

static BUSES: LazyLock<Vec<Bus>> = LazyLock::new(|| {
    let mcu = Panel::from_spec("spec", MCU).unwrap();
    PANELS.iter().cloned().chain([mcu]).map(Bus::legal).collect()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [kind, flags, edits @ ..] = bytes else { return };
    let bus = &BUSES[usize::from(*kind) % BUSES.len()];
    let mut rows = bus.rows.clone();
    for &edit in edits.as_chunks().0.iter().take(24) {
        apply(edit, bus.names.len(), &mut rows);
    }
    let dump = bus.dump(&rows);
    let options = options_of(*flags);
    panelcheck::twins::assert_same_reports(dump.as_bytes(), &bus.panel, &options, 4 * chunk_bytes(bytes));
    if flags & 0x80 != 0 {
        let _ =
            panelcheck::describe_reader("capture", Cursor::new(dump), &options).map(|bus| bus.to_string());
    }
});

fn options_of(flags: u8) -> Options {
    let mut options = options();
    options.sample_rate =
        [None, Some(1e9), Some(1e8), Some(24e6)][usize::from(flags & 3)].map(SampleRate::Hertz);
    options.from_ns = (flags & 4 != 0).then_some(9e3);
    options.to_ns = (flags & 8 != 0).then_some(40e3);
    options.strict = flags & 16 != 0;
    options
}

/// A column's bit from 32 on makes it undefined.
fn apply(
    [kind, place_high, place_low, length, column, amount]: [u8; 6],
    columns: usize,
    rows: &mut Vec<Row>,
) {
    let start = usize::from(u16::from_be_bytes([place_high, place_low])) % rows.len();
    let end = if length == u8::MAX { rows.len() } else { rows.len().min(start + 1 + usize::from(length)) };
    let bit = 1 << (usize::from(column) % columns);
    let other = 1 << (usize::from(amount) % columns);
    let delay = u64::from(amount) << (column % 28);
    if kind % 8 == 7 {
        rows.drain(start.max(1)..end);
        return;
    }
    for (time, levels) in &mut rows[start..end] {
        match kind % 8 {
            0 => *levels ^= bit,
            1 => *levels |= bit,
            2 => *levels &= !bit,
            3 => *levels |= bit << 32,
            4 if (*levels & bit == 0) != (*levels & other == 0) => *levels ^= bit | other,
            5 => *time += delay,
            6 => *time = time.saturating_sub(delay),
            _ => {}
        }
    }
    rows.sort_by_key(|&(time, _)| time);
}

impl Bus {
    fn legal(panel: Panel) -> Self {
        let mut stimulus = Stimulus::default();
        stimulus.format = CaptureFormat::SaleaeCsv;
        stimulus.frames = 2;
        stimulus.pattern = Pattern::Noise(1);
        let mut table = Vec::new();
        panelcheck::generate(&panel, &stimulus, &mut table).unwrap();
        let table = String::from_utf8(table).unwrap();
        let mut lines = table.lines();
        let names = lines.next().unwrap().split(',').skip(1).map(str::to_owned).collect();
        let row = |line: &str| {
            let (seconds, cells) = line.split_once(',').unwrap();
            let levels = cells.split(',').rfold(0, |bits, cell| bits << 1 | u64::from(cell == "1"));
            ((seconds.parse::<f64>().unwrap() * 1e12).round() as u64, levels)
        };
        Self { panel, names, rows: lines.map(row).collect() }
    }

    fn dump(&self, rows: &[Row]) -> String {
        let id = |column: usize| char::from(b'!' + column as u8);
        let mut text = "$version simulator $end $timescale 1 ps $end\n".to_owned();
        for (column, name) in self.names.iter().enumerate() {
            text += &format!("$var wire 1 {} {name} $end\n", id(column));
        }
        text += "$enddefinitions $end\n";
        let mut shown = vec![' '; self.names.len()];
        for &(time, levels) in rows {
            text += &format!("#{time}\n");
            for (column, shown) in shown.iter_mut().enumerate() {
                let digit = if levels >> (32 + column) & 1 == 1 {
                    'x'
                } else {
                    ['0', '1'][(levels >> column & 1) as usize]
                };
                if std::mem::replace(shown, digit) != digit {
                    text.extend([digit, id(column), '\n']);
                }
            }
        }
        text
    }
}
