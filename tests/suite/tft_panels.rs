//! Every row of today's built-in TFTs and their twins, exactly on its limit and just past it.

use panelcheck::{Options, Panel, Status};

use crate::support::*;

const OPEN: f64 = f64::NAN;
const PS: f64 = 0.001;
const DUTY: Row = ("clock_duty", 40.0, 60.0);

/// An id, its minimum and its maximum: in MHz, per cent, nanoseconds, clocks or lines.
type Row = (&'static str, f64, f64);

struct Datasheet {
    /// The panel, and its twins.
    ids: &'static [&'static str],
    size: (usize, usize),
    rows: &'static [Row],
    /// The least time of each of these set-ups and holds.
    times: (f64, &'static [&'static str]),
    /// As shares of 3.3 V.
    thresholds: (f64, f64),
}

#[rustfmt::skip]
const EVERY_TIME: &[&str] = &[
    "data_setup", "data_hold", "enable_setup", "enable_hold", "hsync_setup", "vsync_setup", "hsync_hold", "vsync_hold",
];

#[rustfmt::skip]
const DATASHEETS: &[Datasheet] = &[
    Datasheet {
        ids: &["at070tn92", "at070tn92-de", "at070tn92-sync"], size: (800, 480), times: (8.0, EVERY_TIME), thresholds: (0.3, 0.7),
        rows: &[
            ("clock_frequency", 26.4, 46.8), DUTY,
            ("line_clocks", 862., 1200.), ("hsync_width", 1., 40.), ("h_start", 46., 46.), ("h_front_porch", 16., 354.),
            ("frame_lines", 510., 650.), ("vsync_width", 1., 20.), ("v_start", 23., 23.), ("v_front_porch", 7., 147.),
        ],
    },
    Datasheet {
        ids: &["st7262", "st7262-de"], size: (800, 480), times: (10.0, EVERY_TIME), thresholds: (0.3, 0.7),
        rows: &[
            ("clock_frequency", 23., 27.), DUTY,
            ("line_clocks", 808., 896.), ("hsync_width", 2., 8.), ("h_start", 4., 48.), ("h_front_porch", 4., 48.),
            ("frame_lines", 492., 504.), ("vsync_width", 2., 8.), ("v_start", 6., 12.), ("v_front_porch", 6., 12.),
        ],
    },
    Datasheet {
        ids: &["jc8048b070n", "jc8048b070n-de", "jc8048b070n-sync"], size: (800, 480), times: (8.0, EVERY_TIME), thresholds: (0.3, 0.7),
        rows: &[
            ("clock_frequency", 29., 38.), DUTY,
            ("line_clocks", 1026., 1086.), ("h_start", 46., 46.), ("h_front_porch", 180., 240.),
            ("frame_lines", 515., 535.), ("v_start", 23., 23.), ("v_front_porch", 12., 32.),
        ],
    },
    Datasheet {
        ids: &["jc4827b043n", "jc4827b043n-de"], size: (480, 272), times: (0.0, &[]), thresholds: (0.2, 0.8),
        rows: &[
            ("clock_frequency", 8., 12.),
            ("line_clocks", 485., OPEN), ("hsync_width", 2., OPEN), ("h_start", 30., 64.), ("h_front_porch", 2., 64.),
            ("frame_lines", 276., OPEN), ("vsync_width", 2., OPEN), ("v_start", 2., 64.), ("v_front_porch", 2., 64.),
        ],
    },
    Datasheet {
        ids: &["gft043ha480272y"], size: (480, 272), times: (10.0, EVERY_TIME.split_at(4).0), thresholds: (0.2, 0.8),
        rows: &[
            ("clock_frequency", 7., 12.), DUTY, ("clock_rise", OPEN, 9.), ("clock_fall", OPEN, 9.),
            ("line_clocks", 520., 800.), ("h_blank", 40., 320.), ("frame_lines", 277., 400.), ("v_blank", 5., 128.),
        ],
    },
    Datasheet {
        ids: &["st7701s"], size: (48, 32), times: (5.0, EVERY_TIME.split_at(6).0), thresholds: (0.3, 0.7),
        rows: &[
            ("clock_cycle", 33., OPEN), ("clock_high", 15., OPEN), ("clock_low", 15., OPEN), ("clock_rise", OPEN, 15.), ("clock_fall", OPEN, 15.),
            ("hsync_width", 1., 255.), ("h_back_porch", 1., 255.), ("h_front_porch", 1., OPEN),
            ("vsync_width", 1., 254.), ("v_back_porch", 1., 254.), ("v_front_porch", 2., OPEN),
        ],
    },
];

