//! FST files, by another writer than any of ours.

use std::fs::File;
use std::io::BufWriter;

use fst_writer::{
    FstBodyWriter, FstFileType, FstInfo, FstSignalId, FstSignalType, FstVarDirection, FstVarType, open_fst,
};

/// A file in picoseconds, with signals of these names and widths. `write` gets their ids in that order.
pub fn fst_file<'a>(
    signals: impl IntoIterator<Item = (&'a str, u32)>,
    write: impl FnOnce(&mut FstBodyWriter<BufWriter<File>>, &[FstSignalId]),
) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    let info = FstInfo {
        start_time: 0,
        timescale_exponent: -12,
        version: "test".into(),
        date: String::new(),
        file_type: FstFileType::Verilog,
    };
    let mut header = open_fst(file.path(), &info).unwrap();
    let declare = |(name, width)| {
        header
            .var(name, FstSignalType::bit_vec(width), FstVarType::Wire, FstVarDirection::Implicit, None)
            .unwrap()
    };
    let ids: Vec<FstSignalId> = signals.into_iter().map(declare).collect();
    let mut body = header.finish().unwrap();
    write(&mut body, &ids);
    body.finish().unwrap();
    std::fs::read(file).unwrap()
}
