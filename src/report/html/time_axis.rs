//! Where a moment lies across a timing diagram.

pub(super) const LEFT: f64 = 62.0;
pub(super) const RIGHT: f64 = 590.0;

/// The times at the left and the right end, in nanoseconds.
#[derive(Clone, Copy)]
pub(super) struct TimeAxis {
    pub start: f64,
    pub end: f64,
}

impl TimeAxis {
    /// A time beyond either end is put at that end.
    pub fn x(self, time: f64) -> f64 {
        let share = (time - self.start) / (self.end - self.start);
        LEFT + (RIGHT - LEFT) * share.clamp(0.0, 1.0)
    }

    pub fn contains(self, time: f64) -> bool {
        (self.start..=self.end).contains(&time)
    }
}
