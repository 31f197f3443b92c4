//! What each column of a table holds, and the channels that they make.

use super::radix::Notation;
use crate::capture::channels::{Channel, ChannelKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Column {
    Time,
    Level,
    Bus(Notation),
    /// With the power of ten from its unit to volts.
    Volts(i32),
    /// A sample's number in its stretch of recording.
    Window,
    Ignored,
}

#[derive(Default)]
pub(super) struct Columns {
    pub columns: Vec<Column>,
    /// The signal of each is the index of its column.
    pub channels: Vec<Channel>,
    pub notes: Vec<String>,
}

impl Columns {
    /// Adds a column that is a channel.
    pub fn push(&mut self, column: Column, name: &str, kind: ChannelKind) {
        let index = self.columns.len();
        let name = if name.is_empty() { &format!("column {}", index + 1) } else { name };
        self.channels.push(Channel::unscoped(name, index as u32, kind));
        self.columns.push(column);
    }
}
