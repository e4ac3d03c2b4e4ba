//! The regressors of the ARX model: a few recent samples of each channel, and ever slower averages of its past.
//!
//! Each channel z feeds a chain of taps. The first is its last sample, and each later one is a first-order lag on
//! the one before:
//!
//! ```text
//! w₀⁺ = z,    w_j⁺ = w_j + r_j·(w_{j−1} − w_j).
//! ```
//!
//! The first rates r_j are 1, which makes those taps the plain delayed samples of a textbook ARX model. The rest
//! fall geometrically, so a dozen taps reach far back. Neighbouring taps are nearly collinear, so the regressors are
//! w₀ and the differences g_j = w_{j−1} − w_j. With the increment δ = z − w₀,
//!
//! ```text
//! g₁⁺ = (1 − r₁)·g₁ + δ,    g_j⁺ = (1 − r_j)·g_j + r_{j−1}·g_{j−1}.
//! ```
//!
//! The purpose is that of the Laguerre models in Ljung, *System Identification*, but the lags have different poles
//! and are not orthogonalised.

use crate::logs::identify::runs::{Runs, UnbrokenRun};
use crate::logs::thresholds::KNOWN_PAST;
use crate::numerics::linalg::Mat;

/// The taps that are plain delayed samples. They represent exactly a plant of up to four states for each signal.
const DELAY_TAPS: usize = 4;
const MOST_TAPS: usize = 12;
/// This bounds the work on a large plant.
const MOST_REGRESSORS: usize = 128;
/// The fewest steps for each regressor. Overfitting then removes at most an eighth of the residuals' variance.
const STEPS_PER_REGRESSOR: usize = 8;

/// The rates r_j, for as many taps as the log supports. The last of all [`MOST_TAPS`] has a time constant of a
/// quarter of the signals' time scale, and at least 8 steps.
pub(super) fn tap_rates(runs: &Runs) -> Vec<f64> {
    let most_regressors = MOST_REGRESSORS.min(runs.steps() / STEPS_PER_REGRESSOR);
    let supported = (2..=MOST_TAPS).take_while(|&taps| runs.share_with_past(taps - 1) > KNOWN_PAST).last();
    let taps = supported.unwrap_or(1).min(most_regressors / runs.samples.ncols()).max(1);
    let slowest = (runs.time_scale as f64 / 4.0).max(8.0);
    let ratio = slowest.powf(1.0 / (MOST_TAPS - DELAY_TAPS) as f64);
    (0..taps).map(|tap| ratio.powi(-(tap.saturating_sub(DELAY_TAPS - 1) as i32))).collect()
}

/// The predicted rows and the rows of rest, if their delayed samples all lie within their run. Each is (the run's first
/// row, the row). Without a rest, a step in the first row could not be told from the constant.
pub(super) fn regression_rows(runs: &Runs, taps: usize) -> Vec<(usize, usize)> {
    let of_run = |run: &UnbrokenRun| {
        let first_row = run.first_row;
        let from = if run.has_rest { first_row } else { run.rows.start };
        (from.max(first_row + taps.min(DELAY_TAPS))..run.rows.end).map(move |k| (first_row, k))
    };
    runs.runs.iter().flat_map(of_run).collect()
}

/// A row for each of `rows`. The columns are w₀, g₁, g₂, … and δ for each channel, and lastly a constant.
pub(super) fn regressors(runs: &Runs, channels: &[Vec<f64>], rates: &[f64], rows: &[(usize, usize)]) -> Mat {
    let width = channels.len() * (rates.len() + 1) + 1;
    let mut values = Vec::with_capacity(rows.len() * width);
    for z in channels {
        let mut push_column = |series: &[f64]| values.extend(rows.iter().map(|&(_, k)| series[k]));
        // This buffer holds w₀, and then each g_j in turn.
        let mut regressor = z.clone();
        let mut increment = vec![0.0; z.len()];
        for k in runs.runs.iter().flat_map(|run| run.first_row + 1..run.rows.end) {
            (regressor[k], increment[k]) = (z[k - 1], z[k] - z[k - 1]);
        }
        push_column(&regressor);
        // What drives the next g_j: δ, and then r_{j−1}·g_{j−1}.
        let mut forcing = increment.clone();
        for rate in &rates[1..] {
            for run in &runs.runs {
                let mut g = 0.0;
                for (stored, forcing) in
                    regressor[run.all_rows()].iter_mut().zip(&mut forcing[run.first_row..])
                {
                    // The 10⁻⁶⁰ keeps a decaying g out of the subnormal numbers, which are slow.
                    let next = (1.0 - rate) * g + *forcing + 1e-60;
                    *stored = g;
                    *forcing = rate * g;
                    g = next;
                }
            }
            push_column(&regressor);
        }
        push_column(&increment);
    }
    values.resize(values.len() + rows.len(), 1.0);
    Mat::from_vec(rows.len(), width, values)
}
