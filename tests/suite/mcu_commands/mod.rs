//! The commands of an 8080 bus: their rules, their picture and their list.

mod host;
mod listing;
mod picture;
mod rules;
