//! The sessions' scans by words against their plain twins, and both against the samples that were stored.

use std::io::{Cursor, Write};

use proptest::prelude::*;

use crate::signal::time::Ticks;
use crate::tests::{any_pass, plain_pass, read, seeded};

/// At 25 MS/s.
const PERIOD_PS: i64 = 40_000;

fn zipped(members: Vec<(String, Vec<u8>)>) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        let stored =
            zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        archive.start_file(name, stored).unwrap();
        archive.write_all(&bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn probes(first: usize, channels: usize) -> String {
    (first..first + channels).map(|number| format!("probe{number}=P{number}\n")).collect()
}

fn sigrok(samples: &[u64], channels: usize, member_bytes: usize) -> Vec<u8> {
    let size = channels.div_ceil(8);
    let metadata =
        format!("capturefile=logic-1\nsamplerate=25 MHz\nunitsize={size}\n{}", probes(1, channels));
    let bytes: Vec<u8> =
        samples.iter().flat_map(|sample| sample.to_le_bytes().into_iter().take(size)).collect();
    let mut members = vec![("metadata".to_owned(), metadata.into())];
    for (number, part) in (1..).zip(bytes.chunks(member_bytes)) {
        members.push((format!("logic-1-{number}"), part.to_vec()));
    }
    zipped(members)
}

fn dsview(samples: &[u64], channels: usize, member_bytes: usize) -> Vec<u8> {
    let header = format!("samplerate = 25 MHz\ntotal samples = {}\n{}", samples.len(), probes(0, channels));
    let mut members = vec![("header".to_owned(), header.into())];
    for channel in 0..channels {
        let byte = |eight: &[u64]| {
            eight.iter().rev().fold(0, |byte, sample| byte << 1 | (sample >> channel & 1) as u8)
        };
        let bytes: Vec<u8> = samples.chunks(8).map(byte).collect();
        for (number, part) in bytes.chunks(member_bytes).enumerate() {
            members.push((format!("L-{channel}/{number}"), part.to_vec()));
        }
    }
    zipped(members)
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn a_session_gives_the_changes_of_its_samples(
        runs in prop::collection::vec((any::<u64>(), prop_oneof![3 => 1..4usize, 1 => 60..200usize]), 1..30),
        channels in 1..=63usize,
        member_bytes in 30..300usize,
        pass in any_pass(),
    ) {
        let samples: Vec<u64> = runs.iter().flat_map(|&(bits, length)| std::iter::repeat_n(bits, length)).collect();
        let kept = |bits: u64| bits & ((1 << channels) - 1);
        let mut expected: Vec<_> = (0..).zip(&samples).map(|(n, &bits)| (Ticks(n * PERIOD_PS), kept(bits))).collect();
        expected.dedup_by_key(|&mut (_, bits)| bits);
        for write in [sigrok, dsview] {
            let file = write(&samples, channels, member_bytes);
            let fast = read(&file, pass).unwrap();
            let changes: Vec<_> = fast.snapshots.iter().map(|snapshot| (snapshot.time, snapshot.levels.high.bits())).collect();
            prop_assert_eq!(&changes, &expected);
            prop_assert_eq!(fast, read(&file, plain_pass()).unwrap());
        }
    }
}
