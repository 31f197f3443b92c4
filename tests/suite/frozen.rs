//! Files of each released format version. They are never edited: later releases must go on agreeing with them.

use serde_json::Value;

use crate::support::*;

/// Every field of `old` must still be in `new`, with the same value. Sentences may be reworded.
fn assert_kept(old: &Value, new: &Value, path: &str) {
    match (old, new) {
        (Value::Object(fields), _) => fields.iter().for_each(|(key, old)| {
            assert_kept(
                old,
                new.get(key).unwrap_or_else(|| panic!("{path}.{key} is gone")),
                &format!("{path}.{key}"),
            )
        }),
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            old.iter().zip(new).for_each(|(old, new)| assert_kept(old, new, path))
        }
        (Value::String(_), Value::String(_))
            if ["advice", "reason", "notes", "text"].iter().any(|key| path.ends_with(key)) => {}
        _ => assert_eq!(old, new, "{path}"),
    }
}

#[test]
fn version_1_of_the_spec_the_config_and_the_report() {
    let desk = Desk::new();
    for name in ["stn.toml", "tft.toml", "board.toml", "capture.vcd"] {
        desk.write(name, std::fs::read(source("tests/fixtures/v1").join(name)).unwrap());
    }
    desk.run("capture.vcd --config board.toml").exits(1);
    let frozen = std::fs::read_to_string(source("tests/fixtures/v1/report.json")).unwrap();
    assert_kept(
        &serde_json::from_str(&frozen).unwrap(),
        &serde_json::from_str(&desk.read("report.json")).unwrap(),
        "",
    );
    assert_has(&desk.run("panels tft.toml").exits(0).out, &["320×240 TFT, RGB666", "Tc to TH − THp"]);
}
