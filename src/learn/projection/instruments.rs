//! The instruments z_k: the exogenous signals (a measured e, and the probe), a bank of lags on them, a constant, and
//! a bank's impulse responses times 1 and times each first state.
//!
//! A bank is a chain of first-order lags, with time constants from one window up. A linear combination of them follows
//! the response of a plant closely enough to serve as its instrument.
//!
//! Each lag, of pole a, is driven through the all-pass filters of those before it:
//!
//! ```text
//! s_{k+1} = a·s_k + √(1 − a²)·r_k,    and the next lag takes √(1 − a²)·s_k − a·r_k.
//! ```
//!
//! This is the Takenaka–Malmquist basis. It spans what separate lags would, and stays well conditioned.

use crate::learn::windows::{Layout, Regression};

/// The lags in a bank. In trials, a model's own simulated states were no better instruments than four to six lags.
pub(super) const LAGS: usize = 5;
/// Anything smaller has died away. Left alone it would end in subnormal numbers, which are slow.
const DIED_AWAY: f64 = 1e-60;

/// How the episodes' first states compare.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FirstStates {
    Same,
    /// They differ, but are few or close together.
    Alike,
    /// They are scattered in every state, and are enough to span the states.
    Scattered,
}

/// What the instruments are chosen from.
#[derive(Clone, Copy)]
pub(super) struct Setup {
    pub regression: Regression,
    /// In windows.
    pub longest_lag: f64,
    /// Whether each episode's first state is independent of the disturbance. A log may be cut from a running rig.
    pub is_experiment: bool,
    pub first_states: FirstStates,
}

/// The lags on each exogenous signal. Those on the probe must outnumber the states by themselves.
fn probe_lags(layout: &Layout) -> usize {
    LAGS.max((3 * layout.n).div_ceil(2 * layout.m))
}

fn constant_place(layout: &Layout) -> usize {
    (layout.p + layout.m) * (1 + probe_lags(layout))
}

/// The most instruments.
pub(crate) fn instrument_count(layout: &Layout) -> usize {
    constant_place(layout) + 1 + (1 + layout.n) * LAGS
}

pub(super) struct Instruments {
    /// The place of the constant among them.
    pub constant: usize,
    driven: LagBank,
    impulse: LagBank,
    /// 1, and the first state unless that is always the same.
    first: Vec<f64>,
}

impl Instruments {
    pub fn new(setup: &Setup) -> Self {
        let (layout, longest) = (&setup.regression.layout, setup.longest_lag);
        Self {
            constant: constant_place(layout),
            driven: LagBank::new(layout.p + layout.m, probe_lags(layout), longest),
            impulse: LagBank::new(1, LAGS, longest),
            first: vec![1.0; if setup.first_states == FirstStates::Same { 1 } else { 1 + layout.n }],
        }
    }

    pub fn len(&self) -> usize {
        self.constant + 1 + self.first.len() * LAGS
    }

    /// How many are made of the first state. They come last.
    pub fn of_first_state(&self) -> usize {
        (self.first.len() - 1) * LAGS
    }

    pub fn start(&mut self, first: &[f64]) {
        self.first[1..].iter_mut().zip(first).for_each(|(own, x)| *own = *x);
        self.driven.states.fill(0.0);
        self.impulse.states.fill(0.0);
        self.impulse.advance(&[1.0]);
    }

    /// Appends to `z` the instruments of the next window, which has these `exogenous` signals.
    pub fn next(&mut self, exogenous: &[f64], z: &mut Vec<f64>) {
        for part in [exogenous, &self.driven.states, &[1.0]] {
            z.extend_from_slice(part);
        }
        for first in &self.first {
            z.extend(self.impulse.states.iter().map(|response| response * first));
        }
        self.driven.advance(exogenous);
        self.impulse.advance(&[0.0]);
    }
}

struct LagBank {
    /// a and √(1 − a²).
    poles: Vec<(f64, f64)>,
    /// The lags on the first signal, then those on the second, and so on.
    states: Vec<f64>,
}

impl LagBank {
    /// For each of the `signals`, two or more `lags`, spaced evenly on a log scale up to the `longest`, in windows.
    fn new(signals: usize, lags: usize, longest: f64) -> Self {
        let poles = (0..lags).map(|lag| {
            let pole = (-(-longest.ln() * lag as f64 / (lags - 1) as f64).exp()).exp();
            (pole, (1.0 - pole * pole).sqrt())
        });
        Self { poles: poles.collect(), states: vec![0.0; signals * lags] }
    }

    fn advance(&mut self, signals: &[f64]) {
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
    use crate::numerics::linalg::testing::distance;
    use crate::numerics::linalg::{from_rows, identity};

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
