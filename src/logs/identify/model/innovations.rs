//! A state-space model in innovations form, written as the predictor that it implies:
//!
//! ```text
//! x⁺ = Ax + Gu(k − τ) + Ky + c,    y = Cx + e.
//! ```
//!
//! The plant's own matrix is F = A + KC. The predictor is stable even where the plant is not, so logs that were
//! recorded under feedback are fitted like any other.

use crate::control::{discrete_lyapunov, spectral_radius};
use crate::logs::identify::model::frequency::Transfer;
use crate::numerics::linalg::{
    Complex, Mat, blocks, build, form_after, norm, orthonormal_basis, part, product, side_by_side, stacked,
    transposed, zeros,
};

/// A lead of fewer steps than this changes the response by under a tenth at any frequency.
const SLIGHT_LEAD: f64 = 0.02;

#[derive(Clone)]
pub(crate) struct Model {
    pub(crate) a: Mat,
    /// The columns of G, of K, of any nonlinear term, and c.
    pub(crate) b: Mat,
    pub c: Mat,
    /// τ for each input, in steps.
    pub delays: Vec<f64>,
}

/// Dynamics between an input and the plant, with a steady gain of 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mode {
    /// With its time constant, in steps.
    Lag(f64),
    /// What a negative delay is to an input that is held.
    Lead(f64),
    /// With its frequency, in radians a step, and its damping ratio.
    Resonance(f64, f64),
}

/// A delay as whole steps, and the weights of the sample then and of the two before it.
///
/// A delay of −½ is a smooth input's mean over the step to come. That is extrapolated, by the Adams–Bashforth rule:
/// under feedback, the next sample would give away the very noise that is to be predicted.
pub(crate) fn blend(delay: f64) -> (usize, [f64; 3]) {
    let (whole, [new, old, older]) = (delay.floor().max(0.0), blend_slope(delay));
    let part = delay - whole;
    (whole as usize, [1.0 + part * new, part * old, part * older])
}

pub(crate) fn blend_slope(delay: f64) -> [f64; 3] {
    if delay < 0.0 { [-11.0 / 6.0, 16.0 / 6.0, -5.0 / 6.0] } else { [-1.0, 1.0, 0.0] }
}

impl Mode {
    /// A system's (A, B, C), with this mode in front of one input.
    pub(crate) fn in_front(self, [a, b, c]: [&Mat; 3], input: usize) -> [Mat; 3] {
        let ([own_a, own_b, own_c, own_d], n) = (self.realised(), a.nrows());
        let (entry, added) = (part(b, 0..n, input..input + 1), own_a.nrows());
        let mut b = stacked(b, &zeros(added, b.ncols()));
        b.set_column(input, &stacked(&(&entry * own_d), &own_b).column(0));
        [
            blocks(a, &(entry * own_c), &zeros(added, n), &own_a),
            b,
            side_by_side(&[c, &zeros(c.nrows(), added)]),
        ]
    }

    /// (A, B, C, D).
    pub fn realised(self) -> [Mat; 4] {
        let row = |values: &[f64]| build(1, values.len(), &|_, j| values[j]);
        match self {
            Self::Lag(steps) => {
                // The lag's mean output over a step is what a plant that is sampled with it gets.
                let pole = (-1.0 / steps).exp();
                let kept = steps * (1.0 - pole);
                [row(&[pole]), row(&[1.0 - pole]), row(&[kept]), row(&[1.0 - kept])]
            }
            Self::Lead(delay) => {
                // Two lags that are next to steps of delay. Unlike those, they can be resampled.
                let ((_, [new, old, older]), [first, second]) = (blend(delay), [0.01, 0.02]);
                let a = stacked(&row(&[first, 0.0]), &row(&[1.0 - second, second]));
                [a, build(2, 1, &|i, _| [1.0 - first, 0.0][i]), row(&[old, older]), row(&[new])]
            }
            Self::Resonance(omega, damping) => {
                let (radius, (sin, cos)) = ((-damping * omega).exp(), omega.sin_cos());
                let (re, im) = (radius * cos, radius * sin);
                // With z = x₁ + ix₂ at rest on u, z⁺ − u = λ(z − u), and the mean of z − u is (λ − 1)/ln λ of it.
                let pole = Complex::new(re, im);
                let mean = (pole - 1.0) / pole.ln() * Complex::new(1.0, -damping);
                let a = stacked(&row(&[re, -im]), &row(&[im, re]));
                [a, build(2, 1, &|i, _| [1.0 - re, -im][i]), row(&[mean.re, -mean.im]), row(&[1.0 - mean.re])]
            }
        }
    }
}

