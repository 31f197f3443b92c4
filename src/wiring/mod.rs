//! Connects a capture's channels to a bus's pins: by request, else by name, else by behaviour.

mod activity;
mod ask;
mod behaviour;
mod bit;
mod by_name;
mod candidates;
mod connections;
mod data;
mod detect_bus;
mod draft;
mod find;
mod guesser;
mod home;
mod names;
mod pulses;
mod request;
mod run;
mod scope;
mod summary;
mod trace;
mod view;

pub(crate) use activity::SearchArea;
pub(crate) use behaviour::{Recognise, pick_clock};
pub(crate) use connections::Wiring;
pub(crate) use data::pick_bytes;
pub(crate) use detect_bus::detect_bus;
pub(crate) use draft::WiringTarget;
pub(crate) use guesser::{Guesser, SoughtSize, is_no_frame_mark};
pub(crate) use pulses::{Pulse, Pulses, commonest};
pub(crate) use request::{Request, share_requests};
pub(crate) use trace::Trace;
pub(crate) use view::{BusDetector, BusGuess, Confidence, GuessedWiring};
