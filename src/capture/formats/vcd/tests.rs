use proptest::prelude::*;
use vcd::{Command, TimescaleUnit, Value};

use crate::signal::levels::{Instant, Levels};
use crate::signal::pins::{Pin, PinSet};
use crate::signal::time::Ticks;
use crate::tests::{any_pass, plain_pass, read, seeded};

const HEADER: &str = "$timescale 10 fs $end $var wire 1 ! a $end $var wire 1 # b $end $var wire 1 #1 c $end \
    $var wire 12 b v $end $var wire 1 longer_than_7 d $end $var wire 1 !!! e $end $var wire 70 $ other $end $var real 1 r~ other_real $end \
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
        100 => text(r"b[01]{1,12}[ \n]b|b[01x]{1,70} \$|r[0-9.e-]{1,9} r~|b[01] #1"),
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
        let (mut text, mut time) = (HEADER.to_owned(), 0);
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

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_reader_agrees_with_the_vcd_crate(
        widths in prop::collection::vec(1..7u32, 1..6),
        changes in prop::collection::vec((0..3u64, any::<prop::sample::Index>(), prop::collection::vec(0..9usize, 6)), 1..150),
        pass in any_pass(),
    ) {
        let mut bytes = Vec::new();
        let mut writer = vcd::Writer::new(&mut bytes);
        writer.timescale(10, TimescaleUnit::NS).unwrap();
        writer.add_module("top").unwrap();
let ids: Vec<_> = widths.iter().map(|&width| writer.add_wire(width, "wire").unwrap()).collect();
        writer.upscope().unwrap();
writer.enddefinitions().unwrap();
        let mut time = 0;
        for (step, signal, digits) in changes {
            time += step;
            writer.timestamp(time).unwrap();
            let mut values = digits.iter().map(|&digit| [Value::X, Value::Z].get(digit).copied().unwrap_or((digit % 2 == 1).into()));
            match (*signal.get(&ids), *signal.get(&widths) as usize) {
                (id, 1) => writer.change_scalar(id, values.next().unwrap()).unwrap(),
                (id, width) => writer.change_vector(id, values.take(width)).unwrap(),
            }
        }

        let mut parser = vcd::Parser::new(bytes.as_slice());
        parser.parse_header().unwrap();
        let mut expected: Vec<Instant> = Vec::new();
        let mut now = Instant { time: Ticks::ZERO, levels: Levels::new(PinSet::NONE, PinSet::row(0, widths.iter().sum::<u32>() as usize)) };
        for command in parser {
            let (id, values): (_, Vec<Value>) = match command.unwrap() {
                Command::Timestamp(time) => {
                    now.time = Ticks(time as i64 * 10_000);
                    continue;
                }
                Command::ChangeScalar(id, value) => (id, vec![value]),
                Command::ChangeVector(id, values) => (id, values.iter().collect()),
                other => panic!("{other:?} was not written"),
            };
            let first_slot: u32 = widths[..ids.iter().position(|&known| known == id).unwrap()].iter().sum();
            for (slot, value) in (first_slot..).map(|slot| Pin::number(slot as usize).alone()).zip(values.into_iter().rev()) {
                now.levels = now.levels.with(slot, match value {
                    Value::V0 => Levels::at(slot, false),
                    Value::V1 => Levels::at(slot, true),
                    Value::X | Value::Z => Levels::new(PinSet::NONE, slot),
                });
            }
            expected.pop_if(|last| last.time == now.time);
            expected.push(now);
        }
        expected.dedup_by_key(|instant| instant.levels);
        prop_assert_eq!(read(&bytes, pass).unwrap().0, expected);
    }
}
