//! Each fast path against its plain twin, and any chunk size against one chunk.

use std::io::Cursor;
use std::ops::ControlFlow;

use proptest::prelude::*;

use crate::capture::{Capture, Input, Kind, Pass, Selection};
use crate::report::{Report, html, json};
use crate::signal::levels::Instant;
use crate::signal::pins::Pin;
use crate::support::order::InOrder;
use crate::{CaptureFormat, Options, Panel, Pattern, Stimulus, check_reader, generate};

/// The same cases on every run, and no files left behind.
pub(crate) fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

/// One thread, one chunk, no fast path.
pub(crate) fn plain_pass() -> Pass {
    Pass { jobs: 1, chunk_bytes: 1 << 20, is_fast: false, ..Pass::default() }
}

pub(crate) fn any_pass() -> impl Strategy<Value = Pass> {
    (1..4usize, prop_oneof![1..40usize, 40..700usize, Just(1 << 16)]).prop_map(|(jobs, chunk_bytes)| Pass {
        jobs,
        chunk_bytes,
        ..Pass::default()
    })
}

/// All that a pass delivers of a file: the bits of its channels in order, their voltages, and the remarks.
pub(crate) fn read(bytes: &[u8], pass: Pass) -> Result<(Vec<Instant>, String), String> {
    let delivered = || {
        let capture = Capture::open(Input::from_reader(Box::new(Cursor::new(bytes.to_vec()))), None)?;
        let mut selection = Selection::default();
        for channel in
            capture.header.channels.list.iter().filter(|channel| !channel.name.starts_with("other"))
        {
            match channel.kind {
                Kind::Volts => selection.lanes.push(channel.signal),
                kind => (0..kind.width()).for_each(|position| {
                    selection.tap(channel.signal, position, Pin::number(selection.taps.len()).alone())
                }),
            }
        }
        let all = InOrder::new((Vec::new(), vec![Vec::new(); selection.lanes.len()]));
        let summary = capture.stream(&selection, &pass, |chunk, ticket, (): &mut ()| {
            all.in_turn(ticket, |(instants, lanes): &mut (Vec<Instant>, Vec<Vec<_>>)| {
                instants.extend(&chunk.instants);
                lanes.iter_mut().zip(&chunk.lanes).for_each(|(all, lane)| all.extend_from_slice(lane));
            });
            Ok(ControlFlow::Continue(()))
        })?;
        let (instants, lanes) = all.into_inner();
        let resolution = capture.resolution(None, &summary, false).map_err(|error| error.to_string());
        Ok((instants, format!("{lanes:?} {:?} {:?} {resolution:?}", summary.span, capture.remarks(&summary))))
    };
    delivered().map_err(|error: crate::Error| error.to_string())
}

/// Every report of a capture.
fn reports(bytes: &[u8], panel: &Panel, window: (Option<f64>, Option<f64>), pass: Pass) -> String {
    let options =
        Options { pass, keeps_evidence: true, from_ns: window.0, to_ns: window.1, ..Options::default() };
    match check_reader("capture", Cursor::new(bytes.to_vec()), panel, &options) {
        Ok(mut capture) => {
            capture.size_bytes = None;
            let report = Report::new(vec![capture], Vec::new());
            json(&report).unwrap() + &html(&report).unwrap()
        }
        Err(error) => error.to_string(),
    }
}

/// A table of levels as a scope would see four of its pins, with ramps of 8 ns.
fn as_voltages(table: &str) -> String {
    let rows = table.lines().skip(1).filter_map(|line| {
        Some((line.split_once(',')?.0.parse::<f64>().ok()? * 1e9, line.split(',').collect::<Vec<_>>()))
    });
    let (mut text, mut volts, mut ns, mut levels) =
        ("Time (ns),CP,LOAD,D0,D1\n".to_owned(), [0.0f64; 4], 0.0, [false; 4]);
    for (until, cells) in rows.take(60) {
        while ns < until {
            volts = std::array::from_fn(|pin| {
                (volts[pin] + if levels[pin] { 1.1 } else { -0.825 }).clamp(0.0, 3.3)
            });
            text += &format!("{ns},{:.3},{:.3},{:.3},{:.3}\n", volts[0], volts[1], volts[2], volts[3]);
            ns += 4.0;
        }
        levels = [1, 2, 5, 6].map(|column| cells[column] == "1");
    }
    text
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
        let format = if kind < 2 { CaptureFormat::Vcd } else { CaptureFormat::SaleaeCsv };
        let mut bytes = Vec::new();
        generate(&panel, &Stimulus { format, frames: 3, pattern: Pattern::Noise(seed) }, &mut bytes).unwrap();
        // Lines that go missing, or become undefined, make all kinds of fault.
        let mut lines: Vec<String> = String::from_utf8(bytes).unwrap().lines().map(str::to_owned).collect();
        for (count, index) in dropped.iter().enumerate() {
            let at = 40 + index.index(lines.len() - 40);
            lines[at] = if count % 3 == 2 && lines[at].starts_with('1') { lines[at].replacen('1', "x", 1) } else { String::new() };
        }
        let text = lines.join("\n") + "\n";
        let text = if kind == 4 { as_voltages(&text) } else { text };
        prop_assert!(reports(text.as_bytes(), &panel, window, plain_pass()) == reports(text.as_bytes(), &panel, window, pass));
    }
}
