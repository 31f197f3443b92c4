//! What a value measures.

/// Values are held in the unit that each variant names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Nanoseconds,
    Hertz,
    Percent,
    Volts,
    Clocks,
    /// A time as a multiple of the clock's cycle, which need not be whole.
    Cycles,
    Lines,
    Pixels,
    Faults,
}

impl Unit {
    pub fn is_count(self) -> bool {
        matches!(self, Self::Clocks | Self::Lines | Self::Pixels | Self::Faults)
    }

    /// Datasheets make no difference between clocks that are counted and cycles that are timed.
    pub fn is_written_as(self, written: Self) -> bool {
        self == written
            || matches!((self, written), (Self::Clocks, Self::Cycles) | (Self::Cycles, Self::Clocks))
    }

    /// The unit's name in a JSON report.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Nanoseconds => "ns",
            Self::Hertz => "Hz",
            Self::Percent => "%",
            Self::Volts => "V",
            Self::Cycles => "Tc",
            Self::Clocks | Self::Lines | Self::Pixels | Self::Faults => "count",
        }
    }

    /// What a value of this unit is called, and an example of one.
    pub fn described(self) -> (&'static str, &'static str) {
        match self {
            Self::Nanoseconds => ("a time", "60 ns"),
            Self::Hertz => ("a frequency", "7.0 MHz"),
            Self::Percent => ("a share", "40 %"),
            Self::Volts => ("a voltage", "3.3 V"),
            Self::Clocks => ("a number of clocks", "360 clocks"),
            Self::Cycles => ("a number of clock cycles", "0.4 Tc"),
            Self::Lines => ("a number of lines", "240 lines"),
            Self::Pixels | Self::Faults => ("a count", "0"),
        }
    }
}
