//! A tiny TFT in three modes, and what its datasheet says of a capture.

use fastrand::Rng;

use super::kind::{Kind, Legal, Tie};
use super::oracle;
use super::sheet::{NO_MAX, NO_MIN, Row, Sheet, Truth};
use super::trace::{Span, Times, Trace};
use crate::support::{Enable, Tft};

pub const BUS: Tft = Tft {
    width: 8,
    height: 3,
    bits: [1; 3],
    clocks: 16,
    hsync: 2,
    first_clock: 3,
    enable_width: 8,
    lines: 9,
    vsync: 2,
    first_line: 4,
    ..Tft::TINY
};

const COMMON_ROWS: &[Row] = &[
    Row::new("clock_frequency", "CK", "Hz", 5e6, 10e6),
    Row::new("clock_duty", "CK", "%", 30.0, 70.0),
    Row::new("data_setup", "CK", "ns", 10.0, NO_MAX),
    Row::new("data_hold", "CK", "ns", 12.0, NO_MAX),
    Row::new("defined_levels", "", "", NO_MIN, 0.0),
];
const ENABLE_ROWS: &[Row] = &[
    Row::new("clock_high", "CK", "ns", 30.0, NO_MAX),
    Row::new("clock_low", "CK", "ns", 30.0, NO_MAX),
    Row::new("enable_setup", "CK ENAB", "ns", 15.0, NO_MAX),
    Row::new("enable_hold", "CK ENAB", "ns", 16.0, NO_MAX),
    Row::new("h_active", "CK HSYNC ENAB", "", 8.0, 8.0),
    Row::new("h_blank", "CK HSYNC ENAB", "", 5.0, 12.0),
    Row::new("v_active", "CK HSYNC VSYNC ENAB", "", 3.0, 3.0),
    Row::new("v_blank", "CK HSYNC VSYNC ENAB", "", 4.0, 9.0),
];
const SYNC_ROWS: &[Row] = &[
    Row::new("line_clocks", "CK HSYNC", "", 15.0, 20.0),
    Row::new("hsync_width", "CK HSYNC", "", 2.0, 5.0),
    Row::new("frame_lines", "HSYNC VSYNC", "", 8.0, 12.0),
    Row::new("vsync_width", "HSYNC VSYNC", "", 2.0, 3.0),
];
const TIES: &[Tie] = &[
    Tie { blamed: "data_hold", other: "data_setup" },
    Tie { blamed: "hsync_hold", other: "hsync_setup" },
    Tie { blamed: "vsync_hold", other: "vsync_setup" },
    Tie { blamed: "enable_hold", other: "enable_setup" },
];

pub const SYNCS_AND_DE: Kind = Kind {
    name: "TFT with syncs and DE",
    keys: "bus = 'tft'\nwidth = 8\nheight = 3",
    pins: "clock = { name = 'CK' }\nhsync = { name = 'HSYNC' }\nvsync = { name = 'VSYNC' }\n\
           enable = { name = 'ENAB', active = 'high' }\n\
           red = { name = 'R', bits = 1 }\ngreen = { name = 'G', bits = 1 }\nblue = { name = 'B', bits = 1 }",
    rows: &[
        COMMON_ROWS,
        ENABLE_ROWS,
        SYNC_ROWS,
        &[
            Row::new("hsync_setup", "CK HSYNC", "ns", 11.0, NO_MAX),
            Row::new("hsync_hold", "CK HSYNC", "ns", 12.0, NO_MAX),
            Row::new("vsync_setup", "CK VSYNC", "ns", 13.0, NO_MAX),
            Row::new("vsync_hold", "CK VSYNC", "ns", 14.0, NO_MAX),
            Row::new("h_back_porch", "CK HSYNC ENAB", "", 2.0, 5.0),
            Row::new("h_start", "CK HSYNC ENAB", "", 4.0, 8.0),
            Row::new("h_front_porch", "CK HSYNC ENAB", "", 1.0, 5.0),
            Row::new("v_start", "CK HSYNC VSYNC ENAB", "", 3.0, 5.0),
            Row::new("v_back_porch", "CK HSYNC VSYNC ENAB", "", 1.0, 4.0),
            Row::new("v_front_porch", "CK HSYNC VSYNC ENAB", "", 1.0, 4.0),
            Row::new("frame_rate", "VSYNC", "Hz", 30e3, 70e3),
        ],
    ],
    controls: &["CK", "HSYNC", "VSYNC", "ENAB"],
    is_refreshed: true,
    legal: |rng| legal(rng, Enable::OnRows),
    oracle: |trace, sheet| by_syncs(trace, false, sheet),
    ties: TIES,
};

