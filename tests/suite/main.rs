//! Drives the library and the binary as their users do.
//!
//! Expected values come from the datasheets, or from how `support` built the waveform.

mod advice;
mod any_unit;
mod as_sent;
mod baseline;
mod causes;
mod clockless;
mod command_line;
mod describe;
mod detection;
mod dialects;
mod dumps;
mod edge_forms;
mod edge_rows;
mod faults;
mod formats;
mod frozen;
mod grids;
mod imports;
mod limits;
mod mcu_commands;
mod mcu_finding;
mod mcu_rows;
mod modes;
#[cfg(target_os = "linux")]
mod outputs;
mod pictures;
mod properties;
mod reports;
mod sampling;
mod sessions;
mod short_specs;
mod silence;
mod specs;
mod stn_rows;
mod stn_structure;
mod supplies;
mod support;
mod tables;
mod tft_modes;
mod tft_panels;
mod tft_rows;
mod voltages;
mod wiring;
