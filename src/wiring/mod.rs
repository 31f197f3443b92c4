//! Connects a capture's channels to a bus's pins: by request, else by name, else by behaviour.

mod ask;
mod behaviour;
mod bit;
mod by_name;
mod candidates;
mod connections;
mod data;
mod draft;
mod find;
mod guesser;
mod home;
mod names;
mod pulses;
mod request;
mod run;
mod scene;
mod scope;
mod sight;
mod summary;
mod trace;
mod view;

pub(crate) use behaviour::{Recognise, pick_clock};
pub(crate) use connections::Wiring;
pub(crate) use data::pick_bytes;
pub(crate) use draft::Sought;
pub(crate) use guesser::{Guesser, Size, is_no_frame_mark};
pub(crate) use pulses::{Pulse, Pulses, commonest};
pub(crate) use request::{Request, share_requests};
pub(crate) use scene::Site;
pub(crate) use sight::sight;
pub(crate) use trace::Trace;
pub(crate) use view::{Likeness, Reading, Spotter, View};
