//! Time series, stored as the columns of a tall matrix with a row for each sample, and the two kernels in which
//! identification spends its time:
//!
//! ```text
//! a state filter:    x(k + 1) = Ax(k) + Bu(k)
//! a Gram matrix:     G_ij = Σ_k z_i(k)·z_j(k)
//! ```

use std::ops::Range;

use wide::f64x2;

use crate::numerics::linalg::{Mat, add_multiple, zeros};

/// The most states that a [`StateFilter`] takes.
pub(crate) const MOST_STATES: usize = 32;
/// Rows are processed in chunks of this many, so that all series' parts of a chunk stay in the cache.
const CHUNK: usize = 256;
/// Added to each state in each step. A decaying state would otherwise reach the subnormal numbers, which are slow.
const SUBNORMAL_GUARD: f64 = 1e-60;

pub(crate) fn column(series: &Mat, j: usize) -> &[f64] {
    &series.as_slice()[j * series.nrows()..][..series.nrows()]
}

pub(crate) fn column_mut(series: &mut Mat, j: usize) -> &mut [f64] {
    let len = series.nrows();
    &mut series.as_mut_slice()[j * len..][..len]
}

/// Every series, as a slice.
pub(crate) fn columns(series: &Mat) -> Vec<&[f64]> {
    (0..series.ncols()).map(|j| column(series, j)).collect()
}

/// The series Mx(k), where x(k) is row k of `series`.
pub(crate) fn mapped(m: &Mat, series: &Mat) -> Mat {
    let (mut result, len) = (zeros(series.nrows(), m.nrows()), series.nrows());
    for rows in (0..len).step_by(CHUNK).map(|from| from..len.min(from + CHUNK)) {
        for (i, j) in (0..m.nrows()).flat_map(|i| (0..m.ncols()).map(move |j| (i, j))) {
            add_multiple(
                &mut column_mut(&mut result, i)[rows.clone()],
                &column(series, j)[rows.clone()],
                m[(i, j)],
            );
        }
    }
    result
}

/// x⁺ = Ax + Bu, run separately over each of the `spans` of rows. `inputs` has a series for each entry of u.
pub(crate) struct StateFilter<'a> {
    pub a: &'a Mat,
    pub b: &'a Mat,
    pub inputs: &'a [&'a [f64]],
    pub spans: &'a [Range<usize>],
}

impl StateFilter<'_> {
    /// The state x(k) at each row, before u(k) has acted, and zero outside the spans. `initial_states` has a column for
    /// each span. Without it, each span starts from zero.
    pub fn forward(&self, initial_states: Option<&Mat>) -> Mat {
        let mut states = zeros(self.inputs[0].len(), self.a.nrows());
        self.write(initial_states, false, states.as_mut_slice());
        states
    }

    /// x(k − 1) = Ax(k) + Bu(k), from zero at each span's last row, as an adjoint equation runs.
    pub fn backward(&self) -> Mat {
        let mut states = zeros(self.inputs[0].len(), self.a.nrows());
        self.write(None, true, states.as_mut_slice());
        states
    }

    /// Runs forward or backward into `states`, which holds a series for each entry of x, end to end. Rows outside the
    /// spans are left as they are.
    pub fn write(&self, initial_states: Option<&Mat>, backward: bool, states: &mut [f64]) {
        // With a size that is known at compile time, x stays in registers. It is padded with zeros up to that size.
        let sized = match self.a.nrows() {
            0..=2 => Self::sized::<2>,
            3..=4 => Self::sized::<4>,
            5..=6 => Self::sized::<6>,
            7..=8 => Self::sized::<8>,
            9..=12 => Self::sized::<12>,
            13..=24 => Self::sized::<24>,
            _ => Self::sized::<MOST_STATES>,
        };
        sized(self, initial_states, backward, states);
    }

    #[inline(never)]
    fn sized<const N: usize>(&self, initial_states: Option<&Mat>, backward: bool, states: &mut [f64]) {
        let (n, len) = (self.a.nrows(), self.inputs[0].len());
        let padded = |m: &Mat, j: usize| {
            let mut padded = [0.0; N];
            if j < m.ncols() {
                padded[..n].copy_from_slice(column(m, j));
            }
            padded
        };
        let a: [[f64; N]; N] = std::array::from_fn(|j| padded(self.a, j));
        let b: Vec<_> =
            self.inputs.iter().enumerate().map(|(j, &input)| (padded(self.b, j), input)).collect();
        let add = |sum: &mut [f64; N], column: &[f64; N], factor: f64| {
            for (sum, &pair) in sum.as_chunks_mut::<2>().0.iter_mut().zip(column.as_chunks::<2>().0) {
                *sum = (f64x2::from(*sum) + f64x2::from(pair) * f64x2::splat(factor)).to_array();
            }
        };
        // The padding's entries of x get empty series, and are skipped below.
        let mut series = states[..n * len].chunks_exact_mut(len.max(1));
        let states: [&mut [f64]; N] = std::array::from_fn(|_| series.next().unwrap_or_default());
        for (at, span) in self.spans.iter().enumerate() {
            let mut x = initial_states.map_or([0.0; N], |initial_states| padded(initial_states, at));
            for step in 0..span.len() {
                let k = if backward { span.end - 1 - step } else { span.start + step };
                let mut next = [SUBNORMAL_GUARD; N];
                for (column, input) in &b {
                    add(&mut next, column, input[k]);
                }
                for j in 0..N {
                    if let Some(state) = states[j].get_mut(k) {
                        *state = x[j];
                        add(&mut next, &a[j], x[j]);
                    }
                }
                x = next;
            }
        }
    }
}

