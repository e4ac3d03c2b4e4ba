//! The hot loop: x_{k+1} = Φx_k + forcing_k + Gξ_k, with standard normal ξ_k.

use super::forcing::Forcing;
use crate::control::Mat;
use crate::learn::add_multiple;
use crate::random::Stream;

pub(super) struct Recursion {
    pub phi: Mat,
    pub g: Mat,
}

/// Where one call reads and writes.
pub(super) struct Stretch<'a> {
    pub forcing: &'a Forcing,
    pub first: usize,
    pub len: usize,
    /// State i after step k goes to `states[i * stride + k]`.
    pub states: &'a mut [f64],
    pub stride: usize,
    /// Receives ξ_0, ξ_1, … end to end.
    pub draws: &'a mut [f64],
}

impl Recursion {
    pub fn advance(&self, x: &mut [f64], noise: &mut Stream, stretch: Stretch) {
        let draws = &mut stretch.draws[..stretch.len * self.g.ncols()];
        let mut local = noise.clone();
        for draw in draws.iter_mut() {
            *draw = local.normal();
        }
        *noise = local;
        match x.len() {
            2 => self.small::<2>(x, stretch),
            3 => self.small::<3>(x, stretch),
            4 => self.small::<4>(x, stretch),
            _ => self.any(x, stretch),
        }
    }

    /// With the size known, the state and Φ stay in registers.
    fn small<const N: usize>(&self, state: &mut [f64], stretch: Stretch) {
        let Stretch {
            forcing,
            first,
            len,
            states,
            stride,
            draws,
        } = stretch;
        let phi: [[f64; N]; N] = std::array::from_fn(|j| std::array::from_fn(|i| self.phi[(i, j)]));
        let (g, _) = self.g.as_slice().as_chunks::<N>();
        let drive: [&[f64]; N] = std::array::from_fn(|i| forcing.row(i, first, len));
        let mut x: [f64; N] = std::array::from_fn(|i| state[i]);
        for k in 0..len {
            let mut next: [f64; N] = std::array::from_fn(|i| drive[i][k]);
            for (column, draw) in g
                .iter()
                .zip(&draws[k * g.len()..])
                .chain(phi.iter().zip(&x))
            {
                add_multiple(&mut next, column, *draw);
            }
            x = next;
            for i in 0..N {
                states[i * stride + k] = x[i];
            }
        }
        state.copy_from_slice(&x);
    }

    fn any(&self, x: &mut [f64], stretch: Stretch) {
        let Stretch {
            forcing,
            first,
            len,
            states,
            stride,
            draws,
        } = stretch;
        let n = x.len();
        let drive: Vec<_> = (0..n).map(|i| forcing.row(i, first, len)).collect();
        let mut next = vec![0.0; n];
        for k in 0..len {
            for (value, row) in next.iter_mut().zip(&drive) {
                *value = row[k];
            }
            let noise = self
                .g
                .as_slice()
                .chunks_exact(n)
                .zip(&draws[k * self.g.ncols()..]);
            for (column, factor) in noise.chain(self.phi.as_slice().chunks_exact(n).zip(&*x)) {
                add_multiple(&mut next, column, *factor);
            }
            x.copy_from_slice(&next);
            for i in 0..n {
                states[i * stride + k] = x[i];
            }
        }
    }
}
