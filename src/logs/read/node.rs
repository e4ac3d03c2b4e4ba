//! The tree into which MAT-files, NumPy's files, JSON and key-value tables are all parsed.

use super::array::Array;
use super::budget::Budget;
use super::names::ColumnRole;

/// A variable of MATLAB or NumPy, as far as it can matter to a log.
pub(super) enum DataNode {
    Array(Array),
    Text(String),
    Record(Fields),
    /// An array of structs, or a cell array.
    List(Vec<DataNode>),
    /// Numbers that cannot be handed over. `what` follows "it is": "complex", "a MATLAB object of
    /// class ss". The shape is empty where it is not known.
    Unread {
        what: String,
        shape: Vec<usize>,
    },
    /// What holds no numbers.
    Other,
}

/// Values with their names.
pub(super) type Fields = Vec<(String, DataNode)>;

impl DataNode {
    /// An array whose first index varies fastest. There must be a value for each place in the shape.
    pub fn array(shape: &[usize], values: Vec<f64>) -> Self {
        if values.is_empty() {
            return Self::Other;
        }
        Self::Array(Array { shape: shape.to_vec(), values, role: None, is_in_seconds: false })
    }

    pub fn unread(what: impl Into<String>, shape: &[usize]) -> Self {
        Self::Unread { what: what.into(), shape: shape.to_vec() }
    }

    /// Marks an array of dates or durations, so that a unit in its name is not applied again.
    pub fn in_seconds(self) -> Self {
        if let Self::Array(array) = self { Self::Array(Array { is_in_seconds: true, ..array }) } else { self }
    }

    pub fn with_role(self, role: Option<ColumnRole>) -> Self {
        if let Self::Array(array) = self { Self::Array(Array { role, ..array }) } else { self }
    }
}

/// The values of `count` items that lie one after another, with the item's index now varying fastest.
pub(super) fn interleaved(values: &[f64], count: usize) -> Vec<f64> {
    let size = values.len() / count;
    (0..values.len()).map(|i| values[i % count * size + i / count]).collect()
}

/// The start of a text, as far as it is kept.
pub(super) fn truncate_name(text: &str) -> &str {
    text.char_indices().nth(Budget::MAX_NAME).map_or(text, |(end, _)| &text[..end])
}
