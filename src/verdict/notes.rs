//! What a reader of the report should know beside the rows.

use super::Judge;
use crate::measure::Probe;
use crate::signal::pins::PinSet;
use crate::signal::units::{Unit, show};
use crate::support::text::{counted, list};

impl Judge<'_> {
    pub fn notes(&self) -> Vec<String> {
        let (setup, facts) = (self.setup, &self.measured.facts);
        let mut notes = setup.panel.notes.clone();
        notes.extend(setup.rows.iter().filter_map(|row| row.note.clone()));
        if facts.gaps > 0 {
            notes.push(format!(
                "The recording has {}; nothing is measured across one.",
                counted(facts.gaps, "gap")
            ));
        }
        for probe in facts.probes.iter().filter(|probe| probe.unreadable > 0) {
            let samples = counted(probe.unreadable, "sample");
            notes.push(format!(
                "{}: {samples} empty or out of the scope's range, and left out.",
                self.name(probe.slots)
            ));
        }
        notes.extend(facts.probes.iter().filter_map(|probe| self.probe_factor(probe)));
        let voltages = setup.lanes.iter().copied().collect::<PinSet>() - setup.panel.pins.power_slots();
        if !voltages.is_empty() {
            notes.push(format!(
                "Edges and levels are judged on the pins that have voltages: {}.",
                list(setup.panel.pins.names(voltages))
            ));
        }
        notes
    }

    /// A swing near a power of ten times the supply is more likely the scope's setting than the board.
    fn probe_factor(&self, probe: &Probe) -> Option<String> {
        let swing = probe
            .swing
            .filter(|swing| swing.is_two_level && !probe.slots.meets(self.setup.panel.pins.power_slots()))?;
        let vdd = self.setup.panel.supply().vdd;
        let factors = [(0.1, "a tenth of"), (10.0, "ten times")];
        let (_, words) =
            factors.iter().find(|(factor, _)| (0.75..1.3).contains(&(swing.size() / vdd / factor)))?;
        Some(format!(
            "{} swings {}, about {words} the {} supply; check the probe factor (1× or 10×) on the probe and the scope.",
            self.name(probe.slots),
            show(swing.size(), Unit::Volts),
            show(vdd, Unit::Volts),
        ))
    }
}
