//! A window of episodes that are interleaved. Algorithm 2 wants only its features' total over the
//! episodes, so each sample's products are summed across the lanes first, and integrated once.

use wide::f64x2;

use super::batch::Batch;
use super::quadrature::Rules;
use super::record_layout::{Layout, pairs};
use crate::samples::{Interleaved, LANES, Lanes, QUAD, Shape};

/// The first window gives up a step to the instruments, and must keep two.
pub(super) const FEWEST_STEPS: usize = 3;

pub(super) struct Totals {
    layout: Layout,
    step: f64,
    /// The weights of a window's samples, and those of a window that opens a step late.
    whole: Vec<f64>,
    shortened: Vec<f64>,
    /// Each episode's ∫x.
    integrals: Vec<Lanes>,
    /// The window's features, summed over the episodes.
    pub features: Vec<f64>,
    /// A column for each episode, with the entries that the regression uses.
    pub records: Batch,
}

impl Totals {
    pub fn new(shape: &Shape, layout: Layout) -> Self {
        let mut rules = Rules::new(shape.step);
        Self {
            layout,
            step: shape.step,
            whole: rules.weights(None, 0..shape.steps).to_vec(),
            shortened: [&[0.0], rules.weights(None, 1..shape.steps)].concat(),
            integrals: vec![[[0.0; QUAD]; LANES / QUAD]; layout.n],
            features: vec![0.0; layout.features()],
            records: Batch::new(layout.width(), LANES),
        }
    }

    pub fn integrate(&mut self, interleaved: &Interleaved) {
        self.features.fill(0.0);
        self.integrals.as_flattened_mut().as_flattened_mut().fill(0.0);
        match self.layout.n {
            2 => self.sum::<2>(interleaved),
            3 => self.sum::<3>(interleaved),
            _ => self.sum::<4>(interleaved),
        }
        self.record(interleaved);
    }

    #[inline(never)]
    fn sum<const N: usize>(&mut self, interleaved: &Interleaved) {
        let Self { layout, whole, features, .. } = self;
        let (m, steps, count) = (layout.m, whole.len() - 1, interleaved.episodes.len());
        let own = if interleaved.window == 0 { &self.shortened } else { &*whole };
        let integrals = &mut self.integrals.as_chunks_mut::<N>().0[0];
        features[Layout::LENGTH] = (count * steps) as f64 * self.step;
        for (k, states) in interleaved.states.as_chunks::<N>().0[1..].iter().enumerate() {
            let (x, xx) = moments(states, count / QUAD, own[k], integrals);
            let (weight, inputs) = (whole[k], &interleaved.inputs[(k + 1) * m..][..m]);
            // The rest of the features are each ∫z, and then each state's ∫x_i z_j.
            let mut entry = layout.integral().start;
            let mut add = |term: f64| {
                features[entry] += weight * term;
                entry += 1;
            };
            x.iter().for_each(|&x| add(x));
            inputs.iter().for_each(|&u| add(count as f64 * u));
            for i in 0..N {
                xx[i][i..].iter().for_each(|&xx| add(xx));
                inputs.iter().for_each(|&u| add(x[i] * u));
            }
            if k == 0 || k == steps {
                let sign = if k == 0 { -1.0 } else { 1.0 };
                layout.change().zip(x).for_each(|(entry, x)| features[entry] += sign * x);
                layout
                    .product_changes()
                    .zip(pairs(N))
                    .for_each(|(entry, (i, j))| features[entry] += sign * xx[i][j]);
            }
        }
    }

    /// As [`super::Integrator::shorten_first_windows`] leaves them.
    fn record(&mut self, interleaved: &Interleaved) {
        let (layout, records, count) = (self.layout, &mut self.records, interleaved.episodes.len());
        let Layout { n, m, .. } = layout;
        let (weights, open) = if interleaved.window == 0 { (&self.shortened, 2) } else { (&self.whole, 1) };
        let close = weights.len();
        records.len = count;
        records.row_mut(Layout::LENGTH).fill((close - open) as f64 * self.step);
        for (rows, k) in [(layout.before(), open - 1), (layout.opening(), open)] {
            (0..n)
                .for_each(|i| records.row_mut(rows.start + i).copy_from_slice(interleaved.lanes(k * n + i)));
            (0..m).for_each(|j| records.row_mut(rows.start + n + j).fill(interleaved.inputs[k * m + j]));
        }
        for (i, row) in layout.change().enumerate() {
            let ends = interleaved.lanes(open * n + i).iter().zip(interleaved.lanes(close * n + i));
            records.row_mut(row).iter_mut().zip(ends).for_each(|(change, (from, to))| *change = to - from);
            records
                .row_mut(layout.integral().start + i)
                .copy_from_slice(&self.integrals[i].as_flattened()[..count]);
        }
        for j in 0..m {
            let integral =
                weights.iter().enumerate().map(|(k, weight)| weight * interleaved.inputs[(k + 1) * m + j]);
            records.row_mut(layout.integral().start + n + j).fill(integral.sum());
        }
    }
}

/// Σx and the upper triangle of Σxxᵀ over the first `quads` of the lanes. It also adds weight·x to each
/// lane's `integrals`.
#[inline(always)]
fn moments<const N: usize>(
    states: &[Lanes; N],
    quads: usize,
    weight: f64,
    integrals: &mut [Lanes; N],
) -> ([f64; N], [[f64; N]; N]) {
    let (mut sums, mut products) = ([f64x2::ZERO; N], [[f64x2::ZERO; N]; N]);
    let weight = f64x2::splat(weight);
    for quad in 0..quads.min(LANES / QUAD) {
        add_pair::<N, 0>(states, quad, weight, integrals, &mut sums, &mut products);
        add_pair::<N, 1>(states, quad, weight, integrals, &mut sums, &mut products);
    }
    let (mut x, mut xx) = ([0.0; N], [[0.0; N]; N]);
    for i in 0..N {
        x[i] = sums[i].reduce_add();
        for j in 0..N {
            xx[i][j] = products[i][j].reduce_add();
        }
    }
    (x, xx)
}

/// One half of a quad.
#[inline(always)]
fn add_pair<const N: usize, const HALF: usize>(
    states: &[Lanes; N],
    quad: usize,
    weight: f64x2,
    integrals: &mut [Lanes; N],
    sums: &mut [f64x2; N],
    products: &mut [[f64x2; N]; N],
) {
    let mut x = [f64x2::ZERO; N];
    for i in 0..N {
        x[i] = states[i][quad].as_chunks::<2>().0[HALF].into();
        let integral = &mut integrals[i][quad].as_chunks_mut::<2>().0[HALF];
        *integral = (f64x2::from(*integral) + weight * x[i]).to_array();
        sums[i] += x[i];
        for j in 0..N {
            if j <= i {
                products[j][i] += x[j] * x[i];
            }
        }
    }
}
