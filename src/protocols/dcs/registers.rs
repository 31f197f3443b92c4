//! The settings that decide where pixels go and how they are packed. Each is None while the capture has not shown it.

use super::codes::{ADDRESS_MODE, COLUMNS, INTERFACE_CONTROL, PIXEL_FORMAT, RAM_CONTROL, ROWS};
use super::command::{Byte, ByteList};
use crate::bus::pins::{Group, GroupRole, UsualNames};
use crate::bus::{Bus, Field, OwnSettings, Packing, PixelLayout};
use crate::signal::pins::Pin;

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

const fn colour(key: &'static str) -> GroupRole {
    GroupRole { key, is_colour: true, names: UsualNames { specific: "", generic: "" } }
}

static COLOURS: [(GroupRole, &str); 3] =
    [(colour("red"), "R"), (colour("green"), "G"), (colour("blue"), "B")];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Depth {
    Rgb565,
    Rgb666,
}

/// One pixel of the memory.
#[derive(Clone, Copy, Default)]
pub(super) struct Pixel {
    pub colour: u32,
    /// The bits that the host is known to have sent.
    pub known: u32,
    /// Whether it was written, and the capture does not show all of it.
    pub is_open: bool,
}

impl Pixel {
    pub fn doubted(self) -> Self {
        Self { known: 0, is_open: true, ..self }
    }
}

impl Depth {
    pub const ALL: [Self; 2] = [Self::Rgb565, Self::Rgb666];

    pub fn of(format: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|depth| depth.format() == format)
    }

    pub fn format(self) -> u8 {
        [5, 6][self as usize]
    }

    pub fn name(self) -> &'static str {
        ["RGB565", "RGB666"][self as usize]
    }

    pub fn bytes(self) -> usize {
        [2, 3][self as usize]
    }

    /// The pixel in these bytes, which come high byte first.
    pub fn pixel(self, bytes: &[Byte]) -> Pixel {
        let join = |part: fn(Byte) -> u8| {
            let word = bytes.iter().fold(0, |word, &byte| (word << 8) | u32::from(part(byte)));
            match self {
                Self::Rgb565 => ((word & 0xF800) << 2) | ((word & 0x07FF) << 1),
                Self::Rgb666 => ((word & 0xFC_0000) >> 6) | ((word & 0xFC00) >> 4) | ((word & 0xFC) >> 2),
            }
        };
        let mut colour = join(|byte| byte.value);
        if self == Self::Rgb565 {
            // The top bits of red and blue stand in for their sixth.
            colour |= (colour >> 5) & 0x1001;
        }
        Pixel { colour, known: join(|byte| !byte.missing), is_open: join(|byte| byte.missing) != 0 }
    }

    /// Bits of the memory as a sample of this depth's layout.
    pub fn sample(self, bits: u32) -> u32 {
        match self {
            Self::Rgb565 => ((bits >> 2) & 0xF800) | ((bits >> 1) & 0x07FF),
            Self::Rgb666 => bits,
        }
    }

    /// The layout of a screen of this depth and size, with one pixel in each sample.
    pub fn layout(self, width: usize, height: usize) -> PixelLayout {
        let fields = match self {
            Self::Rgb565 => [(11, 5), (5, 6), (0, 5)],
            Self::Rgb666 => [(12, 6), (6, 6), (0, 6)],
        };
        let mut groups = Vec::new();
        for ((role, name), (shift, bits)) in COLOURS.iter().zip(fields) {
            groups.push(Group { role, name: (*name).to_owned(), aliases: Vec::new(), bits, shift });
        }
        let packing = Packing { scans: vec![groups.iter().map(Field::whole).collect()], dots_per_pixel: 3 };
        PixelLayout::new(width, height, packing, groups)
    }

    /// The data pin that carries each bit of the layout, on a bus of so many lines.
    pub fn carriers(self, lines: usize) -> Vec<Pin> {
        match self {
            Self::Rgb565 => (0..16).map(|bit| Pin::number(bit % lines)).collect(),
            Self::Rgb666 if lines == 8 => (0..18).map(|bit| Pin::number(2 + bit % 6)).collect(),
            // Two pixels share three writes.
            Self::Rgb666 => Vec::new(),
        }
    }
}
