//! Plumbing that knows nothing of buses: errors, text for messages, TOML with places, taking turns.

pub(crate) mod document;
pub(crate) mod error;
pub(crate) mod mistakes;
pub(crate) mod order;
pub(crate) mod text;
pub(crate) mod transcript;
