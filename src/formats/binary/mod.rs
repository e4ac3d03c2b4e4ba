//! Files that are not text. A workbook becomes text; the others become a [`Value`], then [`Numbers`].

pub(super) mod archive;
mod gather;
pub(super) mod mat;
pub(super) mod npy;
mod numbers;
pub(super) mod xlsx;

use std::io::Read;

pub(super) use gather::{Recording, merge, tables};
pub(super) use numbers::Numbers;

use super::{MAX_BYTES, MAX_VALUES};
use crate::error::{Error, Result};

/// A variable of MATLAB or NumPy, as far as it can matter to a log.
pub(super) enum Value {
    Matrix(Matrix),
    Text(String),
    /// Named fields.
    Record(Vec<(String, Value)>),
    /// An array of structs, or a cell array.
    List(Vec<Value>),
    /// An instance of a MATLAB class, which only MATLAB can read.
    Object,
    Other,
}

pub(super) struct Matrix {
    rows: usize,
    /// Column by column.
    values: Vec<f64>,
}

impl Value {
    /// An array whose first index varies fastest. Sides of 1 do not count, as in Simulink's 1×1×N.
    fn array(shape: &[usize], values: Vec<f64>) -> Self {
        match shape.iter().filter(|&&side| side != 1).collect::<Vec<_>>()[..] {
            [&rows] | [&rows, _] if !values.is_empty() => Self::Matrix(Matrix { rows, values }),
            _ => Self::Other,
        }
    }
}

/// What a log's files may still unpack to.
#[derive(Clone)]
pub(super) struct Budget {
    pub bytes: usize,
    values: usize,
}

impl Budget {
    /// For files that hold `bytes` as they are.
    pub fn beyond(bytes: usize) -> Self {
        Self { bytes: MAX_BYTES.saturating_sub(bytes), values: MAX_VALUES }
    }

    /// Copies `packed` to `out`, whatever size its container claims. `what` names the kind of file.
    fn unpack(&mut self, packed: impl Read, out: &mut impl std::io::Write, what: &str) -> Result<()> {
        let copied =
            std::io::copy(&mut packed.take(self.bytes as u64 + 1), out).map_err(|_| damaged(what))?;
        self.bytes = self.bytes.checked_sub(copied as usize).ok_or_else(|| {
            let limit = MAX_BYTES / 1_000_000;
            Error::too_large(
                "log",
                format!("The log unpacks to more than {limit} MB. Keep fewer rows or columns."),
            )
        })?;
        Ok(())
    }

    /// Call before allocating `count` numbers.
    pub fn hold(&mut self, count: usize) -> Result<()> {
        self.values = self.values.checked_sub(count).ok_or_else(|| {
            Error::too_large("log", format!("The log has more than {MAX_VALUES} numbers. Use a part of it."))
        })?;
        Ok(())
    }
}

fn damaged(what: &str) -> Error {
    Error::data(format!("The file starts like {what}, but is damaged or cut short. Save or copy it again."))
}

/// How one number is stored.
#[derive(Clone, Copy)]
enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Single,
    Double,
}

impl Scalar {
    fn size(self) -> usize {
        match self {
            Self::Signed(size) | Self::Unsigned(size) => size,
            Self::Single => 4,
            Self::Double => 8,
        }
    }

    /// Reads the first [`Self::size`] of `bytes`, which is from 1 to 8.
    fn read(self, bytes: &[u8], big_endian: bool) -> f64 {
        let bytes = &bytes[..self.size()];
        let shift_in = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if big_endian { bytes.iter().fold(0, shift_in) } else { bytes.iter().rfold(0, shift_in) };
        let spare = 64 - 8 * bytes.len();
        match self {
            Self::Signed(_) => ((bits << spare).cast_signed() >> spare) as f64,
            Self::Unsigned(_) => bits as f64,
            Self::Single => f32::from_bits(bits as u32).into(),
            Self::Double => f64::from_bits(bits),
        }
    }
}

impl Matrix {
    fn columns(&self) -> usize {
        self.values.len() / self.rows
    }

    /// The matrix that `values` make if they run along the rows instead.
    fn stored_by_rows(self) -> Self {
        let (rows, columns) = (self.rows, self.columns());
        Self {
            rows,
            values: (0..rows * columns).map(|i| self.values[i % rows * columns + i / rows]).collect(),
        }
    }
}
