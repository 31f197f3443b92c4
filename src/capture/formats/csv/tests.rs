//! The fast scans against the plain one.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::tests::{any_pass, plain_pass, read, seeded};

/// What follows the columns of levels.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Extra {
    Nothing,
    Voltage,
    Text,
    Empty,
}

/// How a table is written.
#[derive(Debug)]
struct Style {
    columns: usize,
    extra: Extra,
    separator: &'static str,
    line_end: &'static str,
    is_quoted: bool,
    spell_time: fn(f64) -> String,
}

#[derive(Debug)]
struct Row {
    step_ns: i64,
    bits: u64,
    /// A cell that is not as the rest of its column.
    odd: Option<(Index, String)>,
}

const SPELLINGS: &[fn(f64) -> String] = &[
    |seconds| format!("{seconds:.9}"),
    |seconds| format!("{seconds:.15}"),
    |seconds| format!("{seconds}"),
    |seconds| format!("{:.15}", seconds + 6e-13),
    |seconds| format!("{seconds:+.12}"),
    |seconds| format!("{seconds:.10e}"),
];

prop_compose! {
    fn style()(
        columns in prop_oneof![1..20usize, 20..=40usize],
        extra in select(vec![Extra::Nothing, Extra::Nothing, Extra::Voltage, Extra::Text, Extra::Empty]),
        separator in select(vec![",", ", ", ";", "\t"]),
        line_end in select(vec!["\n", "\r\n"]),
        is_quoted in prop::bool::weighted(0.2),
        spell_time in select(SPELLINGS),
    ) -> Style {
        Style { columns, extra, separator, line_end, is_quoted, spell_time }
    }
}

fn odd_cell() -> impl Strategy<Value = String> {
    prop_oneof![20 => r#"X|1\.0|"0"| 1 |0"#, 1 => r#"[0-9.,;e"` +-]{0,4}"#]
}

prop_compose! {
    fn row()(
        step in 0..90i64,
        power in 0..9u32,
        bits in any::<u64>(),
        odd in prop::option::weighted(0.04, (any::<Index>(), odd_cell())),
    ) -> Row {
        Row { step_ns: step * 10i64.pow(power.saturating_sub(2)), bits, odd }
    }
}

impl Style {
    fn table(&self, start_ns: i64, rows: &[Row]) -> String {
        let mut text = self.line(self.names());
        let mut ns = start_ns;
        for row in rows {
            // A voltage given twice for one time is a case of its own.
            ns += if self.extra == Extra::Voltage { row.step_ns.max(1) } else { row.step_ns };
            text += &self.line(self.cells(ns, row));
        }
        text
    }

    fn names(&self) -> Vec<String> {
        let mut names = vec!["Time [s]".to_owned()];
        names.extend((0..self.columns).map(|column| format!("c{column}")));
        match self.extra {
            Extra::Nothing => {}
            Extra::Voltage => names.push("V1 (mV)".to_owned()),
            Extra::Text => names.push("other text".to_owned()),
            Extra::Empty => names.push(String::new()),
        }
        names
    }

    fn cells(&self, ns: i64, row: &Row) -> Vec<String> {
        let time = (self.spell_time)(ns as f64 / 1e9);
        let mut cells = vec![if self.separator == ";" { time.replace('.', ",") } else { time }];
        cells.extend((0..self.columns).map(|bit| ((row.bits >> bit) & 1).to_string()));
        match self.extra {
            Extra::Nothing => {}
            Extra::Voltage => cells.push(format!("{}e-1", row.bits as i16)),
            Extra::Text => cells.push("text".to_owned()),
            Extra::Empty => cells.push(String::new()),
        }
        if let Some((place, cell)) = &row.odd {
            *place.get_mut(&mut cells[1..]) = cell.clone();
        }
        cells
    }

    fn line(&self, mut cells: Vec<String>) -> String {
        if self.is_quoted {
            cells = cells.iter().map(|cell| format!("\"{cell}\"")).collect();
        }
        cells.join(self.separator) + self.line_end
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn the_fast_scan_agrees_with_the_plain_one(
        style in style(),
        start_ns in prop_oneof![-2_000_000_000..11_000_000_000i64, -20_000_000..1000i64],
        rows in prop::collection::vec(row(), 1..120),
        cut in 0..5usize,
        pass in any_pass(),
    ) {
        let text = style.table(start_ns, &rows);
        let bytes = &text.as_bytes()[..text.len() - cut];
        prop_assert_eq!(read(bytes, pass), read(bytes, plain_pass()));
    }
}
