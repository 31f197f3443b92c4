//! The causes of seeded buses: none where a limit is merely broken, and the right one for one mistake.

use fastrand::Rng;
use panelcheck::{CaptureReport, Panel, SampleRate, Status};

use super::case::{Case, legal_bus};
use super::inject::Fault;
use super::kind::{Kind, Legal};
use super::properties::{Wrongs, one_thread, seeds};
use crate::support::{Findings, Wave, check_with};

fn checked(wave: &Wave, panel: &Panel, period: Option<f64>) -> CaptureReport {
    match period {
        Some(period) => {
            let seen = wave.sampled(period, 0.0).until(wave.end_ns);
            check_with(seen.vcd(), panel, &one_thread(Some(SampleRate::Hertz(1e9 / period))))
        }
        None => check_with(wave.vcd(), panel, &one_thread(Some(SampleRate::Exact))),
    }
}

/// Whether a fault is, in truth, what a cause says.
fn bears_out(fault: &Fault, case: &Case, id: &str, pins: &[String]) -> bool {
    let (pin, during) = match fault {
        Fault::Stop { pin, during } | Fault::Force { pin, during, .. } => (pin, during),
        _ => return id == "start_up",
    };
    let is_long = during.length() > (8.0 * case.line).min(case.wave.end_ns / 2.0);
    id == "start_up" || (["dead_pin", "no_clock"].contains(&id) && pins.contains(pin) && is_long)
}

pub fn none_is_invented(kinds: &[Kind]) {
    let mut wrongs = Wrongs::default();
    for kind in kinds {
        let panel = kind.panel(&[]);
        for case in seeds(4).map(|seed| Case::new(kind, seed)) {
            for period in [None, Some(case.period)] {
                for cause in checked(&case.wave, &panel, period).causes {
                    if !case.faults.iter().any(|fault| bears_out(fault, &case, cause.id, &cause.pins)) {
                        wrongs.add(
                            format!("{}: {} at {period:.0?}", kind.name, cause.id),
                            format!("{case}\n{}", cause.text),
                        );
                    }
                }
            }
        }
    }
    wrongs.assert_none();
}

/// A bus with one mistake, and the cause and the pins that it should get.
fn mistaken(kind: &Kind, legal: &Legal, rng: &mut Rng) -> Option<(Wave, &'static str, Vec<&'static str>)> {
    let mut wave = legal.wave.clone();
    let mut pins = kind.controls.to_vec();
    // A panel that counts its own clocks needs no DE.
    pins.retain(|pin| wave.pins.iter().any(|(name, edges)| name == pin && edges.len() > 2));
    rng.shuffle(&mut pins);
    let id = match rng.u8(0..3) {
        0 => {
            pins.truncate(2);
            wave = wave.crossed(pins[0], pins[1]);
            "swapped"
        }
        1 => {
            pins.retain(|&pin| pin != kind.clock());
            pins.truncate(rng.usize(1..4));
            for pin in &pins {
                wave.invert(pin);
            }
            "inverted"
        }
        _ => {
            pins.truncate(1);
            if pins[0] == "ENAB" && kind.keys.contains("first_clock") {
                return None;
            }
            wave.erase(pins[0], 0.0, legal.wave.end_ns);
            if pins[0] == kind.clock() { "no_clock" } else { "dead_pin" }
        }
    };
    Some((wave, id, pins))
}

pub fn each_is_named(kinds: &[Kind]) {
    let mut wrongs = Wrongs::default();
    for kind in kinds {
        let panel = kind.panel(&[]);
        for seed in seeds(8) {
            let rng = &mut Rng::with_seed(seed);
            let legal = legal_bus(kind, rng);
            let Some((wave, id, mut pins)) = mistaken(kind, &legal, rng) else { continue };
            pins.sort_unstable();
            let period = rng.bool().then(|| f64::from(rng.u8(1..10)));
            let mut report = checked(&wave, &panel, period);
            for cause in &mut report.causes {
                cause.pins.sort();
            }
            if !matches!(report.causes.as_slice(), [only] if only.id == id && only.pins == pins) {
                let named: Vec<_> = report.causes.iter().map(|cause| (cause.id, &cause.pins)).collect();
                let failing = report.ids(Status::Fail);
                wrongs.add(
                    format!("{}: {id} of {pins:?} is named {named:?}", kind.name),
                    format!("seed {seed}, sampled every {period:?} ns, failing {failing:?}"),
                );
            }
        }
    }
    wrongs.assert_none();
}