pub const DE_ALONE: Kind = Kind {
    name: "TFT with DE alone",
    pins: "clock = { name = 'CK' }\nenable = { name = 'ENAB', active = 'high' }\n\
           red = { name = 'R', bits = 1 }\ngreen = { name = 'G', bits = 1 }\nblue = { name = 'B', bits = 1 }",
    rows: &[
        COMMON_ROWS,
        ENABLE_ROWS,
        &[
            Row::new("line_clocks", "CK ENAB", "", 15.0, 20.0),
            Row::new("frame_lines", "CK ENAB", "", 8.0, 12.0),
            Row::new("frame_rate", "CK ENAB", "Hz", 30e3, 70e3),
        ],
    ],
    controls: &["CK", "ENAB"],
    legal: |rng| {
        let legal = legal(rng, Enable::OnRows);
        Legal { wave: legal.wave.without("HSYNC").without("VSYNC"), ..legal }
    },
    oracle: by_enable,
    ..SYNCS_AND_DE
};

pub const COUNTS_LINES: Kind = Kind {
    name: "TFT that counts lines",
    keys: "bus = 'tft'\nwidth = 8\nheight = 3\nfirst_line = 4\nfirst_clock = 3",
    rows: &[
        COMMON_ROWS,
        SYNC_ROWS,
        &[
            Row::new("line_cycle", "HSYNC", "ns", 1800.0, NO_MAX),
            Row::new("h_display", "CK HSYNC ENAB", "", 8.0, NO_MAX),
            Row::new("hsync_phase", "CK HSYNC", "ns", 10.0, NO_MAX).with("max = 'Tc - 10 ns'"),
            Row::new("enable_phase", "CK ENAB", "ns", 5.0, NO_MAX).with("max = 'Tc - 10 ns'"),
            Row::new("vsync_phase", "CK HSYNC VSYNC", "ns", NO_MIN, NO_MAX)
                .with("min = 'Tc'\nmax = 'TH - THp'"),
            Row::new("h_active", "CK HSYNC ENAB", "", 2.0, NO_MAX).with("max = 'TH - 4'"),
            Row::new("h_back_porch", "CK HSYNC ENAB", "", 2.0, NO_MAX).with("max = 'TH - 11'"),
            Row::new("v_start", "CK HSYNC VSYNC ENAB", "", 4.0, 4.0),
            Row::new("v_active", "CK HSYNC VSYNC ENAB", "", 3.0, 3.0),
        ],
    ],
    legal: |rng| {
        let enable = rng.choice([Enable::OnRows, Enable::OnRows, Enable::OnEveryLine, Enable::Low]);
        legal(rng, enable.unwrap())
    },
    oracle: |trace, sheet| by_syncs(trace, true, sheet),
    ..SYNCS_AND_DE
};

/// The rows that rest on where DE's pulses are.
const MARKED_ROWS: [&str; 11] = [
    "h_active",
    "h_blank",
    "h_back_porch",
    "h_start",
    "h_front_porch",
    "h_display",
    "v_start",
    "v_active",
    "v_blank",
    "v_back_porch",
    "v_front_porch",
];

fn legal(rng: &mut Rng, enable: Enable) -> Legal {
    let mut ns = |range| f64::from(rng.u32(range));
    let bus = Tft { cycle: ns(130..170), high: ns(65..80), lead: ns(35..95), enable, ..BUS };
    Legal { wave: bus.wave(), cycle: bus.cycle, line: bus.cycle * bus.clocks as f64 }
}

