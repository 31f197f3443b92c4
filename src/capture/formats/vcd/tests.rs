//! The fast scan against the plain one, and both against the `vcd` crate.

use proptest::prelude::*;
use vcd::{Command, IdCode, TimescaleUnit, Value};

use crate::capture::PassSettings;
use crate::signal::levels::{Levels, Snapshot};
use crate::signal::pins::{Pin, PinSet};
use crate::signal::time::Ticks;
use crate::tests::{any_pass, plain_pass, read, seeded};

const HEADER: &str = "$timescale 10 fs $end $var wire 1 ! a $end $var wire 1 # b $end $var wire 1 #1 c $end \
    $var wire 12 b v $end $var wire 40 % wide $end $var wire 1 longer_than_7 d $end $var wire 1 !!! e $end $var wire 70 $ other $end $var real 1 r~ other_real $end \
    $enddefinitions $end\n";

#[derive(Clone, Debug)]
enum Word {
    /// A later time, by this step times this power of ten.
    Time(u64, u32),
    Text(String),
}

fn word() -> impl Strategy<Value = Word> {
    let text = |pattern: &'static str| pattern.prop_map(Word::Text);
    prop_oneof![
        200 => (0..300u64, prop_oneof![8 => Just(0u32), 2 => 0..14u32]).prop_map(|(step, power)| Word::Time(step, power)),
        300 => text("[01](!|#|#1|b|!!!|longer_than_7)"),
        100 => text(r"b[01]{1,12}[ \n]b|b[01x]{1,70} \$|r[0-9.e-]{1,9} r~|b[01] #1|b[01]{28,40} %"),
        30 => text(r"[xzHL] ?(!|#1)|b[01xz]{1,12}  b|B0{13}1 b|\$dumpo(ff|n) \$end|\$comment\n#7 1! b1\n\$end"),
        1 => text(r"#[0-9.]{0,22}|[01b#$\x00-\x20!-~]{1,4}|b1{13} b"),
    ]
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn the_fast_scan_agrees_with_the_plain_one(
        words in prop::collection::vec((word(), 0..40usize), 0..200),
        usual in 0..4usize,
        zeros in 0..7u32,
        cut in 0..4usize,
        pass in any_pass(),
    ) {
        let spaces = ["\n", "\r\n", " ", "\n\t"];
        let mut text = HEADER.to_owned();
        let mut time = 0;
        for (word, space) in words {
            match word {
                Word::Text(word) => text += &word,
                Word::Time(step, power) => {
                    time += step * 10u64.pow(power.max(zeros));
                    text += &format!("#{time}");
                }
            }
            text += spaces.get(space).unwrap_or(&spaces[usual]);
        }
        let bytes = &text.as_bytes()[..text.len() - cut];
        prop_assert_eq!(read(bytes, pass), read(bytes, plain_pass()));
    }
}

/// A time's step, and for each of its changes the signal and the value.
type Moment = (u64, Vec<(usize, char)>);

fn moment() -> impl Strategy<Value = Moment> {
    let value = prop_oneof![100 => Just('0'), 100 => Just('1'), 1 => Just('x')];
    let changes = |count| prop::collection::vec((0..40usize, value.clone()), count);
    (0..3000u64, prop_oneof![changes(0..4), changes(0..25)])
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn runs_of_single_bits_agree_with_the_plain_scan(
        wires in prop::sample::select(vec![3, 12, 30, 40usize]),
        id_ending in "[!-~]{0,2}",
        (space, line_end) in prop::sample::select(vec![("\n", "\n"), ("\r\n", "\r\n"), (" ", "\n"), (" ", "\r\n")]),
        start in prop_oneof![Just(0), 0..1u64 << 58],
        decimals in prop::sample::select(vec!["", "", ".5", ".000"]),
        moments in prop::collection::vec(moment(), 1..80),
        pass in any_pass(),
    ) {
        let id = |signal: usize| format!("{}{id_ending}", char::from(b'!' + (signal % wires) as u8));
        let declare = |signal| format!("$var wire 1 {} {}{signal} $end\n", id(signal), if signal == 2 { "other" } else { "w" });
        let mut text = format!("$timescale 10 fs $end\n{}$enddefinitions $end\n", String::from_iter((0..wires).map(declare)));
        let mut time = start;
        for (step, changes) in moments {
            time += step;
            text += &format!("#{time}{decimals}");
            for (signal, value) in changes {
                text += &format!("{space}{value}{}", id(signal));
            }
            text += line_end;
        }
        let plain = read(text.as_bytes(), plain_pass());
        prop_assert!(plain.is_ok(), "{plain:?}");
        prop_assert_eq!(read(text.as_bytes(), pass), plain);
    }
}

