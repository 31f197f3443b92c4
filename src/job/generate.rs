//! Makes a legal capture of a panel, and holds it to the panel's own checks first.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use super::check::check_reader;
use super::options::Options;
use crate::buses::kind_of;
use crate::panel::Panel;
use crate::picture::{Image, noise, test_card};
use crate::support::error::{Error, Result};
use crate::synth::{CaptureFormat, Synth, conflict};
use crate::verdict::Status;

const MAX_FRAMES: u64 = 1_000_000;
const BUFFER_BYTES: usize = 1 << 16;

/// What a generated capture shows.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Pattern {
    /// Colour bars, ramps and a ring.
    #[default]
    TestCard,
    /// Random pixels from this seed, different in each frame.
    Noise(u64),
    /// The picture in this PNG file, which must have the panel's size.
    Png(PathBuf),
}

/// What to generate. Start from [`Stimulus::default`]: one frame of the test card, as VCD.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stimulus {
    /// The file format.
    pub format: CaptureFormat,
    /// The number of whole frames.
    pub frames: u64,
    /// The picture.
    pub pattern: Pattern,
}

impl Default for Stimulus {
    fn default() -> Self {
        Self { format: CaptureFormat::default(), frames: 1, pattern: Pattern::default() }
    }
}

/// Writes a capture that meets every limit of the panel.
///
/// Where no such bus exists, the error names the rows that conflict, and nothing is written.
pub fn generate(panel: &Panel, stimulus: &Stimulus, out: impl Write) -> Result<()> {
    write_capture(panel, stimulus, out)?.map_err(|cause| {
        Error::new(format_args!("the capture cannot be written: {cause}"))
            .with_help("Check that the disk has room.")
    })
}

/// The inner error is that of `out`, which the caller knows more about.
pub(crate) fn write_capture(panel: &Panel, stimulus: &Stimulus, out: impl Write) -> Result<io::Result<()>> {
    if !(1..=MAX_FRAMES).contains(&stimulus.frames) {
        return Err(Error::new(format_args!("cannot make {} frames", stimulus.frames))
            .with_help(format_args!("Ask for 1 to {MAX_FRAMES}.")));
    }
    let still = match &stimulus.pattern {
        Pattern::Png(path) => Image::load(path, &panel.bus, &panel.id, false)?,
        _ => test_card(&panel.bus),
    };
    let draw = |frame| match stimulus.pattern {
        Pattern::Noise(seed) => noise(&panel.bus, seed.wrapping_add(frame)),
        _ => still.clone(),
    };
    let synth = solve(panel, stimulus.format).map_err(|error| error.about(&panel.id))?;
    rehearse(panel).map_err(|error| error.about(&panel.id))?;

    let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
    Ok(synth.write(stimulus.frames, &draw, &mut out).and_then(|()| out.flush()))
}

fn solve(panel: &Panel, format: CaptureFormat) -> Result<Synth<'_>> {
    Synth::new(panel, kind_of(&panel.bus).solve, format)
}

/// Checks one frame, since a spec can hold combinations of rows that the solver does not foresee.
fn rehearse(panel: &Panel) -> Result<()> {
    let synth = solve(panel, CaptureFormat::Vcd)?;
    let (reader, writer) =
        io::pipe().map_err(|cause| Error::new(format_args!("cannot open a pipe: {cause}")))?;
    let report = std::thread::scope(|scope| {
        // A write fails only when the check has stopped reading, which it then reports itself.
        scope.spawn(|| {
            let mut out = BufWriter::with_capacity(BUFFER_BYTES, writer);
            synth.write(1, &|_| test_card(&panel.bus), &mut out)
        });
        check_reader("the generated capture", reader, panel, &Options::default())
    })?;
    let failing: Vec<String> = report.with_status(Status::Fail).map(|check| check.id.clone()).collect();
    let mut custom = panel.rows().iter().filter(|row| row.measure.is_custom());
    if let Some(row) = custom.find(|row| failing.contains(&row.id)) {
        return Err(Error::new(format_args!("no bus was found that meets `{}`, though one may exist", row.id))
            .with_help("Write that row with a named measure in its own unit, or drop it in a spec that extends this one."));
    }
    if failing.is_empty() { Ok(()) } else { Err(conflict(&failing)) }
}