/// DE's pulses as the clock samples them. None where the clock is too rare to say what the panel makes of them.
fn sampled_pulses(trace: &Trace, clocks: &Times) -> Option<Vec<Span>> {
    let changes = trace.changes(&["ENAB"]);
    let syncs = trace.changes(&["HSYNC", "VSYNC"]);
    let mut edges = Times::default();
    for cycle in trace.cycles(clocks) {
        let unsampled = Span { from: cycle.from.next_down(), to: cycle.to.next_down(), ..cycle };
        let own = changes.within(unsampled);
        let Some(&last) = own.last() else { continue };
        let is_clocked = cycle.is_whole && cycle.length() < 1000.0;
        let sync = syncs.within(unsampled).last().copied();
        let is_never_sampled = cycle.to == trace.end && cycle.length() > 200.0;
        if is_never_sampled || (own.len() > 1 && (!is_clocked || sync.is_some())) {
            return None;
        }
        // A rise that is sampled together with a sync's edge counts from that edge.
        let rises = trace.level_before("ENAB", last) == '0';
        match sync.filter(|&sync| rises && sync > last) {
            Some(sync) if is_clocked => edges.0.push(sync),
            Some(_) => return None,
            None if own.len() % 2 == 1 => edges.0.push(last),
            None => {}
        }
    }
    let first_pulse = if trace.stays("ENAB")[0].level == '1' { 0 } else { 1 };
    Some(trace.cycles(&edges).into_iter().skip(first_pulse).step_by(2).collect())
}

fn clocked_controls(trace: &Trace, clocks: &Times, sheet: &mut Sheet) {
    oracle::clock_and_data(trace, sheet);
    for (name, pin) in [("hsync", "HSYNC"), ("vsync", "VSYNC"), ("enable", "ENAB")] {
        oracle::setup_and_hold(name, &trace.changes(&[pin]), clocks, sheet);
    }
    for (id, pin) in [("hsync_phase", "HSYNC"), ("enable_phase", "ENAB")] {
        for rise in trace.rises(pin).0 {
            let previous = clocks.at_or_before(rise);
            let next = clocks.after(rise);
            let is_whole = previous.is_some() && next.is_some();
            if previous.is_some_and(|edge| rise - edge < 10.0) {
                sheet.note(id, if is_whole { Truth::Broken } else { Truth::Open });
            }
            match next {
                Some(edge) if is_whole => sheet.value(id, edge - rise),
                Some(edge) => sheet.perhaps(id, edge - rise),
                None => {}
            }
        }
    }
}

/// The edges of a bus with syncs.
struct Synced<'a> {
    trace: &'a Trace,
    counts_lines: bool,
    clocks: Times,
    line_starts: Times,
    hsync_falls: Times,
    vsync_falls: Times,
}

/// Lines with DE that follow one another, from its first rise to its last fall.
struct Picture {
    span: Span,
    rows: f64,
    /// Whether a whole line without DE is seen on that side of it.
    has_start: bool,
    has_end: bool,
}

fn by_syncs(trace: &Trace, counts_lines: bool, sheet: &mut Sheet) {
    let bus = Synced {
        trace,
        counts_lines,
        clocks: trace.falls("CK"),
        line_starts: trace.rises("HSYNC"),
        hsync_falls: trace.falls("HSYNC"),
        vsync_falls: trace.falls("VSYNC"),
    };
    clocked_controls(trace, &bus.clocks, sheet);
    bus.syncs(sheet);
    bus.vsync_phases(sheet);
    let Some(pulses) = sampled_pulses(trace, &bus.clocks) else {
        sheet.abstain(&MARKED_ROWS);
        return oracle::defined_levels(trace, &[], sheet);
    };
    for (index, &pulse) in pulses.iter().enumerate() {
        bus.pulse(pulse, sheet);
        bus.after_pulse(pulse, pulses.get(index + 1).map(|next| next.from), sheet);
    }
    let rises = Times(pulses.iter().map(|pulse| pulse.from).filter(|&rise| rise > 0.0).collect());
    let pictures = bus.pictures(&pulses);
    bus.judge_pictures(&pictures, sheet);
    for frame in trace.cycles(&bus.vsync_falls) {
        bus.frame(frame, &rises, &pictures, sheet);
    }
    oracle::defined_levels(trace, &bus.dots(&pulses), sheet);
}

