//! What panelcheck is timed against. Each only reads the file.

use std::fs::File;
use std::hint::black_box;
use std::io::{self, BufReader, Read};
use std::path::Path;

pub fn run(name: &str, path: &Path) -> io::Result<()> {
    let file = File::open(path)?;
    match name {
        "wellen" => wellen(path),
        "vcd" => {
            let mut parser = vcd::Parser::new(BufReader::new(file));
            parser.parse_header()?;
            parser.try_for_each(|command| command.map(|command| drop(black_box(command))))
        }
        "csv" => {
            let separator = if path.ends_with("semicolons.csv") { b';' } else { b',' };
            let mut reader = csv::ReaderBuilder::new().delimiter(separator).from_reader(file);
            let mut record = csv::ByteRecord::new();
            while reader.read_byte_record(&mut record)? {
                black_box(&record);
            }
            Ok(())
        }
        "gunzip" => drain(flate2::bufread::MultiGzDecoder::new(BufReader::with_capacity(1 << 16, file))),
        "unzip" => {
            let mut archive = zip::ZipArchive::new(BufReader::with_capacity(1 << 16, file))?;
            (0..archive.len()).try_for_each(|index| drain(archive.by_index(index)?))
        }
        _ => Err(io::Error::other(format!("there is no rival `{name}`"))),
    }
}

/// Loads the signals of the scope `lcd`, on all cores.
fn wellen(path: &Path) -> io::Result<()> {
    let options = wellen::LoadOptions { multi_thread: true, ..Default::default() };
    let mut waveform = wellen::simple::read_with_options(path, &options).map_err(io::Error::other)?;
    let hierarchy = waveform.hierarchy();
    let bus = hierarchy.lookup_scope(&["lcd"]).ok_or_else(|| io::Error::other("there is no scope `lcd`"))?;
    let signals: Vec<_> = hierarchy[bus].vars(hierarchy).map(|var| hierarchy[var].signal_ref()).collect();
    waveform.load_signals_multi_threaded(&signals);
    // Freeing it is no part of loading.
    std::mem::forget(black_box(waveform));
    Ok(())
}

fn drain(mut reader: impl Read) -> io::Result<()> {
    let mut buffer = vec![0; 1 << 18];
    loop {
        match reader.read(&mut buffer)? {
            0 => return Ok(()),
            read => black_box(&buffer[..read]),
        };
    }
}
