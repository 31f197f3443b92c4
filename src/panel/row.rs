//! One row of a datasheet's table, and its minimum and maximum.

use crate::bus::Measure;
use crate::bus::measures::PICTURE;
use crate::signal::units::{Scale, Unit, parse_quantity, show, split_quantity};
use crate::support::error::{Error, Result};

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

/// One side of a limit: a fixed value, a value relative to a neighbouring interval, or both.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Bound {
    pub fixed: Option<f64>,
    pub relative: Option<Relative>,
    /// The share of the supply that the fixed value is, if it was given so.
    vdd_share: Option<f64>,
}

/// A bound such as "Tc - 10 ns": each measurement supplies the reference, and this is added to it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Relative {
    pub offset: f64,
    text: String,
}

impl Bound {
    pub fn at(value: f64) -> Self {
        Self { fixed: Some(value), ..Self::default() }
    }

    /// A bound that can only be shown, since its value is not known.
    pub(super) fn named(name: &str) -> Self {
        Self { relative: Some(Relative { offset: 0.0, text: name.to_owned() }), ..Self::default() }
    }

    pub fn is_open(&self) -> bool {
        *self == Self::default()
    }

    /// Adds the bound `text`, which may be relative to `reference`, or be a share of `vdd`.
    pub fn add(&mut self, text: &str, unit: Unit, reference: Option<&str>, vdd: f64) -> Result<()> {
        let text = text.replace(['−', '–'], "-");
        let is_new = if !symbols(&text).is_empty() {
            self.relative.replace(Relative::parse(&text, unit, reference)?).is_none()
        } else if unit == Unit::Volts {
            self.vdd_share = vdd_share(&text);
            let volts = self
                .vdd_share
                .map_or_else(|| parse_quantity(&text, unit), |share| Ok(share_of(share, vdd)))?;
            self.fixed.replace(volts).is_none()
        } else {
            self.fixed.replace(parse_quantity(&text, unit)?).is_none()
        };
        if is_new {
            Ok(())
        } else {
            Err(Error::new(format_args!("`{text}` is a second bound of its kind"))
                .with_help("A list may hold one fixed bound and one relative bound."))
        }
    }

    /// Works a share of the supply out anew.
    pub(super) fn follow_supply(&mut self, vdd: f64) {
        if let Some(share) = self.vdd_share {
            self.fixed = Some(share_of(share, vdd));
        }
    }

    /// Its voltage, if that holds whatever the supply.
    pub(super) fn absolute(&self) -> Option<f64> {
        self.fixed.filter(|_| self.vdd_share.is_none())
    }

    fn text(&self, unit: Unit) -> String {
        let mut parts = Vec::new();
        if let Some(relative) = &self.relative {
            parts.push(relative.text.clone());
        }
        if let Some(value) = self.fixed {
            parts.push(show(value, unit));
        }
        parts.join(", ")
    }
}

/// The 0.8 of "0.8 VDD".
fn vdd_share(text: &str) -> Option<f64> {
    if text.trim().eq_ignore_ascii_case("vdd") {
        return Some(1.0);
    }
    let (share, word) = split_quantity(text)?;
    let is_of_vdd = word.trim_start_matches(['×', '*', ' ']).eq_ignore_ascii_case("vdd");
    Some(share.to_f64()).filter(|share| is_of_vdd && share.is_finite())
}

/// Rounded, so that 0.8 of 3.3 is the same float as 2.64.
fn share_of(share: f64, vdd: f64) -> f64 {
    (share * vdd * 1e6).round() / 1e6
}

/// One term of a sum.
#[derive(PartialEq)]
struct Term<'a> {
    text: &'a str,
    is_subtracted: bool,
}

impl Term<'_> {
    /// Whether it names an interval, such as Tc, and is no constant.
    fn is_symbol(&self) -> bool {
        self.text.starts_with(['T', 't'])
    }
}

fn terms(sum: &str) -> Vec<Term<'_>> {
    let mut terms = Vec::new();
    let mut is_subtracted = false;
    for piece in sum.split_inclusive(['+', '-']) {
        let text = piece.trim_end_matches(['+', '-']).trim();
        if !text.is_empty() {
            terms.push(Term { text, is_subtracted });
        }
        is_subtracted = piece.ends_with('-');
    }
    terms
}

fn symbols(sum: &str) -> Vec<Term<'_>> {
    terms(sum).into_iter().filter(Term::is_symbol).collect()
}

impl Relative {
    fn parse(text: &str, unit: Unit, reference: Option<&str>) -> Result<Self> {
        let refusal = || Error::new(format_args!("this bound cannot be `{text}`"));
        let Some(reference) = reference else {
            let (kind, example) = unit.described();
            return Err(refusal().with_help(format_args!("Write {kind}, such as \"{example}\".")));
        };
        if symbols(text) != terms(reference) {
            return Err(refusal()
                .with_help(format_args!("It may be a constant, `{reference}`, or the sum of the two.")));
        }
        let mut offset = 0.0;
        for constant in terms(text).iter().filter(|term| !term.is_symbol()) {
            let value = parse_quantity(constant.text, unit)?;
            offset += if constant.is_subtracted { -value } else { value };
        }
        Ok(Self { offset, text: text.replace('-', "−") })
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct RowLimit {
    pub min: Bound,
    pub max: Bound,
}

impl RowLimit {
    pub fn is_open(&self) -> bool {
        self.min.is_open() && self.max.is_open()
    }

    /// "≥ 60 ns", "40–60 %", "10 ns to Tc − 10 ns".
    pub fn text(&self, unit: Unit) -> String {
        let Self { min, max } = self;
        match (min.fixed, max.fixed) {
            _ if max.is_open() => format!("≥ {}", min.text(unit)),
            _ if min.is_open() => format!("≤ {}", max.text(unit)),
            (Some(low), Some(high)) if min.relative.is_none() && max.relative.is_none() => {
                Scale::fitting(high, unit).range(low, high)
            }
            _ if min == max => min.text(unit),
            (Some(low), None) if unit.is_count() => format!("{low} to {}", max.text(unit)),
            _ => format!("{} to {}", min.text(unit), max.text(unit)),
        }
    }
}
