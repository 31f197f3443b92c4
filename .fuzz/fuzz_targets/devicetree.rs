#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| panelcheck_fuzz::read_mode("/dts-v1/;\n", text));
