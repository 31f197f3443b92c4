//! Input past a stated limit is refused, however small the file that it unpacks from.

use panelcheck::Options;

use crate::formats::{wave, zipped, zstd};
use crate::support::*;

/// Packed text with so many MiB of a filler after its start.
fn endless(start: &str, filler: &str, mebibytes: usize) -> Vec<u8> {
    let frame = zstd(filler.repeat((1 << 20) / filler.len()).as_bytes());
    [zstd(start.as_bytes()), frame.repeat(mebibytes)].concat()
}

fn with_declarations(declarations: &str) -> String {
    wave().vcd().replacen("$upscope", &format!("{declarations} $upscope"), 1)
}

fn session(probes: &str, samples: Vec<u8>) -> Vec<u8> {
    let metadata = format!("capturefile=logic-1\nsamplerate=1 MHz\nunitsize=1\n{probes}");
    zipped(&[
        ("metadata".into(), metadata.into()),
        ("logic-1-1".into(), samples),
        ("logic-1-2".into(), vec![0]),
    ])
}

#[test]
fn text_without_a_time_ends_at_64_mib() {
    let start = format!("{}$comment ", wave().vcd());
    let filler = format!("{}\n", "a".repeat(1023));
    assert_refused(endless(&start, &filler, 100_000), &["since the last time is over the limit of 64 MiB"]);
}

#[test]
fn a_name_has_4096_bytes_in_every_format() {
    let name = "n".repeat(4097);
    assert_refused(with_declarations(&format!("$var wire 1 ! {name} $end")), &["name", "limit of 4096"]);
    assert_refused(wave().csv().replacen("DISP", &name, 1), &["name", "limit of 4096"]);
    assert_refused(session(&format!("probe1={name}"), vec![0]), &["name", "limit of 4096"]);
}

#[test]
fn a_names_scopes_count_towards_its_length() {
    let nested = |bytes: usize| {
        let scope = "s".repeat(2000);
        let name = "n".repeat(bytes - "bench..".len() - scope.len());
        with_declarations(&format!("$scope module {scope} $end $var wire 1 ! {name} $end $upscope $end"))
    };
    assert!(try_check(nested(4096), &panel("tiny-stn"), &Options::default()).is_ok());
    assert_refused(nested(4097), &["with its scopes", "limit of 4096"]);
}

#[test]
fn all_names_have_32_mib() {
    let declaration = format!("$var wire 1 ! {} $end\n", "n".repeat(4000));
    assert_refused(endless("$timescale 1ns $end\n", &declaration, 1000), &["all names", "32 MiB"]);
}

#[test]
fn long_ids_are_told_apart_and_have_32_mib() {
    let with_ids = |count: usize| {
        let declare = |number| format!("$var wire 1 {number:08192} spare $end\n");
        with_declarations(&(0..count).map(declare).collect::<String>())
    };
    let changed = with_ids(4096) + &format!("1{:08192}\n", 4095);
    assert!(try_check(changed, &panel("tiny-stn"), &Options::default()).is_ok());
    assert_refused(with_ids(2) + &format!("1{:08192}\n", 2), &["no change of a declared signal"]);
    assert_refused(with_ids(4097), &["all ids", "32 MiB"]);
}

#[test]
fn a_dump_has_a_million_scopes_and_may_open_them_again() {
    let scopes: String =
        (1..1_000_000).map(|number| format!("$scope m {number} $end $upscope $end\n")).collect();
    let and_then = |name| with_declarations(&format!("{scopes}$scope m {name} $end $upscope $end"));
    assert!(try_check(and_then("7"), &panel("tiny-stn"), &Options::default()).is_ok());
    assert_refused(and_then("another"), &["number of scopes", "limit of 1000000"]);
}

#[test]
fn a_scope_has_100_000_signals_named_like_pins_and_any_number_of_aliases() {
    let flattened = |count: usize, id: fn(usize) -> usize| {
        let clocks: String =
            (0..count).map(|unit| format!("$var wire 1 {} u{unit}.clk $end\n", id(unit))).collect();
        with_declarations(&format!("$scope module netlist $end {clocks} $upscope $end"))
    };
    for text in [flattened(100_000, |unit| unit), flattened(100_001, |_| 0)] {
        let report = check_with(text, &panel("tiny-stn"), &Options::default());
        assert!(report.channels.contains(&("CP".into(), "bench.CP".into())));
    }
    let too_many = flattened(100_001, |unit| unit);
    assert_refused(too_many.clone(), &["named like pins", "limit of 100000", "--map"]);
    assert!(try_check(too_many, &panel("tiny-stn"), &mapped(&["CP=CP"])).is_ok());
}

#[test]
fn a_table_may_have_200_lines_above_its_names() {
    let titled = |lines| "title\n".repeat(lines) + &wave().csv();
    assert!(try_check(titled(200), &panel("tiny-stn"), &Options::default()).is_ok());
    assert_refused(titled(210), &["within 200 lines"]);
}

#[test]
fn members_that_share_their_bytes_are_refused() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut file = session("probe1=CP", (0..5000).map(|_| random.u8(..)).collect());
    // An entry in the list of members has its checksum and sizes 30 bytes before its name, and its place 4.
    let [first, second] = ["logic-1-1", "logic-1-2"]
        .map(|name| file.windows(9).rposition(|bytes| bytes == name.as_bytes()).unwrap());
    file.copy_within(first - 30..first - 18, second - 30);
    file.copy_within(first - 4..first, second - 4);
    assert_refused(file, &["overlap"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_limit_on_the_address_space_changes_no_argument_input_or_result() {
    let desk = Desk::new();
    let script = r#"ulimit -v 262144 && exec "$0" - --panel tiny.toml --jobs 8 --json "a b.json" < bad.vcd"#;
    let mut shell = std::process::Command::new("sh");
    shell.current_dir(desk.path("")).args(["-c", script, env!("CARGO_BIN_EXE_panelcheck")]);
    assert_eq!(shell.output().unwrap().status.code(), Some(1));
    assert_has(&desk.read("a b.json"), &[r#""verdict": "fail""#, r#""value": 41,"#]);
}

#[test]
fn a_zstd_window_has_128_mib() {
    // A frame's header, whose last byte asks for a window of 256 MiB.
    assert_refused(*b"\x28\xb5\x2f\xfd\x00\x90", &["limit of 128 MiB"]);
}
