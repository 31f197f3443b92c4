//! The words and figures that every report for people shares.

use super::model::{CaptureReport, Check, Measurement, Report, Status, Verdict};
use crate::signal::time::ResolutionSource;
use crate::signal::units::{Scale, Unit, show, show_moment, show_rate};
use crate::support::text::{counted, list};

impl Status {
    /// From the most to the least worrying.
    pub(super) const BY_CONCERN: [Self; 6] =
        [Self::Fail, Self::Inconclusive, Self::Warn, Self::Pass, Self::NotMeasured, Self::Skipped];

    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Warn => "warn",
            Self::Fail => "FAIL",
            Self::Inconclusive => "inconclusive",
            Self::NotMeasured => "not measured",
            Self::Skipped => "skipped",
        }
    }

    pub(super) fn mark(self) -> &'static str {
        match self {
            Self::Pass => "✓",
            Self::Warn => "!",
            Self::Fail => "✕",
            Self::Inconclusive => "?",
            Self::NotMeasured | Self::Skipped => "–",
        }
    }

    pub(super) fn needs_attention(self) -> bool {
        matches!(self, Self::Fail | Self::Inconclusive | Self::Warn)
    }

    pub(super) fn concern(self) -> usize {
        Self::BY_CONCERN.iter().position(|&status| status == self).unwrap_or(0)
    }
}

impl Verdict {
    pub(super) fn status(self) -> Status {
        match self {
            Self::Pass => Status::Pass,
            Self::Inconclusive => Status::Inconclusive,
            Self::Fail => Status::Fail,
        }
    }

    pub(super) fn word(self) -> String {
        self.status().word().to_uppercase()
    }
}

impl Check {
    /// A value of this check, with enough digits to tell it from a limit that it has missed.
    pub(super) fn show(&self, value: f64) -> String {
        self.scale(value).show(value)
    }

    fn scale(&self, value: f64) -> Scale {
        Scale::fitting(value, self.quantity)
            .telling(value, self.margin.filter(|&margin| margin < 0.0).unwrap_or(0.0))
    }

    pub(super) fn measured_text(&self) -> String {
        let (Some(min), Some(max)) = (self.min, self.max) else { return String::new() };
        match self.mean {
            Some(mean) if self.decided_by_mean => format!("mean {}", self.show(mean)),
            _ if self.quantity == Unit::Faults => {
                if max == 0.0 {
                    "none".to_owned()
                } else {
                    counted(self.count, "time")
                }
            }
            // Nanoseconds would be lost in a unit that suits the other end.
            _ if max >= 10_000.0 && min.abs() < 1000.0 && self.quantity == Unit::Nanoseconds => {
                format!("{}–{}", self.show(min), show(max, self.quantity))
            }
            _ if min.abs() < 1000.0 && self.quantity == Unit::Nanoseconds => self.scale(min).range(min, max),
            _ => self.scale(if min.abs() > max.abs() { min } else { max }).range(min, max),
        }
    }

    pub(super) fn margin_text(&self) -> String {
        match self.margin.filter(|_| self.quantity != Unit::Faults) {
            None => String::new(),
            Some(margin) => {
                let text = show(margin, if self.quantity.is_count() { Unit::Faults } else { self.quantity });
                if margin > 0.0 { format!("+{text}") } else { text }
            }
        }
    }

    /// How many measurements are wrong, and where the worst is; or the reason for the status.
    pub(super) fn finding(&self) -> String {
        let (wrong, verb) =
            if self.status == Status::Warn { (self.warnings, "warn") } else { (self.violations, "fail") };
        let worst = self
            .worst
            .as_ref()
            .filter(|_| wrong > 0 && self.status.needs_attention() && self.reason.is_none());
        let figures = worst.map(|worst| match (self.quantity, wrong, self.count) {
            (Unit::Faults, ..) => format!("Found {}, first {}.", counted(wrong, "time"), worst.place()),
            (_, _, 1) => {
                format!("Its one measurement {verb}s: {} {}.", self.show(worst.value), worst.place())
            }
            (_, 1, count) => {
                format!("1 of {count} measurements {verb}s: {} {}.", self.show(worst.value), worst.place())
            }
            (_, _, count) => format!(
                "{wrong} of {count} measurements {verb}; the worst is {} {}.",
                self.show(worst.value),
                worst.place()
            ),
        });
        figures.or(self.reason.clone()).unwrap_or_default()
    }

    /// The finding and the advice together.
    pub(super) fn explanation(&self) -> String {
        format!("{} {}", self.finding(), self.advice.as_deref().unwrap_or_default()).trim().to_owned()
    }
}

impl Measurement {
    /// "at 2.39207 ms (frame 1, line 41)".
    pub(super) fn place(&self) -> String {
        let pin = self.pin.as_ref().map(|pin| format!("on {pin} ")).unwrap_or_default();
        let line = self
            .frame
            .zip(self.line)
            .map(|(frame, line)| format!(" (frame {frame}, line {line})"))
            .unwrap_or_default();
        format!("{pin}at {}{line}", show_moment(self.time_ns))
    }
}

