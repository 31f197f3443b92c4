//! The pins that a DCS panel has on any link. A link counts its further pins from 3.

use crate::bus::pins::own_pin;
use crate::signal::pins::{Pin, PinSet};

/// DCX, which is low for a command.
pub(crate) const COMMAND: Pin = own_pin(0);
/// CSX, which is low while the panel is selected.
pub(crate) const SELECT: Pin = own_pin(1);
/// RESX, which measuring sees high during a reset.
pub(crate) const RESET: Pin = own_pin(2);

/// The data pins that may carry commands and parameters, and those that only a link of 16 lines has.
pub(crate) const LOW_BYTE: PinSet = PinSet::row(0, 8);
pub(crate) const HIGH_BYTE: PinSet = PinSet::row(8, 8);
