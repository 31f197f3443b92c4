//! The limits that hold at one supply voltage.

use super::limit::Bound;
use super::row::Row;
use crate::bus::measures::HIGH_LEVEL;

#[derive(Clone, Debug)]
pub(crate) struct Supply {
    /// The nominal voltage, and the highest legal one.
    pub vdd: f64,
    pub highest: f64,
    /// What a capture shows it to be.
    pub probed: Option<f64>,
    pub(super) vil: Bound,
    pub(super) vih: Bound,
    pub rows: Vec<Row>,
}

impl Supply {
    /// The voltage that thresholds are shares of.
    pub fn level(&self) -> f64 {
        self.probed.unwrap_or(self.vdd)
    }

    /// The most that an input which may not exceed the supply may have.
    fn ceiling(&self) -> f64 {
        self.probed.map_or(self.highest, |probed| probed.min(self.highest))
    }

    /// VIL and VIH in volts.
    pub(super) fn thresholds(&self) -> (f64, f64) {
        (self.vil.fixed.unwrap_or(0.0), self.vih.fixed.unwrap_or(0.0))
    }

    pub(super) fn set_probed(&mut self, volts: f64) {
        self.probed = Some(volts);
        self.work_out_shares();
    }

    pub(super) fn work_out_shares(&mut self) {
        let level = self.level();
        let ceiling = self.ceiling();
        self.vil.follow_supply(level);
        self.vih.follow_supply(level);
        for row in &mut self.rows {
            for limit in [&mut row.limit, &mut row.advisory] {
                limit.min.follow_supply(level);
                limit.max.follow_supply(if row.measure == HIGH_LEVEL { ceiling } else { level });
            }
        }
    }
}
