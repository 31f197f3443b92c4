//! The fixed set of things that can be measured. A spec file binds each datasheet row to one.

use super::BusKind;
use super::pins::{CLOCK, DATA, ENABLE, FRAME, LINE};
use crate::signal::pins::PinSet;
use crate::signal::units::Unit;

/// What a measure is, as far as a spec file and a report need to know.
#[derive(Clone, Copy)]
pub(crate) struct About {
    pub name: &'static str,
    /// The one kind of bus that has it, if not both.
    pub bus: Option<BusKind>,
    pub unit: Unit,
    /// The pins that it runs between on a bus that has them all.
    pub pins: PinSet,
}

macro_rules! measures {
    ($($variant:ident $name:literal $bus:ident $unit:ident $pins:expr,)*) => {
        /// `docs/panels.md` gives the edges that each runs between.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Measure {
            $($variant,)*
        }

        impl Measure {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn about(self) -> About {
                match self {
                    $(Self::$variant => About { name: $name, bus: $bus, unit: Unit::$unit, pins: $pins },)*
                }
            }
        }
    };
}

const ANY: Option<BusKind> = None;
const STN: Option<BusKind> = Some(BusKind::Stn);
const TFT: Option<BusKind> = Some(BusKind::Tft);

measures! {
    ClockCycle       "clock_cycle"        ANY Nanoseconds CLOCK,
    ClockHigh        "clock_high"         ANY Nanoseconds CLOCK,
    ClockLow         "clock_low"          ANY Nanoseconds CLOCK,
    ClockFrequency   "clock_frequency"    ANY Hertz       CLOCK,
    ClockDuty        "clock_duty"         ANY Percent     CLOCK,
    DataSetup        "data_setup"         ANY Nanoseconds CLOCK | DATA,
    DataHold         "data_hold"          ANY Nanoseconds CLOCK | DATA,
    LineCycle        "line_cycle"         ANY Nanoseconds LINE,
    LineClocks       "line_clocks"        ANY Clocks      CLOCK | LINE,
    FrameLines       "frame_lines"        ANY Lines       LINE | FRAME,
    FrameRate        "frame_rate"         ANY Hertz       LINE | FRAME,
    DefinedLevels    "defined_levels"     ANY Faults      PinSet::NONE,
    ClockRise        "clock_rise"         ANY Nanoseconds CLOCK,
    ClockFall        "clock_fall"         ANY Nanoseconds CLOCK,
    InputRise        "input_rise"         ANY Nanoseconds PinSet::NONE,
    InputFall        "input_fall"         ANY Nanoseconds PinSet::NONE,
    HighLevel        "high_level"         ANY Volts       PinSet::NONE,
    LowLevel         "low_level"          ANY Volts       PinSet::NONE,
    Overshoot        "overshoot"          ANY Volts       PinSet::NONE,
    Ringback         "ringback"           ANY Volts       PinSet::NONE,
    LoadHigh         "load_high"          STN Nanoseconds LINE,
    LoadLow          "load_low"           STN Nanoseconds LINE,
    ClockToLoadFall  "clock_to_load_fall" STN Nanoseconds CLOCK | LINE,
    ClockToLoadRise  "clock_to_load_rise" STN Nanoseconds CLOCK | LINE,
    LoadToClock      "load_to_clock"      STN Nanoseconds CLOCK | LINE,
    FrameSetup       "frame_setup"        STN Nanoseconds LINE | FRAME,
    FrameHold        "frame_hold"         STN Nanoseconds LINE | FRAME,
    LineClockRate    "line_clock_rate"    STN Hertz       CLOCK | LINE,
    FrameMarks       "frame_marks"        STN Lines       LINE | FRAME,
    LoadSpread       "load_spread"        STN Percent     LINE,
    LoadPause        "load_pause"         STN Nanoseconds LINE,
    PowerSequence    "power_sequence"     STN Nanoseconds PinSet::NONE,
    HsyncWidth       "hsync_width"        TFT Clocks      CLOCK | LINE,
    HBackPorch       "h_back_porch"       TFT Clocks      CLOCK | LINE | ENABLE,
    HStart           "h_start"            TFT Clocks      CLOCK | LINE | ENABLE,
    HActive          "h_active"           TFT Clocks      CLOCK | LINE | ENABLE,
    HFrontPorch      "h_front_porch"      TFT Clocks      CLOCK | LINE | ENABLE,
    HBlank           "h_blank"            TFT Clocks      CLOCK | LINE | ENABLE,
    HDisplay         "h_display"          TFT Clocks      CLOCK | LINE | ENABLE,
    VsyncWidth       "vsync_width"        TFT Lines       LINE | FRAME,
    VBackPorch       "v_back_porch"       TFT Lines       CLOCK | LINE | FRAME | ENABLE,
    VStart           "v_start"            TFT Lines       LINE | FRAME | ENABLE,
    VActive          "v_active"           TFT Lines       LINE | FRAME | ENABLE,
    VFrontPorch      "v_front_porch"      TFT Lines       CLOCK | LINE | FRAME | ENABLE,
    VBlank           "v_blank"            TFT Lines       LINE | FRAME | ENABLE,
    HsyncPhase       "hsync_phase"        TFT Nanoseconds CLOCK | LINE,
    VsyncPhase       "vsync_phase"        TFT Nanoseconds CLOCK | LINE | FRAME,
    EnablePhase      "enable_phase"       TFT Nanoseconds CLOCK | ENABLE,
    HsyncSetup       "hsync_setup"        TFT Nanoseconds CLOCK | LINE,
    HsyncHold        "hsync_hold"         TFT Nanoseconds CLOCK | LINE,
    VsyncSetup       "vsync_setup"        TFT Nanoseconds CLOCK | FRAME,
    VsyncHold        "vsync_hold"         TFT Nanoseconds CLOCK | FRAME,
    EnableSetup      "enable_setup"       TFT Nanoseconds CLOCK | ENABLE,
    EnableHold       "enable_hold"        TFT Nanoseconds CLOCK | ENABLE,
    Picture          "picture"            ANY Pixels      CLOCK | DATA | LINE | FRAME | ENABLE,
}

