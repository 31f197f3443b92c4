//! The signals around a worst case, from which its timing diagram is drawn.

/// Times are in nanoseconds.
#[derive(Clone, Debug)]
pub(crate) struct Diagram {
    pub span: (f64, f64),
    pub interval: (f64, f64),
    /// The edge that the limit is counted from, and where it ends.
    pub limit: Option<(f64, f64)>,
    /// Whether the interval must be no longer than the limit, rather than no shorter.
    pub is_longest_allowed: bool,
    pub uncertainty: f64,
    pub signals: Vec<Signal>,
}

#[derive(Clone, Debug)]
pub(crate) struct Signal {
    pub name: String,
    pub shape: SignalShape,
}

/// Values from each time on; `None` where undefined.
pub(super) type ValueChanges = Vec<(f64, Option<u32>)>;

#[derive(Clone, Debug)]
pub(crate) enum SignalShape {
    Wire(ValueChanges),
    Bus(ValueChanges),
    /// Switching too fast to draw at this scale.
    Busy,
    Voltage {
        readings: Vec<(f64, f64)>,
        thresholds: (f64, f64),
        is_held: bool,
    },
}
