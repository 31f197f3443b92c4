//! A cause comes first in every report, and takes the place of its rows' advice.

use crate::support::*;

const CAUSE: &str = "HSYNC and VSYNC are swapped";

fn report(flags: &str) -> String {
    let desk = Desk::new();
    desk.write("tft.toml", TINY_TFT).write("crossed.vcd", Tft::TINY.wave().crossed("HSYNC", "VSYNC").vcd());
    desk.run(&format!("crossed.vcd --panel tft.toml{flags}")).exits(1).out
}

#[test]
fn a_cause_is_told_once_and_before_the_rows() {
    for flags in ["", " --markdown -"] {
        let text = report(flags);
        assert_eq!(text.matches(CAUSE).count(), 1, "{text}");
        assert!(text.find(CAUSE) < text.find("Limit"), "{text}");
        assert!(!text.contains("engthen"), "{text}");
    }
    let page = report(" --html -");
    assert!(page.find(CAUSE).unwrap() < page.find("Limit").unwrap());
}

#[test]
fn programs_get_the_cause_with_each_failure() {
    assert_has(&report(" --junit -"), &[&format!("Cause: {CAUSE}")]);
    let json: serde_json::Value = serde_json::from_str(&report(" --json -")).unwrap();
    let checks = json["captures"][0]["checks"].as_array().unwrap();
    let failures: Vec<_> = checks.iter().filter(|check| check["status"] == "fail").collect();
    assert!(!failures.is_empty());
    for failure in failures {
        assert_has(failure["advice"].as_str().unwrap(), &[CAUSE]);
    }
}
