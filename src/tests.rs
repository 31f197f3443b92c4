//! Each fast path against its plain twin, and any chunk size against one chunk.

use std::io::Cursor;

use fearless_simd::Level as Vectors;
use proptest::prelude::*;

use crate::buses::kind_of;
use crate::capture::{Capture, Input, PassSettings, Selection};
use crate::measure::{Measured, Observer, Task, measure};
use crate::signal::pins::Pin;
use crate::signal::time::Ticks;
use crate::{CaptureFormat, Options, Panel, Pattern, Stimulus, generate, twins};

pub(crate) use crate::twins::read;

/// The same cases on every run, and no files left behind.
pub(crate) fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

/// One thread, one chunk, no fast path.
pub(crate) fn plain_pass() -> PassSettings {
    PassSettings { jobs: 1, chunk_bytes: 1 << 20, vectors: None, ..PassSettings::default() }
}

/// With the best instructions that this processor has, or with those that all of its family have.
pub(crate) fn any_pass() -> impl Strategy<Value = PassSettings> {
    let chunk_bytes = prop_oneof![1..40usize, 40..700usize, 65_535..65_537usize];
    let vectors = prop_oneof![3 => Just(Vectors::new()), 1 => Just(Vectors::baseline())];
    (1..4usize, chunk_bytes, vectors).prop_map(|(jobs, chunk_bytes, vectors)| PassSettings {
        jobs,
        chunk_bytes,
        vectors: Some(vectors),
        ..PassSettings::default()
    })
}

fn reports(
    bytes: &[u8],
    panel: &Panel,
    (from_ns, to_ns): (Option<f64>, Option<f64>),
    pass: PassSettings,
) -> String {
    twins::reports(bytes, panel, &Options { pass, from_ns, to_ns, ..Options::default() })
}

/// A table of levels as a scope would see four of its pins, with ramps of 8 ns.
fn as_voltages(table: &str) -> String {
    let mut text = "Time (ns),CP,LOAD,D0,D1\n".to_owned();
    let mut ns = 0.0;
    let mut volts = [0.0f64; 4];
    let mut slopes = [-0.825; 4];
    for line in table.lines().skip(1).filter(|line| !line.is_empty()).take(60) {
        let cells: Vec<&str> = line.split(',').collect();
        let Ok(seconds) = cells[0].parse::<f64>() else { continue };
        while ns < seconds * 1e9 {
            volts = std::array::from_fn(|pin| (volts[pin] + slopes[pin]).clamp(0.0, 3.3));
            text += &format!("{ns},{:.3},{:.3},{:.3},{:.3}\n", volts[0], volts[1], volts[2], volts[3]);
            ns += 4.0;
        }
        slopes = [1, 2, 5, 6].map(|column| if cells[column] == "1" { 1.1 } else { -0.825 });
    }
    text
}

/// A spec with rows in other units and from edge to edge as well. A row in cycles turns a fast path off.
fn with_custom_rows(spec: &str, is_tft: bool, has_cycles: bool) -> Panel {
    let (line, frame) = if is_tft { ("hsync", "vsync") } else { ("load", "frame") };
    let unit = if has_cycles { "Tc" } else { "ns" };
    let rows = format!(
        "[limits]
        a = {{ from = 'data changes', to = 'clock falls', min = '90 ns' }}
        b = {{ from = '{frame} rises', to = '{line} falls', max = '9 clocks' }}
        c = {{ from = '{frame} falls', to = '{frame} falls', max = '9 lines' }}
        d = {{ measure = 'data_hold', min = '1 {unit}' }}
        e = {{ measure = 'frame_lines', max = '99 clocks' }}"
    );
    Panel::from_spec("tiny.toml", &format!("{spec}\n{rows}")).unwrap()
}

