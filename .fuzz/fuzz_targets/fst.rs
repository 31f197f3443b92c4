#![no_main]

use panelcheck_fuzz::{check, options};

const HEADER_SECTION: [u8; 9] = [0, 0, 0, 0, 0, 0, 0, 1, 73];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = if bytes.starts_with(&HEADER_SECTION) { bytes.to_vec() } else { of_sections(bytes) };
    check(&file, &options());
});

/// A blank header, and then sections that are each as long as they say. Two bytes give each one's kind and length.
fn of_sections(mut bytes: &[u8]) -> Vec<u8> {
    let mut file = HEADER_SECTION.to_vec();
    file.resize(330, 0);
    while let [kind, length, rest @ ..] = bytes {
        let (content, later) = rest.split_at(rest.len().min(usize::from(*length)));
        file.push(kind % 9);
        file.extend((content.len() as u64 + 8).to_be_bytes());
        file.extend(content);
        bytes = later;
    }
    file
}
