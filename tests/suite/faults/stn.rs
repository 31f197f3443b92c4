//! A tiny STN, and what its datasheet says of a capture.

use fastrand::Rng;

use super::kind::{Kind, Legal, Tie};
use super::oracle;
use super::sheet::{NO_MAX, NO_MIN, Row, Sheet};
use super::trace::{Span, Times, Trace};
use crate::support::Stn;

pub const BUS: Stn = Stn { bits: 2, rows: 4, ..Stn::TINY };

pub const STN: Kind = Kind {
    name: "STN",
    keys: "bus = 'stn'\ncolour = true\nwidth = 4\nheight = 4",
    pins: "clock = { name = 'CP' }\nload = { name = 'LOAD' }\nframe = { name = 'FRM' }\n\
           data = { name = 'D', bits = 2 }",
    rows: &[&[
        Row::new("clock_cycle", "CP", "ns", 170.0, NO_MAX),
        Row::new("clock_high", "CP", "ns", 80.0, NO_MAX),
        Row::new("clock_low", "CP", "ns", 80.0, NO_MAX),
        Row::new("data_setup", "CP", "ns", 60.0, NO_MAX),
        Row::new("data_hold", "CP", "ns", 60.0, NO_MAX),
        Row::new("load_high", "LOAD", "ns", 80.0, NO_MAX),
        Row::new("load_low", "LOAD", "ns", 400.0, NO_MAX),
        Row::new("line_cycle", "LOAD", "ns", 500.0, NO_MAX),
        Row::new("clock_to_load_fall", "CP LOAD", "ns", 100.0, NO_MAX),
        Row::new("load_to_clock", "CP LOAD", "ns", 100.0, NO_MAX),
        Row::new("frame_setup", "LOAD FRM", "ns", 120.0, NO_MAX),
        Row::new("frame_hold", "LOAD FRM", "ns", 30.0, NO_MAX),
        Row::new("line_clock_rate", "CP LOAD", "Hz", 2e6, 5.88e6),
        Row::new("frame_rate", "LOAD FRM", "Hz", 40e3, 80e3),
        Row::new("line_clocks", "CP LOAD", "", 6.0, NO_MAX).with("warn_above = 6"),
        Row::new("frame_lines", "LOAD FRM", "", 4.0, NO_MAX).with("warn_above = 4"),
        Row::new("frame_marks", "LOAD FRM", "", 1.0, 1.0),
        Row::new("load_spread", "LOAD", "%", NO_MIN, NO_MAX).with("warn_above = '1 %'"),
        Row::new("load_pause", "LOAD", "ns", NO_MIN, 25e3),
        Row::new("defined_levels", "", "", NO_MIN, 0.0),
        Row::new("power_sequence", "CP LOAD FRM DISP", "ns", 0.0, NO_MAX),
    ]],
    controls: &["CP", "LOAD", "FRM"],
    is_refreshed: true,
    legal,
    oracle,
    ties: &[
        Tie { blamed: "data_hold", other: "data_setup" },
        Tie { blamed: "frame_hold", other: "frame_setup" },
        Tie { blamed: "clock_to_load_fall", other: "load_to_clock" },
    ],
};

fn legal(rng: &mut Rng) -> Legal {
    let mut ns = |range| f64::from(rng.u32(range));
    let bus = Stn {
        cycle: ns(240..440),
        high: ns(100..140),
        setup: ns(80..160),
        gap: ns(20..300),
        pulse: ns(100..400),
        frame_setup: ns(140..2000),
        frame_hold: ns(50..1500),
        blank_lines: rng.usize(0..2),
        frames: rng.usize(2..4),
        ..BUS
    };
    Legal { wave: bus.wave(), cycle: bus.cycle, line: bus.line }
}

fn oracle(trace: &Trace, sheet: &mut Sheet) {
    let clocks = trace.falls("CP");
    let loads = trace.falls("LOAD");
    oracle::clock_and_data(trace, sheet);
    oracle::setup_and_hold("frame", &trace.changes(&["FRM"]), &loads, sheet);
    for span in trace.spans_at("LOAD", '1') {
        sheet.span("load_high", span, Span::length);
    }
    for span in trace.spans_at("LOAD", '0') {
        sheet.span("load_low", span, Span::length);
    }
    let starts = frames(trace, &loads, sheet);
    let mut dots = Vec::new();
    for line in trace.cycles(&loads) {
        sheet.span("line_cycle", line, Span::length);
        sheet.lit_span("load_pause", line, Span::length);
        let own_clocks = clocks.within(line);
        clocks_of_line(trace, line, own_clocks, sheet);
        let start = starts.at_or_before(line.to);
        let is_row = start.is_some_and(|start| loads.count(Span::whole(start, line.to)) < BUS.rows as f64);
        if is_row || !own_clocks.is_empty() {
            sheet.lit_span("line_clocks", line, |span| clocks.count(span));
        }
        if is_row && line.is_whole {
            dots.extend(own_clocks.iter().take(BUS.clocks));
        }
    }
    oracle::defined_levels(trace, &dots, sheet);
    // Only a bus that runs with the display on throughout is surely no power-on or power-off.
    if !trace.changes(&["DISP"]).0.is_empty() || oracle::longest_stop(trace) > trace.line {
        sheet.abstain(&["power_sequence"]);
    }
}

fn clocks_of_line(trace: &Trace, line: Span, clocks: &[f64], sheet: &mut Sheet) {
    let (Some(&first), Some(&last)) = (clocks.first(), clocks.last()) else { return };
    if line.to < trace.end {
        sheet.value("clock_to_load_fall", line.to - last);
    }
    if let Some(rise) = trace.rises("CP").before(first).filter(|_| line.from > 0.0) {
        sheet.value("load_to_clock", rise - line.from);
    }
    if line.is_whole && clocks.len() > 1 {
        let rate = (clocks.len() - 1) as f64 * 1e9 / (last - first);
        if trace.is_lit(line) {
            sheet.value("line_clock_rate", rate);
        } else {
            sheet.perhaps("line_clock_rate", rate);
        }
    }
}

/// Judges the frames, and gives their starts.
fn frames(trace: &Trace, loads: &Times, sheet: &mut Sheet) -> Times {
    let is_marked = |load: f64| trace.level_before("FRM", load) == '1';
    let mut starts = Times::default();
    for run in loads.0.chunk_by(|&one, &next| is_marked(one) == is_marked(next)) {
        if !is_marked(run[0]) {
            continue;
        }
        starts.0.push(run[0]);
        let until = loads.after(run[run.len() - 1]).unwrap_or(run[run.len() - 1]);
        if trace.is_lit(Span::whole(run[0], until)) {
            sheet.value("frame_marks", run.len() as f64);
        } else {
            sheet.perhaps("frame_marks", run.len() as f64);
        }
    }
    for frame in trace.cycles(&starts) {
        sheet.lit_span("frame_rate", frame, Span::rate);
        sheet.lit_span("frame_lines", frame, |span| loads.count(span));
    }
    starts
}
