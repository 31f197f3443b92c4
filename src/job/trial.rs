//! Measures a capture's first frames again with a change, so that a cause can be tested by undoing it.

use std::cell::OnceCell;
use std::ops::ControlFlow;

use super::panels::built_in_panels;
use super::wired::WiredCapture;
use crate::bus::PictureSize;
use crate::bus::pins::DATA;
use crate::buses::{capture_facts, kind_of};
use crate::capture::{Chunk, PassSettings, Window};
use crate::explain::{Outcome, Trials, WiringChange, watched_rows};
use crate::measure::TimeResolution;
use crate::panel::Panel;
use crate::signal::levels::Snapshot;
use crate::signal::time::Ticks;
use crate::support::order::InOrder;
use crate::verdict::{Judge, results};

/// A trial covers so many edges of the clock and the control lines for each clock of the picture: over two frames.
const EDGES_PER_CLOCK: usize = 6;
/// And at least so many, since the bus may be of a larger size than the panel.
const FEWEST_EDGES: usize = 2_500_000;
/// A frame that counts all its lines as rows may have a few blank ones.
const SPARE_ROWS: usize = 8;

pub(super) struct Rerun<'a> {
    panel: &'a Panel,
    wired: &'a WiredCapture<'a>,
    resolution: TimeResolution,
    /// Found at the first trial, since most checks need none.
    pass: OnceCell<PassSettings>,
}

impl<'a> Rerun<'a> {
    pub fn new(panel: &'a Panel, wired: &'a WiredCapture<'a>, resolution: TimeResolution) -> Self {
        Self { panel, wired, resolution, pass: OnceCell::new() }
    }

    fn judged_by(&self, panel: &Panel, change: &WiringChange) -> Option<Outcome> {
        let wiring = self.wired.wiring.changed(&panel.bus, |pin| change.source(pin), change.inverted);
        let wired = WiredCapture::to_panel(panel, self.wired.source, &wiring).ok()?;
        let rows = [panel.rows(), &watched_rows(panel, kind_of(&panel.bus).protocol)].concat();
        let task = wired.task(self.resolution);
        let judge = Judge::new(panel, &rows, self.resolution, false);

        let pass = self.pass.get_or_init(|| self.first_frames());
        // The check has read these bytes already. What fails now only costs a cause.
        let measured = wired.measure(&task, pass, &judge, |_| Ok(())).ok()?;
        let all = results(measured.observer, &rows, capture_facts(panel, &task, &measured.findings));
        let (own, watched) = all.split_at(panel.rows().len());
        Some(Outcome::new(own, watched, &measured.findings, self.resolution))
    }

    /// A pass that ends after a few frames, or where the kept start of a pipe does.
    fn first_frames(&self) -> PassSettings {
        let WiredCapture { bus, source, selection, .. } = self.wired;
        let pass = PassSettings { gathers_steps: false, keep_of_pipe: 0, ..source.pass };
        let most_edges = FEWEST_EDGES.max(EDGES_PER_CLOCK * bus.row_clocks() * bus.scanned_rows());
        let reach = InOrder::new(EdgeBudget { edges_left: most_edges, end: None });
        let read = source.capture.stream(selection, &pass, |chunk, ticket, (): &mut ()| {
            Ok(reach.in_turn(ticket, |reach| reach.extend(chunk)))
        });
        let reach = reach.into_inner();
        if read.is_ok() && reach.edges_left > 0 {
            return pass;
        }
        PassSettings { window: Window { to: reach.end, ..pass.window }, ..pass }
    }
}

impl Trials for Rerun<'_> {
    fn outcome(&self, change: &WiringChange) -> Option<Outcome> {
        self.judged_by(self.panel, change)
    }

    fn fitting_panels(&self, change: &WiringChange, extents: PictureSize) -> Vec<String> {
        let has_size = |panel: &Panel| {
            let bus = &panel.bus;
            let rows = bus.scanned_rows()..=bus.scanned_rows() + SPARE_ROWS;
            panel.has_size
                && bus.kind == self.panel.bus.kind
                && bus.row_clocks() == extents.row_clocks
                && rows.contains(&extents.rows)
        };
        let fits =
            |panel: &Panel| self.judged_by(panel, change).is_some_and(|outcome| outcome.failures() == 0);
        let panels = built_in_panels().into_iter().flatten();
        panels.filter(has_size).filter(fits).map(|panel| panel.id).collect()
    }
}

/// How far into a capture a number of edges reach.
struct EdgeBudget {
    edges_left: usize,
    end: Option<Ticks>,
}

impl EdgeBudget {
    fn extend(&mut self, chunk: &Chunk) -> ControlFlow<()> {
        let is_edge = |pair: &&[Snapshot]| !(pair[1].levels.changed(pair[0].levels) - DATA).is_empty();
        for pair in chunk.snapshots.windows(2).filter(is_edge).take(self.edges_left) {
            self.edges_left -= 1;
            self.end = Some(pair[1].time);
        }
        if self.edges_left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