impl Synced<'_> {
    fn lines(&self, from: f64, to: f64) -> f64 {
        self.line_starts.count(Span::whole(from, to))
    }

    fn line_at(&self, time: f64) -> Option<Span> {
        Some(Span::whole(self.line_starts.at_or_before(time)?, self.line_starts.after(time)?))
    }

    /// The number in its frame of the line that holds this time.
    fn line_number(&self, time: f64) -> Option<f64> {
        let frame = self.vsync_falls.before(self.line_starts.at_or_before(time)?)?;
        Some(self.lines(frame, time) - 1.0)
    }

    fn syncs(&self, sheet: &mut Sheet) {
        for line in self.trace.cycles(&self.line_starts) {
            sheet.span("line_cycle", line, Span::length);
            sheet.lit_span("line_clocks", line, |span| self.clocks.count(span));
        }
        for pulse in self.trace.spans_at("HSYNC", '0') {
            sheet.span("hsync_width", pulse, |span| self.clocks.count(span));
        }
        for frame in self.trace.cycles(&self.vsync_falls) {
            sheet.lit_span("frame_rate", frame, Span::rate);
            sheet.lit_span("frame_lines", frame, |span| self.line_starts.count(span));
        }
        for pulse in self.trace.spans_at("VSYNC", '0') {
            sheet.span("vsync_width", pulse, |span| self.line_starts.count(span));
        }
    }

    fn vsync_phases(&self, sheet: &mut Sheet) {
        for &fall in &self.vsync_falls.0 {
            let (Some(line), Some(previous), Some(next)) =
                (self.line_at(fall), self.clocks.at_or_before(fall), self.clocks.after(fall))
            else {
                sheet.abstain(&["vsync_phase"]);
                continue;
            };
            let longest = self.hsync_falls.after(line.from).unwrap_or(line.to) - line.from;
            if !(next - previous..=longest).contains(&(line.to - fall)) {
                sheet.note("vsync_phase", Truth::Broken);
            }
        }
    }

    fn pulse(&self, pulse: Span, sheet: &mut Sheet) {
        sheet.span("h_active", pulse, |span| self.clocks.count(span));
        let line = self.line_at(pulse.from).filter(|_| pulse.from > 0.0);
        if self.counts_lines {
            self.relative_to_line(pulse, line, sheet);
        }
        let Some(start) = self.line_starts.at_or_before(pulse.from) else { return };
        let porch = self.clocks.count(Span::whole(start, pulse.from));
        if line.is_some() || !self.counts_lines {
            sheet.value("h_back_porch", porch);
        } else {
            sheet.perhaps("h_back_porch", porch);
        }
        if let Some(sync) = self.hsync_falls.before(start) {
            sheet.value("h_start", self.clocks.count(Span::whole(sync, pulse.from)));
        }
    }

    fn relative_to_line(&self, pulse: Span, line: Option<Span>, sheet: &mut Sheet) {
        if pulse.from > 0.0
            && let Some(end) = self.line_starts.after(pulse.from)
        {
            sheet.value("h_display", self.clocks.count(Span::whole(pulse.from, end)));
        }
        let Some(line) = line else {
            if self.lines(pulse.from, pulse.to) > 1.0 {
                sheet.note("h_active", if self.trace.is_lit(pulse) { Truth::Broken } else { Truth::Open });
            }
            return;
        };
        let total = self.clocks.count(line);
        if self.clocks.count(pulse) > total - 4.0 {
            let counts = pulse.is_whole || self.trace.is_lit(pulse);
            sheet.note("h_active", if counts { Truth::Broken } else { Truth::Open });
        }
        if self.clocks.count(Span::whole(line.from, pulse.from)) > total - 11.0 {
            sheet.note("h_back_porch", Truth::Broken);
        }
    }

    fn after_pulse(&self, pulse: Span, next_rise: Option<f64>, sheet: &mut Sheet) {
        let count = |span| self.clocks.count(span);
        if pulse.to == self.trace.end {
            if self.hsync_falls.count(pulse) > 0.0 {
                sheet.abstain(&["h_front_porch"]);
            }
            return;
        }
        if let Some(next) = next_rise {
            let blank = count(Span::whole(pulse.to, next));
            if pulse.from > 0.0 && self.lines(pulse.from, next) <= 1.0 {
                sheet.value("h_blank", blank);
            } else if self.lines(pulse.to.next_down(), next) <= 1.0 {
                sheet.perhaps("h_blank", blank);
            }
        }
        // The porch runs to the sync pulse that ends the line in which DE rose.
        let line_start = self.line_starts.at_or_before(pulse.from).unwrap_or(0.0);
        let is_in_first_sync = line_start == 0.0 && self.trace.stays("HSYNC")[0].level == '0';
        let porch = match self.hsync_falls.after(line_start) {
            Some(sync) => Span::whole(pulse.to, sync),
            None => Span::cut(pulse.to, self.trace.end),
        };
        let is_last = next_rise.is_none_or(|next| next > porch.to);
        if is_in_first_sync || !is_last || self.lines(pulse.from, pulse.to) > 0.0 {
            sheet.abstain(&["h_front_porch"]);
        } else {
            sheet.span("h_front_porch", porch, count);
        }
    }

    fn pictures(&self, pulses: &[Span]) -> Vec<Picture> {
        let pulses: Vec<Span> = pulses.iter().copied().filter(|pulse| pulse.from > 0.0).collect();
        let mut pictures = Vec::new();
        for run in pulses.chunk_by(|one, next| self.lines(one.from, next.from) <= 1.0) {
            let first = run[0];
            let last = run[run.len() - 1];
            pictures.push(Picture {
                span: Span::whole(first.from, last.to),
                rows: self.lines(first.from, last.from) + 1.0,
                has_start: self.lines(0.0, first.from) > 1.0,
                has_end: self.lines(last.from, self.trace.end) > 1.0,
            });
        }
        pictures
    }

    /// An interval holds as many whole lines as start in it, or one fewer.
    fn whole_lines(&self, id: &str, from: f64, to: Option<f64>, sheet: &mut Sheet) {
        match to {
            // Where in its line an edge lies is not known in the capture's first.
            Some(to) if self.lines(0.0, from.min(to)) == 0.0 => {
                sheet.perhaps(id, self.lines(from, to) - 1.0);
                sheet.perhaps(id, self.lines(from, to));
            }
            Some(to) => sheet.between(id, self.lines(from, to) - 1.0, self.lines(from, to)),
            None => sheet.silence(id, Span::cut(from, self.trace.end), |span| self.line_starts.count(span)),
        }
    }

    fn judge_pictures(&self, pictures: &[Picture], sheet: &mut Sheet) {
        for (index, picture) in pictures.iter().enumerate() {
            if picture.has_start && picture.has_end {
                sheet.value("v_active", picture.rows);
            } else if picture.rows > BUS.height as f64 {
                // A panel that counts lines may have DE on all of them.
                let is_unmarked = self.counts_lines && pictures.len() == 1;
                if !is_unmarked {
                    sheet.note("v_active", Truth::Broken);
                } else if picture.has_start || picture.has_end || self.lines(0.0, self.trace.end) < 9.0 {
                    sheet.abstain(&["v_active"]);
                }
            }
            let next = pictures.get(index + 1).map(|next| next.span.from);
            self.whole_lines("v_blank", picture.span.to, next, sheet);
            let vsync = self.vsync_falls.after(picture.span.from);
            let is_last = next.is_none_or(|next| vsync.is_some_and(|vsync| vsync < next));
            if is_last && picture.has_end && self.vsync_falls.count(picture.span) <= 1.0 {
                self.whole_lines("v_front_porch", picture.span.to, vsync, sheet);
            } else if !is_last || vsync.is_some() {
                sheet.abstain(&["v_front_porch"]);
            }
        }
    }

    fn frame(&self, frame: Span, rises: &Times, pictures: &[Picture], sheet: &mut Sheet) {
        let vertical = ["v_start", "v_active", "v_back_porch"];
        // A frame's own lines start with the first after VSYNC's fall.
        let first_line = self.line_starts.after(frame.from).unwrap_or(self.trace.end);
        let end = self.line_starts.after(frame.to).unwrap_or(self.trace.end);
        let own_rises = rises.within(Span::whole(first_line.next_down(), end.next_down()));
        if own_rises.is_empty() && self.counts_lines {
            self.fixed_place(frame, sheet);
        }
        if frame.from == 0.0 {
            return self.first_porch(rises.at_or_after(0.0), frame, sheet);
        }
        let straddles = |picture: &Picture, fall: f64, next_line: f64| {
            let may_go_on = !picture.has_end && self.lines(picture.span.to, fall) == 0.0;
            picture.span.from < next_line && (fall < picture.span.to || may_go_on)
        };
        let is_straddled = pictures.iter().any(|picture| {
            straddles(picture, frame.from, first_line)
                || (straddles(picture, frame.to, end) && frame.is_whole)
        });
        if is_straddled || end == first_line {
            if pictures.len() > 1
                || !self.counts_lines
                || pictures.iter().any(|one| one.has_start || one.has_end)
            {
                sheet.abstain(&vertical);
            }
            return;
        }
        let sync_end = self.trace.rises("VSYNC").after(frame.from);
        let Some(&first_rise) = own_rises.first() else {
            if self.counts_lines {
                return;
            }
            if frame.is_whole {
                sheet.note("v_active", if end < self.trace.end { Truth::Broken } else { Truth::Open });
                return sheet.abstain(&vertical);
            }
            self.whole_lines("v_start", first_line, None, sheet);
            if let Some(sync_end) = sync_end {
                self.whole_lines("v_back_porch", sync_end, None, sheet);
            }
            return;
        };
        let number = self.lines(first_line, first_rise);
        if self.lines(0.0, first_rise) > 1.0 {
            sheet.value("v_start", number);
        } else {
            sheet.perhaps("v_start", number);
        }
        match sync_end {
            Some(sync_end) if number > 0.0 => {
                self.whole_lines("v_back_porch", sync_end, Some(first_rise), sheet)
            }
            _ => sheet.abstain(&["v_back_porch"]),
        }
        let rows = own_rises.chunk_by(|&one, &next| self.lines(one, next) == 0.0).count() as f64;
        if end < self.trace.end {
            sheet.value("v_active", rows);
        } else if frame.is_whole || rows > BUS.height as f64 {
            sheet.perhaps("v_active", rows);
        }
    }

    /// The back porch of a capture that starts during VSYNC's pulse.
    fn first_porch(&self, first_rise: Option<f64>, frame: Span, sheet: &mut Sheet) {
        let Some(sync_end) = self.trace.rises("VSYNC").after(0.0).filter(|&rise| rise < frame.to) else {
            return;
        };
        let lines = self.lines(sync_end, first_rise.unwrap_or(self.trace.end));
        sheet.perhaps("v_back_porch", lines);
        sheet.perhaps("v_back_porch", lines - 1.0);
    }

    /// Where ENAB stays low, the pixels start at a fixed clock.
    fn fixed_place(&self, frame: Span, sheet: &mut Sheet) {
        for line in self.trace.cycles(&self.line_starts) {
            let room = self.clocks.count(line) - BUS.first_clock as f64;
            let is_row = self.line_number(line.from).is_some_and(is_counted_row);
            if !line.is_whole {
                continue;
            }
            if frame.is_whole && is_row && frame.from < line.from && line.to < frame.to {
                sheet.value("h_display", room);
            } else {
                sheet.perhaps("h_display", room);
            }
        }
    }

    /// The dots of pulses that are where a legal bus has its rows.
    fn dots(&self, pulses: &[Span]) -> Vec<f64> {
        let mut dots = Vec::new();
        for (index, &pulse) in pulses.iter().enumerate() {
            let Some(line) = self.line_at(pulse.from) else { continue };
            let Some(number) = self.line_number(pulse.from) else { continue };
            let earlier = pulses[..index].iter().filter(|other| self.lines(other.from, pulse.from) <= number);
            let is_first = index == 0 || pulses[index - 1].from < line.from;
            let is_row =
                if self.counts_lines { is_counted_row(number) } else { earlier.count() < BUS.height };
            if is_row && is_first && pulse.to <= line.to {
                dots.extend(self.clocks.within(pulse).iter().take(BUS.width));
            }
        }
        dots
    }
}

