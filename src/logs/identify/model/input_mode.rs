//! A lag, a lead or a resonance in series with one input of a plant.
//!
//! The lag and the resonance are continuous-time systems, driven by a held input. Unlike the usual zero-order-hold
//! equivalent, the output is their mean over each step, and not their value at its start: the sampled plant that
//! follows takes its input to be constant over the step.

use super::delay::delay_taps;
use crate::numerics::linalg::{Complex, Mat, blocks, build, part, side_by_side, stacked, zeros};

/// Dynamics between an input and the plant, with a steady-state gain of 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum InputMode {
    /// 1/(1 + Ts), with its time constant T in steps.
    Lag(f64),
    /// A negative delay, in steps, as a causal filter that extrapolates the input.
    Lead(f64),
    /// A pair of poles s = −ζω ± iω, with the frequency ω in radians a step and the damping ratio ζ.
    Resonance(f64, f64),
}

impl InputMode {
    /// (A, B, C) of the series connection of this mode and a system, at one `input`. The mode's states come last.
    pub(super) fn in_series(self, [a, b, c]: [&Mat; 3], input: usize) -> [Mat; 3] {
        let [mode_a, mode_b, mode_c, mode_d] = self.state_space();
        let (n, added) = (a.nrows(), mode_a.nrows());
        let input_column = part(b, 0..n, input..input + 1);
        let mut b = stacked(b, &zeros(added, b.ncols()));
        b.set_column(input, &stacked(&(&input_column * mode_d), &mode_b).column(0));
        [
            blocks(a, &(input_column * mode_c), &zeros(added, n), &mode_a),
            b,
            side_by_side(&[c, &zeros(c.nrows(), added)]),
        ]
    }

    /// A discrete-time realisation (A, B, C, D).
    pub fn state_space(self) -> [Mat; 4] {
        let row = |values: &[f64]| build(1, values.len(), &|_, j| values[j]);
        match self {
            Self::Lag(time_constant) => {
                // Over a step x − u decays as e^(−t/T), whose mean is T(1 − e^(−1/T)).
                let pole = (-1.0 / time_constant).exp();
                let mean = time_constant * (1.0 - pole);
                [row(&[pole]), row(&[1.0 - pole]), row(&[mean]), row(&[1.0 - mean])]
            }
            Self::Lead(delay) => {
                // Two fast lags stand in for the filter's two unit delays. Their poles are distinct and not zero,
                // so that the model can be diagonalised and resampled.
                let (_, [w0, w1, w2]) = delay_taps(delay);
                let [first_pole, second_pole] = [0.01, 0.02];
                let a = stacked(&row(&[first_pole, 0.0]), &row(&[1.0 - second_pole, second_pole]));
                [a, build(2, 1, &|i, _| [1.0 - first_pole, 0.0][i]), row(&[w1, w2]), row(&[w0])]
            }
            Self::Resonance(omega, damping) => {
                let (radius, (sin, cos)) = ((-damping * omega).exp(), omega.sin_cos());
                let (re, im) = (radius * cos, radius * sin);
                // The complex state z = x₁ + ix₂ follows z⁺ − u = λ(z − u), so the mean of z − u over a step is
                // (λ − 1)/ln λ of its first value. The output is u + Re[(1 − iζ)(z − u)], which gives no zero.
                let pole = Complex::new(re, im);
                let mean = (pole - 1.0) / pole.ln() * Complex::new(1.0, -damping);
                let a = stacked(&row(&[re, -im]), &row(&[im, re]));
                [a, build(2, 1, &|i, _| [1.0 - re, -im][i]), row(&[mean.re, -mean.im]), row(&[1.0 - mean.re])]
            }
        }
    }
}