impl Datasheet {
    fn all_rows(&self) -> Vec<Row> {
        let (width, height) = (self.size.0 as f64, self.size.1 as f64);
        let (low, high) = self.thresholds;
        let mut rows = self.rows.to_vec();
        rows.extend(self.times.1.iter().map(|&id| (id, self.times.0, OPEN)));
        rows.extend([
            ("h_active", width, width),
            ("v_active", height, height),
            ("defined_levels", OPEN, 0.0),
        ]);
        rows.extend([("high_level", high * 3.3, 3.6), ("low_level", 0.0, low * 3.3)]);
        rows
    }

    fn samples_on_rise(&self) -> bool {
        self.ids == ["st7701s"]
    }
}

/// Whether a panel or its twin has this row of the datasheet.
fn has_row(panel: &str, row: &str) -> bool {
    let needs = |words: &[&str]| words.iter().any(|word| row.contains(word));
    match panel.rsplit('-').next() {
        Some("de") => !needs(&["sync", "start", "porch"]),
        Some("sync") => !needs(&["enable", "start", "active"]),
        _ => true,
    }
}

/// One direction of a bus. `start` counts from the start of the sync.
#[derive(Clone, Copy)]
struct Axis {
    sync: usize,
    start: usize,
    active: usize,
    front: usize,
}

impl Axis {
    const SMALL: Self = Self { sync: 1, start: 2, active: 8, front: 2 };

    /// With the figure that the row limits at `value`. A sync of no length is made by the caller.
    fn with(row: &str, value: usize, active: usize, start: usize) -> Self {
        let small = Self { active, ..Self::SMALL };
        match row.split_once('_').unwrap().1 {
            "width" => Self { sync: value.max(1), start: value + 2, ..small },
            "start" => Self { start: value, ..small },
            "back_porch" => Self { start: value + 1, ..small },
            "active" => Self { active: value, ..small },
            "front_porch" => Self { start, front: value, ..small },
            "blank" => Self { front: value - 2, ..small },
            _ => Self { front: value - active - 2, ..small },
        }
    }

    fn total(self) -> usize {
        self.start + self.active + self.front
    }
}

fn bus(across: Axis, down: Axis) -> Tft {
    Tft {
        width: 2,
        height: down.active,
        bits: [1; 3],
        clocks: across.total(),
        hsync: across.sync,
        first_clock: across.start - across.sync,
        enable_width: across.active,
        lines: down.total(),
        vsync: down.sync,
        first_line: down.start,
        ..Tft::QVGA
    }
}

fn is_horizontal(row: &str) -> bool {
    row.starts_with(['h', 'l'])
}

fn counted_wave(sheet: &Datasheet, row: &str, value: usize) -> Wave {
    // The twins without DE take the picture from clock 46 and line 23.
    let bus = if is_horizontal(row) {
        bus(Axis::with(row, value, sheet.size.0, 46), Axis::SMALL)
    } else {
        bus(Axis::SMALL, Axis::with(row, value, sheet.size.1, 23))
    };
    let mut wave = bus.wave();
    let last = bus.clocks - 1;
    match (row, value) {
        ("hsync_width", 0) => _ = wave.shift("HSYNC", bus.change(1, last), bus.fall(1, last) + 20.0),
        ("vsync_width", 0) => _ = wave.shift("VSYNC", bus.change(0, last), bus.fall(-1, last) + 20.0),
        _ => {}
    }
    wave
}

fn sampled_wave(row: &str, ns: f64) -> Wave {
    let bus = bus(Axis::SMALL, Axis::SMALL);
    let (signal, side) = row.split_once('_').unwrap();
    let (pin, change) = match signal {
        "data" => ("data", bus.change(3, 2)),
        "enable" => ("ENAB", bus.change(3, 1)),
        "hsync" => ("HSYNC", bus.change(3, 0)),
        _ => ("VSYNC", bus.vsync_fall(1)),
    };
    let edge = change + bus.lead;
    let mut wave = bus.wave();
    wave.shift(pin, change, if side == "setup" { edge - ns } else { edge - bus.cycle + ns });
    wave
}

