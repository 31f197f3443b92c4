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

/// A desk with a copy of each file in this folder of the fixtures.
fn desk_with(folder: &str) -> Desk {
    let desk = Desk::new();
    for entry in source("tests/fixtures").join(folder).read_dir().unwrap().map(Result::unwrap) {
        desk.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    desk
}

/// Runs a command that writes over a frozen JSON file, and holds the new one to the old.
#[track_caller]
fn assert_rewritten(desk: &Desk, command: &str, status: i32, file: &str) {
    let read = || serde_json::from_str(&desk.read(file)).unwrap();
    let frozen = read();
    desk.write(file, format!("{frozen}"));
    desk.run(command).exits(status);
    assert!(desk.read(file).lines().count() > 1, "{file} was not written");
    assert_kept(&frozen, &read(), "");
}

#[test]
fn version_1_of_the_spec_the_config_and_the_report() {
    let desk = desk_with("v1");
    assert_rewritten(&desk, "capture.vcd --config board.toml", 1, "report.json");
    assert_has(&desk.run("panels tft.toml").exits(0).out, &["320×240 TFT, RGB666", "Tc to TH − THp"]);
}

#[test]
fn the_keys_and_fields_that_release_0_2_added() {
    let desk = desk_with("v1-0.2");
    assert_rewritten(&desk, "good.vcd inverted.vcd --config board.toml", 1, "report.json");
    assert_rewritten(&desk, "describe good.vcd --json description.json", 0, "description.json");
    desk.run("mcu.vcd --config mcu-board.toml").exits(0);
    assert_has(&desk.run("panels endian.toml").exits(0).out, &["16×24", "≥ 66 ns"]);
    assert_has(&desk.read("commands.txt"), &["sleep out"]);
    assert_has(&desk.run("panels stn.toml").exits(0).out, &["16×4", "8 clocks", "≥ 100 ns"]);
}