#[test]
fn a_nul_after_a_short_id_is_damage() {
    let text = format!("{HEADER}#0\n1!\0\n{}", "#1\n".repeat(20));
    let error = read(text.as_bytes(), PassSettings::default()).unwrap_err();
    assert!(error.contains("no change of a declared signal"), "{error}");
}

#[test]
fn one_pass_follows_63_pins() {
    let vector = format!("1{}1", "0".repeat(61));
    let text = format!(
        "$timescale 1 ps $end $var wire 63 ! bus $end $enddefinitions $end\n#0\nb0 !\n#5\nb{vector} !\n{}",
        "#9\n".repeat(20)
    );
    let ends = Pin::number(0) | Pin::number(62);
    for pass in [plain_pass(), PassSettings::default()] {
        let snapshots = read(text.as_bytes(), pass).unwrap().snapshots;
        assert_eq!(snapshots[1..], [Snapshot { time: Ticks(5), levels: Levels::at(ends, true) }]);
    }
}

/// A new value of one signal, some steps after the last change.
#[derive(Debug)]
struct Change {
    steps: u64,
    signal: prop::sample::Index,
    values: Vec<Value>,
}

fn change() -> impl Strategy<Value = Change> {
    let value =
        prop_oneof![7 => any::<bool>().prop_map(Value::from), 1 => Just(Value::X), 1 => Just(Value::Z)];
    let parts = (0..3u64, any::<prop::sample::Index>(), prop::collection::vec(value, 6));
    parts.prop_map(|(steps, signal, values)| Change { steps, signal, values })
}

/// A dump by the `vcd` crate, and the id of each signal.
fn written(widths: &[u32], changes: &[Change]) -> (Vec<u8>, Vec<IdCode>) {
    let mut bytes = Vec::new();
    let mut writer = vcd::Writer::new(&mut bytes);
    writer.timescale(10, TimescaleUnit::NS).unwrap();
    writer.add_module("top").unwrap();
    let ids: Vec<IdCode> = widths.iter().map(|&width| writer.add_wire(width, "wire").unwrap()).collect();
    writer.upscope().unwrap();
    writer.enddefinitions().unwrap();
    let mut time = 0;
    for change in changes {
        time += change.steps;
        writer.timestamp(time).unwrap();
        let id = *change.signal.get(&ids);
        match &change.values[..*change.signal.get(widths) as usize] {
            [value] => writer.change_scalar(id, *value).unwrap(),
            values => writer.change_vector(id, values.iter().copied()).unwrap(),
        }
    }
    (bytes, ids)
}

/// What the `vcd` crate reads, with the bits of all signals on pins in a row.
fn parsed(bytes: &[u8], ids: &[IdCode], widths: &[u32]) -> Vec<Snapshot> {
    let pins_before = |signal: usize| widths[..signal].iter().sum::<u32>() as usize;
    let mut parser = vcd::Parser::new(bytes);
    parser.parse_header().unwrap();
    let mut snapshots: Vec<Snapshot> = Vec::new();
    let mut time = Ticks::ZERO;
    let mut levels = Levels::new(PinSet::NONE, PinSet::row(0, pins_before(widths.len())));
    for command in parser {
        let (id, values) = match command.unwrap() {
            Command::Timestamp(steps) => {
                time = Ticks(steps as i64 * 10_000);
                continue;
            }
            Command::ChangeScalar(id, value) => (id, vec![value]),
            Command::ChangeVector(id, values) => (id, values.iter().collect()),
            other => panic!("{other:?} was not written"),
        };
        let signal = ids.iter().position(|&known| known == id).unwrap();
        for (bit, value) in values.into_iter().rev().enumerate() {
            let pin = Pin::number(pins_before(signal) + bit).alone();
            let new = match value {
                Value::V0 | Value::V1 => Levels::at(pin, value == Value::V1),
                Value::X | Value::Z => Levels::new(PinSet::NONE, pin),
            };
            levels = levels.with(pin, new);
        }
        snapshots.pop_if(|last| last.time == time);
        snapshots.push(Snapshot { time, levels });
    }
    snapshots.dedup_by_key(|snapshot| snapshot.levels);
    snapshots
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_reader_agrees_with_the_vcd_crate(
        widths in prop::collection::vec(1..7u32, 1..6),
        changes in prop::collection::vec(change(), 1..150),
        pass in any_pass(),
    ) {
        let (bytes, ids) = written(&widths, &changes);
        prop_assert_eq!(read(&bytes, pass).unwrap().snapshots, parsed(&bytes, &ids, &widths));
    }
}
