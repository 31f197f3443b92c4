use proptest::prelude::*;

use crate::tests::{any_pass, plain_pass, read, seeded};

/// A cell that is not as the rest of its column.
fn odd_cell() -> impl Strategy<Value = String> {
    prop_oneof![20 => r#"X|1\.0|"0"| 1 |0"#, 1 => r#"[0-9.,;e"` +-]{0,4}"#]
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn the_fast_scan_agrees_with_the_plain_one(
        (columns, extra) in (1..20usize, 0..5usize),
        (separator, line_end, is_quoted) in (prop::sample::select(vec![",", ", ", ";", "\t"]), prop::sample::select(vec!["\n", "\r\n"]), prop::bool::weighted(0.2)),
        (start, spelling) in (-2_000_000_000..11_000_000_000i64, 0..4usize),
        rows in prop::collection::vec((0..90i64, 0..9u32, any::<u32>(), prop::option::weighted(0.04, (any::<prop::sample::Index>(), odd_cell()))), 1..120),
        cut in 0..5usize,
        pass in any_pass(),
    ) {
        let line = |cells: Vec<String>| {
            let cells = cells.into_iter().map(|cell| if is_quoted { format!("\"{cell}\"") } else { cell });
            cells.collect::<Vec<_>>().join(separator) + line_end
        };
        let extra_name = ["V1 (mV)", "other text", ""].get(extra).map(|&name| name.to_owned());
        let mut text = line(["Time [s]".to_owned()].into_iter().chain((0..columns).map(|column| format!("c{column}"))).chain(extra_name).collect());
        let mut ns = start;
        for (step, power, bits, odd) in rows {
            // A voltage given twice for one time is a case of its own.
            ns += step.max(i64::from(extra == 0)) * 10i64.pow(power.saturating_sub(2));
            let seconds = ns as f64 / 1e9;
            let time = [format!("{seconds:.9}"), format!("{seconds:.15}"), format!("{seconds}"), format!("{seconds:.10e}")][spelling].clone();
            let time = if separator == ";" { time.replace('.', ",") } else { time };
            let last = [format!("{}e-1", bits as i16), "text".to_owned(), String::new()].get(extra).cloned();
            let mut cells: Vec<String> = [time].into_iter().chain((0..columns).map(|bit| (bits >> bit & 1).to_string())).chain(last).collect();
            if let Some((index, cell)) = odd {
                *index.get_mut(&mut cells[1..]) = cell;
            }
            text += &line(cells);
        }
        let bytes = &text.as_bytes()[..text.len() - cut];
        prop_assert_eq!(read(bytes, pass), read(bytes, plain_pass()));
    }
}
