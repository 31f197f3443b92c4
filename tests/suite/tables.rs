//! A verdict for each table, from one capture or from several instruments together.

use panelcheck::{Status, Verdict};
use serde_json::{Value, json};

use crate::support::*;

/// With `tables.toml`, whose table 7 has tDS, tDH and trCP, table 5 fFRM and lines_per_frame, and table 12 the
/// power sequence; and with `fast.csv` and `slow.csv`, whose edges take 12 and 30 ns against a limit of 20.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("tables.toml", tabled_spec());
    desk.write("fast.csv", scope(20.0)).write("slow.csv", scope(50.0));
    desk
}

fn tabled_spec() -> String {
    let rise = r#"check = [ { id = "trCP", table = "7", measure = "clock_rise", max = "20 ns" },"#;
    let mut text = TINY_STN.replace("check = [", rise);
    for (id, table) in [("tDS", 7), ("tDH", 7), ("fFRM", 5), ("lines_per_frame", 5), ("power_sequence", 12)] {
        text = text.replace(&format!("id = \"{id}\","), &format!("id = \"{id}\", table = \"{table}\","));
    }
    text
}

fn scope(ramp_ns: f64) -> String {
    let wave = Stn::TINY.wave().only("CP LOAD D0");
    let mut text = "Time (s),CP,LOAD,D0\n".to_owned();
    for ns in 0..7000 {
        text += &format!("{ns}e-9");
        for pin in 0..3 {
            let share = wave.swing(pin, f64::from(ns), |since| (since / ramp_ns).min(1.0));
            text += &format!(",{:.3}", 3.3 * share);
        }
        text.push('\n');
    }
    text
}

fn report(desk: &Desk, words: &str, status: i32) -> Value {
    desk.run(&format!("{words} --panel tables.toml --json -")).exits(status).json()
}

fn verdicts(holder: &Value) -> Vec<&str> {
    holder["tables"].as_array().unwrap().iter().map(|table| table["verdict"].as_str().unwrap()).collect()
}

fn row<'a>(holder: &'a Value, id: &str) -> &'a Value {
    holder["checks"].as_array().unwrap().iter().find(|check| check["id"] == id).unwrap()
}

#[test]
fn each_table_is_judged_on_its_own_rows() {
    let desk = desk();
    let cases = [
        ("good.vcd", 0, ["pass", "pass", "not_measured"]),
        ("bad.vcd", 1, ["fail", "pass", "not_measured"]),
        ("fast.csv", 3, ["pass", "inconclusive", "not_measured"]),
        ("bad.vcd --skip 7", 0, ["not_measured", "pass", "not_measured"]),
        ("bad.vcd --only 5,tDH", 0, ["pass", "pass", "not_measured"]),
        ("good.vcd --only 12", 3, ["not_measured", "not_measured", "not_measured"]),
        ("good.vcd --require-all", 3, ["inconclusive", "pass", "not_measured"]),
        ("good.vcd --require-all --skip trCP,12", 0, ["pass", "pass", "not_measured"]),
    ];
    for (words, status, expected) in cases {
        assert_eq!(verdicts(&report(&desk, words, status)["captures"][0]), expected, "{words}");
    }
    assert_eq!(
        report(&desk, "good.vcd --skip tDH", 0)["captures"][0]["tables"][0],
        json!({"id": "7", "verdict": "pass", "not_measured": 1, "skipped": 1})
    );
}

#[test]
fn rows_stand_under_their_tables_and_the_others_last() {
    let desk = desk();
    for flags in ["", " --markdown -", " --html -"] {
        let out = desk.run(&format!("good.vcd --panel tables.toml --skip 5{flags}")).out;
        let mut rest = out.split_once("Symbol").unwrap().1;
        for word in ["data hold", "Table 5", "skipped", "fFRM", "Table 12", "Other checks", "tCCL"] {
            rest = rest.split_once(word).unwrap_or_else(|| panic!("{word} is out of place in {out}")).1;
        }
        assert!(!desk.run(&format!("good.vcd --panel tiny.toml{flags}")).out.contains("Other checks"));
    }
    assert_eq!(desk.run("good.vcd --panel tables.toml --html -").out.matches(">data hold<").count(), 1);
}

