//! The command line: arguments, config, progress, files and the exit status. Only this module prints.

mod args;
mod commands;
mod config;
mod console;
mod destination;
mod exit;
mod frame_folder;
mod inputs;
mod output;
mod run;
mod settings;
mod staging;
mod values;

pub use run::main;
