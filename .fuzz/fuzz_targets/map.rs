#![no_main]

use panelcheck_fuzz::{CAPTURE, check, options};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut options = options();
    options.map = text.lines().map(str::to_owned).collect();
    let with_vector = CAPTURE.replacen("$upscope", "$var wire 12 bus bus [2:13] $end $upscope", 1);
    check(with_vector.as_bytes(), &options);
});
