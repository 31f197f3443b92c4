//! What a protocol provides.

use crate::explain::Diagnosis;

/// The rules of one way to send a picture: a raster of lines and frames, or MIPI DCS commands.
///
/// A bus names its protocol in its `BusKind`, and `job/` passes that to the layers below, which call it through the
/// traits that they declare themselves. `verdict/` asks its `AliasRule` whether the clock that was recorded can be
/// believed, and `explain/` asks its [`Diagnosis`] for causes and advice. Each is called once for a pass, and never
/// for an edge. So those layers need not know which bus they have, and a new link gets all of it by naming the protocol.
pub(crate) trait Protocol: Diagnosis + Sync {
    /// Whether the host can exchange the picture's width and height, so that an expected picture may be either way round.
    fn can_turn_picture(&self) -> bool;

    /// Whether its decoder writes the list of `--commands`.
    fn lists_commands(&self) -> bool;
}
