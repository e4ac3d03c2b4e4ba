//! The equilibrium about which a gain is applied.

use super::result::OperatingPoint;
use crate::learn::Model;
use crate::logs::gain::LearnerData;
use crate::logs::identify::{Identification, IdentifiedSystem};
use crate::numerics::linalg::{Mat, build, least_squares, orthonormal_basis};

/// Each constant input has its own equilibrium, where slopes·(levels − means) + drift = 0. This is the
/// one nearest the means, in standard deviations.
fn nearest(slopes: &Mat, drift: &[f64], means: &[f64], spreads: &[f64]) -> Option<Vec<f64>> {
    let scaled = build(slopes.nrows(), slopes.ncols(), &|i, j| slopes[(i, j)] * spreads[j]);
    let sizes: Vec<_> = scaled.row_iter().map(|row| row.norm().max(f64::MIN_POSITIVE)).collect();
    let rates = build(scaled.nrows(), scaled.ncols(), &|i, j| scaled[(i, j)] / sizes[i]);
    let (basis, _) = orthonormal_basis(&rates.transpose(), 1e-12);
    let distance =
        &basis * least_squares(rates * &basis, build(sizes.len(), 1, &|i, _| -drift[i] / sizes[i]))?;
    let levels: Vec<_> = (0..means.len()).map(|j| means[j] + spreads[j] * distance[j]).collect();
    levels.iter().all(|level| level.is_finite()).then_some(levels)
}

/// With `offset`. It is the learner's `model`'s where that form holds, and otherwise the identified one's.
/// A rate's entry holds the level of its signal, which the controller needs.
pub(super) fn equilibrium(
    identification: &Identification,
    data: &LearnerData,
    model: Option<&Model>,
) -> Option<OperatingPoint> {
    let (n, log) = (data.shape.states, identification.identified.as_ref());
    let is_sound = !identification.may_be_biased() && !log.is_some_and(IdentifiedSystem::has_hidden_state);
    let of_model = |model: &Model| {
        let (means, spreads): (Vec<_>, Vec<_>) = data.signals[..n + data.shape.inputs]
            .iter()
            .map(|signal| (signal.mean, signal.variance.sqrt()))
            .unzip();
        let slopes = build(n, means.len(), &|i, j| if j < n { model.a[(i, j)] } else { model.b[(i, j - n)] });
        let mut x = nearest(&slopes, &model.drift, &means, &spreads)?;
        Some(OperatingPoint { u: x.split_off(n), x })
    };
    let of_identified = || {
        let mut levels = log?.equilibrium()?;
        let u = levels.split_off(log?.signals);
        Some(OperatingPoint { x: log?.states.iter().map(|state| levels[state.signal]).collect(), u })
    };
    data.offset.then(|| model.filter(|_| is_sound).and_then(of_model).or_else(of_identified))?
}

/// The equilibrium as K's states have it.
pub(super) fn with_rates_at_zero(
    identification: &Identification,
    mut point: OperatingPoint,
) -> OperatingPoint {
    let entries = point.x.iter_mut().zip(&identification.states);
    entries.filter(|(_, state)| state.is_rate).for_each(|(x, _)| *x = 0.0);
    point
}
