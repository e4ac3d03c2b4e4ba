//! Candidates that are fitted to half of the log. They differ from each other if the plant drifts or is not linear.
//!
//! Each is a weighted prediction-error fit. They are not put to the likelihood-ratio test, since a model of one half
//! need not fit the whole.

use super::plant::{Difference, PlausiblePlant, RowSubset};
use super::refit::Refitter;
use crate::logs::series;
use crate::numerics::linalg::median;

/// The weight of the rows outside the subset. It regularises the fit to a subset that has no excitation.
const OUTSIDE_WEIGHT: f64 = 0.05;
/// A signal is rising if it is higher than so many steps before.
const TREND_STEPS: usize = 4;

/// A plant for each [`RowSubset`]. `None` if any fit fails.
pub(super) fn subset_fits(refitter: &Refitter) -> Option<Vec<PlausiblePlant>> {
    use RowSubset::{Early, Falling, Large, Late, Rising, Small};

    let (runs, nominal) = (refitter.problem.runs, refitter.nominal);
    // Rows are classed by their predictions. Unlike the measurements, those are independent of the rows' errors.
    let predicted = series::mapped(&nominal.model.c, &nominal.states(runs));
    let deviations: Vec<_> = (0..runs.signals).map(|signal| runs.standard_deviation(signal)).collect();
    let squared_distances: Vec<f64> = predicted
        .row_iter()
        .map(|y| y.iter().zip(&deviations).map(|(y, deviation)| (y / deviation).powi(2)).sum())
        .collect();
    let (middle, motion) = (median(squared_distances.clone()), runs.cumulative_motion());
    let is_rising = |k: usize| predicted[(k, 0)] > predicted[(k.saturating_sub(TREND_STEPS), 0)];
    let contains = |subset: RowSubset, k: usize| match subset {
        Early | Late => (motion[k] < 0.5) == (subset == Early),
        Small | Large => (squared_distances[k] < middle) == (subset == Small),
        Rising | Falling => is_rising(k) == (subset == Rising),
    };
    let fit_to = |subset: RowSubset| {
        let model = refitter.refit_weighted(&|k| if contains(subset, k) { 1.0 } else { OUTSIDE_WEIGHT })?;
        Some(PlausiblePlant { model, difference: Difference::Part(subset) })
    };
    [Early, Late, Small, Large, Rising, Falling].into_iter().map(fit_to).collect()
}
