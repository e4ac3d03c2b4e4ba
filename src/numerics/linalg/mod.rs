//! The dense linear algebra that nalgebra lacks.
//!
//! Every iteration here is capped.

pub(crate) mod balance;
pub(crate) mod compensated;
mod exponential;
mod householder;
mod jacobi;
mod least_squares;
mod product;
pub(crate) mod schur;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod triangular;
mod vector;

use std::collections::BinaryHeap;
use std::ops::Range;

pub(crate) use exponential::{exponential, gramian};
pub(crate) use jacobi::{singular_values, symmetric_eigen};
pub(crate) use least_squares::{
    compress, least_squares, orthonormal_basis, psd_factor, scale_columns, whitener,
};
pub(crate) use product::{congruence, product};
pub(crate) use vector::{add_multiple, add_product, dot};

/// A matrix as a list of rows.
pub type Matrix = Vec<Vec<f64>>;

pub(crate) fn to_rows(matrix: &Mat) -> Matrix {
    matrix.row_iter().map(|row| row.iter().copied().collect()).collect()
}

pub(crate) type Complex = nalgebra::Complex<f64>;
pub(crate) type Mat = nalgebra::DMatrix<f64>;

/// Whether every entry is a number.
pub(crate) fn is_finite(m: &Mat) -> bool {
    m.as_slice().iter().all(|x| x.is_finite())
}

/// (M + Mᵀ)/2.
pub(crate) fn symmetric_part(m: &Mat) -> Mat {
    build(m.nrows(), m.nrows(), &|i, j| m[(i, j)].midpoint(m[(j, i)]))
}

/// The Frobenius norm, free of overflow and underflow in the squares.
pub(crate) fn norm(m: &Mat) -> f64 {
    length(m.as_slice())
}

pub(crate) fn length(v: &[f64]) -> f64 {
    let squares = dot(v, v);
    if (1e-200..1e200).contains(&squares) {
        return squares.sqrt();
    }
    let unit = power_of_two(largest(v));
    unit * v.iter().map(|x| (x / unit).powi(2)).sum::<f64>().sqrt()
}

pub(crate) fn largest(v: &[f64]) -> f64 {
    v.iter().fold(0.0, |most, x| x.abs().max(most))
}

/// The power of two at or below |x|, or 1 for 0. Scaling by it rounds nothing.
pub(crate) fn power_of_two(x: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    if x == 0.0 || !x.is_finite() {
        return 1.0;
    }
    f64::from_bits(x.to_bits() & EXPONENT).max(f64::MIN_POSITIVE)
}

// nalgebra inlines its constructors into every caller. These are compiled once, for the wasm's size.

#[inline(never)]
pub(crate) fn identity(size: usize) -> Mat {
    build(size, size, &|i, j| f64::from(i == j))
}

#[inline(never)]
pub(crate) fn zeros(rows: usize, columns: usize) -> Mat {
    Mat::zeros(rows, columns)
}

#[inline(never)]
pub(crate) fn transposed(m: &Mat) -> Mat {
    m.transpose()
}

/// From its rows, end to end.
pub(crate) fn from_rows(rows: usize, columns: usize, values: &[f64]) -> Mat {
    build(rows, columns, &|i, j| values[i * columns + j])
}

#[inline(never)]
pub(crate) fn build(rows: usize, columns: usize, entry: &dyn Fn(usize, usize) -> f64) -> Mat {
    Mat::from_fn(rows, columns, entry)
}

/// The given columns of a matrix, side by side.
pub(crate) fn columns(matrix: &Mat, which: impl IntoIterator<Item = usize>) -> Mat {
    fn gather(matrix: &Mat, which: &mut dyn Iterator<Item = usize>) -> Mat {
        let (height, mut values, mut width) = (matrix.nrows(), Vec::new(), 0);
        for j in which {
            values.extend_from_slice(&matrix.as_slice()[j * height..][..height]);
            width += 1;
        }
        Mat::from_vec(height, width, values)
    }
    // Compiled once, not once for each kind of iterator.
    gather(matrix, &mut which.into_iter())
}

/// Blocks of one height, side by side.
pub(crate) fn side_by_side(blocks: &[&Mat]) -> Mat {
    let mut values = Vec::with_capacity(blocks.iter().map(|block| block.len()).sum());
    blocks.iter().for_each(|block| values.extend_from_slice(block.as_slice()));
    Mat::from_vec(blocks[0].nrows(), blocks.iter().map(|block| block.ncols()).sum(), values)
}

/// One block above another.
pub(crate) fn stacked(top: &Mat, bottom: &Mat) -> Mat {
    blocks(top, &zeros(top.nrows(), 0), bottom, &zeros(bottom.nrows(), 0))
}

pub(crate) fn part(matrix: &Mat, rows: Range<usize>, columns: Range<usize>) -> Mat {
    build(rows.len(), columns.len(), &|i, j| matrix[(rows.start + i, columns.start + j)])
}

/// [a b; c d].
pub(crate) fn blocks(a: &Mat, b: &Mat, c: &Mat, d: &Mat) -> Mat {
    let (height, width) = (a.nrows() + d.nrows(), a.ncols() + d.ncols());
    let mut values = Vec::with_capacity(height * width);
    for pair in [[a, c], [b, d]] {
        for j in 0..pair[0].ncols() {
            for block in pair {
                values.extend_from_slice(&block.as_slice()[j * block.nrows()..][..block.nrows()]);
            }
        }
    }
    Mat::from_vec(height, width, values)
}

/// The upper of the middle two if there are two, and 0 if there are none.
pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    sort(&mut values);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

/// Sorts as [`f64::total_cmp`] orders.
pub(crate) fn sort(values: &mut [f64]) {
    if cfg!(slim) { heap_sort(values) } else { values.sort_unstable_by(f64::total_cmp) }
}

/// It is slower than the standard sort, and spares the first screen 2 KB.
fn heap_sort(values: &mut [f64]) {
    // Floats order as their bits do, once a negative one's are flipped. Flipping twice restores them.
    let flip = |bits: i64| if bits < 0 { bits ^ i64::MAX } else { bits };
    let mut heap: BinaryHeap<_> = values.iter().map(|value| flip(value.to_bits().cast_signed())).collect();
    for value in values.iter_mut().rev() {
        *value = heap.pop().map_or(0.0, |key| f64::from_bits(flip(key).cast_unsigned()));
    }
}

/// A stable insertion sort, for short lists. Each use of the standard sort would add to the first screen's weight.
pub(crate) fn sorted<T>(items: impl IntoIterator<Item = T>, in_order: impl Fn(&T, &T) -> bool) -> Vec<T> {
    let items = items.into_iter();
    let mut sorted: Vec<T> = Vec::with_capacity(items.size_hint().0);
    for item in items {
        sorted.insert(sorted.partition_point(|other| in_order(other, &item)), item);
    }
    sorted
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_slim_builds_sort_gives_the_standard_order() {
        let mut values = vec![f64::NAN, 0.0, -0.0, f64::NEG_INFINITY, 1e-320, -1e-320, 0.0, -f64::NAN];
        values.extend(testing::Draws::new(0).normal(100, 1).iter());
        let mut standard = values.clone();
        heap_sort(&mut values);
        standard.sort_unstable_by(f64::total_cmp);
        assert!(values.iter().zip(standard).all(|(a, b)| a.to_bits() == b.to_bits()));
    }
}
