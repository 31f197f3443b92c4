//! The one mistake behind many failures. Each cause has a file, and is named only where the capture bears it out.

mod cause;

pub use cause::Cause;
