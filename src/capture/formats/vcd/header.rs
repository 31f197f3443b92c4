//! A dump's declarations. Only what can change a result has to be well-formed.

use super::dump::VcdDump;
use super::ids::Ids;
use super::signaltap;
use super::words::Words;
use crate::capture::formats::declarations::{Declarations, FormatNames};
use crate::capture::formats::hierarchy::Holds;
use crate::capture::given::Given;
use crate::capture::header::Header;
use crate::capture::limits::time_out_of_range;
use crate::capture::stream::Stream;
use crate::signal::units::{Unit, split_quantity, unit_named};
use crate::support::error::{Error, Result};
use crate::support::text::{decode, quote};

const NAMES: FormatNames = FormatNames { plain: "vcd", from_vivado_ila: "vivado-ila-vcd" };
const MAX_STRAY_BYTES: usize = 200;

pub(super) fn read(stream: Stream, given: Given) -> Result<(Header, VcdDump)> {
    let mut words = Words::new(stream);
    let mut declared = Declared::default();
    declared.read(&mut words).map_err(|error| error.about(format_args!("line {}", words.at.line)))?;
    let start = words.at;
    let writer = &mut declared.common.writer;
    if writer.is_quartus() {
        writer.marked_cycle = signaltap::cycle(&mut words);
    } else if words.comes_within(4, b"$dumpvars") {
        writer.follows_custom = true;
    }
    let (header, axis) = declared.common.finish(NAMES, given)?;
    Ok((header, VcdDump { start, ids: declared.ids, axis }))
}

#[derive(Default)]
struct Declared {
    common: Declarations,
    ids: Ids,
    /// Words outside any section, in which sigrok states its rate.
    stray: String,
}

impl Declared {
    fn read(&mut self, words: &mut Words) -> Result<()> {
        loop {
            words.advance()?;
            if words.word == b"$enddefinitions" {
                self.common.writer.add_comment(&self.stray);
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
                self.common.hierarchy.enter(name)?;
            }
            b"$upscope" => self.common.hierarchy.leave(),
            b"$timescale" => self.common.femtoseconds = Some(timescale(&words.section(0)?)?),
            b"$timezero" => {
                self.common.zero = words.section_text()?.parse().map_err(|_| time_out_of_range())?
            }
            b"$version" => self.common.writer.add_version(&words.section_text()?),
            b"$comment" => self.common.writer.add_comment(&words.section_text()?),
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
        let signal = self.ids.declare(id, width)?;
        self.common.hierarchy.declare(&decode(reference), holds, signal)
    }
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
