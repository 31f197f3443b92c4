#![no_main]

use std::io::{Cursor, Write};

use panelcheck_fuzz::{check, options};

// Mutated archives seldom keep their checksums, so the bytes are also packed as settings, a NUL and samples.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"PK") {
        return check(bytes, &options());
    }
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, part) in ["metadata", "logic-1-1"].into_iter().zip(bytes.splitn(2, |&byte| byte == 0)) {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(part).unwrap();
    }
    check(&archive.finish().unwrap().into_inner(), &options());
});
