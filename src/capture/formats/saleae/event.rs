//! What happens on a channel, whether it is digital or analog.

use crate::signal::time::Ticks;
use crate::support::error::Result;

#[derive(Clone, Copy)]
pub(super) struct ChannelEvent {
    pub time: Ticks,
    pub change: ChannelChange,
}

#[derive(Clone, Copy)]
pub(super) enum ChannelChange {
    Level {
        is_high: bool,
    },
    Volts(f32),
    /// A stretch of recording ends.
    Stop,
}

/// A channel's file as it is read.
pub(super) trait Events: Send {
    fn next(&mut self) -> Result<Option<ChannelEvent>>;
}
