#![no_main]

use panelcheck_fuzz::{check, options};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(bytes, &options()));
