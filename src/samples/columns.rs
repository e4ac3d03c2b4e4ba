//! How a user names the columns of a log.

use serde::Serialize;

/// A column of a log.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
pub enum Column {
    /// Its name in the header.
    Name(String),
    /// Its position, from 1.
    Position(usize),
}

impl From<&str> for Column {
    fn from(name: &str) -> Self {
        Self::Name(name.to_owned())
    }
}

impl From<usize> for Column {
    fn from(position: usize) -> Self {
        Self::Position(position)
    }
}

/// The roles of a log's columns. A role that is `None` is found from the header's names.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Columns {
    /// Timestamps, or numbers in the unit that the header states and otherwise in seconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<Column>,
    /// A label that the rows of one episode share.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub episode: Option<Column>,
    /// The states, in the order of the gain's columns. `"rate(NAME)"` is the derivative of a column.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub states: Option<Vec<Column>>,
    /// The inputs, in the order of the gain's rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inputs: Option<Vec<Column>>,
    /// The measured disturbances.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub disturbances: Option<Vec<Column>>,
    /// The probe as it was added to each input, in the inputs' order. Empty for none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub probe: Option<Vec<Column>>,
}