fn is_counted_row(line: f64) -> bool {
    (BUS.first_line..BUS.first_line + BUS.height).contains(&(line as usize))
}

/// DE's rise starts a line, and a rest of more than a line starts a frame.
fn by_enable(trace: &Trace, sheet: &mut Sheet) {
    let structure = ["h_blank", "line_clocks", "v_active", "v_blank", "frame_lines", "frame_rate"];
    let clocks = trace.falls("CK");
    clocked_controls(trace, &clocks, sheet);
    let Some(pulses) = sampled_pulses(trace, &clocks) else {
        sheet.abstain(&structure);
        sheet.abstain(&["h_active"]);
        return oracle::defined_levels(trace, &[], sheet);
    };
    let mut dots = Vec::new();
    for &pulse in &pulses {
        sheet.span("h_active", pulse, |span| clocks.count(span));
    }
    let rest = |one: &Span, next: &Span| clocks.count(Span::whole(one.to, next.from));
    let pictures: Vec<&[Span]> = pulses.chunk_by(|one, next| rest(one, next) <= BUS.width as f64).collect();
    let mut lengths = Vec::new();
    for picture in &pictures {
        for pair in picture.windows(2).filter(|pair| pair[0].from > 0.0) {
            lengths.push(clocks.count(Span::whole(pair[0].from, pair[1].from)));
        }
    }
    let line = Line {
        shortest: lengths.iter().copied().fold(BUS.clocks as f64, f64::min).max(1.0),
        longest: lengths.iter().copied().fold(BUS.clocks as f64, f64::max),
        is_known: lengths.len() > 1,
    };
    let is_ambiguous =
        |pair: &[Span]| (BUS.width as f64 + 1.0..=line.longest).contains(&rest(&pair[0], &pair[1]));
    if pulses.windows(2).any(is_ambiguous) {
        sheet.abstain(&structure);
    } else {
        rows_by_enable(trace, &clocks, &pictures, sheet);
        frames_by_enable(trace, &clocks, &pictures, line, sheet);
        for pulse in pictures.iter().skip(1).flat_map(|picture| picture.iter().take(BUS.height)) {
            dots.extend(clocks.within(*pulse).iter().take(BUS.width).filter(|_| pulse.is_whole));
        }
    }
    oracle::defined_levels(trace, &dots, sheet);
}

