//! The four things that no sampled capture can show. Each excuses only what it accounts for.

use panelcheck::{Check, Status};

use super::case::Case;
use super::inject::{Fault, force, level_at};
use super::trace::{Span, stays};
use crate::support::Wave;

/// A run of cycles hides an edge that is off by less than this many samples.
const HIDDEN_SAMPLES: f64 = 2.2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exemption {
    /// A fault made a pulse that lies wholly between two samples.
    UnseenPulse,
    /// A fault moved a clock edge a little, and frequency and duty are settled by runs of cycles.
    EdgeInSteadyRun,
    /// Two edges in one sample certainly break one of two rows, and the other one was blamed.
    Tie,
    /// A row is derived without the clock, and says so, while a fault changed the clock or the length of a row.
    AssumedClock,
}

/// The exemption, if any, for a row whose sampled status is wrong.
///
/// `fails` tells whether a row fails on an exact bus, or gives none if that does not settle it.
pub fn exemption(case: &Case, row: &Check, fails: impl Fn(&Wave, &str) -> Option<bool>) -> Option<Exemption> {
    let id = row.id.as_str();
    let failed = row.status == Status::Fail;
    if row.derived && (touches_clock(case) || fails(&case.wave, "h_active") == Some(true)) {
        return Some(Exemption::AssumedClock);
    }
    let seen = without_unseen_pulses(case);
    let agrees = |wave: &Wave| fails(wave, id) != Some(!failed);
    if seen.pins != case.wave.pins && agrees(&seen) {
        return Some(Exemption::UnseenPulse);
    }
    if !failed && ["clock_frequency", "clock_duty"].contains(&id) {
        let steady = with_steady_clock(case, &seen);
        if steady.pins != seen.pins && agrees(&steady) {
            return Some(Exemption::EdgeInSteadyRun);
        }
    }
    let tie = case.kind.ties.iter().find(|tie| tie.blamed == id)?;
    (failed && fails(&case.wave, tie.other) == Some(true)).then_some(Exemption::Tie)
}

fn touches_clock(case: &Case) -> bool {
    case.faults.iter().any(|fault| match fault {
        Fault::Stop { pin, .. } | Fault::Force { pin, .. } | Fault::Move { pin, .. } => {
            pin == case.kind.clock()
        }
        Fault::StopAll { .. } => true,
    })
}

/// The legal bus's own pulses stay, however coarse the sampling: to lose those is to alias.
fn without_unseen_pulses(case: &Case) -> Wave {
    let mut wave = case.wave.clone();
    for (index, (pin, _)) in case.wave.pins.iter().enumerate() {
        let legal = stays(&case.legal, index);
        for stay in stays(&case.wave, index) {
            let Span { from, to, .. } = stay.span;
            let is_legal = legal.iter().any(|stay| stay.span.from == from && stay.span.to == to);
            if !is_legal && (from / case.period).ceil() == (to / case.period).ceil() {
                let last_seen = level_at(&wave, pin, (from / case.period).floor() * case.period);
                force(&mut wave, pin, stay.span, last_seen);
            }
        }
    }
    wave
}

fn with_steady_clock(case: &Case, wave: &Wave) -> Wave {
    let clock = case.kind.clock();
    let index = wave.pins.iter().position(|pin| pin.0 == clock).unwrap();
    let legal = stays(&case.legal, index);
    let mut steady = wave.clone();
    for pair in stays(wave, index).windows(2) {
        let edge = pair[1].span.from;
        let like_edges = legal.iter().filter(|stay| stay.level == pair[1].level).map(|stay| stay.span.from);
        let Some(home) = like_edges.min_by(|a, b| (a - edge).abs().total_cmp(&(b - edge).abs())) else {
            continue;
        };
        if (home - edge).abs() >= HIDDEN_SAMPLES * case.period {
            continue;
        }
        if home < edge {
            force(&mut steady, clock, Span::cut(home, edge), pair[1].level);
        } else if home > edge {
            force(&mut steady, clock, Span::cut(edge, home), pair[0].level);
        }
    }
    steady
}
