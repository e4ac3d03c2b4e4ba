//! Balancing (Parlett and Reinsch): an exact change of state order and units, after which
//! eigenvalues no longer depend on the units that the user chose.

use std::ops::Range;

use super::{Mat, build, is_finite, largest, power_of_two};

pub(crate) const MAX_SWEEPS: usize = 100;

/// `matrix[(i, j)] = a[(order[i], order[j])] · scale[j] / scale[i] / unit`.
pub(crate) struct Balanced {
    pub matrix: Mat,
    pub order: Vec<usize>,
    pub scale: Vec<f64>,
    /// Brings the largest entry near 1.
    pub unit: f64,
    /// The 1-norm of the block of `matrix` that reordering alone does not make triangular.
    pub coupling: f64,
}

impl Balanced {
    /// How far rounding moves a well-conditioned eigenvalue of `matrix`.
    pub fn noise(&self) -> f64 {
        4.0 * f64::EPSILON * self.coupling
    }
}

pub(crate) fn balance(a: &Mat) -> Option<Balanced> {
    let n = a.nrows();
    let (order, coupled) = isolate(a);
    let mut matrix = build(n, n, &|i, j| a[(order[i], order[j])]);
    let scale = equalise(&mut matrix, coupled.clone());
    let unit = power_of_two(largest(matrix.as_slice()));
    matrix /= unit;
    let column_sum = |j| coupled.clone().map(|i| matrix[(i, j)].abs()).sum::<f64>();
    let coupling = coupled.clone().map(column_sum).fold(0.0, f64::max);
    is_finite(&matrix).then_some(Balanced { matrix, order, scale, unit, coupling })
}

/// An order of the states in which the matrix is upper triangular outside the returned block.
fn isolate(a: &Mat) -> (Vec<usize>, Range<usize>) {
    let mut order: Vec<usize> = (0..a.nrows()).collect();
    let mut block = 0..a.nrows();
    loop {
        let states = &order[block.clone()];
        let is_source = |&i: &usize| states.iter().all(|&j| i == j || a[(i, j)] == 0.0);
        let is_sink = |&j: &usize| states.iter().all(|&i| i == j || a[(i, j)] == 0.0);
        if let Some(found) = states.iter().rposition(is_source) {
            block.end -= 1;
            order.swap(block.start + found, block.end);
        } else if let Some(found) = states.iter().position(is_sink) {
            order.swap(block.start + found, block.start);
            block.start += 1;
        } else {
            return (order, block);
        }
    }
}

/// Scales the states of `block` until each one's row and column weigh about the same.
fn equalise(m: &mut Mat, block: Range<usize>) -> Vec<f64> {
    let n = m.nrows();
    let mut scale = vec![1.0; n];
    for _ in 0..MAX_SWEEPS {
        let mut settled = true;
        for i in block.clone() {
            // Counting the diagonal stops the scaling where it no longer lowers the norm.
            let column: f64 = block.clone().map(|k| m[(k, i)].abs()).sum();
            let row: f64 = block.clone().map(|k| m[(i, k)].abs()).sum();
            let factor = power_of_two(std::f64::consts::SQRT_2 * row.sqrt() / column.sqrt());
            if column * factor + row / factor < 0.95 * (column + row) {
                settled = false;
                scale[i] *= factor;
                for k in (0..n).filter(|&k| k != i) {
                    m[(k, i)] *= factor;
                    m[(i, k)] /= factor;
                }
            }
        }
        if settled {
            break;
        }
    }
    scale
}
