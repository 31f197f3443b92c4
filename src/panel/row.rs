//! One row of a datasheet's table.

use super::limit::{Bound, RowLimit};
use crate::bus::Measure;
use crate::bus::measures::PICTURE;
use crate::signal::units::{Unit, show};

/// The id of the check that an expected picture adds.
pub(crate) const PICTURE_CHECK: &str = "picture";

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub id: String,
    pub name: String,
    pub table: Option<String>,
    pub note: Option<String>,
    pub measure: Measure,
    pub limit: RowLimit,
    /// The datasheet's typical value.
    pub typical: Option<f64>,
    /// A limit whose breach is only a warning.
    pub advisory: RowLimit,
    /// Whether a capture that does not show it can still be signed off.
    pub is_optional: bool,
}

impl Row {
    /// The row that compares frames with an expected picture.
    pub fn picture() -> Self {
        Self {
            id: PICTURE_CHECK.to_owned(),
            name: "Pixels that differ".to_owned(),
            table: None,
            note: None,
            measure: PICTURE,
            limit: RowLimit { min: Bound::default(), max: Bound::at(0.0) },
            typical: None,
            advisory: RowLimit::default(),
            is_optional: false,
        }
    }

    /// A row that only gathers a measure's figures.
    pub fn unlimited(measure: Measure) -> Self {
        let name = measure.name.to_owned();
        Self { id: name.clone(), name, measure, limit: RowLimit::default(), ..Self::picture() }
    }

    /// "≥ 60 ns", "≥ 70, warn > 80 Hz", "8–12 MHz, typ 9".
    pub fn limit_text(&self) -> String {
        let bounds = self.bounds_text();
        let Some(typical) = self.typical else { return bounds };
        let typical = show(typical, self.measure.unit);
        match typical.split_once(' ') {
            Some((number, unit)) if bounds.rsplit(' ').next() == Some(unit) => {
                format!("{bounds}, typ {number}")
            }
            _ => format!("{bounds}, typ {typical}"),
        }
    }

    fn bounds_text(&self) -> String {
        let unit = self.measure.unit;
        if self.limit.is_open() {
            return format!("warn {}", self.warning_text(unit));
        }
        if self.advisory.is_open() {
            return self.limit.text(unit);
        }
        // With two figures, a count has no noun and a unit stands once, to keep the table narrow.
        if unit.is_count() {
            let limit = self.limit.text(Unit::Faults);
            return format!("{}, warn {}", limit.trim_end(), self.warning_text(Unit::Faults));
        }
        let limit = self.limit.text(unit);
        let warning = self.warning_text(unit);
        let symbol = warning.rsplit(' ').next().unwrap_or_default();
        let figure = limit.strip_suffix(&format!(" {symbol}")).unwrap_or(&limit);
        format!("{figure}, warn {warning}")
    }

    /// "< 70 Hz or > 80 Hz".
    fn warning_text(&self, unit: Unit) -> String {
        let mut sides = Vec::new();
        if let Some(min) = self.advisory.min.fixed {
            sides.push(format!("< {}", show(min, unit)));
        }
        if let Some(max) = self.advisory.max.fixed {
            sides.push(format!("> {}", show(max, unit)));
        }
        sides.join(" or ")
    }
}
