//! An analog channel: stretches of recording, each a start, a rate and every sample's voltage.

use super::event::{ChannelChange, ChannelEvent, Events};
use super::fields::{Fields, faulty, ticks};
use crate::capture::formats::route::finite_or_nan;
use crate::signal::time::Ticks;
use crate::signal::units::is_plausible_rate;
use crate::support::error::Result;

#[derive(Clone, Copy)]
struct VoltageBlock {
    start_seconds: f64,
    /// Of the samples in the file, which may be only some of those taken.
    hertz: f64,
    samples: u64,
}

impl VoltageBlock {
    /// The next stretch that has samples.
    fn read(fields: &mut Fields) -> Result<Option<Self>> {
        while fields.stretches_left > 0 {
            fields.stretches_left -= 1;
            let start_seconds = fields.float()?;
            let taken_hertz = if fields.is_version_1 {
                let _trigger_seconds = fields.float()?;
                fields.float()?
            } else {
                fields.count()? as f64
            };
            let hertz = taken_hertz / fields.count()? as f64;
            let samples = fields.count()?;
            if samples == 0 {
                continue;
            }
            if !is_plausible_rate(hertz) {
                return Err(faulty("it states no usable sample rate"));
            }
            return Ok(Some(Self { start_seconds, hertz, samples }));
        }
        Ok(None)
    }

    fn seconds(&self, sample: u64) -> f64 {
        self.start_seconds + sample as f64 / self.hertz
    }

    fn time(&self, sample: u64) -> Result<Ticks> {
        ticks(self.seconds(sample))
    }

    /// Whether no sample is missing between this and `next`.
    fn runs_into(&self, next: &Self) -> bool {
        (next.start_seconds - self.seconds(self.samples)) * self.hertz < 0.5
    }
}

/// The slowest rate in the file, if it has any samples.
pub(super) fn slowest_rate(mut fields: Fields) -> Result<Option<f64>> {
    let mut slowest: Option<f64> = None;
    while let Some(stretch) = VoltageBlock::read(&mut fields)? {
        slowest = Some(slowest.map_or(stretch.hertz, |hertz| hertz.min(stretch.hertz)));
        fields.skip(stretch.samples.saturating_mul(4))?;
    }
    Ok(slowest)
}

pub(super) struct Volts {
    fields: Fields,
    stretch: Option<VoltageBlock>,
    next_sample: u64,
}

impl Volts {
    pub fn new(mut fields: Fields) -> Result<Self> {
        let stretch = VoltageBlock::read(&mut fields)?;
        Ok(Self { fields, stretch, next_sample: 0 })
    }
}

impl Events for Volts {
    fn next(&mut self) -> Result<Option<ChannelEvent>> {
        let Some(stretch) = self.stretch else { return Ok(None) };
        let time = stretch.time(self.next_sample)?;
        if self.next_sample < stretch.samples {
            self.next_sample += 1;
            let volts = finite_or_nan(f32::from_le_bytes(self.fields.bytes()?));
            return Ok(Some(ChannelEvent { time, change: ChannelChange::Volts(volts) }));
        }
        self.stretch = VoltageBlock::read(&mut self.fields)?;
        self.next_sample = 0;
        if self.stretch.is_some_and(|next| stretch.runs_into(&next)) {
            return self.next();
        }
        Ok(Some(ChannelEvent { time, change: ChannelChange::Stop }))
    }
}