/// A bus with this row at its `bound`, or just past it. `outward` is −1 for a minimum and 1 for a maximum.
fn wave(sheet: &Datasheet, row: &str, bound: f64, outward: f64, is_past: bool) -> Wave {
    let step = if is_past { outward } else { 0.0 };
    let small = bus(Axis::SMALL, Axis::SMALL);
    let clocked = |cycle: f64, high: f64| Tft { cycle, high, lead: 10.0, ..small.clone() }.wave();
    let ns = bound + step * PS;
    let mut wave = match row {
        "clock_frequency" => {
            let ps = 1e6 / bound;
            let legal = if outward > 0.0 { ps.ceil() } else { ps.floor() };
            clocked((legal - step) * PS, 10.0)
        }
        "clock_cycle" => clocked(ns, 16.0),
        "clock_duty" => clocked(100.0, ns),
        // These two are rows of the one panel whose clock is inverted below.
        "clock_low" => clocked(100.0, ns),
        "clock_high" => clocked(100.0, 100.0 - ns),
        _ if EVERY_TIME.contains(&row) => sampled_wave(row, ns),
        _ => counted_wave(sheet, row, (bound + step) as usize),
    };
    if sheet.samples_on_rise() {
        wave.invert("CK");
    }
    wave
}

/// No waveform here has voltages or undefined levels, so of these rows only the limit is compared.
fn needs_more_than_edges(row: &str) -> bool {
    row.contains("level") || matches!(row, "clock_rise" | "clock_fall")
}

#[test]
fn each_row_passes_on_its_limit_and_fails_just_past() {
    for sheet in DATASHEETS {
        let load = |width| {
            let sized = |id| {
                format!(
                    "format_version = 1\nextends = '{id}'\nid = '{id}'\nwidth = {width}\nheight = {}",
                    sheet.size.1
                )
            };
            sheet.ids.iter().map(|id| spec(&sized(id))).collect::<Vec<Panel>>()
        };
        // Lines are counted on a narrow picture, which is far quicker.
        let (wide, narrow) = (load(sheet.size.0), load(Axis::SMALL.active));
        for (row, min, max) in sheet.all_rows().into_iter().filter(|row| !needs_more_than_edges(row.0)) {
            let panels = if is_horizontal(row) { &wide } else { &narrow };
            for (bound, outward) in [(min, -1.0), (max, 1.0)].into_iter().filter(|side| !side.0.is_nan()) {
                for (is_past, status) in [(false, Status::Pass), (true, Status::Fail)] {
                    let capture = wave(sheet, row, bound, outward, is_past).vcd();
                    for panel in panels.iter().filter(|panel| has_row(panel.id(), row)) {
                        let report = check_with(capture.clone(), panel, &Options::default());
                        assert_eq!(report.row(row).status, status, "{row} at {bound}:\n{report}");
                    }
                }
            }
        }
    }
}

#[test]
fn each_panel_has_its_datasheet_s_rows_and_no_other() {
    let capture = bus(Axis::SMALL, Axis::SMALL).wave().vcd();
    for sheet in DATASHEETS {
        for id in sheet.ids {
            let panel = Panel::load_sized(id, sheet.size.0, sheet.size.1).unwrap();
            let report = check_with(capture.clone(), &panel, &Options::default());
            let rows: Vec<Row> = sheet.all_rows().into_iter().filter(|row| has_row(id, row.0)).collect();
            assert_eq!(report.checks.len(), rows.len(), "{id}");
            for (row, min, max) in rows {
                let scale = if row == "clock_frequency" { 1e6 } else { 1.0 };
                let limit = &report.row(row).limit;
                let found = [limit.min, limit.max].map(|bound| bound.unwrap_or(OPEN) / scale);
                assert_eq!(format!("{found:.3?}"), format!("{:.3?}", [min, max]), "{id}, {row}");
            }
        }
    }
}

#[test]
fn a_twin_without_syncs_takes_no_unnamed_hsync_for_de() {
    // A line there has 928 clocks, and a frame 480 rows.
    let report =
        panelcheck::check(source("testdata/three-wires.csv"), &panel("at070tn92-de"), &Options::default());
    let report = report.unwrap();
    assert_eq!((report.ids(Status::Fail), report.range("line_clocks")), (vec![], (928.0, 928.0)), "{report}");
}
