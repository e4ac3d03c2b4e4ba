//! The stretches of a log to learn from.

use serde::Serialize;

/// `[from, to]` in seconds from a log's first row, or a list of them. Either converts to it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Range {
    /// One stretch.
    One([f64; 2]),
    /// Several, in any order.
    Several(Vec<[f64; 2]>),
}

impl From<[f64; 2]> for Range {
    fn from(stretch: [f64; 2]) -> Self {
        Self::One(stretch)
    }
}

impl From<Vec<[f64; 2]>> for Range {
    fn from(stretches: Vec<[f64; 2]>) -> Self {
        Self::Several(stretches)
    }
}
