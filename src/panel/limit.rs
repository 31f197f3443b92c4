//! The minimum and maximum of a datasheet row.

use crate::signal::units::{Scale, Unit, parse_quantity, show, split_quantity};
use crate::support::error::{Error, Result};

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
