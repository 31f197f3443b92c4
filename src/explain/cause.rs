//! One mistake, as the reports tell it.

use serde::Serialize;

/// One mistake that the capture bears out, such as two crossed wires. It changes no status.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Cause {
    /// Its kind, such as `swapped` or `stride`.
    pub id: &'static str,
    /// The pins concerned, by the spec's names.
    pub pins: Vec<String>,
    /// What was seen, and what to change.
    pub text: String,
    /// The ids of the checks that follow from it.
    pub checks: Vec<String>,
    /// How far a shifted picture has moved to the right, in pixels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dx: Option<i64>,
    /// How far it has moved down.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dy: Option<i64>,
    /// For a wrong stride, how many more pixels each row skips than it shows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pixels: Option<i64>,
    /// The frame in which a picture slips, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frame: Option<u64>,
    /// The row in which it does, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub row: Option<u64>,
}

impl Cause {
    pub(crate) fn new(id: &'static str, text: String) -> Self {
        Self {
            id,
            pins: Vec::new(),
            text,
            checks: Vec::new(),
            dx: None,
            dy: None,
            pixels: None,
            frame: None,
            row: None,
        }
    }
}
