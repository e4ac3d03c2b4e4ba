//! The stretches of a log to learn from.

use serde::Serialize;

use crate::error::{Error, Result};
use crate::numerics::decimal::show;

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

impl Range {
    /// The stretches in order, with those that overlap joined.
    pub(crate) fn read(&self) -> Result<Vec<[f64; 2]>> {
        let mut stretches = match self {
            Self::One(stretch) => vec![*stretch],
            Self::Several(stretches) => stretches.clone(),
        };
        if let Some(ends) = stretches.iter().find(|[from, to]| !(from < to && (to - from).is_finite())) {
            let [from, to] = ends.map(show);
            let message =
                format!("range runs from {from} to {to}. Give two finite times, the earlier first.");
            return Err(Error::config("range", message));
        }
        stretches.sort_by(|a, b| a[0].total_cmp(&b[0]));
        stretches.dedup_by(|next, last| {
            let overlaps = next[0] <= last[1];
            if overlaps {
                last[1] = last[1].max(next[1]);
            }
            overlaps
        });
        Ok(stretches)
    }
}
