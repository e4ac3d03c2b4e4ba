//! A screen for common nonlinearities. Each is one further regressor of the ARX model:
//!
//! ```text
//! Coulomb friction:      sign(y), or sign(y(k) − y(k − 1))
//! curvature:             y³
//! input nonlinearity:    u − clamp(u, low, high)
//! ```
//!
//! Each is tried by the test of [`super::added_term`]. What is found is only a suspect, which validation must confirm.

use super::added_term::{ArxResiduals, TermEffect};
use super::regressors::tap_rates;
use crate::logs::identify::runs::Runs;
use crate::logs::thresholds::{NEGLIGIBLE, SIGNIFICANT};

/// About this many rows are tested. An input may reach its limit in only a few of them.
const TESTED_ROWS: usize = 3000;

/// Signals and inputs count from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Nonlinearity {
    /// A force that follows the sign of a signal, as for a speed, or of its increment, as for a position.
    Friction { signal: usize, of_increment: bool },
    /// A cubic term in a signal, whose standard deviation is `scale`.
    Cubic { signal: usize, scale: f64 },
    /// The plant's gain from an input is different beyond these limits, which are in normalised units.
    Input { input: usize, limits: [f64; 2] },
}

impl Nonlinearity {
    /// The regressor at row k, whose predecessor in its run is the row `previous`.
    pub fn term(self, runs: &Runs, k: usize, previous: usize) -> f64 {
        match self {
            Self::Friction { signal, of_increment } => {
                let y = runs.channel(signal);
                // A speed changes sign at the log's own zero, and not at its mean.
                let zero = if of_increment { y[previous] } else { -runs.means[signal] / runs.units[signal] };
                f64::from(y[k] > zero) - f64::from(y[k] < zero)
            }
            Self::Cubic { signal, scale } => (runs.samples[(k, signal)] / scale).powi(3) * scale,
            Self::Input { input, limits: [low, high] } => {
                let u = runs.samples[(k, runs.signals + input)];
                u - u.clamp(low, high)
            }
        }
    }
}

/// Of the terms that are significant and not negligible, the one that most improves an ARX model with these `delays`.
pub(crate) fn suspected_nonlinearity(runs: &Runs, delays: &[f64]) -> Option<Nonlinearity> {
    let residuals = ArxResiduals::new(runs, &runs.predictor_inputs(delays), &tap_rates(runs), TESTED_ROWS)?;
    let effect_of = |kind: Nonlinearity| {
        let delay = if let Nonlinearity::Input { input, .. } = kind { delays[input] as usize } else { 0 };
        residuals.effect(delay..delay + 2, &|k, previous| kind.term(runs, k, previous))
    };
    let of_signal = |signal| {
        let friction = |of_increment| Nonlinearity::Friction { signal, of_increment };
        [
            friction(false),
            friction(true),
            Nonlinearity::Cubic { signal, scale: runs.standard_deviation(signal) },
        ]
    };
    let of_inputs = (0..runs.inputs).filter_map(|input| best_limits(runs, input, &effect_of));
    let tried = (0..runs.signals).flat_map(of_signal).chain(of_inputs).map(|kind| (kind, effect_of(kind)));
    let material = tried.filter(|(_, effect)| effect.t_statistic > SIGNIFICANT && effect.size > NEGLIGIBLE);
    material.max_by(|a, b| a.1.improvement.total_cmp(&b.1.improvement)).map(|(kind, _)| kind)
}

/// The limits on an input that most improve the fit: a coarse grid, and then a pattern search with shrinking steps.
/// `None` if no point of the grid comes near significance.
fn best_limits(
    runs: &Runs,
    input: usize,
    effect_of: &dyn Fn(Nonlinearity) -> TermEffect,
) -> Option<Nonlinearity> {
    let values = || runs.channel(runs.signals + input).iter().copied();
    let extremes = [values().fold(0.0, f64::min), values().fold(0.0, f64::max)];
    // Each limit is searched as a share of the way from the input's mean to its extreme on that side.
    let at_shares = |shares: [f64; 2]| Nonlinearity::Input {
        input,
        limits: [0, 1].map(|side| shares[side] * extremes[side]),
    };
    let keep_better = |best: &mut ([f64; 2], TermEffect), shares: [f64; 2]| {
        let shares = shares.map(|share| share.clamp(0.0, 1.0));
        let effect = effect_of(at_shares(shares));
        if effect.improvement > best.1.improvement {
            *best = (shares, effect);
        }
    };

    let mut best = ([1.0; 2], TermEffect::default());
    for share in [0.2, 0.4, 0.6, 0.8] {
        for shares in [[share; 2], [share, 1.0], [1.0, share]] {
            keep_better(&mut best, shares);
        }
    }
    // The grid point nearest the true limits shows most of their effect, so the thresholds are eased only a little.
    let (_, coarse) = best;
    (coarse.t_statistic > 0.75 * SIGNIFICANT && coarse.size > NEGLIGIBLE / 2.0).then_some(())?;

    for step in [0.4, 0.2, 0.1, 0.1, 0.05, 0.05, 0.025, 0.012, 0.006, 0.003, 0.0015] {
        for direction in [[1.0, 1.0], [1.0, 0.0], [0.0, 1.0]] {
            let (from, _) = best;
            for by in [-step, step] {
                keep_better(&mut best, [0, 1].map(|side| from[side] + by * direction[side]));
            }
        }
    }
    Some(at_shares(best.0))
}
