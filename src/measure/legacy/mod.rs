//! A panel as `measure/` and `verdict/` still read it, with enums for the kind, the roles and the measures.
#![allow(dead_code)]

mod measures;
pub(crate) mod pins;

use std::ops::Deref;

pub(crate) use measures::Measure;
use pins::{DATA, Pins, Role};

use crate::panel;
pub(crate) use crate::panel::{Bound, Limit};
use crate::signal::pins::PinSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BusKind {
    Stn,
    Tft,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Bus {
    Stn {},
    Tft { first_line: Option<usize>, first_clock: Option<usize> },
}

pub(crate) struct Row {
    pub measure: Measure,
    row: panel::Row,
}

impl Row {
    pub fn of(row: &panel::Row) -> Self {
        let measure = Measure::ALL.iter().find(|measure| measure.about().name == row.measure.name);
        Self { measure: *measure.expect("both tables have the same measures"), row: row.clone() }
    }
}

impl Deref for Row {
    type Target = panel::Row;
    fn deref(&self) -> &panel::Row {
        &self.row
    }
}

pub(crate) struct Panel<'a> {
    pub width: usize,
    pub height: usize,
    pub bus: Bus,
    pub pins: Pins,
    rows: Vec<Row>,
    panel: &'a panel::Panel,
}

impl Deref for Panel<'_> {
    type Target = panel::Panel;
    fn deref(&self) -> &panel::Panel {
        self.panel
    }
}

impl<'a> Panel<'a> {
    pub fn of(panel: &'a panel::Panel) -> Self {
        let place = panel.bus.fixed_place;
        let bus = match panel.bus.kind {
            "stn" => Bus::Stn {},
            _ => Bus::Tft { first_line: place.line, first_clock: place.clock },
        };
        let rows = panel.rows().iter().map(Row::of).collect();
        let pins = Pins::of(&panel.bus.pins);
        Self { width: panel.bus.width, height: panel.bus.height, bus, pins, rows, panel }
    }

    pub fn kind(&self) -> BusKind {
        match self.bus {
            Bus::Stn { .. } => BusKind::Stn,
            Bus::Tft { .. } => BusKind::Tft,
        }
    }

    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub fn row_clocks(&self) -> usize {
        self.panel.bus.row_clocks()
    }

    pub fn scanned_rows(&self) -> usize {
        self.panel.bus.scanned_rows()
    }

    pub fn thresholds(&self, slots: PinSet) -> (f64, f64) {
        slots.single().map_or(self.supply().thresholds, |pin| self.panel.thresholds(pin))
    }

    pub fn pins_of(&self, measure: Measure) -> PinSet {
        let present = self.pins.slots_where(|pin| pin.role.is_timing());
        measure.needs(present).unwrap_or(measure.about().pins) - (DATA - self.pins.data_slots())
    }

    fn offered(&self, measure: Measure) -> Option<crate::bus::Measure> {
        self.panel
            .bus
            .offers
            .iter()
            .map(|offer| offer.measure)
            .find(|known| known.name == measure.about().name)
    }

    pub fn minimum(&self, measure: Measure) -> Option<f64> {
        self.panel.minimum(self.offered(measure)?)
    }

    pub fn maximum(&self, measure: Measure) -> Option<f64> {
        self.panel.maximum(self.offered(measure)?)
    }

    pub fn shortest_pulse(&self, role: Role) -> f64 {
        self.panel.shortest_pulse(role.pin())
    }
}
