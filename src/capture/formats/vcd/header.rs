//! A dump's declarations. Only what can change a result has to be well-formed.

use super::dump::Dump;
use super::ids::Ids;
use super::words::Words;
use crate::capture::channels::Channels;
use crate::capture::formats::hierarchy::{Hierarchy, Holds};
use crate::capture::formats::writer::Writer;
use crate::capture::given::Given;
use crate::capture::header::{Header, Sampling};
use crate::capture::limits::time_out_of_range;
use crate::capture::stream::{BodyStart, Stream};
use crate::signal::time::{Ticks, Timebase};
use crate::signal::units::{Unit, split_quantity, unit_named};
use crate::support::error::{Error, Result};
use crate::support::text::{decode, quote};

const MAX_STRAY_BYTES: usize = 200;

pub(super) fn read(stream: Stream, given: Given) -> Result<(Header, Dump)> {
    let mut words = Words::new(stream);
    let mut declared = Declared::default();
    declared.read(&mut words).map_err(|error| error.about(format_args!("line {}", words.at.line)))?;
    let start = words.at;
    if words.comes_within(4, b"$dumpvars") {
        declared.writer.follows_custom = true;
    }
    declared.finish(start, given)
}

#[derive(Default)]
struct Declared {
    hierarchy: Hierarchy,
    ids: Ids,
    writer: Writer,
    /// Words outside any section, in which sigrok states its rate.
    stray: String,
    /// The timescale.
    femtoseconds: Option<i64>,
    zero: i64,
}

impl Declared {
    fn read(&mut self, words: &mut Words) -> Result<()> {
        loop {
            words.advance()?;
            if words.word == b"$enddefinitions" {
                self.writer.add_comment(&self.stray);
                return Ok(());
            }
            self.take(words)?;
        }
    }

    /// Takes the word that was just read, and the section that it opens.
    fn take(&mut self, words: &mut Words) -> Result<()> {
        match words.word.as_slice() {
            b"$var" => self.declare(&words.section(3)?)?,
            b"$scope" => {
                let text = words.section_text()?;
                let (_kind, name) = text.split_once(' ').unwrap_or_default();
                self.hierarchy.enter(name)?;
            }
            b"$upscope" => self.hierarchy.leave(),
            b"$timescale" => self.femtoseconds = Some(timescale(&words.section(0)?)?),
            b"$timezero" => self.zero = words.section_text()?.parse().map_err(|_| time_out_of_range())?,
            b"$version" => self.writer.add_version(&words.section_text()?),
            b"$comment" => self.writer.add_comment(&words.section_text()?),
            b"$end" => {}
            [b'$', ..] => {
                words.section(0)?;
            }
            time @ [b'#', b'0'..=b'9', ..] if self.ids.count() > 0 => {
                return Err(Error::new(format_args!(
                    "the time {} comes before `$enddefinitions`",
                    quote(time)
                ))
                .with_help("Put `$enddefinitions $end` after the declarations."));
            }
            word if self.stray.len() < MAX_STRAY_BYTES => {
                self.stray.push(' ');
                self.stray.push_str(&decode(word));
            }
            _ => {}
        }
        Ok(())
    }

    fn declare(&mut self, text: &[u8]) -> Result<()> {
        let mut fields = text.splitn(4, |&byte| byte == b' ');
        let [kind, width, id, reference] = std::array::from_fn(|_| fields.next().unwrap_or_default());
        let width = match decode(width).parse::<i64>() {
            Ok(width) if id != b"$end" => u32::try_from(width).unwrap_or(0),
            // An extended dump gives a port's width as a range.
            _ if kind == b"port" => 0,
            _ => {
                return Err(Error::new(format_args!("cannot read the declaration {}", quote(text)))
                    .with_help("A declaration is `$var TYPE WIDTH ID NAME $end`."));
            }
        };
        let holds = match kind {
            b"real" | b"realtime" | b"shortreal" | b"real_parameter" => Holds::Reals,
            b"string" | b"event" => Holds::Other,
            _ => Holds::Bits(width),
        };
        let signal = self.ids.declare(id, width);
        self.hierarchy.declare(&decode(reference), holds, signal)
    }

    fn finish(self, start: BodyStart, given: Given) -> Result<(Header, Dump)> {
        let channels = self.hierarchy.finish();
        let gap_signal = vivado_gap_signal(&channels);
        // Vivado's logic analyzer claims a timescale of 1 ps, but numbers its samples.
        let timescale = if gap_signal.is_some() { None } else { self.femtoseconds };
        let (femtoseconds, sampling) = match (given.tick_femtoseconds()?.or(timescale), given.rate) {
            (Some(femtoseconds), _) => (femtoseconds, self.writer.sampling(&channels)),
            (None, Some(hertz)) => (Timebase::Femtoseconds.period(hertz).round() as i64, Sampling::Simulated),
            (None, None) => (1000, Sampling::Untimed),
        };
        let format = if gap_signal.is_some() { "vivado-ila-vcd" } else { "vcd" };
        let mut header = Header::dump(format, channels, sampling, femtoseconds);
        header.may_be_sampled = sampling == Sampling::Simulated && !self.writer.is_known_simulator();
        let scale = header.time_step.0;
        let zero = Ticks::checked(i128::from(self.zero) * i128::from(scale)).ok_or_else(time_out_of_range)?;
        Ok((header, Dump { start, ids: self.ids, scale, zero, gap_signal }))
    }
}

/// The signal that marks the gaps, if Vivado's logic analyzer wrote the dump.
fn vivado_gap_signal(channels: &Channels) -> Option<u32> {
    let named = |name: &str| channels.list.iter().find(|channel| &*channel.name == name);
    named("_TRIGGER")?;
    named("_WINDOW")?;
    Some(named("_GAP")?.signal)
}

/// A timescale such as "10 ns", in femtoseconds.
fn timescale(text: &[u8]) -> Result<i64> {
    whole_femtoseconds(&decode(text)).ok_or_else(|| {
        Error::new(format_args!("the timescale {} is not a time of 1 fs or more", quote(text)))
            .with_help("Set the simulation's timescale, or correct the header, as in `$timescale 1 ns $end`.")
    })
}

fn whole_femtoseconds(text: &str) -> Option<i64> {
    let (number, unit) = split_quantity(text)?;
    let (Unit::Nanoseconds, power) = unit_named(&unit)? else { return None };
    let femtoseconds = number.shifted(power + 6);
    let whole = femtoseconds.round()?;
    (whole > 0 && whole as f64 == femtoseconds.to_f64()).then_some(whole)
}
