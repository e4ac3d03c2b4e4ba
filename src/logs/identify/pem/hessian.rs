//! The Gauss–Newton Hessian of the deviance, in [local coordinates](super::coordinates). The symbols are
//! defined in [`super`].
//!
//! H is scaled so that V(δ) ≈ V_min + δᵀHδ, which makes H⁻¹ the asymptotic covariance of the estimate. With J the
//! Jacobian of the whitened errors, and Z their Jacobian in the runs' initial states and offsets,
//!
//! ```text
//! H = (N/ν)·(JᵀJ − JᵀZ(ZᵀZ)⁻¹ZᵀJ).
//! ```
//!
//! The columns of J for Θ are the series s, filtered by WC(zI − A)⁻¹.
//!
//! Source: Ljung, *System Identification*, for the Gauss–Newton Hessian and the covariance.
//!
//! For a large model JᵀJ costs too much, so we approximate it. The block for Θ becomes a Kronecker product
//! (Σ ssᵀ) ⊗ M, and Z and all cross terms are ignored. In the limit of a long run, that block is exact for white s if M
//! is the observability Gramian, and for constant s if M is the Gram matrix of the steady-state gain WC(I − A)⁻¹. M is
//! taken as the mean of the two.

use super::coordinates::LocalCoordinates;
use super::initial_state::NuisanceRegressors;
use super::inverse_factor::InverseFactor;
use super::likelihood::PemFit;
use super::problem::PemProblem;
use crate::control::discrete_lyapunov;
use crate::logs::series::{self, StateFilter, column};
use crate::numerics::linalg::{
    Mat, build, columns, dot, identity, part, product, transposed, whitener, zeros,
};

/// The most multiply-adds for JᵀJ. Past that, the Kronecker approximation is used.
const MOST_EXACT_WORK: f64 = 1.5e8;

pub(crate) struct Hessian {
    /// For a large model, the factors M and Σ ssᵀ of the block for Θ.
    kronecker: Option<[Mat; 2]>,
    /// H on all the coordinates that `kronecker` does not cover.
    dense: Mat,
    /// The index of the first delay in `dense`.
    first_delay: usize,
    /// The diagonal of `dense` before the initial states were eliminated. It scales the damping.
    scales: Vec<f64>,
    /// A bound on the rank of `dense`, with all delays free.
    rank: usize,
}

/// The multiply-adds that JᵀJ takes at this fit.
pub(crate) fn exact_hessian_work(problem: &PemProblem, fit: &PemFit) -> f64 {
    let (p, n) = fit.model.c.shape();
    let width = LocalCoordinates::new(fit).first_output() + n;
    (problem.runs.len() * p) as f64 * (width as f64).powi(2) / 2.0
}

impl Hessian {
    /// In the coordinates that are centred on this fit, which must come from [`super::whitened`]. The `problem` must
    /// have no row weights, as J is not weighted.
    pub fn new(problem: &PemProblem, fit: &PemFit) -> Option<Self> {
        let (model, spans) = (&fit.model, problem.runs.predicted_rows());
        let states = fit.states(problem.runs);
        let regressors = LocalCoordinates::new(fit).regressors(problem, fit, &states);
        let whitened_c = &fit.whitening * &model.c;
        let delay_sensitivity = |input: usize| {
            let (b, derivative) = (columns(&model.b, [input]), problem.delay_derivative(model, input));
            let filter = StateFilter { a: &model.a, b: &b, inputs: &[&derivative], spans: &spans };
            series::mapped(&whitened_c, &filter.forward(None))
        };
        let delay_sensitivities: Vec<_> = (0..model.delays.len()).map(delay_sensitivity).collect();
        problem.charge(model, 2.0 + model.delays.len() as f64 / 2.0);
        if exact_hessian_work(problem, fit) > MOST_EXACT_WORK {
            Self::approximate(problem, fit, &regressors, &delay_sensitivities)
        } else {
            problem.charge(model, (model.c.nrows() * regressors.len()) as f64 / 2.0);
            problem.budget.spend(exact_hessian_work(problem, fit));
            Self::exact(problem, fit, &regressors, &delay_sensitivities, &states)
        }
    }