/// "10 ns (100 MS/s), inferred from the file's times".
pub(super) fn resolution_text(ns: f64, source: ResolutionSource) -> String {
    if ns == 0.0 {
        return "exact times, as from a simulator".to_owned();
    }
    format!("{} ({}), {}", show(ns, Unit::Nanoseconds), show_rate(1e9 / ns), source.described())
}

impl CaptureReport {
    pub(super) fn panel_text(&self) -> String {
        let name =
            if self.panel.name == self.panel.id { String::new() } else { format!(" ({})", self.panel.name) };
        format!("{}{name} at {}", self.panel.id, show(self.panel.vdd, Unit::Volts))
    }

    pub(super) fn contents_text(&self) -> String {
        format!(
            "{}, {}, {}",
            self.format,
            show(self.duration_ns, Unit::Nanoseconds),
            counted(self.frames.complete, "complete frame")
        )
    }

    pub(super) fn resolution_text(&self) -> String {
        resolution_text(self.resolution_ns, self.resolution_source)
    }

    /// "1 failed (tDS), 18 passed, 9 not measured".
    pub(super) fn summary(&self) -> String {
        let part = |status: Status| {
            let ids: Vec<&str> = self.with_status(status).map(|check| check.id.as_str()).collect();
            let word = match status {
                Status::Pass => "passed",
                Status::Fail => "failed",
                Status::Warn => "with a warning",
                other => other.word(),
            };
            let named = if status == Status::Fail && ids.concat().len() < 16 {
                format!(" ({})", ids.join(", "))
            } else {
                String::new()
            };
            (!ids.is_empty()).then(|| format!("{} {word}{named}", ids.len()))
        };
        let is_empty =
            self.verdict == Verdict::Inconclusive && self.with_status(Status::Inconclusive).next().is_none();
        let lead = is_empty.then(|| "nothing was judged".to_owned());
        lead.into_iter().chain(Status::BY_CONCERN.into_iter().filter_map(part)).collect::<Vec<_>>().join(", ")
    }

    /// What needs saying about rows, worst first. Rows with the same words are told together.
    pub(super) fn remarks(&self) -> Vec<Remark<'_>> {
        let mut remarks: Vec<Remark> = Vec::new();
        for status in Status::BY_CONCERN {
            let is_told = |check: &&Check| {
                status.needs_attention()
                    || check.is_waived
                    || (status != Status::Skipped && check.reason.is_some())
            };
            for check in self.with_status(status).filter(is_told) {
                let (finding, advice) =
                    (check.finding(), check.advice.as_deref().filter(|_| status.needs_attention()));
                match remarks.iter_mut().find(|remark| {
                    (remark.status, &remark.finding, remark.advice) == (status, &finding, advice)
                }) {
                    Some(remark) => remark.ids.push(&check.id),
                    None => remarks.push(Remark { status, ids: vec![&check.id], finding, advice }),
                }
            }
        }
        remarks
    }
}

pub(super) struct Remark<'a> {
    pub status: Status,
    pub ids: Vec<&'a str>,
    pub finding: String,
    pub advice: Option<&'a str>,
}

impl Report {
    pub(super) fn word(&self) -> String {
        self.verdict.map_or_else(|| "NO VERDICT".to_owned(), Verdict::word)
    }

    pub(super) fn status(&self) -> Status {
        self.verdict.map_or(Status::Fail, Verdict::status)
    }

    /// The one capture's summary, or "of 3 captures, 1 failed and 2 passed".
    pub(super) fn summary(&self) -> String {
        if let ([capture], []) = (self.captures.as_slice(), self.errors.as_slice()) {
            return capture.summary();
        }
        let count = |verdict| self.captures.iter().filter(|capture| capture.verdict == verdict).count();
        let parts = [
            (self.errors.len(), "could not be read"),
            (count(Verdict::Fail), "failed"),
            (count(Verdict::Inconclusive), "left checks open"),
            (count(Verdict::Pass), "passed"),
        ];
        let parts = parts.iter().filter(|part| part.0 > 0).map(|(count, words)| format!("{count} {words}"));
        format!("of {} captures, {}", self.captures.len() + self.errors.len(), list(parts))
    }

    /// A row's worst result among the captures that measured it: by status, and then by margin.
    pub(super) fn worst(&self, row: usize) -> Option<&Check> {
        let checks = self.captures.iter().filter_map(|capture| capture.checks.get(row));
        let is_measured = checks.clone().any(|check| check.count > 0);
        let checks = checks.filter(|check| check.count > 0 || !is_measured);
        checks.min_by(|a, b| {
            a.status
                .concern()
                .cmp(&b.status.concern())
                .then(a.margin.unwrap_or(f64::MAX).total_cmp(&b.margin.unwrap_or(f64::MAX)))
        })
    }
}
