//! The frequencies at which responses are matched, and the terms of the state equation at each.
//!
//! With time in steps and z = e^(iω), the trapezoid rule turns ẋ = Ax + Bu(t − τ) into
//!
//! ```text
//! ((z − 1)I − Ā(z + 1)/2)·X(z) = B̄·z^(−τ),
//! ```
//!
//! where X is the response of the states to the inputs.

use std::f64::consts::TAU;

use crate::logs::identify::model::{InnovationsModel, delay_taps};
use crate::logs::identify::runs::Runs;
use crate::logs::identify::setup::GainState;
use crate::numerics::linalg::triangular::{ComplexMat, to_complex};
use crate::numerics::linalg::{Complex, Mat};

pub(super) const FREQUENCIES: usize = 24;
/// In radians a step. Above it, interpolation between two samples no longer approximates a fractional delay.
const HIGHEST: f64 = 1.0;

pub(super) struct MatchingGrid<'a> {
    pub states: &'a [GainState],
    /// The number of inputs.
    pub inputs: usize,
    /// Spaced logarithmically, from about one cycle in the longest run.
    pub frequencies: Vec<f64>,
}

/// The response of a model's signals at one frequency.
pub(super) struct SignalResponse {
    /// With the inputs' delays.
    pub to_inputs: ComplexMat,
    pub to_innovations: ComplexMat,
}

impl<'a> MatchingGrid<'a> {
    pub fn new(runs: &Runs, states: &'a [GainState]) -> Self {
        let lowest = (TAU / runs.longest() as f64).clamp(1e-4, 0.05);
        let frequency = |at: usize| lowest * (HIGHEST / lowest).powf(at as f64 / (FREQUENCIES - 1) as f64);
        Self { states, inputs: runs.inputs, frequencies: (0..FREQUENCIES).map(frequency).collect() }
    }

    /// A model's response at each frequency.
    pub fn responses(&self, model: &InnovationsModel) -> Option<Vec<SignalResponse>> {
        let (transfer, m) = (model.transfer()?, model.delays.len());
        let at = |&omega: &f64| {
            let mut response = transfer.at(omega);
            for (mut column, &delay) in response.column_iter_mut().zip(&model.delays) {
                let (whole, weights) = delay_taps(delay);
                let taps =
                    (whole..).zip(weights).map(|(lag, weight)| Complex::cis(-omega * lag as f64) * weight);
                column *= taps.sum::<Complex>();
            }
            SignalResponse {
                to_inputs: response.columns(0, m).into(),
                to_innovations: response.columns(m, response.nrows()).into(),
            }
        };
        Some(self.frequencies.iter().map(at).collect())
    }

    /// X, from a response of the signals. A rate is its signal times the trapezoid rule's s = 2(z − 1)/(z + 1).
    pub fn state_response(&self, omega: f64, signals: &ComplexMat) -> ComplexMat {
        let s = Complex::new(0.0, 2.0 * (omega / 2.0).tan());
        ComplexMat::from_fn(self.states.len(), signals.ncols(), |i, j| {
            signals[(self.states[i].signal, j)] * if self.states[i].is_rate { s } else { 1.0.into() }
        })
    }

    /// The left side of the state equation, for this Ā and a response of the signals.
    pub fn left_side(&self, a: &Mat, omega: f64, signals: &ComplexMat) -> ComplexMat {
        let (z, n) = (Complex::cis(omega), a.nrows());
        ComplexMat::from_fn(n, n, |i, j| (z - 1.0) * f64::from(i == j) - (z + 1.0) * a[(i, j)] / 2.0)
            * self.state_response(omega, signals)
    }

    /// The spectral density of the noise in each state's equation, for innovations of this `covariance`.
    pub fn noise_spectrum(
        &self,
        a: &Mat,
        omega: f64,
        response: &SignalResponse,
        covariance: &Mat,
    ) -> Vec<f64> {
        let filter = self.left_side(a, omega, &response.to_innovations);
        let weighted = &filter * to_complex(covariance);
        (0..a.nrows()).map(|i| filter.row(i).dotc(&weighted.row(i)).re.max(0.0)).collect()
    }
}