    /// The Kronecker product for Θ, a diagonal for the delays, and zero for WC, which therefore does not move.
    fn approximate(
        problem: &PemProblem,
        fit: &PemFit,
        regressors: &[Vec<f64>],
        delay_sensitivities: &[Mat],
    ) -> Option<Self> {
        let (model, coordinates) = (&fit.model, LocalCoordinates::new(fit));
        // A is contracted so that a pole on the unit circle decays by e⁻³ over the longest run, which keeps M finite.
        // The floor of 4 samples keeps the factor positive.
        let a = &model.a * (1.0 - 3.0 / problem.runs.longest().max(4) as f64);
        let whitened_c = &fit.whitening * &model.c;
        let steady_gain = &whitened_c * (identity(model.order()) - &a).lu().try_inverse()?;
        let gramian = discrete_lyapunov(&a, &whitened_c.tr_mul(&whitened_c))?;
        let state_weight = (gramian + steady_gain.tr_mul(&steady_gain)) / 2.0;
        let regressors: Vec<_> = regressors.iter().map(Vec::as_slice).collect();
        let regressor_gram = series::gram(&regressors) * fit.freedom_correction;

        let size = coordinates.size() - coordinates.first_delay();
        let dense = build(size, size, &|i, j| {
            delay_sensitivities.get(i).filter(|_| i == j).map_or(0.0, Mat::norm_squared)
        });
        let scales = dense.diagonal().as_slice().to_vec();
        Some(Self {
            kronecker: Some([state_weight, regressor_gram]),
            dense,
            first_delay: 0,
            scales,
            rank: size,
        })
    }

