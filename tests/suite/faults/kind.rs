//! What the test must know of a kind of bus, and the datasheet that it makes of that.

use fastrand::Rng;
use panelcheck::Panel;

use super::sheet::{Row, Sheet};
use super::trace::Trace;
use crate::support::{Wave, spec};

pub struct Kind {
    pub name: &'static str,
    /// The spec's keys and its pins, without supply, thresholds, display or rows.
    pub keys: &'static str,
    pub pins: &'static str,
    pub rows: &'static [&'static [Row]],
    /// The clock, then the other control lines but DISP. All other pins are data.
    pub controls: &'static [&'static str],
    /// Whether the panel has no memory, and so has DISP and a bus that may not stop.
    pub is_refreshed: bool,
    pub legal: fn(&mut Rng) -> Legal,
    pub oracle: fn(&Trace, &mut Sheet),
    pub ties: &'static [Tie],
}

/// A bus that meets every row. Its edges are on whole nanoseconds.
pub struct Legal {
    pub wave: Wave,
    pub cycle: f64,
    pub line: f64,
}

/// Two rows of which one is certainly broken where two edges fall in one sample.
pub struct Tie {
    pub blamed: &'static str,
    pub other: &'static str,
}

impl Kind {
    pub fn clock(&self) -> &'static str {
        self.controls[0]
    }

    pub fn all_rows(&self) -> Vec<Row> {
        self.rows.concat()
    }

    pub fn panel(&self, further_rows: &[Row]) -> Panel {
        let display = if self.is_refreshed { "display = { name = 'DISP' }" } else { "" };
        let mut text = format!(
            "format_version = 1\nid = 'tiny'\nvdd = '3.3 V'\nvil = '0.2 VDD'\nvih = '0.8 VDD'\n{}\n\
             [pins]\n{display}\n{}\n",
            self.keys, self.pins
        );
        for row in self.all_rows().iter().chain(further_rows) {
            text += &row.toml();
        }
        spec(&text)
    }
}
