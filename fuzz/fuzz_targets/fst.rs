#![no_main]

use panelcheck_fuzz::{check, options};

// A blank header, and then sections that are each as long as they say.
libfuzzer_sys::fuzz_target!(|sections: Vec<(u8, Vec<u8>)>| {
    let mut file = vec![0, 0, 0, 0, 0, 0, 0, 1, 73];
    file.resize(330, 0);
    for (kind, content) in sections {
        file.push(kind % 9);
        file.extend((content.len() as u64 + 8).to_be_bytes());
        file.extend(content);
    }
    check(&file, &options());
});
