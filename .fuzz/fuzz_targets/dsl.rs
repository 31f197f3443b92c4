#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    panelcheck_fuzz::check_session(bytes, &["header", "L-0/0", "L-1/0", "L-1/1", "session"]);
});
