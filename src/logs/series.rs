//! Time series as the columns of a tall matrix, and the two kernels that fitting a model spends its time in:
//! a linear filter over them, and their Gram matrix.

use std::ops::Range;

use wide::f64x2;

use crate::numerics::linalg::{Mat, add_multiple, zeros};

/// The most states that a [`Filter`] takes.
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
}

impl Filter<'_> {
    /// The state before each row's inputs. `starts` has a column for each span, and without it the state starts at 0.
    pub fn forward(&self, starts: Option<&Mat>) -> Mat {
        let mut states = zeros(self.inputs[0].len(), self.a.nrows());
        self.write(starts, false, states.as_mut_slice());
        states
    }

    /// From the end of each span to its start, as an adjoint runs.
    pub fn backward(&self) -> Mat {
        let mut states = zeros(self.inputs[0].len(), self.a.nrows());
        self.write(None, true, states.as_mut_slice());
        states
    }

    /// Either of those, into `states`, which holds a series for each entry of the state.
    pub fn write(&self, starts: Option<&Mat>, backward: bool, states: &mut [f64]) {
        // With a fixed size the state stays in registers. Smaller ones are padded with zeros.
        let sized = match self.a.nrows() {
            0..=2 => Self::sized::<2>,
            3..=4 => Self::sized::<4>,
            5..=6 => Self::sized::<6>,
            7..=8 => Self::sized::<8>,
            9..=12 => Self::sized::<12>,
            13..=24 => Self::sized::<24>,
            _ => Self::sized::<MOST_STATES>,
        };
        sized(self, starts, backward, states);
    }

    #[inline(never)]
    fn sized<const N: usize>(&self, starts: Option<&Mat>, backward: bool, states: &mut [f64]) {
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
        // Those of the padding are empty.
        let mut series = states[..n * len].chunks_exact_mut(len.max(1));
        let states: [&mut [f64]; N] = std::array::from_fn(|_| series.next().unwrap_or_default());
        for (at, span) in self.spans.iter().enumerate() {
            let mut x = starts.map_or([0.0; N], |starts| padded(starts, at));
            for step in 0..span.len() {
                let k = if backward { span.end - 1 - step } else { span.start + step };
                let mut next = [NORMAL; N];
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

/// The inner products of series of one length.
pub(crate) fn gram(series: &[&[f64]]) -> Mat {
    let (width, len) = (series.len(), series.first().map_or(0, |first| first.len()));
    let mut gram = zeros(width, width);
    for from in (0..len).step_by(CHUNK) {
        let chunk = |j: usize| &series[j.min(width - 1)][from..len.min(from + CHUNK)];
        for (i, j) in (0..width).step_by(3).flat_map(|i| (0..=i).step_by(3).map(move |j| (i, j))) {
            let (left, right) =
                ([chunk(i), chunk(i + 1), chunk(i + 2)], [chunk(j), chunk(j + 1), chunk(j + 2)]);
            for ((row, left), sums) in (i..width).zip(left).zip(block(left, right)) {
                for ((column, right), sum) in (j..width).zip(right).zip(sums) {
                    let odd =
                        if left.len() % 2 == 1 { left[left.len() - 1] * right[left.len() - 1] } else { 0.0 };
                    gram[(row, column)] += sum.reduce_add() + odd;
                }
            }
        }
    }
    gram.fill_upper_triangle_with_lower_triangle();
    gram
}

/// The sums of products over the even rows and over the odd ones, as far as they pair up. Nine sums and their terms
/// fit the sixteen vector registers. In one array they would be stored again at each row.
#[inline(never)]
fn block([a, b, c]: [&[f64]; 3], [p, q, r]: [&[f64]; 3]) -> [[f64x2; 3]; 3] {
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
            assert!((gram(&each(&series)) - series.tr_mul(&series)).norm() < 1e-9);
        }
    }

    #[test]
    fn the_filter_follows_its_recursion_both_ways_at_every_size() {
        let mut draws = Draws::new(2);
        for (n, backward) in [1, 3, 6, 7, 11, 20, 30].into_iter().flat_map(|n| [(n, false), (n, true)]) {
            let (a, b) = (draws.normal(n, n) / (2 * n) as f64, draws.normal(n, 2));
            let (z, starts, spans) = (draws.normal(12, 2), draws.normal(n, 2), [0..5, 7..12]);
            let (filter, mut states) =
                (Filter { a: &a, b: &b, inputs: &each(&z), spans: &spans }, zeros(12, n));
            filter.write(Some(&starts), backward, states.as_mut_slice());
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
