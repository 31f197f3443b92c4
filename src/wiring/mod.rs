//! Connects a capture's channels to a bus's pins: by request, else by name, else by behaviour.

mod activity;
mod by_name;
mod candidates;
mod connections;
mod detect_bus;
mod find;
mod guesser;
mod names;
mod request;
mod summary;
mod trace;

pub(crate) use activity::SearchArea;
pub(crate) use connections::Wiring;
pub(crate) use detect_bus::detect_bus;
pub(crate) use detect_bus::{BusDetector, BusGuess, Confidence, GuessedWiring};
pub(crate) use find::WiringTarget;
pub(crate) use guesser::Guesser;
pub(crate) use guesser::is_no_frame_mark;
pub(crate) use guesser::pick_bytes;
pub(crate) use guesser::{Recognise, pick_clock};
pub(crate) use request::{Request, share_requests};
pub(crate) use summary::as_flags;
pub(crate) use trace::Trace;
pub(crate) use trace::{Pulse, Pulses, commonest};
