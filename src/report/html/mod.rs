//! The HTML report: one page that loads nothing. Its markup is in `templates/`.

mod drawing;
mod drawn_sheet;
mod histogram;
mod margin_bar;
mod page;
mod pictures;
mod section;
mod time_axis;
mod timeline;
mod timing_diagram;
mod trim;
mod waveform;

pub(crate) use page::html;
pub(crate) use trim::trim_evidence;