    /// JᵀJ is summed one signal at a time, so that only that signal's rows of J are held.
    fn exact(
        problem: &PemProblem,
        fit: &PemFit,
        regressors: &[Vec<f64>],
        delay_sensitivities: &[Mat],
        states: &Mat,
    ) -> Option<Self> {
        let (model, coordinates) = (&fit.model, LocalCoordinates::new(fit));
        let (first_delay, first_output) = (coordinates.first_delay(), coordinates.first_output());
        let ((p, n), m, size) = (model.c.shape(), model.delays.len(), coordinates.size());
        let (len, spans) = (problem.runs.len(), problem.runs.predicted_rows());
        let (a_transposed, whitened_c) = (transposed(&model.a), &fit.whitening * &model.c);
        let nuisance = NuisanceRegressors::new(problem, model, &fit.whitening)?;

        let mut dense = zeros(size, size);
        // ZᵀJ, for each run.
        let of_runs: Vec<_> = problem.runs.runs.iter().map(|run| nuisance.of_run(problem, run)).collect();
        let mut cross_products: Vec<_> = of_runs.iter().map(|z| zeros(z[0].ncols(), size)).collect();
        let mut theta_sensitivities = zeros(len, first_delay);
        for signal in 0..p {
            // This signal's row of WC(zI − A)⁻¹, applied to a scalar series, is one pass of the transposed system.
            let b = build(n, 1, &|i, _| whitened_c[(signal, i)]);
            for (s, output) in regressors.iter().zip(theta_sensitivities.as_mut_slice().chunks_mut(n * len)) {
                // The filter's guard against subnormal numbers must not pass for the response to a series of zeros.
                if s.iter().any(|&value| value != 0.0) {
                    StateFilter { a: &a_transposed, b: &b, inputs: &[s], spans: &spans }
                        .write(None, false, output);
                }
            }
            let mut jacobian = series::columns(&theta_sensitivities);
            jacobian.extend(delay_sensitivities.iter().map(|sensitivity| column(sensitivity, signal)));
            // Of WC, only this signal's row matters, and its sensitivities are the states.
            let has_output_coordinates = size > first_output;
            if has_output_coordinates {
                jacobian.extend(series::columns(states));
            }
            // WC is stored by rows, so this signal's come after those of the signals before it.
            let coordinate = |j: usize| if j < first_output { j } else { j + signal * n };

            let gram = series::gram(&jacobian);
            for (j, sensitivity) in jacobian.iter().enumerate() {
                (0..jacobian.len()).for_each(|i| dense[(coordinate(i), coordinate(j))] += gram[(i, j)]);
                for ((cross, span), of_run) in cross_products.iter_mut().zip(&spans).zip(&of_runs) {
                    for i in 0..cross.nrows() {
                        let z = column(&of_run[signal], i);
                        // A column of Z ends once the free response has decayed, which may be before the run does.
                        let overlap = z.len().min(span.len());
                        cross[(i, coordinate(j))] +=
                            dot(&z[..overlap], &sensitivity[span.start..][..overlap]);
                    }
                }
            }
        }
        // These are Θ's columns for e, which change the Kalman gain. On noise-free data e = 0 and their block would
        // vanish, so add the first step's term of JᵀJ for a white e whose RMS is the floor.
        for at in m * n..(m + p) * n {
            dense[(at, at)] +=
                len as f64 * (problem.runs.least_error * whitened_c.column(at % n).norm()).powi(2);
        }
        let scales = dense.diagonal().as_slice().to_vec();
        nuisance.for_each_run(problem, &mut |regression| {
            let cross = part(&cross_products[regression.run], 0..regression.inverse_factor.ncols(), 0..size);
            let projected = product(regression.inverse_factor, &cross);
            dense -= product(&transposed(&projected), &projected);
        });
        // Θ and the delays already number at least as many as the identifiable parameters, so they bound the rank. The
        // coordinates for WC are redundant wherever Θ alone reaches every neighbouring model.
        let dense = dense * fit.freedom_correction;
        Some(Self { kronecker: None, dense, first_delay, scales, rank: first_output })
    }

    /// Whether it is the full Gauss–Newton Hessian, and not the Kronecker approximation.
    pub fn is_exact(&self) -> bool {
        self.kronecker.is_none()
    }

    /// Removes the delays of these inputs from the free parameters.
    pub fn fix_delays(&mut self, inputs: impl Iterator<Item = usize>) {
        for input in inputs {
            let at = self.first_delay + input;
            self.dense.fill_row(at, 0.0);
            self.dense.fill_column(at, 0.0);
            self.scales[at] = 0.0;
        }
    }

    /// The factor of (H + `damping`·diag(`scales`))⁻¹, after Marquardt. Each Kronecker factor is damped by its own diagonal.
    pub fn inverse_factor(&self, damping: f64) -> InverseFactor {
        let factorise = |h: &Mat, scales: &[f64]| {
            let damped = build(h.nrows(), h.nrows(), &|i, j| {
                h[(i, j)] + if i == j { damping * scales[i] } else { 0.0 }
            });
            whitener(&damped, 1e-14)
        };
        let kronecker = self
            .kronecker
            .as_ref()
            .map(|pair| pair.each_ref().map(|h| factorise(h, h.diagonal().as_slice())));
        InverseFactor::new(kronecker, factorise(&self.dense, &self.scales))
    }

    /// A factor of the estimate's covariance. It is [`Self::inverse_factor`] cut to the rank of H, as damping would
    /// otherwise give a huge variance to the redundant directions, which change no prediction.
    pub fn covariance_factor(&self, damping: f64) -> InverseFactor {
        // A scale of zero marks a fixed delay, or a regressor that is all zero.
        let fixed = self.scales.iter().take(self.rank).filter(|&&scale| scale == 0.0).count();
        self.inverse_factor(damping).truncated(self.rank - fixed)
    }
}
