//! The HTML report: one page that loads nothing. Its markup is in `templates/`.

mod drawing;
mod drawn_sheet;
mod histogram;
mod page;
mod timeline;
mod timing_diagram;

pub(crate) use page::{html, trim_evidence};
