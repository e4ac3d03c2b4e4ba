//! Noise that grows with the state, as the prediction errors show it.
//!
//! The mean square of the whitened errors is regressed on the squares of the predicted signals and of their changes:
//!
//! ```text
//! E‖ε‖²/p = γ₀ + Σ_i (γ_i·ŷ_i² + γ′_i·Δŷ_i²).
//! ```
//!
//! Source: the test of Breusch and Pagan, "A simple test for heteroscedasticity and random coefficient variation",
//! 1979. Here the rows are weighted by the inverse square of the fitted variance, which is maximum likelihood. It needs
//! no state to be logged, where the learner's own test needs all.

use crate::logs::identify::pem::PemFit;
use crate::logs::identify::plausible::FAR_REJECTED;
use crate::logs::identify::regression::regress;
use crate::logs::identify::runs::Runs;
use crate::logs::prepare::signals::mean;
use crate::logs::series;
use crate::numerics::linalg::{build, dot, identity, part};

const ITERATIONS: usize = 4;

/// [γ_i, γ′_i] for each of the first `signals`, none negative. Empty unless the likelihood far prefers them to a
/// constant variance.
pub(crate) fn noise_growth(runs: &Runs, nominal: &PemFit, signals: usize) -> Vec<[f64; 2]> {
    let (model, states) = (&nominal.model, nominal.states(runs));
    let levels = series::mapped(&model.c, &states);
    let changes = series::mapped(&(&model.c * model.f() - &model.c), &states);
    let (rows, width): (Vec<_>, _) = (runs.predicted_rows().into_iter().flatten().collect(), 2 * signals + 1);
    // The regressors, the constant and the squared error.
    let table = build(rows.len(), width + 1, &|at, j| match j {
        _ if j < 2 * signals => [&levels, &changes][j % 2][(rows[at], j / 2)].powi(2),
        _ if j < width => 1.0,
        _ => nominal.whitened_errors.row(rows[at]).norm_squared() / runs.signals as f64,
    });
    let (squares, all) = (series::column(&table, width), identity(width + 1));
    let constant = mean(squares.iter().copied());
    let (mut variances, mut growth) = (vec![constant; rows.len()], Vec::new());
    for _ in 0..ITERATIONS {
        let weighted = build(rows.len(), width + 1, &|at, j| table[(at, j)] / variances[at]);
        let moments = series::gram(&series::columns(&weighted));
        let fitted = regress(
            &moments,
            &part(&all, width..width + 1, 0..width + 1),
            &part(&all, 0..width, 0..width + 1),
        );
        growth = fitted.iter().map(|value| value.max(0.0)).collect();
        // The floor keeps a row near the origin from taking all the weight.
        growth[width - 1] = growth[width - 1].max(0.01 * constant);
        variances = table
            .row_iter()
            .map(|row| dot(&row.iter().copied().collect::<Vec<_>>()[..width], &growth))
            .collect();
    }
    let gain =
        |(square, variance): (&f64, &f64)| (constant / variance).ln() + square / constant - square / variance;
    let is_significant = squares.iter().zip(&variances).map(gain).sum::<f64>() > FAR_REJECTED;
    growth.chunks_exact(2).filter(|_| is_significant).map(|pair| [pair[0], pair[1]]).collect()
}
