//! A generated bus as an analyzer records it at 100 MS/s, in each binary format.

use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};

use fst_writer::{FstFileType, FstHeaderWriter, FstInfo, FstSignalType, FstVarDirection, FstVarType};
use panelcheck::{Panel, Stimulus};
use zip::write::{SimpleFileOptions, ZipWriter};

const HERTZ: f64 = 100e6;
/// The sizes that the two programs give an archive's members.
const SIGROK_MEMBER_BYTES: usize = 4 << 20;
const DSVIEW_MEMBER_BYTES: usize = 2 << 20;
const FST_BLOCK_BYTES: usize = 32 << 20;

pub struct Recording {
    pub names: Vec<String>,
    /// Each has a bit for each name.
    samples: Vec<u32>,
}

impl Recording {
    /// The stimulus must be for a table.
    pub fn of(panel: &Panel, stimulus: &Stimulus) -> io::Result<Self> {
        let (reader, writer) = io::pipe()?;
        std::thread::scope(|scope| {
            scope.spawn(|| panelcheck::generate(panel, stimulus, BufWriter::new(writer)));
            Self::of_table(BufReader::new(reader))
        })
    }

    fn of_table(table: impl BufRead) -> io::Result<Self> {
        let mut rows = table.lines();
        let heading = rows.next().ok_or(io::ErrorKind::UnexpectedEof)??;
        let names = heading.split(',').skip(1).map(str::to_owned).collect();
        let mut samples = Vec::new();
        let mut levels = 0;
        for row in rows {
            let row = row?;
            let (seconds, cells) = row.split_once(',').ok_or(io::ErrorKind::InvalidData)?;
            let seconds: f64 = seconds.parse().map_err(io::Error::other)?;
            samples.resize((seconds * HERTZ - 1e-6).ceil() as usize, levels);
            levels = cells.bytes().step_by(2).rfold(0, |bits, digit| bits << 1 | u32::from(digit & 1));
        }
        Ok(Self { names, samples })
    }

    fn probes(&self, first: usize) -> String {
        (first..).zip(&self.names).map(|(number, name)| format!("probe{number}={name}\n")).collect()
    }

    pub fn write_sigrok(&self, out: impl Write + Seek) -> io::Result<()> {
        let mut archive = ZipWriter::new(out);
        let (channels, probes) = (self.names.len(), self.probes(1));
        let metadata = format!(
            "[device 1]\ncapturefile=logic-1\ntotal probes={channels}\nsamplerate=100 MHz\n{probes}unitsize=4\n"
        );
        add(&mut archive, "version", b"2")?;
        add(&mut archive, "metadata", metadata.as_bytes())?;
        for (number, samples) in (1..).zip(self.samples.chunks(SIGROK_MEMBER_BYTES / 4)) {
            let bytes: Vec<u8> = samples.iter().flat_map(|sample| sample.to_le_bytes()).collect();
            add(&mut archive, &format!("logic-1-{number}"), &bytes)?;
        }
        Ok(archive.finish().map(drop)?)
    }

    pub fn write_dsview(&self, out: impl Write + Seek) -> io::Result<()> {
        let mut archive = ZipWriter::new(out);
        let (samples, probes) = (self.samples.len(), self.probes(0));
        let header = format!("[header]\nsamplerate = 100 MHz\ntotal samples = {samples}\n{probes}");
        add(&mut archive, "header", header.as_bytes())?;
        for channel in 0..self.names.len() {
            let byte =
                |eight: &[u32]| eight.iter().rfold(0, |byte, bits| byte << 1 | (bits >> channel & 1) as u8);
            let bytes: Vec<u8> = self.samples.chunks(8).map(byte).collect();
            for (number, part) in bytes.chunks(DSVIEW_MEMBER_BYTES).enumerate() {
                add(&mut archive, &format!("L-{channel}/{number}"), part)?;
            }
        }
        Ok(archive.finish().map(drop)?)
    }

    /// One channel's file of a Logic 2 binary export.
    pub fn write_saleae(&self, channel: usize, mut out: impl Write) -> io::Result<()> {
        let edges = self.changes().filter(|&(_, changed)| changed >> channel & 1 == 1);
        let seconds: Vec<f64> = edges.map(|(index, _)| index as f64 / HERTZ).collect();
        out.write_all(b"<SALEAE>\0\0\0\0\0\0\0\0")?;
        out.write_all(&(self.samples[0] >> channel & 1).to_le_bytes())?;
        out.write_all(&0f64.to_le_bytes())?;
        out.write_all(&(self.samples.len() as f64 / HERTZ).to_le_bytes())?;
        out.write_all(&(seconds.len() as u64).to_le_bytes())?;
        seconds.iter().try_for_each(|time| out.write_all(&time.to_le_bytes()))
    }

    pub fn write_fst(&self, out: impl Write + Seek) -> io::Result<()> {
        self.dump(out).map_err(io::Error::other)
    }

    fn dump(&self, out: impl Write + Seek) -> Result<(), fst_writer::FstWriteError> {
        let info = FstInfo {
            start_time: 0,
            timescale_exponent: -8,
            version: "Acquisition with all channels at 100 MHz".into(),
            date: String::new(),
            file_type: FstFileType::Verilog,
        };
        let mut header = FstHeaderWriter::new(out, &info)?;
        let mut ids = Vec::new();
        for name in &self.names {
            let wire = FstSignalType::bit_vec(1);
            ids.push(header.var(name, wire, FstVarType::Wire, FstVarDirection::Implicit, None)?);
        }
        let mut body = header.finish()?;
        for (index, changed) in [(0, u32::MAX)].into_iter().chain(self.changes()) {
            if body.size() > FST_BLOCK_BYTES {
                body.flush()?;
            }
            body.time_change(index as u64)?;
            for (channel, &id) in ids.iter().enumerate().filter(|(channel, _)| changed >> channel & 1 == 1) {
                body.signal_change(id, &[b'0' + (self.samples[index] >> channel & 1) as u8])?;
            }
        }
        body.finish().map(drop)
    }

    /// Each sample that differs from the one before, and the bits in which it does.
    fn changes(&self) -> impl Iterator<Item = (usize, u32)> {
        let differences = self.samples.windows(2).map(|pair| pair[0] ^ pair[1]);
        (1..).zip(differences).filter(|&(_, changed)| changed != 0)
    }
}

fn add(archive: &mut ZipWriter<impl Write + Seek>, name: &str, bytes: &[u8]) -> io::Result<()> {
    archive.start_file(name, SimpleFileOptions::default())?;
    archive.write_all(bytes)
}
