//! Margins compared with an earlier report. The set-up time is 200 ns in `good.vcd`, and 41 ns in `bad.vcd`.

use crate::support::*;

/// The Change of tDS in each capture of a Markdown report.
fn changes(desk: &Desk, words: &str) -> Vec<String> {
    let out = desk.run(&format!("{words} --baseline old.json --markdown -")).out;
    let lines = out.lines().filter(|line| line.starts_with("| tDS "));
    lines.map(|line| line.split(" | ").nth(5).unwrap().to_owned()).collect()
}

#[test]
fn each_report_for_people_shows_the_change_and_no_status_moves() {
    let desk = Desk::new();
    desk.run("good.vcd --panel tiny.toml --json old.json").exits(0);
    for flags in ["", " --markdown -", " --html -"] {
        let out = desk.run(&format!("bad.vcd --panel tiny.toml --baseline old.json{flags}")).exits(1).out;
        assert_has(&out, &["Change", "-159 ns", "good.vcd in old.json. tDS went from pass to FAIL."]);
    }
    let json = |flags: &str| desk.run(&format!("bad.vcd --panel tiny.toml --json -{flags}")).out;
    assert_eq!(json(""), json(" --baseline old.json"));
    assert_has(&desk.run("good.vcd --panel kcg047 --baseline old.json").out, &["other limits: tiny-stn"]);
}

#[test]
fn captures_are_matched_by_path_and_else_by_position() {
    let desk = Desk::new();
    desk.write("new.vcd", desk.read("good.vcd"));
    desk.run("good.vcd bad.vcd --panel tiny.toml --json old.json").exits(1);
    assert_eq!(changes(&desk, "bad.vcd good.vcd --panel tiny.toml"), ["0 ns", "0 ns"]);
    assert_eq!(changes(&desk, "good.vcd new.vcd --panel tiny.toml"), ["0 ns", "+159 ns"]);
    for captures in ["bad.vcd new.vcd", "missing.vcd new.vcd", "good.vcd bad.vcd new.vcd"] {
        let out = desk.run(&format!("{captures} --panel tiny.toml --baseline old.json")).out;
        assert_eq!(out.matches("old.json has no capture to compare").count(), 1, "{out}");
    }
}

#[test]
fn a_report_of_the_first_release_is_read_however_it_was_saved() {
    let desk = Desk::new();
    for name in ["stn.toml", "board.toml", "capture.vcd"] {
        desk.write(name, std::fs::read(source("tests/fixtures/v1").join(name)).unwrap());
    }
    let text = std::fs::read_to_string(source("tests/fixtures/v1/report.json")).unwrap();
    let marked = format!("\u{feff}{text}");
    let utf16: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.into_bytes(), marked.into_bytes(), utf16] {
        desk.write("old.json", bytes);
        assert_eq!(changes(&desk, "capture.vcd --config board.toml"), ["0 ns"]);
    }
}

#[test]
fn only_the_next_json_report_may_replace_the_baseline() {
    let desk = Desk::new();
    desk.run("good.vcd --panel tiny.toml --json old.json").exits(0);
    let earlier = desk.read("old.json");
    desk.run("bad.vcd --panel tiny.toml --baseline old.json --html old.json").refused(&["is an input"]);
    desk.run("missing.vcd --panel tiny.toml --baseline old.json --json old.json").exits(2);
    assert_eq!(desk.read("old.json"), earlier);

    desk.write("ci/board.toml", "baseline = \"../old.json\"\njson = \"../old.json\"");
    assert_has(&desk.run("bad.vcd --panel tiny.toml --config ci/board.toml").exits(1).out, &["-159 ns"]);
    assert_has(&desk.read("old.json"), &["bad.vcd"]);
}

#[test]
fn a_baseline_has_32_mib() {
    let desk = Desk::new();
    let report = desk.run("good.vcd --panel tiny.toml --json -").out;
    let padded = " ".repeat((32 << 20) - report.len()) + &report;
    desk.write("old.json", &padded);
    assert_eq!(changes(&desk, "good.vcd --panel tiny.toml"), ["0 ns"]);
    desk.write("old.json", padded + " ");
    desk.run("good.vcd --panel tiny.toml --baseline old.json").refused(&["old.json", "limit of 32 MiB"]);
}

#[test]
fn a_file_that_is_no_report_is_refused() {
    let desk = Desk::new();
    desk.run("inspect good.vcd --json inspection.json").exits(0);
    desk.write("empty.json", "").write("later.json", r#"{"format_version": 2, "captures": []}"#);
    let cases = [
        ("none.json", "no such file"),
        ("empty.json", "not a JSON report"),
        ("good.vcd", "not a JSON report"),
        ("inspection.json", "not a JSON report"),
        ("later.json", "format version 2"),
    ];
    for (name, words) in cases {
        desk.run(&format!("good.vcd --panel tiny.toml --baseline {name}")).refused(&[name, words]);
    }
}
