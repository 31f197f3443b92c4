//! Connects a capture's channels to a bus's pins: by request, else by name, else by behaviour.

mod activity;
mod by_name;
mod candidates;
mod connections;

mod find;
mod guesser;
mod names;
mod request;
mod summary;
mod trace;

pub(crate) use activity::{ChannelActivity, SearchArea};
pub(crate) use connections::Wiring;
pub(crate) use find::{NamedWiring, Proposal, WiringTarget};
pub(crate) use guesser::{Guesser, Recognise, is_no_frame_mark, pick_bytes, pick_clock};
pub(crate) use request::{Request, share_requests};
pub(crate) use summary::as_flags;
pub(crate) use trace::{Pulse, Pulses, Trace};
