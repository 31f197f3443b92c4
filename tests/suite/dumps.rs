//! An FST file means what the same dump means as VCD, however it is stored. A damaged one is refused.

use std::io::Write;

use panelcheck::{Options, Status};

use crate::support::*;

/// Where the header holds what is added to each time.
const TIME_ZERO: std::ops::Range<usize> = 322..330;

/// With one clock pulse that is too short.
fn wave() -> Wave {
    Stn::TINY.wave().shift("CP", Stn::TINY.rise(3, 2), Stn::TINY.fall(3, 2) - 40.0).clone()
}

/// The wave with its data as a vector, a block for every 50 times, and `markers` that stay low.
fn fst(picoseconds_a_tick: u64, markers: &[&str]) -> Vec<u8> {
    let wave = wave();
    let mut signals: Vec<_> = wave.pins[..4].iter().map(|pin| (pin.0.as_str(), 1)).collect();
    signals.push(("D [7:0]", 8));
    signals.extend(markers.iter().map(|&name| (name, 1)));
    fst_file(signals, |body, ids| {
        let (controls, rest) = ids.split_at(4);
        let (&data, markers) = rest.split_first().unwrap();
        for (row, (time, levels)) in wave.rows().into_iter().enumerate() {
            if row % 50 == 49 {
                body.flush().unwrap();
            }
            body.time_change(time as u64 / picoseconds_a_tick).unwrap();
            for (&signal, &level) in controls.iter().zip(&levels) {
                body.signal_change(signal, &[level as u8]).unwrap();
            }
            body.signal_change(data, levels[4..].iter().rev().collect::<String>().as_bytes()).unwrap();
            for &marker in markers {
                body.signal_change(marker, b"0").unwrap();
            }
        }
    })
}

fn inspect(bytes: &[u8], flags: &[&str]) -> serde_json::Value {
    Desk::new().run_words(&[&["inspect", "-", "--json", "-"], flags].concat(), bytes).exits(0).json()
}

#[test]
fn blocks_join_without_a_seam() {
    let (panel, options) = (panel("tiny-stn"), Options::default());
    let report = check_with(fst(1, &[]), &panel, &options);
    assert_eq!(report.figures(), check(&wave(), "tiny-stn").figures());
    assert_eq!(frames(fst(1, &[]), &panel, &options)[1], Stn::TINY.dots());
}

#[test]
fn time_zero_moves_the_whole_capture() {
    let length = inspect(wave().vcd().as_bytes(), &[])["duration_ns"].clone();
    for zero in [5_000_000i64, -5_000_000] {
        let mut fst = fst(1, &[]);
        fst[TIME_ZERO].copy_from_slice(&zero.to_be_bytes());
        let vcd = format!("$timezero {zero} $end {}", wave().vcd());
        let values_before_any_time = vcd.replace("#0\n", "$dumpvars\n");
        for bytes in [&fst[..], vcd.as_bytes(), values_before_any_time.as_bytes()] {
            let found = inspect(bytes, &[]);
            assert_eq!((&found["start_ns"], &found["duration_ns"]), (&(zero / 1000).into(), &length));
        }
    }
}

#[test]
fn an_ila_capture_numbers_its_samples_in_fst_too() {
    let ila = fst(40_000, &["_TRIGGER", "_WINDOW", "_GAP"]);
    assert_has(&refusal(ila.clone(), "tiny-stn", &Options::default()), &["--sample-rate"]);
    let expected = check_with(wave().vcd(), &panel("tiny-stn"), &sampled_every(40.0));
    for given in [sampled_every(40.0), options(|options| options.time_scale_ns = Some(40.0))] {
        let report = check_with(ila.clone(), &panel("tiny-stn"), &given);
        assert_eq!((report.figures(), report.resolution_ns), (expected.figures(), 40.0));
        assert_eq!(report.ids(Status::Fail), ["tWCLH"]);
        assert_has(&report.notes.join(" "), &["not the pins' delays"]);
    }
}

fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).and_then(|()| packer.finish()).unwrap()
}

fn number(value: usize) -> Vec<u8> {
    (value as u64).to_be_bytes().to_vec()
}

