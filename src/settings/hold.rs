//! Which of a log's inputs keep each sample's value until the next.

use serde::Serialize;

/// Whether inputs are held between samples. A `bool` or a list of them converts to it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Hold {
    /// The same for every input.
    All(bool),
    /// One for each input.
    Each(Vec<bool>),
}

impl From<bool> for Hold {
    fn from(held: bool) -> Self {
        Self::All(held)
    }
}

impl From<Vec<bool>> for Hold {
    fn from(each: Vec<bool>) -> Self {
        Self::Each(each)
    }
}
