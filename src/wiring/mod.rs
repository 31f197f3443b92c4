//! Connects a capture's channels to a bus's pins: by request, else by name, else by behaviour.

mod ask;
mod behaviour;
mod bit;
mod by_name;
mod candidates;
mod connections;
mod find;
mod guesser;
mod home;
mod names;
mod pulses;
mod request;
mod scope;
mod summary;

pub(crate) use behaviour::Recognise;
pub(crate) use connections::Wiring;
pub(crate) use find::Sought;
pub(crate) use guesser::{Clock, Guesser};
pub(crate) use pulses::Pulses;
pub(crate) use request::Request;
