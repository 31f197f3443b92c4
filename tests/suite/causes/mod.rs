//! One mistake gets one message.

mod bus;
