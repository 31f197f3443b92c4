//! All that a pass gives, in a form in which the tests and the fuzzer can compare a fast path with its plain twin.

use std::io::Cursor;
use std::ops::ControlFlow;

use crate::capture::{Capture, ChannelKind, Input, PassSettings, Selection};
use crate::report::{Report, html, json};
use crate::signal::levels::Snapshot;
use crate::signal::pins::Pin;
use crate::{Options, Panel, check_reader};

/// Every bit and voltage of a capture in order, but for the channels whose names start with "other".
fn select_all(capture: &Capture) -> Selection {
    let mut selection = Selection::default();
    for channel in &capture.header.channels.list {
        if channel.name.starts_with("other") {
            continue;
        }
        if channel.kind == ChannelKind::Volts {
            if !selection.lanes.contains(&channel.signal) && selection.lanes.len() < Pin::COUNT {
                selection.lanes.push(channel.signal);
            }
            continue;
        }
        for position in (0..channel.kind.width()).take(Pin::COUNT - selection.taps.len()) {
            let pin = Pin::number(selection.taps.len());
            selection.tap(channel.signal, position, pin.alone());
        }
    }
    selection
}

/// All that a pass delivers of a file.
#[derive(Debug, PartialEq)]
pub(crate) struct PassOutput {
    pub snapshots: Vec<Snapshot>,
    /// The voltages, the remarks and what the times show. They are text so that NaN equals itself.
    rest: String,
}

pub(crate) fn read(bytes: &[u8], pass: PassSettings) -> Result<PassOutput, String> {
    deliver(bytes, pass).map_err(|error| error.to_string())
}

fn deliver(bytes: &[u8], pass: PassSettings) -> Result<PassOutput, crate::Error> {
    // A file and a pipe are cut in different ways, so each gets half of the passes.
    let file = pass.chunk_bytes.is_multiple_of(2).then(|| file_of(bytes));
    let input = match &file {
        Some(file) => Input::open(file.path())?,
        None => Input::from_reader(Box::new(Cursor::new(bytes.to_vec()))),
    };
    let capture = Capture::open(input, Default::default())?;
    let selection = select_all(&capture);
    let mut snapshots = Vec::new();
    let mut lanes = vec![Vec::new(); selection.lanes.len()];
    let summary = capture.stream_in_order(&selection, &pass, |chunk| {
        snapshots.extend_from_slice(&chunk.snapshots);
        for (lane, readings) in lanes.iter_mut().zip(&chunk.lanes) {
            lane.extend_from_slice(readings);
        }
        ControlFlow::Continue(())
    })?;
    let remarks = capture.remarks(&summary);
    let evidence = summary.evidence(capture.header.sampling);
    Ok(PassOutput { snapshots, rest: format!("{lanes:?} {remarks:?} {evidence}") })
}

pub(crate) fn file_of(bytes: &[u8]) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

/// Every report of a capture.
pub(crate) fn reports(bytes: &[u8], panel: &Panel, options: &Options) -> String {
    let options = Options { keeps_evidence: true, ..options.clone() };
    match check_reader("capture", Cursor::new(bytes.to_vec()), panel, &options) {
        Ok(mut capture) => {
            capture.size_bytes = None;
            let text = capture.to_string();
            let report = Report::new(vec![capture], Vec::new());
            text + &json(&report).unwrap() + &html(&report).unwrap()
        }
        Err(error) => error.to_string(),
    }
}

/// Panics unless the fast paths, on chunks of this size, read the capture as the plain ones do.
#[cfg(fuzzing)]
pub fn assert_same_snapshots(bytes: &[u8], chunk_bytes: usize) {
    let fast = PassSettings { jobs: 1, chunk_bytes, ..PassSettings::default() };
    assert_eq!(read(bytes, fast), read(bytes, PassSettings { vectors: None, ..fast }));
}

/// Panics unless the fast paths, on chunks of this size, give the same reports as the plain ones on one chunk.
#[cfg(fuzzing)]
pub fn assert_same_reports(bytes: &[u8], panel: &Panel, options: &Options, chunk_bytes: usize) {
    let fast = Options { pass: PassSettings { chunk_bytes, ..PassSettings::default() }, ..options.clone() };
    let plain =
        Options { pass: PassSettings { vectors: None, ..PassSettings::default() }, ..options.clone() };
    let [fast, plain] = [fast, plain].map(|options| reports(bytes, panel, &options));
    let difference = fast.lines().zip(plain.lines()).find(|(fast, plain)| fast != plain);
    assert!(fast == plain && !fast.contains('\x1b'), "{difference:?}");
}
