//! A row of values for each quantity and a column for each window of a chunk, so that the loops of
//! the streaming pass run along rows, two windows at a time.

use std::ops::Range;

use wide::f64x2;

use crate::numerics::linalg::{Mat, add_multiple};

pub(crate) struct Batch {
    values: Vec<f64>,
    stride: usize,
    /// The columns in use.
    pub len: usize,
}

impl Batch {
    pub fn new(rows: usize, capacity: usize) -> Self {
        // An odd stride keeps the rows from competing for the same cache sets.
        let stride = capacity | 1;
        Self { values: vec![0.0; rows * stride], stride, len: 0 }
    }

    pub fn rows(&self) -> usize {
        self.values.len() / self.stride
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.stride..][..self.len]
    }

    #[inline]
    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.values[row * self.stride..][..self.len]
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.values[row * self.stride + column]
    }

    pub fn set(&mut self, row: usize, column: usize, value: f64) {
        self.values[row * self.stride + column] = value;
    }

    pub fn set_column(&mut self, column: usize, values: &[f64]) {
        self.values.chunks_exact_mut(self.stride).zip(values).for_each(|(row, value)| row[column] = *value);
    }

    /// The values from a row on, and the distance between rows.
    pub fn rows_from(&mut self, row: usize) -> (&mut [f64], usize) {
        (&mut self.values[row * self.stride..], self.stride)
    }

    pub fn clear_column(&mut self, column: usize) {
        self.values[column..].iter_mut().step_by(self.stride).for_each(|value| *value = 0.0);
    }

    /// Sets part of a row to `f` of the rows `from`.
    #[inline(always)]
    pub fn derive<const N: usize>(
        &mut self,
        row: usize,
        columns: Range<usize>,
        from: [usize; N],
        f: impl Fn([f64; N]) -> f64,
    ) {
        let (stride, start, len) = (self.stride, columns.start, columns.len());
        let (before, rest) = self.values.split_at_mut(row * stride);
        let (out, after) = rest.split_at_mut(stride);
        let source = |at: usize| {
            if at < row { &before[at * stride..] } else { &after[(at - row - 1) * stride..] }
        };
        let from = from.map(|at| &source(at)[start..][..len]);
        for (k, out) in out[start..][..len].iter_mut().enumerate() {
            *out = f(std::array::from_fn(|i| from[i][k]));
        }
    }

    /// Becomes matrix·(the rows `which` of `other`).
    pub fn set_product(&mut self, matrix: &Mat, other: &Self, which: &[usize]) {
        self.len = other.len;
        for (i, factors) in matrix.row_iter().enumerate() {
            let row = self.row_mut(i);
            row.fill(0.0);
            for (&factor, &j) in factors.iter().zip(which).filter(|(factor, _)| **factor != 0.0) {
                add_multiple(row, other.row(j), factor);
            }
        }
    }

    /// Adds Σ self[i]·other[j] over `columns` to `sums[i * width + j]`, for j in `wanted(i)`. Some other
    /// entries of `sums` may be added to as well.
    pub fn add_inner_products(
        &self,
        other: &Self,
        columns: Range<usize>,
        wanted: &dyn Fn(usize) -> Range<usize>,
        sums: &mut [f64],
        width: usize,
    ) {
        for i in (0..self.rows()).step_by(2) {
            // A block that hangs over the edge repeats the last row, and discards those sums.
            let rows = [i, (i + 1).min(self.rows() - 1)];
            let (left, [upper, lower]) = (rows.map(|row| &self.row(row)[columns.clone()]), rows.map(wanted));
            let end = upper.end.max(lower.end);
            for j in (upper.start.min(lower.start)..end).step_by(4) {
                let right = std::array::from_fn(|b| &other.row((j + b).min(end - 1))[columns.clone()]);
                for (row, block) in (i..=rows[1]).zip(inner_products(left, right)) {
                    let sums = &mut sums[row * width..][j..end];
                    sums.iter_mut().zip(block).for_each(|(sum, term)| *sum += term);
                }
            }
        }
    }
}

/// Eight inner products at once: their sums stay in registers, and each load serves several.
fn inner_products(left: [&[f64]; 2], right: [&[f64]; 4]) -> [[f64; 4]; 2] {
    let len = left[0].len();
    let paired = |row| &<[f64]>::as_chunks::<2>(row).0[..len / 2];
    let (a, b) = (left.map(paired), right.map(paired));
    let mut sums = [[f64x2::ZERO; 4]; 2];
    for k in 0..len / 2 {
        let (first, second) = (f64x2::from(a[0][k]), f64x2::from(a[1][k]));
        for j in 0..4 {
            sums[0][j] += first * f64x2::from(b[j][k]);
            sums[1][j] += second * f64x2::from(b[j][k]);
        }
    }
    let odd = |i: usize, j: usize| {
        if len % 2 == 1 { left[i][len - 1] * right[j][len - 1] } else { 0.0 }
    };
    std::array::from_fn(|i| std::array::from_fn(|j| sums[i][j].reduce_add() + odd(i, j)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inner_products_equal_the_plain_sums_at_every_size() {
        for (rows, len) in [(1, 1), (3, 6), (5, 7), (8, 2)] {
            let mut batch = Batch::new(rows, len + 1);
            batch.len = len + 1;
            batch.values.iter_mut().enumerate().for_each(|(k, value)| *value = ((k * k) as f64).sin());
            let mut sums = vec![1.0; rows * rows];
            batch.add_inner_products(&batch, 1..len + 1, &|_| 0..rows, &mut sums, rows);
            for (at, sum) in sums.iter().enumerate() {
                let plain: f64 = (1..=len).map(|k| batch.at(at / rows, k) * batch.at(at % rows, k)).sum();
                assert!((sum - 1.0 - plain).abs() < 1e-14);
            }
        }
    }
}