/// Lines that go missing, or become undefined, make all kinds of fault.
fn with_faults(text: &str, places: &[prop::sample::Index]) -> String {
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    for (count, place) in places.iter().enumerate() {
        let line = place.get_mut(&mut lines[40..]);
        let becomes_undefined = count % 3 == 2 && line.starts_with('1');
        *line = if becomes_undefined { line.replacen('1', "x", 1) } else { String::new() };
    }
    lines.join("\n") + "\n"
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn chunks_threads_and_fast_paths_change_no_report(
        kind in 0..5usize,
        seed: u64,
        dropped in prop::collection::vec(any::<prop::sample::Index>(), 0..8),
        window in (prop::option::weighted(0.2, 0.0..30e3), prop::option::weighted(0.2, 30e3..200e3)),
        pass in any_pass(),
    ) {
        let spec = [include_str!("../tests/fixtures/tiny-stn.toml"), include_str!("../tests/fixtures/tiny-tft.toml")][kind % 2];
        let panel = Panel::from_spec("tiny.toml", spec).unwrap();
        let custom = with_custom_rows(spec, kind % 2 == 1, seed % 2 == 0);
        let format = if kind < 2 { CaptureFormat::Vcd } else { CaptureFormat::SaleaeCsv };
        let mut bytes = Vec::new();
        generate(&panel, &Stimulus { format, frames: 3, pattern: Pattern::Noise(seed) }, &mut bytes).unwrap();
        let text = with_faults(&String::from_utf8(bytes).unwrap(), &dropped);
        let text = if kind == 4 { as_voltages(&text) } else { text };
        prop_assert!(reports(text.as_bytes(), &custom, window, plain_pass()) == reports(text.as_bytes(), &custom, window, pass));
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn chunks_threads_and_fast_paths_change_no_report_of_a_gated_bus(
        seed: u64,
        dropped in prop::collection::vec(any::<prop::sample::Index>(), 0..8),
        flips in prop::collection::vec((any::<prop::sample::Index>(), 0..4usize), 0..30),
        pass in any_pass(),
    ) {
        let spec = "format_version = 1\nextends = 'st7789v'\nwidth = 8\nheight = 4\n[pins]\ndata = { bits = 8 }";
        let panel = Panel::from_spec("tiny.toml", spec).unwrap();
        let mut bytes = Vec::new();
        generate(&panel, &Stimulus { format: CaptureFormat::Vcd, frames: 2, pattern: Pattern::Noise(seed) }, &mut bytes).unwrap();
        let mut lines: Vec<String> = with_faults(&String::from_utf8(bytes).unwrap(), &dropped).lines().map(str::to_owned).collect();
        for (place, flip) in flips {
            // DCX and CSX are the second and the third wire.
            *place.get_mut(&mut lines[40..]) += [" 0\"", " 1\"", " 0#", " 1#"][flip];
        }
        let text = lines.join("\n") + "\n";
        let report = |pass| reports(text.as_bytes(), &panel, (None, None), pass);
        prop_assert!(report(plain_pass()) == report(pass));
    }

    #[test]
    fn chunks_change_no_report_of_voltages_that_leave_their_levels(
        stays in prop::collection::vec((0..4usize, 1..1200usize, 1..400usize, -1.0..5.0f64), 1..5),
        pass in any_pass(),
    ) {
        let tiny = Panel::from_spec("tiny.toml", include_str!("../tests/fixtures/tiny-stn.toml")).unwrap();
        let stimulus = Stimulus { format: CaptureFormat::SaleaeCsv, frames: 1, pattern: Pattern::Noise(1) };
        let mut bytes = Vec::new();
        generate(&tiny, &stimulus, &mut bytes).unwrap();
        let table = as_voltages(&String::from_utf8(bytes).unwrap());
        let mut rows: Vec<Vec<String>> = table.lines().map(|row| row.split(',').map(str::to_owned).collect()).collect();
        for (pin, first, length, volts) in stays {
            for row in rows.iter_mut().skip(first).take(length) {
                row[1 + pin] = format!("{volts:.3}");
            }
        }
        let text: String = rows.iter().map(|row| row.join(",") + "\n").collect();
        let panel = Panel::from_spec("kcg047.toml", include_str!("../specs/kcg047.toml")).unwrap();
        let report = |pass| reports(text.as_bytes(), &panel, (None, None), pass);
        prop_assert!(report(plain_pass()) == report(pass));
    }
}

pub(crate) fn ns(ns: i64) -> Ticks {
    Ticks(1000 * ns)
}

/// Measures a VCD file whose wires are these pins, in their order.
pub(crate) fn measure_dump<O: Observer>(
    dump: String,
    pins: &[Pin],
    task: &Task,
    observer: &O,
) -> Measured<O> {
    let capture = Capture::open(Input::from_reader(Box::new(Cursor::new(dump))), Default::default()).unwrap();
    let mut selection = Selection { inverted: task.inverted, ..Selection::default() };
    for (channel, pin) in capture.header.channels.list.iter().zip(pins) {
        selection.tap(channel.signal, 0, pin.alone());
    }
    let decoder = (kind_of(task.bus).decoder)(task.bus);
    measure(&capture, &selection, &PassSettings::default(), task, decoder, observer, |_| Ok(())).unwrap()
}
