//! The model's equilibria, and whether the log's zero is one of them.
//!
//! An equilibrium is a pair y = Cx and u with
//!
//! ```text
//! (F − I)x + Gu + c = 0.
//! ```
//!
//! They are found from the null space of [F − I, G, c], which needs no inverse of F − I and so allows an integrator.

use crate::logs::algebra::{diagonal_blocks, null_space};
use crate::logs::identify::model::InnovationsModel;
use crate::logs::identify::pem::{
    FULL_ITERATIONS, LocalCoordinates, PemFit, PemProblem, evaluate, levenberg_marquardt,
};
use crate::logs::identify::plausible::{Refitter, is_accepted};
use crate::logs::identify::runs::Runs;
use crate::logs::identify::selection::excess_variance;
use crate::logs::thresholds::{NOTICEABLE, TWO_ERRORS};
use crate::numerics::linalg::{
    Mat, build, dot, identity, is_finite, least_squares, part, side_by_side, stacked, transposed, zeros,
};

/// The equilibrium (y, u) nearest to `levels`, in normalised units. Each channel's distance counts in its standard
/// deviations.
pub(crate) fn nearest_equilibrium(model: &InnovationsModel, runs: &Runs, levels: &[f64]) -> Option<Vec<f64>> {
    let (n, m, channels) = (model.order(), model.delays.len(), runs.channels());
    let constant = part(&model.b, 0..n, model.b.ncols() - 1..model.b.ncols());
    let null = null_space(&side_by_side(&[&(model.f() - identity(n)), &model.g(), &constant]));
    // Its columns span vectors (y, u, s), of which those with s = 1 are the equilibria.
    let basis = diagonal_blocks(&model.c, &identity(m + 1)) * null;

    // Weighted least squares. A large weight imposes s = 1, and further rows add a slight ridge.
    let weights: Vec<_> = (0..channels).map(|c| 1.0 / runs.standard_deviation(c)).chain([1e7]).collect();
    let weighted_and_padded = |rows: &Mat| {
        let weighted = build(channels + 1, rows.ncols(), &|i, j| rows[(i, j)] * weights[i]);
        stacked(&weighted, &zeros(basis.ncols(), rows.ncols()))
    };
    let mut equations = weighted_and_padded(&basis);
    (0..basis.ncols()).for_each(|j| equations[(channels + 1 + j, j)] = 1e-9);
    let target = weighted_and_padded(&build(channels + 1, 1, &|i, _| levels.get(i).copied().unwrap_or(1.0)));
    let equilibrium = &basis * least_squares(equations, target)?;
    is_finite(&equilibrium).then(|| equilibrium.as_slice()[..channels].to_vec())
}

/// Wald's test that the steady gain Γ = CRG, with R = (I − F)⁻¹, is not zero. The statistic is Γ's component along its
/// own estimate, and δΓ = CR·δG + CR·δF·RG + δC·RG, where δF = LC + K·δC.
pub(crate) fn shows_steady_gain(Refitter { nominal, covariance_at_fixed_delays, .. }: &Refitter) -> bool {
    let model = &nominal.model;
    (identity(model.order()) - model.f()).lu().try_inverse().is_some_and(|resolvent| {
        let states = &resolvent * model.g();
        let gain = &model.c * &states;
        let by_g = transposed(&(&model.c * resolvent)) * &gain;
        let by_c = (&gain + model.k().tr_mul(&by_g)) * transposed(&states);
        let gradient = LocalCoordinates::new(nominal).gradient(&by_g, &(&by_g * transposed(&gain)), &by_c);
        let gradient = covariance_at_fixed_delays.times(&gradient);
        gain.norm_squared().powi(2) > TWO_ERRORS * dot(&gradient, &gradient)
    })
}

/// Whether the log rules out an equilibrium at its own zero. The likelihood-ratio test is of the model with c = 0,
/// refitted to the samples with their means restored.
///
/// Any slight error of the model can make a tiny offset significant. So the offset must also be material: without it
/// some signal's error variance doubles, or the nearest equilibrium is noticeably far from zero.
pub(crate) fn shows_offset(problem: &PemProblem, nominal: &PemFit) -> bool {
    let runs = problem.runs;
    let origin: Vec<_> =
        (0..runs.channels()).map(|channel| -runs.means[channel] / runs.units[channel]).collect();
    let is_far = |(channel, level): (usize, &f64)| {
        (level - origin[channel]).abs() > NOTICEABLE * runs.standard_deviation(channel)
    };
    let is_noticeable = nearest_equilibrium(&nominal.model, runs, &origin)
        .is_none_or(|levels| levels.iter().enumerate().any(is_far));
    // A rest is an equilibrium that the log shows directly.
    if runs.rest_rows() > 0 {
        return is_noticeable;
    }

    let mut uncentred = runs.clone();
    for (channel, mut samples) in uncentred.samples.column_iter_mut().enumerate() {
        samples.add_scalar_mut(runs.means[channel] / runs.units[channel]);
    }
    let mut model = nominal.model.clone();
    model.b.fill_column(model.b.ncols() - 1, 0.0);
    let restricted = PemProblem { runs: &uncentred, constant: 0.0, ..problem.clone() };
    let Some(mut fit) = evaluate(&restricted, model, &nominal.whitening) else { return true };
    if !is_accepted(nominal, &fit) {
        fit = levenberg_marquardt(&restricted, fit, FULL_ITERATIONS / 4);
    }

    let doubles_variance = excess_variance(&fit.covariance, &nominal.covariance, runs.steps())
        .is_some_and(|(_, ratio)| ratio > 2.0);
    !is_accepted(nominal, &fit) && (doubles_variance || is_noticeable)
}
