//! Time series as the columns of a tall matrix, and the two kernels that fitting a model spends its time in:
//! a linear filter over them, and their Gram matrix.

use std::ops::Range;

use wide::f64x2;

use super::{Mat, add_multiple, zeros};

/// The most states that [`filter`] takes.
pub(crate) const MOST_STATES: usize = 48;
/// Rows that are taken at once, so that each is read from the cache.
const CHUNK: usize = 256;
/// Added to a state in each step. A decaying one would otherwise end in subnormal numbers, which are slow.
const NORMAL: f64 = 1e-60;

pub(crate) fn column(series: &Mat, j: usize) -> &[f64] {
    &series.as_slice()[j * series.nrows()..][..series.nrows()]
}

pub(crate) fn column_mut(series: &mut Mat, j: usize) -> &mut [f64] {
    let len = series.nrows();
    &mut series.as_mut_slice()[j * len..][..len]
}

pub(crate) fn each(series: &Mat) -> Vec<&[f64]> {
    (0..series.ncols()).map(|j| column(series, j)).collect()
}

/// The series M·x_k, for the series x_k.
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

/// x⁺ = Ax + B·inputs, over each of some spans of rows.
pub(crate) struct Filter<'a> {
    pub a: &'a Mat,
    pub b: &'a Mat,
    pub inputs: &'a [&'a [f64]],
    pub spans: &'a [Range<usize>],
    /// A column for each span. Without them the state starts at 0.
    pub starts: Option<&'a Mat>,
    /// Whether it runs from the end of each span to its start.
    pub backward: bool,
}

impl Filter<'_> {
    /// Writes the state before each row's inputs to `states`, which holds a series for each entry of it.
    pub fn write(&self, states: &mut [f64]) {
        // With a fixed size the state stays in registers. Smaller ones are padded with zeros.
        match self.a.nrows() {
            0..=2 => self.sized::<2>(states),
            3..=4 => self.sized::<4>(states),
            5..=6 => self.sized::<6>(states),
            7..=8 => self.sized::<8>(states),
            9..=12 => self.sized::<12>(states),
            13..=24 => self.sized::<24>(states),
            _ => self.sized::<MOST_STATES>(states),
        }
    }

    pub fn states(&self) -> Mat {
        let mut states = zeros(self.inputs[0].len(), self.a.nrows());
        self.write(states.as_mut_slice());
        states
    }

    #[inline(never)]
    fn sized<const N: usize>(&self, states: &mut [f64]) {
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
        for (at, span) in self.spans.iter().enumerate() {
            let mut x = self.starts.map_or([0.0; N], |starts| padded(starts, at));
            for step in 0..span.len() {
                let k = if self.backward { span.end - 1 - step } else { span.start + step };
                let mut next = [NORMAL; N];
                for (column, input) in &b {
                    add(&mut next, column, input[k]);
                }
                for j in 0..N {
                    if j < n {
                        states[j * len + k] = x[j];
                        add(&mut next, &a[j], x[j]);
                    }
                }
                x = next;
            }
        }
    }
}

/// The inner products of series of one length.
pub(crate) fn gram(series: &[&[f64]]) -> Mat {
    let (width, len) = (series.len(), series.first().map_or(0, |first| first.len()));
    let mut gram = zeros(width, width);
    for from in (0..len).step_by(CHUNK) {
        let chunk = |j: usize| &series[j.min(width - 1)][from..len.min(from + CHUNK)];
        for (i, j) in (0..width).step_by(3).flat_map(|i| (0..=i).step_by(3).map(move |j| (i, j))) {
            let sums = block([i, i + 1, i + 2].map(chunk), [j, j + 1, j + 2].map(chunk));
            for (row, sums) in (i..width).zip(sums) {
                (j..width).zip(sums).for_each(|(column, sum)| gram[(row, column)] += sum);
            }
        }
    }
    gram.fill_upper_triangle_with_lower_triangle();
    gram
}

/// Nine sums and their terms fit the sixteen vector registers.
#[inline(never)]
fn block(left: [&[f64]; 3], right: [&[f64]; 3]) -> [[f64; 3]; 3] {
    let (len, mut sums) = (left[0].len(), [[f64x2::ZERO; 3]; 3]);
    let ([a, b, c], [p, q, r]) = (left, right);
    let [a, b, c] =
        [&a.as_chunks::<2>().0[..len / 2], &b.as_chunks().0[..len / 2], &c.as_chunks().0[..len / 2]];
    let [p, q, r] =
        [&p.as_chunks::<2>().0[..len / 2], &q.as_chunks().0[..len / 2], &r.as_chunks().0[..len / 2]];
    for k in 0..len / 2 {
        let right = [f64x2::from(p[k]), f64x2::from(q[k]), f64x2::from(r[k])];
        for (sums, left) in sums.iter_mut().zip([a[k], b[k], c[k]]) {
            sums.iter_mut().zip(right).for_each(|(sum, right)| *sum += f64x2::from(left) * right);
        }
    }
    let odd = |i: usize, j: usize| if len % 2 == 1 { left[i][len - 1] * right[j][len - 1] } else { 0.0 };
    [0, 1, 2].map(|i| [0, 1, 2].map(|j| sums[i][j].reduce_add() + odd(i, j)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::testing::Draws;

    #[test]
    fn the_gram_matrix_equals_nalgebras_at_every_size() {
        let mut draws = Draws::new(1);
        for (len, width) in [(1, 1), (7, 2), (256, 3), (257, 4), (600, 11)] {
            let series = draws.normal(len, width);
            assert!((gram(&each(&series)) - series.tr_mul(&series)).norm() < 1e-9);
        }
    }

    #[test]
    fn the_filter_follows_its_recursion_both_ways_at_every_size() {
        let mut draws = Draws::new(2);
        for (n, backward) in [1, 3, 6, 7, 11, 20, 30].into_iter().flat_map(|n| [(n, false), (n, true)]) {
            let (a, b) = (draws.normal(n, n) / (2 * n) as f64, draws.normal(n, 2));
            let (z, starts, spans) = (draws.normal(12, 2), draws.normal(n, 2), [0..5, 7..12]);
            let filter =
                Filter { a: &a, b: &b, inputs: &each(&z), spans: &spans, starts: Some(&starts), backward };
            let states = filter.states();
            for (span, start) in spans.iter().zip(starts.column_iter()) {
                let (mut x, mut rows) = (start.into_owned(), span.clone().collect::<Vec<_>>());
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