fn section(kind: u8, parts: &[&[u8]]) -> Vec<u8> {
    let content = parts.concat();
    [vec![kind], number(content.len() + 8), content].concat()
}

/// Laid out as GTKWave's writer does it, in nanoseconds. `a` starts low and changes at 10, 20 and 30. `b` shares its
/// track, `still` has none, and the real `v` goes from 0.5 to 3.25. `alias` is the index's entry for `b`.
fn by_hand(block_kind: u8, alias: &[u8], switches: &[u8]) -> Vec<u8> {
    let times = [number(0), number(40)].concat();
    let header =
        section(0, &[&times, &std::f64::consts::E.to_le_bytes(), &[0; 40], &[-9i8 as u8], &[0; 256]]);
    let first_values = [&b"001"[..], &0.5f64.to_le_bytes()].concat();
    let a = [vec![3], zlib(&[0b010, 0b100, 0b110])].concat();
    let v = [&[0, 0b11][..], &3.25f64.to_le_bytes()].concat();
    let index = [&[0b11], alias, &[0b10, (a.len() as u8) << 1 | 1]].concat();
    let steps = zlib(&[10; 3]);
    let lengths = [number(3), number(steps.len()), number(3)].concat();
    let opening = [&times[..], &number(0), &[11, 11, 4], &first_values, &[4, b'Z']].concat();
    let block = section(block_kind, &[&opening, &a, &v, &index, &number(index.len()), &steps, &lengths]);
    let widths = section(3, &[&number(4), &number(4), &[1, 1, 1, 0]]);
    let names = b"\xfc\0\x01PATH\0\0\xfe\0tb\0\0\x10\0a\0\x01\0\x10\0b\0\x01\0\x10\0still\0\x01\0\x03\0v\0\x08\0\x10\0a2\0\x01\x01\xff";
    let names = section(6, &[&number(names.len()), &lz4_flex::compress(names)]);
    [header, block, widths, section(2, &[switches]), names].concat()
}

#[test]
fn shared_tracks_first_values_and_reals() {
    for (block_kind, alias) in [(5, &[0, 1][..]), (8, &[0x7f])] {
        let found = inspect(&by_hand(block_kind, alias, &[0]), &[]);
        let channels = &found["channels"];
        assert_eq!([0, 1, 2, 4].map(|channel| channels[channel]["edges"].as_u64().unwrap()), [3, 3, 0, 3]);
        assert_eq!((&channels[3]["low_v"], &channels[3]["high_v"]), (&0.5.into(), &3.25.into()));
        assert_eq!(found["duration_ns"], 40);
    }
}

#[test]
fn a_dump_that_is_switched_off_has_a_gap() {
    let (off, on) = (Stn::TINY.rise(3, 2) - 20.0, Stn::TINY.fall(3, 2) + 20.0);
    let varint = |ns: f64| {
        [0, 7, 14, 21].map(|shift| ((ns * 1e3) as u64 >> shift) as u8 & 127 | u8::from(shift < 21) << 7)
    };
    let switches = section(2, &[&[2, 0], &varint(off), &[1], &varint(on - off)]);
    let report = check_with([fst(1, &[]), switches].concat(), &panel("tiny-stn"), &Options::default());
    assert_ne!(report.row("tWCLH").status, Status::Fail, "the short pulse lies in the gap");
}

#[test]
fn damage_anywhere_is_an_error_or_a_result_and_a_cut_is_always_an_error() {
    let panel = panel("tiny-stn");
    let options = mapped(&["CP=a", "LOAD=b", "FRM=still"]);
    let whole = by_hand(8, &[0x7f], &[2, 0, 12, 1, 3]);
    check_with(whole.clone(), &panel, &options);
    for place in (9..34).chain(320..whole.len()) {
        assert!(try_check(&whole[..place], &panel, &options).is_err(), "cut at {place}");
        for byte in [0, 0x7f, 0xff] {
            let mut damaged = whole.clone();
            damaged[place] = byte;
            if let Err(error) = try_check(damaged, &panel, &options) {
                assert!(error.remedy().is_some(), "{error}");
            }
        }
    }
}
