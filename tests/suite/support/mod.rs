//! Ways to make a capture, check it, and look at the result.

mod buses;
mod fst;
mod wave;

use std::io::Cursor;
use std::path::{Path, PathBuf};

pub use buses::{Enable, Stn, Tft, value_at};
pub use fst::fst_file;
use panelcheck::{CaptureReport, Check, Options, Panel, SampleRate, Status};
pub use wave::Wave;

pub const TINY_STN: &str = include_str!("../../fixtures/tiny-stn.toml");
pub const TINY_TFT: &str = include_str!("../../fixtures/tiny-tft.toml");

/// A path in the repository.
pub fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn panel(id: &str) -> Panel {
    match id {
        "tiny-stn" => spec(TINY_STN),
        "tiny-tft" => spec(TINY_TFT),
        _ => Panel::load(id).unwrap(),
    }
}

pub fn spec(text: &str) -> Panel {
    Panel::from_spec("test.toml", text).unwrap()
}

pub fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

pub fn mapped(mappings: &[&str]) -> Options {
    options(|options| options.map = mappings.iter().map(|&mapping| mapping.to_owned()).collect())
}

pub fn sampled_every(ns: f64) -> Options {
    options(|options| options.sample_rate = Some(SampleRate::Hertz(1e9 / ns)))
}

pub fn try_check(
    bytes: impl Into<Vec<u8>>,
    panel: &Panel,
    options: &Options,
) -> Result<CaptureReport, panelcheck::Error> {
    panelcheck::check_reader("capture", Cursor::new(bytes.into()), panel, options)
}

#[track_caller]
pub fn check_with(bytes: impl Into<Vec<u8>>, panel: &Panel, options: &Options) -> CaptureReport {
    try_check(bytes, panel, options).unwrap()
}

/// Checks a waveform as an exact simulation.
#[track_caller]
pub fn check(wave: &Wave, id: &str) -> CaptureReport {
    check_with(wave.vcd(), &panel(id), &Options::default())
}

/// The message and the remedy of the error that a capture gives.
#[track_caller]
pub fn refusal(bytes: impl Into<Vec<u8>>, id: &str, options: &Options) -> String {
    let error = try_check(bytes, &panel(id), options).map(|report| report.to_string()).unwrap_err();
    format!("{error}\n{}", error.remedy().expect("every error says what to do"))
}

#[track_caller]
pub fn assert_refused(bytes: impl Into<Vec<u8>>, words: &[&str]) {
    assert_has(&refusal(bytes, "tiny-stn", &Options::default()), words);
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}

pub trait Findings {
    fn row(&self, id: &str) -> &Check;
    fn ids(&self, status: Status) -> Vec<&str>;
    fn range(&self, id: &str) -> (f64, f64);
    /// A row's reason and advice.
    fn words(&self, id: &str) -> String;
    /// Every row's figures, which two spellings of one capture must share.
    fn figures(&self) -> Vec<String>;
}

impl Findings for CaptureReport {
    #[track_caller]
    fn row(&self, id: &str) -> &Check {
        self.check(id).unwrap()
    }

    fn ids(&self, status: Status) -> Vec<&str> {
        self.checks.iter().filter(|check| check.status == status).map(|check| check.id.as_str()).collect()
    }

    #[track_caller]
    fn range(&self, id: &str) -> (f64, f64) {
        self.row(id).min.zip(self.row(id).max).unwrap_or_else(|| panic!("{id} has no measurement:\n{self}"))
    }

    fn words(&self, id: &str) -> String {
        [&self.row(id).reason, &self.row(id).advice]
            .into_iter()
            .flatten()
            .cloned()
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn figures(&self) -> Vec<String> {
        // The pause before the first LOAD depends on where a format says that the capture starts and ends.
        let checks = self.checks.iter().filter(|check| check.id != "load_running");
        checks
            .map(|check| {
                format!("{} {:?} {} {:?} {:?}", check.id, check.status, check.count, check.min, check.max)
            })
            .collect()
    }
}

pub fn read_png(path: &Path) -> Vec<u8> {
    let mut reader = png::Decoder::new(Cursor::new(std::fs::read(path).unwrap())).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    assert_eq!(reader.next_frame(&mut bytes).unwrap().color_type, png::ColorType::Rgb);
    bytes
}

pub fn write_png(
    path: &Path,
    (width, height): (u32, u32),
    colour: png::ColorType,
    depth: png::BitDepth,
    bytes: &[u8],
) {
    let mut encoder = png::Encoder::new(std::fs::File::create(path).unwrap(), width, height);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    if colour == png::ColorType::Indexed {
        encoder.set_palette(
            (0..8u8)
                .flat_map(|index| [index >> 2, index >> 1, index].map(|bit| 255 * (bit & 1)))
                .collect::<Vec<_>>(),
        );
    }
    encoder.write_header().unwrap().write_image_data(bytes).unwrap();
}

/// The pictures that a capture decodes to.
#[track_caller]
pub fn frames(bytes: impl Into<Vec<u8>>, panel: &Panel, options: &Options) -> Vec<Vec<u8>> {
    let (folder, mut options) = (tempfile::tempdir().unwrap(), options.clone());
    options.frames = Some(folder.path().to_owned());
    let count = check_with(bytes, panel, &options).frames.complete;
    (1..=count).map(|number| read_png(&folder.path().join(format!("frame-{number:04}.png")))).collect()
}

/// An empty folder to run the binary in.
pub struct Desk(tempfile::TempDir);

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Desk {
    /// With `tiny.toml`, a legal `good.vcd`, and a `bad.vcd` whose set-up time is once 41 ns.
    pub fn new() -> Self {
        let (desk, bus) = (Self(tempfile::tempdir().unwrap()), Stn::TINY);
        desk.write("tiny.toml", TINY_STN).write("good.vcd", bus.wave().vcd());
        desk.write("bad.vcd", bus.wave().shift("data", bus.rise(3, 2), bus.fall(3, 2) - 41.0).vcd());
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn list(&self, folder: &str) -> Vec<String> {
        let mut names: Vec<_> = self
            .path(folder)
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn command(&self, words: &[&str]) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_panelcheck"));
        command.current_dir(self.0.path()).args(words).env_remove("CLICOLOR_FORCE");
        command
    }

    pub fn run_words(&self, words: &[&str], input: &[u8]) -> Ran {
        let output = assert_cmd::Command::from_std(self.command(words)).write_stdin(input).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
    }

    pub fn run(&self, line: &str) -> Ran {
        self.run_words(&line.split(' ').collect::<Vec<_>>(), b"")
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn refused(self, parts: &[&str]) {
        assert_has(&self.exits(2).err, parts);
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

/// The same cases on every run, and no files left behind.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
