#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    panelcheck_fuzz::check_session(bytes, &["metadata", "logic-1-1", "analog-1-9-1"]);
});
