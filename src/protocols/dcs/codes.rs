//! The commands that are followed, and the names of all standard ones.

pub const NO_OPERATION: u8 = 0x00;
pub const SOFTWARE_RESET: u8 = 0x01;
pub const SLEEP_IN: u8 = 0x10;
pub const SLEEP_OUT: u8 = 0x11;
pub const DISPLAY_ON: u8 = 0x29;
pub const COLUMNS: u8 = 0x2A;
pub const ROWS: u8 = 0x2B;
pub const MEMORY_WRITE: u8 = 0x2C;
pub const MEMORY_READ: u8 = 0x2E;
pub const ADDRESS_MODE: u8 = 0x36;
pub const PIXEL_FORMAT: u8 = 0x3A;
pub const WRITE_CONTINUE: u8 = 0x3C;
pub const READ_CONTINUE: u8 = 0x3E;
/// The ST7789's and the ILI9341's own commands that set the order of a pixel's bytes.
pub const RAM_CONTROL: u8 = 0xB0;
pub const INTERFACE_CONTROL: u8 = 0xF6;

pub(super) fn name(code: u8) -> &'static str {
    match code {
        NO_OPERATION => "no operation",
        SOFTWARE_RESET => "software reset",
        0x04 | 0xDA..=0xDC => "read ID",
        0x09 => "read status",
        0x0A => "read power mode",
        0x0B => "read address mode",
        0x0C => "read pixel format",
        0x0D => "read display mode",
        0x0E => "read signal mode",
        0x0F => "read self-diagnosis",
        SLEEP_IN => "sleep in",
        SLEEP_OUT => "sleep out",
        0x12 => "partial mode on",
        0x13 => "normal mode on",
        0x20 => "inversion off",
        0x21 => "inversion on",
        0x26 => "gamma curve",
        0x28 => "display off",
        DISPLAY_ON => "display on",
        COLUMNS => "column address",
        ROWS => "row address",
        MEMORY_WRITE => "memory write",
        0x2D => "colour table",
        MEMORY_READ => "memory read",
        0x30 => "partial area",
        0x33 => "scroll area",
        0x34 => "tearing signal off",
        0x35 => "tearing signal on",
        ADDRESS_MODE => "address mode",
        0x37 => "scroll start",
        0x38 => "idle mode off",
        0x39 => "idle mode on",
        PIXEL_FORMAT => "pixel format",
        WRITE_CONTINUE => "memory write continue",
        READ_CONTINUE => "memory read continue",
        0x44 => "tearing line",
        0x45 => "read scan line",
        0x51 => "brightness",
        0x52 => "read brightness",
        0x53 => "display control",
        0x54 => "read display control",
        0x55 => "adaptive brightness",
        0x56 => "read adaptive brightness",
        0x5E => "least brightness",
        0x5F => "read least brightness",
        0xB0.. => "maker's command",
        _ => "unknown command",
    }
}
