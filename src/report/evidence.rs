//! What the page draws of a check: a timing diagram, a histogram and the values over time.

/// It is empty unless a page was asked for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Evidence {
    pub diagram: Option<Diagram>,
    /// Values and how often each was measured.
    pub histogram: Vec<(f64, u64)>,
    pub trend: Vec<TrendPoint>,
}

/// A check's values in a short stretch of the capture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TrendPoint {
    pub start_ns: f64,
    pub least: f64,
    pub greatest: f64,
    pub fails: bool,
}

/// The signals around a worst case. Times are in nanoseconds.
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
