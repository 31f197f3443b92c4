#![no_main]

use panelcheck_fuzz::{PANELS, options};

const MAGIC: &[u8] = b"<SALEAE>";
const FILES: [&str; 4] = ["digital_0", "digital_1", "analog_2", "digital_3"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    let mut options = options();
    for (number, (part, pin)) in bytes.chunks(256).zip(["CP", "LOAD", "FRM", "D0"]).enumerate() {
        let content = [MAGIC, part.strip_prefix(MAGIC).unwrap_or(part)].concat();
        std::fs::write(folder.path().join(FILES[number]).with_extension("bin"), content).unwrap();
        options.map.push(format!("{pin}=Channel {number}"));
    }
    let _ = panelcheck::check(folder.path(), &PANELS[0], &options);
});