#[test]
fn a_check_wins_a_clash_with_a_table_and_a_mistake_lists_both() {
    let desk = desk();
    desk.run("good.vcd --panel tables.toml --only 8").refused(&[
        "or table `8`",
        "tDS",
        "tables are 7, 5 and 12",
    ]);
    desk.write("tables.toml", tabled_spec().replace("table = \"7\"", "table = \"tDH\""));
    assert_eq!(row(&report(&desk, "bad.vcd --only tDH", 0)["captures"][0], "tDS")["status"], "skipped");
}

#[test]
fn choosing_a_table_keeps_the_waivers_of_its_rows() {
    let desk = desk();
    desk.write("row.toml", "only = [7]\n[skip]\ntDS = \"agreed\"")
        .write("table.toml", "[skip]\n7 = \"later\"");
    let cases = [
        ("row.toml", 0),
        ("row.toml --only 7", 0),
        ("row.toml --only 7,tDS", 1),
        ("table.toml", 0),
        ("table.toml --only 7", 1),
        ("table.toml --only tDS", 1),
    ];
    for (words, status) in cases {
        report(&desk, &format!("bad.vcd --config {words}"), status);
    }
}

#[test]
fn a_combined_row_fails_if_any_capture_fails_it_and_else_passes_if_any_does() {
    let desk = desk();
    let cases = [
        ("good.vcd fast.csv", 0, "trCP", "pass", json!("fast.csv")),
        ("fast.csv good.vcd", 0, "fFRM", "pass", json!("good.vcd")),
        ("good.vcd fast.csv", 0, "power_sequence", "not_measured", Value::Null),
        ("good.vcd fast.csv slow.csv", 1, "trCP", "fail", json!("slow.csv")),
        ("fast.csv bad.vcd", 1, "tDS", "fail", json!("bad.vcd")),
        // The scope's ramps take 12 ns off the set-up time.
        ("good.vcd fast.csv", 0, "tDS", "pass", json!("fast.csv")),
        ("fast.csv fast.csv", 3, "fFRM", "inconclusive", json!("fast.csv")),
        ("good.vcd fast.csv --require-all", 3, "trCP", "pass", json!("fast.csv")),
        ("good.vcd fast.csv --require-all --skip 12", 0, "power_sequence", "skipped", Value::Null),
    ];
    for (words, exit, id, status, capture) in cases {
        let report = report(&desk, &format!("{words} --combine"), exit);
        assert_eq!(row(&report["combined"], id), &json!({"id": id, "status": status, "capture": capture}));
    }
}

#[test]
fn a_pass_elsewhere_hides_no_warning() {
    let desk = desk();
    desk.write("blank.vcd", Stn { blank_lines: 1, ..Stn::TINY }.wave().vcd());
    for (flag, exit, status) in [("", 0, "warn"), (" --strict", 1, "fail")] {
        let report = report(&desk, &format!("good.vcd blank.vcd --combine{flag}"), exit);
        assert_eq!(row(&report["combined"], "lines_per_frame")["status"], status);
    }
}

#[test]
fn nothing_is_combined_while_a_capture_is_unread() {
    let report = report(&desk(), "good.vcd fast.csv missing.vcd --combine", 2);
    assert!(report["verdict"].is_null() && report.get("combined").is_none(), "{report}");
}

#[test]
fn a_combined_row_has_the_limit_of_the_supply_that_its_capture_probed() {
    let desk = Desk::new();
    for (name, supply) in [("low.csv", "3.3"), ("high.csv", "4.5")] {
        let text =
            scope(20.0).replace('\n', &format!(",{supply}\n")).replacen(&format!("D0,{supply}"), "D0,VDD", 1);
        desk.write(name, text);
    }
    let out = desk.run("low.csv high.csv --panel kcg047 --only VIH --combine --markdown -").exits(1).out;
    let line = out.lines().find(|line| line.starts_with("| VIH")).unwrap();
    assert_has(line, &["3.6", "high.csv", "FAIL"]);
}

#[test]
fn junit_stops_a_build_just_when_the_exit_status_does() {
    let desk = desk();
    let cases = [
        ("good.vcd fast.csv", 3),
        ("good.vcd fast.csv --combine", 0),
        ("good.vcd slow.csv --combine", 1),
        ("good.vcd fast.csv --combine --require-all", 3),
        ("good.vcd fast.csv --combine --require-all --skip 12", 0),
        ("good.vcd fast.csv --combine --only 12", 3),
        ("good.vcd fast.csv missing.vcd --combine", 2),
        ("good.vcd --require-all", 3),
        ("good.vcd --require-all --allow-inconclusive", 0),
    ];
    for (words, status) in cases {
        let xml = desk.run(&format!("{words} --panel tables.toml --junit -")).exits(status).out;
        assert_eq!(xml.contains("<failure ") || xml.contains("<error "), status != 0, "{words}");
    }
}