/// Each set-up time with the hold time on the other side of the same edge.
const SETUP_AND_HOLD: [(Measure, Measure); 5] = [
    (Measure::DataSetup, Measure::DataHold),
    (Measure::FrameSetup, Measure::FrameHold),
    (Measure::HsyncSetup, Measure::HsyncHold),
    (Measure::VsyncSetup, Measure::VsyncHold),
    (Measure::EnableSetup, Measure::EnableHold),
];

impl Measure {
    pub fn unit(self) -> Unit {
        self.about().unit
    }

    pub fn needs_voltages(self) -> bool {
        self.is_edge_time() || self.unit() == Unit::Volts
    }

    pub fn is_edge_time(self) -> bool {
        matches!(self, Self::ClockRise | Self::ClockFall | Self::InputRise | Self::InputFall)
    }

    /// For a set-up time, the hold time of the same edge.
    pub fn its_hold(self) -> Option<Self> {
        SETUP_AND_HOLD.iter().find(|pair| pair.0 == self).map(|pair| pair.1)
    }

    /// For a hold time, the set-up time of the same edge.
    pub fn its_setup(self) -> Option<Self> {
        SETUP_AND_HOLD.iter().find(|pair| pair.1 == self).map(|pair| pair.0)
    }

    /// The terms that its minimum and its maximum may be relative to.
    pub fn references(self) -> [Option<&'static str>; 2] {
        match self {
            Self::LoadToClock => [Some("- tWLPH"), None],
            Self::HsyncPhase | Self::EnablePhase => [None, Some("Tc")],
            Self::VsyncPhase => [Some("Tc"), Some("TH - THp")],
            Self::HActive | Self::HBackPorch => [None, Some("TH")],
            _ => [None, None],
        }
    }

    /// The pins that this needs on a bus with only the pins `present`, or a pin that the bus lacks.
    pub fn needs(self, present: PinSet) -> Result<PinSet, PinSet> {
        use Measure::*;
        let mut pins = self.about().pins;
        // Without syncs, DE marks the lines and frames. Without DE, the picture has a fixed place.
        let by_enable = matches!(
            self,
            LineCycle | LineClocks | FrameLines | FrameRate | HActive | HBlank | VActive | VBlank | Picture
        );
        if !present.meets(LINE) && by_enable {
            pins = (pins - (LINE | FRAME)) | CLOCK | ENABLE;
        }
        if !present.meets(ENABLE) && matches!(self, HFrontPorch | VFrontPorch | HDisplay | Picture) {
            pins -= ENABLE;
        }
        match pins - DATA - present {
            PinSet::NONE => Ok(pins),
            lacking => Err(lacking),
        }
    }
}
