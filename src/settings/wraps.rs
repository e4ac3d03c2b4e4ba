//! Which of a log's columns are angles that wrap, and where.

use std::collections::BTreeMap;

use serde::Serialize;

/// The size of one turn, in the column's own unit, for each column that wraps. A key is the column's name,
/// or its position from 1. An array of pairs converts to it, as in `[("angle", 4096.0)]`.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(transparent)]
pub struct Wraps(pub BTreeMap<String, f64>);

impl<const N: usize> From<[(&str, f64); N]> for Wraps {
    fn from(turns: [(&str, f64); N]) -> Self {
        Self(turns.into_iter().map(|(column, turn)| (column.to_owned(), turn)).collect())
    }
}
