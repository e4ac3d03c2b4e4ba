//! The recursion x_{k+1} = Φx_k + w_k + Gξ_k for episodes that share their probe, one in each SIMD lane.

use std::ops::Range;

use wide::f64x4;

use super::design::Design;
use super::forcing::Forcing;
use crate::numerics::linalg::{Mat, add_product};
use crate::numerics::random::{Purpose, Stream};
use crate::samples::{Interleaved, LANES, Lanes, QUAD};

/// An episode's draws are made for about this many steps at once, to spread the cost of starting its generator.
const DRAWN_STEPS: usize = 100;

pub(super) struct Interleaver {
    phi: Mat,
    g: Mat,
    /// w_0, w_1, … end to end.
    forcing: Vec<f64>,
    /// The inputs at each sample, end to end, from a sample before the first.
    inputs: Vec<f64>,
    states: Vec<Lanes>,
}

impl Interleaver {
    /// `forcing` must cover a whole episode, two steps at a time.
    pub fn new(design: &Design, phi: &Mat, g: &Mat, forcing: &Forcing) -> Self {
        let ((n, m), len) = (design.b.shape(), design.windows * design.steps);
        let interleave = |channels: Range<usize>, len: usize, out: &mut [f64]| {
            for (place, channel) in channels.clone().enumerate() {
                let places = out[place..].iter_mut().step_by(channels.len());
                places.zip(forcing.row(channel, 0, len)).for_each(|(out, value)| *out = *value);
            }
        };
        let (mut steps, mut inputs) = (vec![0.0; n * len], vec![0.0; m * (len + 2)]);
        interleave(0..n, len, &mut steps);
        interleave(n..n + m, len + 1, &mut inputs[m..]);
        // The second of each pair is tabulated as Φw_k + w_{k+1}.
        for pair in steps.chunks_exact_mut(2 * n) {
            let (first, second) = pair.split_at_mut(n);
            add_product(second, phi, first, -1.0);
        }
        let states = vec![[[0.0; QUAD]; LANES / QUAD]; n * (design.steps + 2)];
        Self { phi: phi.clone(), g: g.clone(), forcing: steps, inputs, states }
    }

    pub fn play(&mut self, design: &Design, episodes: Range<usize>, sink: &mut dyn FnMut(&Interleaved)) {
        let ((n, m), steps, per_step) = (design.b.shape(), design.steps, self.g.ncols());
        let mut streams = Vec::with_capacity(episodes.len());
        for (lane, episode) in episodes.clone().enumerate() {
            for (state, x) in self.states[n..].iter_mut().zip(design.first_state(episode)) {
                state.as_flattened_mut()[lane] = x;
            }
            streams.push(Stream::new(design.seed, Purpose::Disturbance, episode));
        }
        let (batch, per_window) = (DRAWN_STEPS.div_ceil(steps), steps * per_step);
        let mut draws = vec![vec![0.0; batch * per_window]; episodes.len()];
        for window in 0..design.windows {
            if window % batch == 0 {
                let len = batch.min(design.windows - window) * per_window;
                streams
                    .iter_mut()
                    .zip(&mut draws)
                    .for_each(|(stream, draws)| stream.fill_normal(&mut draws[..len]));
            }
            for (quad, draws) in draws.as_chunks::<QUAD>().0.iter().enumerate() {
                self.advance(
                    window * steps,
                    quad,
                    std::array::from_fn(|lane| &draws[lane][window % batch * per_window..]),
                );
            }
            let inputs = &self.inputs[window * steps * m..][..(steps + 2) * m];
            sink(&Interleaved { episodes: episodes.clone(), window, states: &self.states, inputs });
            self.states.copy_within(steps * n.., 0);
        }
    }

    /// Takes four episodes through the window that opens at step `first`.
    #[inline(never)]
    fn advance(&mut self, first: usize, quad: usize, draws: [&[f64]; QUAD]) {
        // With the sizes known, the loops unroll and the state stays in registers.
        match self.g.shape() {
            (3, 1) => self.run::<3>(1, first, quad, draws),
            (2, per_step) => self.run::<2>(per_step, first, quad, draws),
            (3, per_step) => self.run::<3>(per_step, first, quad, draws),
            (_, per_step) => self.run::<4>(per_step, first, quad, draws),
        }
    }

    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "with iterators, the loops do not unroll")]
    fn run<const N: usize>(&mut self, per_step: usize, first: usize, quad: usize, draws: [&[f64]; QUAD]) {
        // Each is a list of columns.
        let (phi, g) =
            (&self.phi.as_slice().as_chunks::<N>().0[..N], &self.g.as_slice().as_chunks::<N>().0[..per_step]);
        let (opening, later) = self.states.as_chunks_mut::<N>().0[1..].split_at_mut(1);
        let (steps, quad) = (later.len(), quad % (LANES / QUAD));
        let forcing = &self.forcing.as_chunks::<N>().0[first..][..steps];
        let len = steps * per_step;
        let (a, b, c, d) = (&draws[0][..len], &draws[1][..len], &draws[2][..len], &draws[3][..len]);
        let mut x = [f64x4::ZERO; N];
        for i in 0..N {
            x[i] = opening[0][i][quad].into();
        }
        for k in 0..steps {
            let mut next = [f64x4::ZERO; N];
            for i in 0..N {
                next[i] = f64x4::splat(forcing[k][i]);
            }
            for j in 0..per_step {
                let at = k * per_step + j;
                let draw = f64x4::from([a[at], b[at], c[at], d[at]]);
                for i in 0..N {
                    next[i] += f64x4::splat(g[j][i]) * draw;
                }
            }
            for j in 0..N {
                for i in 0..N {
                    next[i] += f64x4::splat(phi[j][i]) * x[j];
                }
            }
            x = next;
            for i in 0..N {
                later[k][i][quad] = x[i].to_array();
            }
        }
    }
}
