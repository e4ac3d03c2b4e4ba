//! How much better than K a static gain on the same states could do, on the model and at the period.

use super::compensator::Law;
use super::lqg::Problem;
use crate::control::discrete_lyapunov;
use crate::numerics::linalg::{
    Mat, blocks, diagonal_blocks, form_after, identity, side_by_side, stacked, transposed, whitener, zeros,
};

/// The search ends when a round gains less than this share of the cost, or after so many.
const LEAST_GAIN: f64 = 1e-3;
const MOST_ROUNDS: usize = 20;

impl Problem<'_> {
    /// K's cost under a white disturbance at the inputs, over the least that Anderson and Moore's iteration finds from
    /// it. `k` is in the log's units, and any rates are filtered with `pole`. `None` if K does not stabilise the model.
    pub fn excess_cost(&self, k: &Mat, pole: f64) -> Option<f64> {
        let (bench, [q, r, cross]) = (self.bench, self.weights());
        let (plant, m) = (&bench.nominal, k.nrows());
        // The plant with the rates' filter, and K's states as its outputs.
        let Law { a, b, c, d } =
            Law::of_gain(&-identity(k.ncols()), &bench.log.states, bench.log.signals, pole, bench.steps());
        let (extra, n) = (a.nrows(), plant.size());
        let (f, g) =
            (blocks(&plant.f, &zeros(n, extra), &(b * &plant.h), &a), stacked(&plant.g, &zeros(extra, m)));
        let (states, cross) = (side_by_side(&[&(d * &plant.h), &c]), stacked(&cross, &zeros(extra, m)));
        let [q, disturbance] =
            [&q, &self.disturbance].map(|block| diagonal_blocks(block, &zeros(extra, extra)));
        let to_go = |k: &Mat| {
            let feedback = k * &states;
            let across = &cross * &feedback;
            discrete_lyapunov(
                &(&f - &g * &feedback),
                &(&q + form_after(&r, &feedback) - transposed(&across) - across),
            )
        };
        let mut k = bench.gain_in_own_units(k);
        let mut p = to_go(&k)?;
        let own = p.dot(&disturbance);
        for _ in 0..MOST_ROUNDS {
            let motion = discrete_lyapunov(&transposed(&(&f - &g * &k * &states)), &disturbance)?;
            let white = whitener(&form_after(&motion, &transposed(&states)), 1e-12);
            let full = (form_after(&p, &g) + &r).lu().solve(&(g.tr_mul(&p) * &f + transposed(&cross)))?;
            let step = (full - &k * &states) * motion * transposed(&states) * white.tr_mul(&white);
            let cost = p.dot(&disturbance);
            let better = [1.0, 0.3, 0.1, 0.03, 0.01].into_iter().find_map(|length| {
                let moved = &k + &step * length;
                to_go(&moved).filter(|p| p.dot(&disturbance) < (1.0 - LEAST_GAIN) * cost).map(|p| (moved, p))
            });
            let Some(better) = better else { break };
            (k, p) = better;
        }
        Some(if own > 0.0 { own / p.dot(&disturbance) } else { 1.0 })
    }
}
