//! MATLAB's variables as a MAT-file of any version stores them.

use crate::error::{Error, Result};
use crate::logs::read::binary::scalar::ScalarType;
use crate::logs::read::budget::Budget;
use crate::logs::read::location;

/// The format's name in messages.
pub(super) const WHAT: &str = "a MAT-file";

/// Everything in one file.
pub(super) struct MatContents {
    pub variables: Vec<(String, Variable)>,
    /// The cells that hold the properties of all `classdef` objects. Empty if the file has none.
    pub subsystem: Vec<Variable>,
}

pub(super) enum Variable {
    Dense(Dense),
    Sparse {
        shape: Vec<usize>,
    },
    Text(String),
    Cell(Vec<Variable>),
    /// A struct array. `values` holds the fields of the first struct in the order of `names`, then those of
    /// the next.
    Struct {
        names: Vec<String>,
        values: Vec<Variable>,
    },
    /// `contents` is a struct, or for a `classdef` class a reference into the subsystem.
    Object {
        class: String,
        contents: Box<Variable>,
    },
    /// Numbers of a type that MATLAB does not write.
    Foreign {
        shape: Vec<usize>,
    },
    /// An empty array, or a function handle.
    Empty,
}

/// A full numeric array, still as its stored bytes, because objects keep text and tables in 64-bit integers
/// that an `f64` cannot hold.
pub(super) struct Dense {
    pub shape: Vec<usize>,
    pub scalar: ScalarType,
    pub big_endian: bool,
    /// For a complex array, `bytes` holds only the real parts.
    pub is_complex: bool,
    /// In column-major order.
    pub bytes: Vec<u8>,
}

impl Dense {
    pub fn len(&self) -> usize {
        self.bytes.len() / self.scalar.size()
    }

    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        self.bytes.chunks_exact(self.scalar.size()).map(|bytes| self.scalar.read(bytes, self.big_endian))
    }

    /// The array as a variable. It is an error if the numbers do not fill the shape exactly.
    pub fn into_variable(self) -> Result<Variable> {
        match count(&self.shape) {
            0 => Ok(Variable::Empty),
            count if count == self.len() => Ok(Variable::Dense(self)),
            _ => Err(damaged()),
        }
    }

    /// The array as text, with its numbers as UTF-16 code units.
    pub fn into_text(self, budget: &mut Budget) -> Result<Variable> {
        let size = self.scalar.size();
        text(self.shape.first().copied().unwrap_or(1), self.len(), budget, |i| {
            self.scalar.read(&self.bytes[i * size..], self.big_endian) as u16
        })
    }
}

/// The text of a character array of `length` code units, or a cell of texts if it has several `rows`. `unit`
/// gives each code unit by its column-major index.
pub(super) fn text(
    rows: usize,
    length: usize,
    budget: &mut Budget,
    unit: impl Fn(usize) -> u16,
) -> Result<Variable> {
    let row = |first| utf16((first..length).step_by(rows).map(&unit));
    if length == 0 || rows == 0 || rows > length {
        return Ok(Variable::Empty);
    }
    if rows == 1 {
        return Ok(Variable::Text(row(0)));
    }
    budget.reserve_values(rows.saturating_mul(Budget::NODE_COST))?;
    Ok(Variable::Cell((0..rows).map(|i| Variable::Text(row(i))).collect()))
}

/// Decodes UTF-16 up to the first NUL, without the spaces that pad a row of a character array.
pub(super) fn utf16(units: impl Iterator<Item = u16>) -> String {
    let units: Vec<_> = units.take(Budget::MAX_NAME).take_while(|&unit| unit != 0).collect();
    String::from_utf16_lossy(&units).trim_end().into()
}

/// Decodes a name that may be padded with NULs.
pub(super) fn name(bytes: &[u8]) -> String {
    let end = bytes.iter().take(Budget::MAX_NAME).take_while(|&&byte| byte != 0).count();
    String::from_utf8_lossy(&bytes[..end]).into_owned()
}

/// The number of elements in an array of this shape. It saturates, since the shape comes from the file.
pub(super) fn count(shape: &[usize]) -> usize {
    shape.iter().fold(1, |count, &side| count.saturating_mul(side))
}

pub(super) fn damaged() -> Error {
    location::damaged(WHAT)
}
