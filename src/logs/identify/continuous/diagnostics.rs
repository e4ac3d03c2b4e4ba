//! What the continuous-time fit shows of the learner's two assumptions: that the states of K are all of the plant's,
//! and that the disturbance is white.

use super::grid::{FREQUENCIES, MatchingGrid, SignalResponse};
use super::matching::MatchingProblem;
use super::weights::EquationWeights;
use crate::logs::thresholds::FAINT;
use crate::numerics::linalg::{Mat, median};

/// For each state, the RMS share of its rate of change that the fit leaves unexplained, beyond what noise would:
///
/// ```text
/// √((residual sum of squares − 3·its expectation under noise alone) / total sum of squares),  within 0 and 1.
/// ```
///
/// The factor 3 is there because neighbouring frequencies share their noise, so the sum scatters as widely as a χ² of
/// few degrees.
pub(super) fn unexplained_shares(
    problem: &MatchingProblem,
    weights: &EquationWeights,
    delays: &[f64],
) -> Vec<f64> {
    let share = |(state, residual): (usize, f64)| {
        let squared_weights = weights.weights.column(state).map(|weight| weight * weight);
        let from_noise = weights.variances.column(state).dot(&squared_weights);
        ((residual - 3.0 * from_noise).max(0.0) / problem.total_squares(state)).sqrt().min(1.0)
    };
    problem.residual_squares(delays).enumerate().map(share).collect()
}

/// How far the disturbance is from white: the median of its spectral density over the lower half of the grid, divided
/// by the minimum over the upper three quarters. It is the largest such ratio among the states whose disturbance is
/// large enough to matter, and at least 1.
///
/// Only a fall with frequency counts, because white sensor noise gives a density that rises. `responses` and the
/// covariance `without_floor` are the nominal model's, and `a` and `b` are Ā and B̄.
pub(super) fn colour_ratio(
    grid: &MatchingGrid,
    responses: &[SignalResponse],
    without_floor: &Mat,
    [a, b]: [&Mat; 2],
) -> f64 {
    let spectra: Vec<_> = (grid.frequencies.iter().zip(responses))
        .map(|(&omega, response)| grid.noise_spectrum(a, omega, response, without_floor))
        .collect();
    let ratio = |state: usize| {
        let low = median(spectra[..FREQUENCIES / 2].iter().map(|density| density[state]).collect());
        let high =
            spectra[FREQUENCIES / 4..].iter().map(|density| density[state]).fold(f64::INFINITY, f64::min);
        low / high
    };
    let is_material = |&state: &usize| {
        // Density × ω is about the variance in a band at ω.
        let variances = spectra.iter().zip(&grid.frequencies).map(|(density, omega)| density[state] * omega);
        // The inputs hardly enter a position's equation. Its scale is then its own change in a step, which is 1.
        let least_scale = if grid.states[state].is_rate { 1e-4 } else { 0.3 };
        variances.fold(0.0, f64::max) > (FAINT * b.row(state).norm().max(least_scale)).powi(2)
    };
    (0..grid.states.len()).filter(is_material).map(ratio).fold(1.0, f64::max)
}
