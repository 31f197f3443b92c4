//! Tells an 8080 bus's pins from how channels switch.

use crate::support::error::Result;
use crate::wiring::Guesser;

pub(super) fn recognise(_: &mut Guesser) -> Result<()> {
    Ok(())
}
