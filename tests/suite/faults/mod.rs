//! Injects seeded faults into legal buses, and holds each report to an oracle that knows only the datasheet's rules.
//!
//! `FAULT_BUSES` sets how many buses are tried, and `FAULT_SEED` the first one's seed. A single bus is
//! printed, with its reports.
//! To add a kind of bus, fill in a `Kind` in a file like `stn.rs`, and list it here.

mod case;
mod dcs;
mod found;
mod inject;
mod kind;
mod limits_of_sampling;
mod mcu;
mod mistakes;
mod oracle;
mod properties;
mod scope;
mod sheet;
mod stn;
mod tft;
mod trace;

/// A legal 8080 bus with reads, resets and the writes of another device.
pub fn shared_8080_bus(rng: &mut fastrand::Rng) -> crate::support::Wave {
    mcu::legal(rng).wave
}

const KINDS: &[kind::Kind] = &[stn::STN, tft::SYNCS_AND_DE, tft::DE_ALONE, tft::COUNTS_LINES];

#[test]
fn no_fault_gets_a_wrong_verdict() {
    properties::hold_for_logic(KINDS);
}

#[test]
fn no_fault_on_an_8080_bus_gets_a_wrong_verdict() {
    properties::hold_for_logic(&[mcu::MCU]);
    properties::hold_for_voltages(&[mcu::MCU]);
}

#[test]
fn no_weak_pin_gets_a_wrong_verdict() {
    properties::hold_for_voltages(KINDS);
}

#[test]
fn a_broken_limit_gets_no_cause() {
    mistakes::none_is_invented(KINDS);
}

#[test]
fn one_mistake_gets_its_cause() {
    mistakes::each_is_named(KINDS);
}