/// The Gram matrix of series of one length. It is summed in 3×3 blocks, over its lower triangle.
pub(crate) fn gram(series: &[&[f64]]) -> Mat {
    let (width, len) = (series.len(), series.first().map_or(0, |first| first.len()));
    let mut gram = zeros(width, width);
    for from in (0..len).step_by(CHUNK) {
        let chunk = |j: usize| &series[j.min(width - 1)][from..len.min(from + CHUNK)];
        for (i, j) in (0..width).step_by(3).flat_map(|i| (0..=i).step_by(3).map(move |j| (i, j))) {
            let (left, right) =
                ([chunk(i), chunk(i + 1), chunk(i + 2)], [chunk(j), chunk(j + 1), chunk(j + 2)]);
            for ((row, left), sums) in (i..width).zip(left).zip(gram_block(left, right)) {
                for ((column, right), sum) in (j..width).zip(right).zip(sums) {
                    let unpaired =
                        if left.len() % 2 == 1 { left[left.len() - 1] * right[left.len() - 1] } else { 0.0 };
                    gram[(row, column)] += sum.reduce_add() + unpaired;
                }
            }
        }
    }
    gram.fill_upper_triangle_with_lower_triangle();
    gram
}

/// The nine inner products of three series with three others. One SIMD lane sums the even rows and the other the odd
/// ones, so a last, unpaired row is left to the caller.
///
/// Nine sums and their operands fit the sixteen vector registers. They are kept in three variables, because the
/// compiler would store one 3×3 array to memory at each row.
#[inline(never)]
fn gram_block([a, b, c]: [&[f64]; 3], [p, q, r]: [&[f64]; 3]) -> [[f64x2; 3]; 3] {
    let len = a.len() / 2;
    let [a, b, c] = [&a.as_chunks::<2>().0[..len], &b.as_chunks().0[..len], &c.as_chunks().0[..len]];
    let [p, q, r] = [&p.as_chunks::<2>().0[..len], &q.as_chunks().0[..len], &r.as_chunks().0[..len]];
    let [mut first, mut second, mut third] = [[f64x2::ZERO; 3]; 3];
    for k in 0..len {
        let [p, q, r] = [f64x2::from(p[k]), f64x2::from(q[k]), f64x2::from(r[k])];
        let add = |[x, y, z]: [f64x2; 3], left: f64x2| [x + left * p, y + left * q, z + left * r];
        (first, second, third) = (add(first, a[k].into()), add(second, b[k].into()), add(third, c[k].into()));
    }
    [first, second, third]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::linalg::testing::Draws;

    #[test]
    fn the_gram_matrix_equals_nalgebras_at_every_size() {
        let mut draws = Draws::new(1);
        for (len, width) in [(1, 1), (7, 2), (256, 3), (257, 4), (600, 11)] {
            let series = draws.normal(len, width);
            assert!((gram(&columns(&series)) - series.tr_mul(&series)).norm() < 1e-9);
        }
    }

    #[test]
    fn the_filter_follows_its_recursion_both_ways_at_every_size() {
        let mut draws = Draws::new(2);
        for (n, backward) in [1, 3, 6, 7, 11, 20, 30].into_iter().flat_map(|n| [(n, false), (n, true)]) {
            let (a, b) = (draws.normal(n, n) / (2 * n) as f64, draws.normal(n, 2));
            let (z, initial_states, spans) = (draws.normal(12, 2), draws.normal(n, 2), [0..5, 7..12]);
            let (filter, mut states) =
                (StateFilter { a: &a, b: &b, inputs: &columns(&z), spans: &spans }, zeros(12, n));
            filter.write(Some(&initial_states), backward, states.as_mut_slice());
            for (span, initial) in spans.iter().zip(initial_states.column_iter()) {
                let (mut x, mut rows) = (initial.into_owned(), span.clone().collect::<Vec<_>>());
                if backward {
                    rows.reverse();
                }
                for k in rows {
                    assert!((states.row(k).transpose() - &x).norm() < 1e-12);
                    x = &a * x + &b * z.row(k).transpose();
                }
            }
        }
    }
}
