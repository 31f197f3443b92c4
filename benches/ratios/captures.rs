//! The benchmark's captures, all of random picture data. Each is made once and kept.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use panelcheck::{CaptureFormat, Panel, Pattern, Stimulus};

use crate::recordings::Recording;

const OTHER_SIGNALS: u64 = 2000;

pub struct Captures {
    folder: PathBuf,
}

type Named = Vec<(&'static str, PathBuf)>;

fn noise(format: CaptureFormat, frames: u64) -> Stimulus {
    let mut stimulus = Stimulus::default();
    stimulus.format = format;
    stimulus.frames = frames;
    stimulus.pattern = Pattern::Noise(1);
    stimulus
}

fn load(panel: &str) -> io::Result<Panel> {
    Panel::load(panel).map_err(io::Error::other)
}

fn record(panel: &str, frames: u64) -> io::Result<Recording> {
    Recording::of(&load(panel)?, &noise(CaptureFormat::SaleaeCsv, frames))
}

/// Xorshift.
struct Random(u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        self.0
    }
}

impl Captures {
    pub fn new(folder: PathBuf) -> io::Result<Self> {
        fs::create_dir_all(&folder).map(|()| Self { folder })
    }

    pub fn scratch(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    fn made(
        &self,
        name: &str,
        make: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> io::Result<PathBuf> {
        let (path, draft) = (self.folder.join(name), self.folder.join("draft"));
        if !path.exists() {
            let mut out = BufWriter::new(File::create(&draft)?);
            make(&mut out)?;
            // Writing back to disk would otherwise go on during the timed runs.
            out.into_inner()?.sync_all()?;
            fs::rename(draft, &path)?;
        }
        Ok(path)
    }

    fn generated(
        &self,
        panel: &str,
        frames: u64,
        format: CaptureFormat,
        extension: &str,
    ) -> io::Result<PathBuf> {
        self.made(&format!("{panel}-{frames}.{extension}"), |out| {
            panelcheck::generate(&load(panel)?, &noise(format, frames), out).map_err(io::Error::other)
        })
    }

    fn rewritten(
        &self,
        name: &str,
        source: &Path,
        mut rewrite: impl FnMut(&str, &mut dyn Write) -> io::Result<()>,
    ) -> io::Result<PathBuf> {
        self.made(name, |out| {
            BufReader::new(File::open(source)?).lines().try_for_each(|line| rewrite(&line?, out))
        })
    }

    pub fn vcd(&self, panel: &str, frames: u64) -> io::Result<PathBuf> {
        self.generated(panel, frames, CaptureFormat::Vcd, "vcd")
    }

    pub fn stn_vcd(&self, frames: u64) -> io::Result<PathBuf> {
        self.vcd("kcg047", frames)
    }

    pub fn stn_csv(&self, frames: u64) -> io::Result<PathBuf> {
        self.generated("kcg047", frames, CaptureFormat::SaleaeCsv, "csv")
    }

    pub fn sigrok(&self, panel: &str, frames: u64) -> io::Result<PathBuf> {
        self.made(&format!("{panel}-{frames}.sr"), |out| record(panel, frames)?.write_sigrok(out))
    }

    pub fn dsview(&self, panel: &str, frames: u64) -> io::Result<PathBuf> {
        self.made(&format!("{panel}-{frames}.dsl"), |out| record(panel, frames)?.write_dsview(out))
    }

    pub fn fst(&self, panel: &str, frames: u64) -> io::Result<PathBuf> {
        self.made(&format!("{panel}-{frames}.fst"), |out| record(panel, frames)?.write_fst(out))
    }

    /// A folder with a file for each of the STN's 12 inputs.
    pub fn stn_saleae(&self, frames: u64) -> io::Result<PathBuf> {
        let name = format!("kcg047-{frames}-saleae");
        let folder = self.folder.join(&name);
        if !folder.join("digital_0.bin").exists() {
            fs::create_dir_all(&folder)?;
            let recording = record("kcg047", frames)?;
            for channel in (0..recording.names.len()).rev() {
                self.made(&format!("{name}/digital_{channel}.bin"), |out| {
                    recording.write_saleae(channel, out)
                })?;
            }
        }
        Ok(folder)
    }

    /// The same writes as a memory controller makes them, with a pulse of CSX after each.
    pub fn pulsed_mcu_vcd(&self, frames: u64) -> io::Result<PathBuf> {
        const WRX_RISES: &str = "1!";
        let mut now = 0;
        let mut has_written = false;
        self.rewritten(&format!("pulsed-{frames}.vcd"), &self.vcd("ili9341", frames)?, |line, out| {
            if let Some(next) = line.strip_prefix('#').and_then(|time| time.parse::<u64>().ok()) {
                if std::mem::take(&mut has_written) && next > now + 20 {
                    // CSX's id is `#` too.
                    writeln!(out, "#{}\n1#\n#{}\n0#", now + 10, now + 20)?;
                }
                now = next;
            }
            has_written |= line == WRX_RISES && now > 0;
            writeln!(out, "{line}")
        })
    }

    pub fn gzipped_vcd(&self, frames: u64) -> io::Result<PathBuf> {
        let source = self.stn_vcd(frames)?;
        self.made(&format!("kcg047-{frames}.vcd.gz"), |out| {
            let mut packer = flate2::write::GzEncoder::new(out, flate2::Compression::default());
            io::copy(&mut File::open(source)?, &mut packer)?;
            packer.finish().map(drop)
        })
    }

    /// The bus among other wires and vectors, with 19 changes of theirs to each of its own.
    pub fn design_vcd(&self, frames: u64) -> io::Result<PathBuf> {
        let id = |signal: u64| {
            String::from_iter(
                [(signal + 100) % 94, (signal + 100) / 94].map(|digit| char::from(b'!' + digit as u8)),
            )
        };
        let width = |signal: u64| [1, 1, 1, 1, 1, 1, 8, 32][signal as usize % 8];
        let mut random = Random(7);
        self.rewritten(&format!("design-{frames}.vcd"), &self.stn_vcd(frames)?, |line, out| {
            if line.starts_with("$enddefinitions") {
                writeln!(out, "$scope module core $end")?;
                (0..OTHER_SIGNALS).try_for_each(|signal| {
                    writeln!(out, "$var wire {} {} net_{signal}_q $end", width(signal), id(signal))
                })?;
                writeln!(out, "$upscope $end")?;
            }
            writeln!(out, "{line}")?;
            for _ in 0..if line.starts_with(['0', '1']) { 19 } else { 0 } {
                let (signal, value) = (random.next() % OTHER_SIGNALS, random.next());
                match width(signal) {
                    1 => writeln!(out, "{}{}", value & 1, id(signal))?,
                    width => writeln!(out, "b{:b} {}", value >> (64 - width), id(signal))?,
                }
            }
            Ok(())
        })
    }

    pub fn vcd_variants(&self, frames: u64) -> io::Result<Named> {
        let source = self.stn_vcd(frames)?;
        let crlf = self.rewritten("crlf.vcd", &source, |line, out| write!(out, "{line}\r\n"))?;
        let two_bytes = self.with_longer_ids(&source, "a")?;
        let three_bytes = self.with_longer_ids(&source, "a7")?;
        let femtoseconds = self.rewritten("fs.vcd", &source, |line, out| match line {
            _ if line.starts_with("$timescale") => writeln!(out, "$timescale 1 fs $end"),
            _ if line.starts_with('#') && line != "#0" => writeln!(out, "{line}000000"),
            _ => writeln!(out, "{line}"),
        })?;
        let joined = self.rewritten("joined.vcd", &source, |line, out| {
            write!(out, "{}{line}", if line.starts_with(['0', '1']) { ' ' } else { '\n' })
        })?;
        Ok(vec![
            ("CRLF", crlf),
            ("ids of two bytes", two_bytes),
            ("changes on the time's line", joined),
            ("ids of three bytes", three_bytes),
            ("femtoseconds", femtoseconds),
        ])
    }

    fn with_longer_ids(&self, source: &Path, ending: &str) -> io::Result<PathBuf> {
        self.rewritten(&format!("ids-{ending}.vcd"), source, |line, out| {
            match line.trim_start().strip_prefix("$var wire 1 ") {
                Some(rest) => writeln!(out, "$var wire 1 {}{ending}{}", &rest[..1], &rest[1..]),
                None if line.starts_with(['0', '1']) => writeln!(out, "{line}{ending}"),
                None => writeln!(out, "{line}"),
            }
        })
    }

    pub fn csv_variants(&self, frames: u64) -> io::Result<Named> {
        let source = self.stn_csv(frames)?;
        let spaced = self
            .rewritten("spaced.csv", &source, |line, out| write!(out, "{}\r\n", line.replace(',', ", ")))?;
        let semicolons = self.rewritten("semicolons.csv", &source, |line, out| {
            writeln!(out, "{}", line.replace(',', ";").replace('.', ","))
        })?;
        Ok(vec![("CRLF and spaces", spaced), ("semicolons and decimal commas", semicolons)])
    }

    /// CP, LOAD and two data lines at 1 GS/s, with 20 ns edges and noise.
    pub fn scope_csv(&self, samples: u64) -> io::Result<PathBuf> {
        self.made(&format!("scope-{samples}.csv"), |out| {
            writeln!(out, "TIME,CP,LOAD,D0,D1")?;
            let (mut random, mut volts, mut data) = (Random(3), [0.0f64; 4], 0);
            for ns in 0..samples {
                let phase = ns % 55_550;
                let is_clocked = phase < 120 * 440;
                data = if is_clocked && phase % 440 == 0 { random.next() } else { data };
                let levels = [
                    is_clocked && phase % 440 < 220,
                    (53_000..53_400).contains(&phase),
                    data & 1 == 1,
                    data & 2 == 2,
                ];
                write!(out, "{:.7e}", ns as f64 * 1e-9)?;
                for (volts, is_high) in volts.iter_mut().zip(levels) {
                    *volts = (*volts + if is_high { 0.165 } else { -0.165 }).clamp(0.0, 3.3);
                    write!(out, ",{:.4}", *volts + (random.next() % 1000) as f64 * 1e-4 - 0.05)?;
                }
                writeln!(out)?;
            }
            Ok(())
        })
    }
}
