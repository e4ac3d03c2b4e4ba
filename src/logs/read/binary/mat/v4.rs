//! Reads MAT-files of version 4, following MathWorks' "MAT-File Format".
//!
//! A file is a sequence of matrices. Each has five 32-bit integers, its name, and its data.

use super::variable::{Dense, MatContents, Variable, count, damaged, name};
use crate::error::Result;
use crate::logs::read::binary::scalar::ScalarType;
use crate::logs::read::budget::Budget;

/// The types of number, by the tens digit of a matrix's type code.
const SCALARS: [ScalarType; 6] = [
    ScalarType::Double,
    ScalarType::Single,
    ScalarType::Signed(4),
    ScalarType::Signed(2),
    ScalarType::Unsigned(2),
    ScalarType::Unsigned(1),
];
/// Kinds of matrix, by the last digit of the type code. 0 is numeric.
const TEXT: usize = 1;
const SPARSE: usize = 2;

struct MatrixHeader<'a> {
    name: &'a [u8],
    kind: usize,
    /// The matrix's shape and type. Its `bytes` are still empty.
    matrix: Dense,
    /// The file after the name.
    rest: &'a [u8],
}

impl<'a> MatrixHeader<'a> {
    fn parse(bytes: &'a [u8]) -> Option<Self> {
        [false, true].into_iter().find_map(|big_endian| {
            let (words, rest) = bytes.split_at_checked(20)?;
            let [code, rows, columns, imaginary, name_length] =
                std::array::from_fn(|i| ScalarType::Unsigned(4).read(&words[4 * i..], big_endian) as usize);
            // The code's decimal digits are the byte order, a zero, the type of number and the kind.
            let code = code.checked_sub(if big_endian { 1000 } else { 0 })?;
            let (scalar, kind) = (*SCALARS.get(code / 10)?, code % 10);
            let (name, rest) = rest.split_at_checked(name_length)?;
            let is_name = name.first().is_some_and(u8::is_ascii_graphic) && name.ends_with(&[0]);
            let (shape, is_complex) = (vec![rows, columns], imaginary == 1);
            let matrix = Dense { shape, scalar, big_endian, is_complex, bytes: Vec::new() };
            (kind <= SPARSE && imaginary <= 1 && is_name).then_some(Self { name, kind, matrix, rest })
        })
    }
}

/// Version 4 has no signature, but neither text nor any other format starts with a valid matrix header.
pub(super) fn is_v4(file: &[u8]) -> bool {
    MatrixHeader::parse(file).is_some()
}

pub(super) fn read(mut file: &[u8], budget: &mut Budget) -> Result<MatContents> {
    let mut variables = Vec::new();
    while !file.is_empty() {
        budget.reserve_values(Budget::NODE_COST)?;
        let header = MatrixHeader::parse(file).ok_or_else(damaged)?;
        let mut matrix = header.matrix;
        let size = count(&matrix.shape).saturating_mul(matrix.scalar.size());
        file = header.rest;
        matrix.bytes = file.split_off(..size).ok_or_else(damaged)?.to_vec();
        if matrix.is_complex {
            file.split_off(..size).ok_or_else(damaged)?;
        }
        let variable = match header.kind {
            TEXT => matrix.into_text(budget)?,
            // A sparse matrix is stored with a row for each entry, and a last row that holds its shape.
            SPARSE => {
                let rows = matrix.shape[0].max(1);
                let sides = matrix.numbers().skip(rows - 1).step_by(rows).take(2);
                Variable::Sparse { shape: sides.map(|side| side as usize).collect() }
            }
            _ => matrix.into_variable()?,
        };
        variables.push((name(header.name), variable));
    }
    Ok(MatContents { variables, subsystem: Vec::new() })
}