/// The clocks of a line, where only DE tells.
#[derive(Clone, Copy)]
struct Line {
    shortest: f64,
    longest: f64,
    is_known: bool,
}

fn rows_by_enable(trace: &Trace, clocks: &Times, pictures: &[&[Span]], sheet: &mut Sheet) {
    for pair in pictures.iter().flat_map(|picture| picture.windows(2)) {
        let line = Span { from: pair[0].from, to: pair[1].from, is_whole: pair[0].from > 0.0 };
        sheet.lit_span("line_clocks", line, |span| clocks.count(span));
        sheet.value("h_blank", clocks.count(Span::whole(pair[0].to, pair[1].from)));
    }
    if let Some(last) = pictures.concat().last().filter(|last| last.to == trace.end) {
        sheet.silence("line_clocks", *last, |span| clocks.count(span));
    }
}

fn frames_by_enable(trace: &Trace, clocks: &Times, pictures: &[&[Span]], line: Line, sheet: &mut Sheet) {
    let rested = |from: f64, to: f64| clocks.count(Span::cut(from, to));
    let mut starts = Times::default();
    let mut rest_start = 0.0;
    let mut has_unsure_start = false;
    for (index, picture) in pictures.iter().enumerate() {
        let first = picture[0];
        let last = picture[picture.len() - 1];
        let next = pictures.get(index + 1).map_or(trace.end, |next| next[0].from);
        let before = rested(rest_start, first.from);
        let after = rested(last.to, next);
        let rows = picture.len() as f64;
        if before > line.longest {
            starts.0.push(first.from);
        } else if before > BUS.width as f64 {
            sheet.perhaps("v_active", rows);
            has_unsure_start = true;
        }
        if (before > line.longest && after > line.longest) || rows > BUS.height as f64 + 1.0 {
            sheet.value("v_active", rows);
        } else if (before > line.longest && after > BUS.width as f64) || rows > BUS.height as f64 {
            sheet.perhaps("v_active", rows);
        }
        let rest = Span { from: rest_start, to: first.from, is_whole: index > 0 };
        in_lines("v_blank", rest, clocks, line, sheet);
        rest_start = last.to;
    }
    in_lines("v_blank", Span::cut(rest_start, trace.end), clocks, line, sheet);
    if has_unsure_start {
        return sheet.abstain(&["frame_lines", "frame_rate"]);
    }
    // Rows and rests come to the frame's clocks only where the rows are alike.
    let is_odd = |pulse: &Span| pulse.is_whole && clocks.count(*pulse) != BUS.width as f64;
    let is_even = line.shortest == line.longest && !pictures.concat().iter().any(is_odd);
    for frame in trace.cycles(&starts) {
        sheet.lit_span("frame_rate", frame, Span::rate);
        if frame.is_whole && (!is_even || !trace.is_lit(frame)) {
            sheet.abstain(&["frame_lines"]);
        } else {
            in_lines("frame_lines", frame, clocks, line, sheet);
        }
    }
}

/// Judges a span by the lines that its clocks come to.
fn in_lines(id: &str, span: Span, clocks: &Times, line: Line, sheet: &mut Sheet) {
    let fewest = |span| (clocks.count(span) / line.longest).floor();
    let most = |span| (clocks.count(span) / line.shortest).ceil();
    if !line.is_known {
        sheet.abstain(&[id]);
    } else if span.is_whole {
        sheet.between(id, fewest(span), most(span));
    } else if line.shortest == line.longest {
        sheet.silence(id, span, fewest);
    } else {
        sheet.abstain(&[id]);
    }
}
