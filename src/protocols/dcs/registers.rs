//! The settings that decide where pixels go and how they are packed. Each is None while the capture has not shown it.

use super::codes::{ADDRESS_MODE, COLUMNS, INTERFACE_CONTROL, PIXEL_FORMAT, RAM_CONTROL, ROWS};
use super::command::{Byte, ByteList};
use super::memory::Depth;
use crate::bus::{Bus, OwnSettings};

/// What a spec says of its driver chip.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Chip {
    /// Of the makers' commands that set the order of a pixel's bytes, the one that it has, where that is known.
    pub endian_command: Option<u8>,
}

impl OwnSettings for Chip {}

#[derive(Clone, Copy)]
pub(super) enum AddressAxis {
    Columns,
    Rows,
}

impl AddressAxis {
    pub const BOTH: [Self; 2] = [Self::Columns, Self::Rows];

    pub fn code(self) -> u8 {
        match self {
            Self::Columns => COLUMNS,
            Self::Rows => ROWS,
        }
    }

    pub fn length(self, bus: &Bus, is_turned: bool) -> usize {
        match (self, is_turned) {
            (Self::Columns, false) | (Self::Rows, true) => bus.width,
            _ => bus.height,
        }
    }

    /// "columns 30 to 49".
    pub fn words(self, span: AddressRange) -> String {
        let noun = match self {
            Self::Columns => "columns",
            Self::Rows => "rows",
        };
        format!("{noun} {} to {}", span.first, span.last)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct AddressRange {
    pub first: usize,
    pub last: usize,
}

impl AddressRange {
    pub fn of([first_high, first_low, last_high, last_low]: [u8; 4]) -> Self {
        Self {
            first: u16::from_be_bytes([first_high, first_low]).into(),
            last: u16::from_be_bytes([last_high, last_low]).into(),
        }
    }

    pub fn whole(length: usize) -> Self {
        Self { first: 0, last: length - 1 }
    }

    /// 0 for one that runs backwards.
    pub fn length(self) -> usize {
        (self.last + 1).saturating_sub(self.first)
    }
}

/// How the host's columns and rows lie in the panel's memory.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Orientation {
    /// Whether columns and rows are exchanged.
    pub is_turned: bool,
    /// Whether the memory's own columns, and its own rows, are counted from their far end.
    pub is_mirrored: bool,
    pub is_flipped: bool,
}

impl Orientation {
    pub fn of(mode: u8) -> Self {
        Self { is_turned: mode & 0x20 != 0, is_mirrored: mode & 0x40 != 0, is_flipped: mode & 0x80 != 0 }
    }
}

#[derive(Default)]
pub(super) struct Registers {
    pub orientation: Option<Orientation>,
    /// Without that, whether the latest window that fits only one way needs the panel turned.
    pub needs_turn: Option<bool>,
    pub window: [Option<AddressRange>; 2],
    /// The low three bits of 3Ah.
    pub format: Option<u8>,
    pub is_low_byte_first: bool,
    /// For each axis, whether it is still as the reset left it.
    is_default: [bool; 2],
}

impl Registers {
    pub fn after_reset(bus: &Bus) -> Self {
        Self {
            orientation: Some(Orientation::default()),
            window: AddressAxis::BOTH.map(|axis| Some(AddressRange::whole(axis.length(bus, false)))),
            format: Some(Depth::Rgb666.format()),
            is_default: [true; 2],
            ..Self::default()
        }
    }

    /// Some chips keep 36h and 3Ah through a software reset, so only their defaults are sure afterwards.
    pub fn after_software_reset(&self, bus: &Bus) -> Self {
        let mut after = Self::after_reset(bus);
        if self.format != after.format {
            after.format = None;
        }
        if self.orientation != after.orientation {
            after.set_orientation(None);
        }
        after
    }

    pub fn is_turned(&self) -> Option<bool> {
        self.orientation.map(|orientation| orientation.is_turned).or(self.needs_turn)
    }

    pub fn set(&mut self, code: u8, parameters: &ByteList, bus: &Bus) {
        let first = parameters.values(Byte::seen).map(|[first]| first);
        let has_bit = |index: usize, mask: u8| parameters.first[index].value & mask != 0;
        let is_own = bus.settings::<Chip>().endian_command.is_none_or(|own| own == code);
        match (code, parameters.count) {
            (_, 0) => {}
            (COLUMNS, _) => self.set_span(AddressAxis::Columns, parameters, bus),
            (ROWS, _) => self.set_span(AddressAxis::Rows, parameters, bus),
            (ADDRESS_MODE, _) => self.set_orientation(first.map(Orientation::of)),
            (PIXEL_FORMAT, _) => self.format = first.map(|format| format & 7),
            // Other chips give these codes another meaning, and another number of parameters.
            (RAM_CONTROL, 2) if is_own => self.is_low_byte_first = has_bit(1, 0x08),
            (INTERFACE_CONTROL, 3) if is_own => self.is_low_byte_first = has_bit(2, 0x20),
            _ => {}
        }
    }

    fn set_span(&mut self, axis: AddressAxis, parameters: &ByteList, bus: &Bus) {
        let span = parameters.values(Byte::seen).map(AddressRange::of);
        self.window[axis as usize] = span;
        self.is_default[axis as usize] = false;
        let fits = |is_turned| span.is_some_and(|span| span.last < axis.length(bus, is_turned));
        if fits(true) != fits(false) {
            self.needs_turn = Some(fits(true));
        }
    }

    fn set_orientation(&mut self, orientation: Option<Orientation>) {
        self.orientation = orientation;
        self.needs_turn = None;
        // A window that was never set does not fit the turned panel, so nothing is assumed of it.
        for (span, is_default) in self.window.iter_mut().zip(self.is_default) {
            if is_default && orientation.is_none_or(|orientation| orientation.is_turned) {
                *span = None;
            }
        }
    }
}