impl Model {
    pub fn order(&self) -> usize {
        self.a.nrows()
    }

    pub fn g(&self) -> Mat {
        part(&self.b, 0..self.order(), 0..self.delays.len())
    }

    pub fn k(&self) -> Mat {
        part(&self.b, 0..self.order(), self.delays.len()..self.delays.len() + self.c.nrows())
    }

    pub fn f(&self) -> Mat {
        &self.a + self.k() * &self.c
    }

    /// From the inputs, without their delays, and then from the errors, to the signals.
    pub(crate) fn transfer(&self) -> Option<Transfer> {
        let (p, m) = (self.c.nrows(), self.delays.len());
        let direct = build(p, m + p, &|i, j| f64::from(j == m + i));
        Transfer::new(&self.f(), &part(&self.b, 0..self.order(), 0..m + p), &self.c, &direct)
    }

    /// With every input so many steps later. A lead that is left becomes part of the plant.
    pub fn later(&self, steps: &[f64]) -> Self {
        let mut model = self.clone();
        for (input, more) in steps.iter().enumerate() {
            let delay = self.delays[input] + more;
            model.delays[input] = delay.max(0.0);
            if delay < -SLIGHT_LEAD {
                model = model.behind(Mode::Lead(delay), input);
            }
        }
        model
    }

    /// If the predictor's largest pole is on the unit circle: how fast it grows with each entry of L in A + LC.
    pub(crate) fn edge_slope(&self) -> Option<Mat> {
        (spectral_radius(&self.a)? >= 1.0).then_some(())?;
        let (right, left) = (largest_mode(&self.a)?, largest_mode(&transposed(&self.a))?);
        (right.ncols() == left.ncols()).then_some(())?;
        Some(
            &left
                * (right.tr_mul(&transposed(&self.a)) * &left).lu().try_inverse()?
                * transposed(&(&self.c * right)),
        )
    }

    /// With K changed so that no pole of the predictor lies beyond `edge`. The plant stays as it is. `white` whitens the errors.
    ///
    /// A Kalman filter with no process noise mirrors unstable poles into the unit circle, and moves no others.
    pub(crate) fn forgetting(mut self, edge: f64, white: &Mat) -> Option<Self> {
        for _ in 0..=2 * self.order() {
            let radius = spectral_radius(&self.a)?;
            // Rounding moves a double pole by this much.
            if radius <= edge + 1e-7 {
                return Some(self);
            }
            let mode = largest_mode(&self.a)?;
            let mirror = (radius * edge).sqrt();
            let (own, seen) = (form_after(&self.a, &mode) / mirror, white * &self.c * &mode);
            let back = own.clone().lu().try_inverse()?;
            let known = discrete_lyapunov(&back, &form_after(&seen.tr_mul(&seen), &back))?;
            let added =
                mode * own * (known + seen.tr_mul(&seen)).lu().solve(&transposed(&seen))? * white * mirror;
            self.a -= &added * &self.c;
            let k = self.k() + added;
            self.b.columns_mut(self.delays.len(), k.ncols()).copy_from(&k);
        }
        None
    }

    /// With a further state that has this pole, and that nothing drives yet.
    pub(crate) fn grown(&self, pole: f64) -> Self {
        let (n, p) = (self.order(), self.c.nrows());
        Self {
            a: blocks(&self.a, &zeros(n, 1), &zeros(1, n), &build(1, 1, &|_, _| pole)),
            b: stacked(&self.b, &zeros(1, self.b.ncols())),
            c: side_by_side(&[&self.c, &build(p, 1, &|i, _| 1.0 / (1 + (i + n) % p) as f64)]),
            delays: self.delays.clone(),
        }
    }

    /// With a mode between one input and the plant.
    pub(crate) fn behind(&self, mode: Mode, input: usize) -> Self {
        let [a, b, c] = mode.in_front([&self.a, &self.b, &self.c], input);
        Self { a, b, c, delays: self.delays.clone() }
    }
}

/// Orthonormal columns that span the mode of largest magnitude, as high powers of A do.
fn largest_mode(a: &Mat) -> Option<Mat> {
    let squared = |power: Mat, _| product(&power, &power) / norm(&power).powi(2);
    Some(orthonormal_basis(&(0..30).fold(a.clone(), squared), 1e-6).0).filter(|mode| !mode.is_empty())
}
