//! The two loops that most of the work comes down to, unrolled by hand: a wasm engine checks its
//! stack once in every turn of a loop, and does not unroll.

use wide::{f64x4, f64x8};

use super::Mat;

/// Four running sums, as one would make each addition wait for the last.
pub(crate) fn dot(x: &[f64], y: &[f64]) -> f64 {
    let ((x_fours, x_rest), (y_fours, y_rest)) = (x.as_chunks::<4>(), y.as_chunks::<4>());
    let mut sum = f64x4::ZERO;
    for (&x, &y) in x_fours.iter().zip(y_fours) {
        sum += f64x4::from(x) * f64x4::from(y);
    }
    let [a, b, c, d] = sum.to_array();
    x_rest.iter().zip(y_rest).fold((a + c) + (b + d), |sum, (x, y)| sum + x * y)
}

/// sum += factor·values, as far as the shorter goes.
pub(crate) fn add_multiple(sum: &mut [f64], values: &[f64], factor: f64) {
    let len = sum.len().min(values.len());
    let ((sum_eights, sum_rest), (eights, rest)) =
        (sum[..len].as_chunks_mut::<8>(), values[..len].as_chunks::<8>());
    for (sum, &values) in sum_eights.iter_mut().zip(eights) {
        *sum = (f64x8::from(*sum) + f64x8::from(values) * factor).to_array();
    }
    for (sum, value) in sum_rest.iter_mut().zip(rest) {
        *sum += value * factor;
    }
}

/// sum += factor·matrix·values.
pub(crate) fn add_product(sum: &mut [f64], matrix: &Mat, values: &[f64], factor: f64) {
    for (column, value) in matrix.as_slice().chunks_exact(matrix.nrows().max(1)).zip(values) {
        add_multiple(sum, column, factor * value);
    }
}
