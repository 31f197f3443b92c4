//! One mistake gets one message.

mod bus;
mod picture;
mod picture_properties;
mod picture_screens;
mod reports;
