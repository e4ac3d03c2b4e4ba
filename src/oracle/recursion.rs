//! The hot loop: x_{k+1} = Φx_k + w_k + Gξ_k, with forcing w_k and standard normal ξ_k.
//!
//! It takes two steps at a time, one in each SIMD lane:
//!
//! (x_{k+1}, x_{k+2}) = (Φ, Φ²)x_k + (w_k, Φw_k + w_{k+1}) + (G, ΦG)ξ_k + (0, G)ξ_{k+1}.
//!
//! That halves the chain of dependent operations, and needs no second episode.

use std::cell::Cell;

use wide::f64x2;

use super::forcing::Forcing;
use crate::numerics::linalg::Mat;
use crate::samples::MAX_STATES;

pub(super) struct Recursion {
    /// (Φ, Φ²), row by row.
    transition: Vec<f64x2>,
    /// (G, ΦG) and then (0, G), row by row.
    noise: Vec<f64x2>,
    draws_per_step: usize,
}

/// Where one call reads and writes. An odd stretch is run one step too far, and must end an episode.
pub(super) struct Segment<'a> {
    pub forcing: &'a Forcing,
    /// ξ_0, ξ_1, … end to end.
    pub draws: &'a [f64],
    pub first: usize,
    pub len: usize,
    /// State i after step k goes to `states[i * stride + k]`.
    pub states: &'a mut [f64],
    pub stride: usize,
}

impl Recursion {
    pub fn new(phi: &Mat, g: &Mat) -> Self {
        let (phi_squared, phi_g, (n, draws_per_step)) = (phi * phi, phi * g, g.shape());
        let (mut transition, mut noise) = (Vec::new(), Vec::new());
        for i in 0..n {
            transition.extend((0..n).map(|j| f64x2::from([phi[(i, j)], phi_squared[(i, j)]])));
            noise.extend((0..draws_per_step).map(|j| f64x2::from([g[(i, j)], phi_g[(i, j)]])));
            noise.extend((0..draws_per_step).map(|j| f64x2::from([0.0, g[(i, j)]])));
        }
        Self { transition, noise, draws_per_step }
    }

    #[inline(never)]
    pub fn advance(&self, x: &mut [f64], mut stretch: Segment) {
        // With the sizes known, the loops unroll and the state stays in registers.
        match (x.len(), self.draws_per_step) {
            (3, 1) => self.run::<3>(3, 1, x, &mut stretch),
            (2, draws) => self.run::<2>(2, draws, x, &mut stretch),
            (3, draws) => self.run::<3>(3, draws, x, &mut stretch),
            (4, draws) => self.run::<4>(4, draws, x, &mut stretch),
            (n, draws) => self.run::<MAX_STATES>(n, draws, x, &mut stretch),
        }
    }

    #[inline(always)]
    fn run<const MOST: usize>(
        &self,
        n: usize,
        draws_per_step: usize,
        state: &mut [f64],
        stretch: &mut Segment,
    ) {
        let (pairs, per_pair) = (stretch.len.div_ceil(2), 2 * draws_per_step);
        let (transition, noise) = (&self.transition[..n * n], &self.noise[..per_pair * n]);
        let forcing: [&[[f64; 2]]; MOST] = std::array::from_fn(|i| {
            &stretch.forcing.row(i.min(n - 1), stretch.first, 2 * pairs).as_chunks().0[..pairs]
        });
        // Cells let each state's row be cut to length once, outside the loop.
        let states = Cell::from_mut(stretch.states).as_slice_of_cells();
        let rows: [&[[Cell<f64>; 2]]; MOST] =
            std::array::from_fn(|i| &states[i.min(n - 1) * stretch.stride..].as_chunks().0[..pairs]);
        let draws = &stretch.draws[..pairs * per_pair];
        let mut x: [f64x2; MOST] = std::array::from_fn(|i| f64x2::splat(state[i.min(n - 1)]));
        let mut next = x;
        for k in 0..pairs {
            let first_draws: [f64x2; 2] = std::array::from_fn(|j| {
                f64x2::splat(if j < per_pair { draws[k * per_pair + j] } else { 0.0 })
            });
            // A row at a time keeps few values alive, so that none is spilled.
            for i in 0..n {
                let (transition, noise) = (&transition[i * n..][..n], &noise[i * per_pair..][..per_pair]);
                let mut sum = f64x2::from(forcing[i][k]);
                for j in 0..per_pair {
                    sum +=
                        noise[j] * if j < 2 { first_draws[j] } else { f64x2::splat(draws[k * per_pair + j]) };
                }
                // Adding the terms in pairs shortens the chain from one state to the next.
                if n % 2 == 1 {
                    sum += transition[0] * x[0];
                }
                for j in (0..n / 2).map(|half| n % 2 + 2 * half) {
                    sum += transition[j] * x[j] + transition[j + 1] * x[j + 1];
                }
                let [first, second] = sum.to_array();
                rows[i][k][0].set(first);
                rows[i][k][1].set(second);
                next[i] = f64x2::splat(second);
            }
            x[..n].copy_from_slice(&next[..n]);
        }
        for i in 0..n {
            state[i] = x[i].to_array()[0];
        }
    }
}
