//! Mode files: the timing that firmware already holds, as a devicetree, a modeline or a Raspberry Pi's `config.txt`.

mod config_txt;
mod devicetree;
mod file;
mod modeline;
mod pi_filters;
mod recognise;
mod timing;

pub(crate) use file::split_node;
pub(crate) use recognise::ModeSyntax;
pub(crate) use timing::{ModeAxis, ModeFigure, ModeTiming};
