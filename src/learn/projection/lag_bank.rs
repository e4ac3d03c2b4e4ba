//! First-order lags with time constants from one window up. A linear combination of them follows the response
//! of a plant closely enough to serve as its instrument.
//!
//! Each lag, of pole a, is driven through the all-pass filters of those before it:
//!
//! ```text
//! s_{k+1} = a·s_k + √(1 − a²)·r_k,    and the next lag takes √(1 − a²)·s_k − a·r_k.
//! ```
//!
//! This is the Takenaka–Malmquist basis. It spans what separate lags would, and stays well conditioned.

/// Anything smaller has died away. Left alone it would end in subnormal numbers, which are slow.
const DIED_AWAY: f64 = 1e-60;

pub(super) struct LagBank {
    /// a and √(1 − a²).
    poles: Vec<(f64, f64)>,
    /// The lags on the first signal, then those on the second, and so on.
    pub states: Vec<f64>,
}

impl LagBank {
    /// For each of the `signals`, two or more `lags`, spaced evenly on a log scale up to the `longest`, in windows.
    pub fn new(signals: usize, lags: usize, longest: f64) -> Self {
        let poles = (0..lags).map(|lag| {
            let pole = (-(-longest.ln() * lag as f64 / (lags - 1) as f64).exp()).exp();
            (pole, (1.0 - pole * pole).sqrt())
        });
        Self { poles: poles.collect(), states: vec![0.0; signals * lags] }
    }

    pub fn advance(&mut self, signals: &[f64]) {
        for (states, &signal) in self.states.chunks_exact_mut(self.poles.len()).zip(signals) {
            let mut input = signal;
            for (state, &(pole, gain)) in states.iter_mut().zip(&self.poles) {
                let next = pole * *state + gain * input;
                input = gain * *state - pole * input;
                *state = if next.abs() > DIED_AWAY { next } else { 0.0 };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::testing::distance;
    use crate::linalg::{from_rows, identity};

    #[test]
    fn the_impulse_responses_are_orthonormal() {
        let (mut bank, mut responses) = (LagBank::new(1, 12, 30.0), Vec::new());
        for k in 0..2000 {
            bank.advance(&[f64::from(k == 0)]);
            responses.extend_from_slice(&bank.states);
        }
        let responses = from_rows(2000, 12, &responses);
        assert!(distance(&responses.tr_mul(&responses), &identity(12)) < 1e-12);
    }
}
