//! Sums of matrix products in twice the working precision (Ogita, Rump and Oishi's Dot2).
//!
//! A residual is the small difference of large terms. Computed this way it is right to the last
//! digit, so Newton's corrections measure the error of the solution and not that of the arithmetic.

use super::{Mat, zeros};

/// The matrix `high + low`.
pub(crate) struct Compensated {
    pub high: Mat,
    pub low: Mat,
}

impl Compensated {
    pub fn new(start: Mat) -> Self {
        let low = zeros(start.nrows(), start.ncols());
        Self { high: start, low }
    }

    /// X + Y + `low`, where `low` is small.
    pub fn sum(x: &Mat, y: &Mat, mut low: Mat) -> Self {
        let mut high = x.clone();
        for i in 0..high.len() {
            let (sum, error) = two_sum(x[i], y[i]);
            (high[i], low[i]) = (sum, low[i] + error);
        }
        Self { high, low }
    }

    /// Adds XᵀY.
    pub fn add_product(mut self, x: &Mat, y: &Mat) -> Self {
        let depth = x.nrows();
        for j in 0..y.ncols() {
            for i in 0..x.ncols() {
                let (mut high, mut low) = (self.high[(i, j)], self.low[(i, j)]);
                let left = &x.as_slice()[i * depth..][..depth];
                for (&x, &y) in left.iter().zip(&y.as_slice()[j * depth..]) {
                    let (product, product_error) = two_product(x, y);
                    let (sum, sum_error) = two_sum(high, product);
                    high = sum;
                    low += product_error + sum_error;
                }
                (self.high[(i, j)], self.low[(i, j)]) = two_sum(high, low);
            }
        }
        self
    }
}

/// The rounded sum and its error (Knuth).
fn two_sum(x: f64, y: f64) -> (f64, f64) {
    let sum = x + y;
    let from_y = sum - x;
    (sum, (x - (sum - from_y)) + (y - from_y))
}

/// The rounded product and its error (Dekker; WebAssembly has no fused multiply-add).
fn two_product(x: f64, y: f64) -> (f64, f64) {
    let halves = |value: f64| {
        let shifted = value * 134_217_729.0;
        let high = shifted - (shifted - value);
        (high, value - high)
    };
    let ((x1, x2), (y1, y2)) = (halves(x), halves(y));
    let product = x * y;
    (product, x2 * y2 - (((product - x1 * y1) - x2 * y1) - x1 * y2))
}
