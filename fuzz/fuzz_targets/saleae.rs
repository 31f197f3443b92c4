#![no_main]

use panelcheck_fuzz::{PANELS, options};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (folder, mut options) = (tempfile::tempdir().unwrap(), options());
    for ((number, part), pin) in bytes.chunks(256).enumerate().zip(["CP", "LOAD", "FRM", "D0"]) {
        std::fs::write(folder.path().join(format!("digital_{number}.bin")), [b"<SALEAE>", part].concat())
            .unwrap();
        options.map.push(format!("{pin}=Channel {number}"));
    }
    let _ = panelcheck::check(folder.path(), &PANELS[0], &options);
});
