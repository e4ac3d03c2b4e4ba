//! The tree into which MAT-files, NumPy's files, JSON and key-value tables are all parsed.

use super::array::Array;
use super::budget::Budget;
use super::names::ColumnRole;

/// A variable or a part of one, reduced to what can matter to a log.
pub(super) enum DataNode {
    Array(Array),
    Text(String),
    /// A struct, a JSON object, or the variables of a file.
    Record(Fields),
    /// A struct array, a cell array or a JSON list.
    List(Vec<DataNode>),
    /// Numbers that cannot be used. In messages `what` follows "is", as in "complex" or "a MATLAB object of
    /// class ss". The shape is empty if it is unknown.
    Unread {
        what: String,
        shape: Vec<usize>,
    },
    /// Anything else that holds no numbers, such as an empty array or a function handle.
    Other,
}

/// The named fields of a record, in the file's order.
pub(super) type Fields = Vec<(String, DataNode)>;

impl DataNode {
    /// An array of `values` in column-major order, which must fill `shape`. Without values it is `Other`.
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

/// Transposes `count` blocks that lie one after another, so that the block's index varies fastest: with two
/// blocks, `a1 a2 b1 b2` becomes `a1 b1 a2 b2`.
pub(super) fn interleaved(values: &[f64], count: usize) -> Vec<f64> {
    let size = values.len() / count;
    (0..values.len()).map(|i| values[i % count * size + i / count]).collect()
}

/// The first [`Budget::MAX_NAME`] characters of `text`.
pub(super) fn truncate_name(text: &str) -> &str {
    text.char_indices().nth(Budget::MAX_NAME).map_or(text, |(end, _)| &text[..end])
}
