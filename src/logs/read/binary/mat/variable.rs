//! MATLAB's variables, whichever version of the file they came from.

use crate::error::{Error, Result};
use crate::logs::read::binary::scalar::ScalarType;
use crate::logs::read::budget::Budget;
use crate::logs::read::location;

/// The format's name in messages.
pub(super) const WHAT: &str = "a MAT-file";

pub(super) struct MatContents {
    pub variables: Vec<(String, Variable)>,
    /// The cells that hold the properties of all objects, or none.
    pub subsystem: Vec<Variable>,
}

pub(super) enum Variable {
    Dense(Dense),
    Sparse {
        shape: Vec<usize>,
    },
    Text(String),
    Cell(Vec<Variable>),
    /// An array of structs. `values` has a value for each name, for one struct after another.
    Struct {
        names: Vec<String>,
        values: Vec<Variable>,
    },
    /// The contents are a struct, or for a `classdef` class a reference into the subsystem.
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

/// Numbers as they were stored: objects keep text and tables in integers that no `f64` holds.
pub(super) struct Dense {
    pub shape: Vec<usize>,
    pub scalar: ScalarType,
    pub big_endian: bool,
    /// If so, `bytes` holds the real parts.
    pub is_complex: bool,
    /// The first index varies fastest.
    pub bytes: Vec<u8>,
}

impl Dense {
    pub fn len(&self) -> usize {
        self.bytes.len() / self.scalar.size()
    }

    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        self.bytes.chunks_exact(self.scalar.size()).map(|bytes| self.scalar.read(bytes, self.big_endian))
    }

    /// Checks that there is a number for each place in the shape.
    pub fn into_variable(self) -> Result<Variable> {
        match count(&self.shape) {
            0 => Ok(Variable::Empty),
            count if count == self.len() => Ok(Variable::Dense(self)),
            _ => Err(damaged()),
        }
    }

    /// Takes the numbers as the codes of characters.
    pub fn into_text(self, budget: &mut Budget) -> Result<Variable> {
        let size = self.scalar.size();
        text(self.shape.first().copied().unwrap_or(1), self.len(), budget, |i| {
            self.scalar.read(&self.bytes[i * size..], self.big_endian) as u16
        })
    }
}

/// The text of a character array with `length` UTF-16 units, or a cell of its rows if there are several.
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

/// Drops the blanks that pad a row.
pub(super) fn utf16(units: impl Iterator<Item = u16>) -> String {
    let units: Vec<_> = units.take(Budget::MAX_NAME).take_while(|&unit| unit != 0).collect();
    String::from_utf16_lossy(&units).trim_end().into()
}

/// A name that may be padded with zeros.
pub(super) fn name(bytes: &[u8]) -> String {
    let end = bytes.iter().take(Budget::MAX_NAME).take_while(|&&byte| byte != 0).count();
    String::from_utf8_lossy(&bytes[..end]).into_owned()
}

pub(super) fn count(shape: &[usize]) -> usize {
    shape.iter().fold(1, |count, &side| count.saturating_mul(side))
}

pub(super) fn damaged() -> Error {
    location::damaged(WHAT)
}