#[test]
fn every_report_names_the_capture_that_settled_a_row() {
    let desk = desk();
    let cases = [
        ("", "trCP in slow.csv"),
        (" --markdown -", "| good.vcd | ✓ pass |"),
        (" --html -", "2 from good.vcd"),
        (" --junit -", "From slow.csv."),
    ];
    for (flags, words) in cases {
        assert_has(
            &desk.run(&format!("good.vcd slow.csv --panel tables.toml --combine{flags}")).out,
            &[words],
        );
    }
}

#[test]
fn captures_of_one_name_are_told_apart_by_their_folders() {
    let desk = desk();
    desk.write("hot/bus.vcd", desk.read("bad.vcd")).write("cold/bus.vcd", desk.read("good.vcd"));
    let out = desk.run("cold/bus.vcd hot/bus.vcd ./fast.csv --panel tables.toml --combine --markdown -").out;
    assert_has(&out, &["| hot/bus.vcd | **✕ FAIL** |", "| fast.csv | ✓ pass |"]);
}

#[test]
fn a_pass_that_rests_on_the_shorter_capture_is_noted() {
    let desk = desk();
    desk.write("coarse.csv", Stn::TINY.wave().sampled(200.0, 0.25).csv());
    let out =
        desk.run("coarse.csv fast.csv --panel tables.toml --only tDS --combine --markdown -").exits(0).out;
    assert_has(&out, &["coarse.csv measured tDS more often"]);
}

#[test]
fn a_pass_over_a_reading_beyond_the_limit_is_noted() {
    let desk = desk();
    // A set-up time of 55 ns reads 50 ns at one of these phases, where 60 ns is the limit.
    for (phase, file) in [(0.1, "a.csv"), (0.6, "b.csv")] {
        desk.write(file, Stn { setup: 55.0, ..Stn::TINY }.wave().sampled(25.0, phase).csv());
    }
    let out =
        desk.run("a.csv b.csv fast.csv --panel tables.toml --only tDS --combine --markdown -").exits(0).out;
    assert_has(&out, &["reads tDS beyond the limit"]);
}

#[test]
fn combining_is_suggested_only_where_it_would_help() {
    let desk = desk();
    let cases = [
        ("good.vcd fast.csv", true),
        ("good.vcd fast.csv --combine", false),
        ("good.vcd bad.vcd", false),
        ("fast.csv fast.csv", false),
    ];
    for (words, is_suggested) in cases {
        let out = desk.run(&format!("{words} --panel tables.toml")).out;
        assert_eq!(out.contains("--combine"), is_suggested, "{out}");
    }
}

#[test]
fn sign_off_needs_a_waiver_for_rows_that_the_bus_does_without() {
    let capture = Tft { enable: Enable::Low, ..Tft::QVGA }.wave().vcd();
    let mut options = options(|options| options.only = vec!["8-1".to_owned()]);
    options.require_all = true;
    let report = check_with(capture.clone(), &panel("tcg057"), &options);
    assert_eq!(report.table("8-1").unwrap().verdict, Status::Inconclusive);
    assert_has(&report.to_string(), &["nothing marks the picture", "--require-all still needs TVs and TVd"]);

    options.skip = report.ids(Status::NotMeasured).into_iter().map(str::to_owned).collect();
    assert_eq!(check_with(capture, &panel("tcg057"), &options).verdict, Verdict::Pass);
}

#[test]
fn the_sign_off_in_the_docs_prints_what_they_show() {
    let desk = Desk::new();
    for path in ["testdata/analyzer.sr", "testdata/scope.csv", "testdata/sign-off.toml"] {
        desk.write(path, std::fs::read(source(path)).unwrap());
    }
    let page = std::fs::read_to_string(source("docs/ci.md")).unwrap();
    let section = page.split_once("## Sign-off").unwrap().1;
    let block =
        |kind: &str| section.split_once(&format!("```{kind}\n")).unwrap().1.split_once("```").unwrap().0;
    assert_eq!(block("toml"), desk.read("testdata/sign-off.toml"));
    let printed = desk.run(block("sh").trim().strip_prefix("panelcheck ").unwrap()).exits(0).out;
    let shown: Vec<&str> = block("text").lines().filter(|&line| line != "…").collect();
    assert_has(&printed, &shown);
}
