//! Friction, clipping and large motions: a misfit that depends on a signal's sign or size.

use crate::logs::identify::arx::added_term::{Effect, Residuals};
use crate::logs::identify::arx::fit::{drive, rates};
use crate::logs::identify::runs::Runs;
use crate::logs::thresholds::{NEGLIGIBLE, SIGNIFICANT};

/// The steps that are looked at. A limit may be met in only a few of them.
const STEPS: usize = 3000;

/// Signals and inputs count from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Nonlinearity {
    /// A force that follows the sign of a signal, or of its change.
    Friction { signal: usize, of_change: bool },
    /// The plant's response changes with the size of a signal, whose spread is `scale`.
    Size { signal: usize, scale: f64 },
    /// The plant does not follow an input in proportion beyond these limits, in the runs' units.
    Input { input: usize, limits: [f64; 2] },
}

impl Nonlinearity {
    /// The term at row k, which follows the row `before`.
    pub(crate) fn term(self, runs: &Runs, k: usize, before: usize) -> f64 {
        match self {
            Self::Friction { signal, of_change } => {
                let y = runs.channel(signal);
                let zero = if of_change { y[before] } else { -runs.means[signal] / runs.units[signal] };
                f64::from(y[k] > zero) - f64::from(y[k] < zero)
            }
            Self::Size { signal, scale } => (runs.samples[(k, signal)] / scale).powi(3) * scale,
            Self::Input { input, limits: [low, high] } => {
                let u = runs.samples[(k, runs.signals + input)];
                u - u.clamp(low, high)
            }
        }
    }
}

/// The term that explains most of what an ARX model with these `delays` leaves, if one matters.
pub(crate) fn nonlinearity(runs: &Runs, delays: &[f64]) -> Option<Nonlinearity> {
    let residuals = Residuals::new(runs, &drive(runs, delays), &rates(runs), STEPS)?;
    let effect = |kind: Nonlinearity| {
        let delay = if let Nonlinearity::Input { input, .. } = kind { delays[input] as usize } else { 0 };
        residuals.effect(delay, &|k, before| kind.term(runs, k, before))
    };
    let of_signal = |signal| {
        let friction = |of_change| Nonlinearity::Friction { signal, of_change };
        [friction(false), friction(true), Nonlinearity::Size { signal, scale: runs.spread(signal) }]
    };
    let inputs = (0..runs.inputs).filter_map(|input| limits(runs, input, &effect));
    let tried = (0..runs.signals).flat_map(of_signal).chain(inputs).map(|kind| (kind, effect(kind)));
    let material = tried.filter(|(_, effect)| effect.significance > SIGNIFICANT && effect.size > NEGLIGIBLE);
    material.max_by(|a, b| a.1.gain.total_cmp(&b.1.gain)).map(|(kind, _)| kind)
}

/// The limits on an input that explain most, by turns on each side and on ever finer grids.
fn limits(runs: &Runs, input: usize, effect: &dyn Fn(Nonlinearity) -> Effect) -> Option<Nonlinearity> {
    let values = || runs.channel(runs.signals + input).iter().copied();
    let ends = [values().fold(0.0, f64::min), values().fold(0.0, f64::max)];
    let kind = |shares: [f64; 2]| Nonlinearity::Input {
        input,
        limits: [0, 1].map(|side| shares[side] * ends[side]),
    };
    // Each limit as a share of the way from the mean to the input's extreme on that side.
    let (mut shares, mut best) = ([1.0; 2], Effect::default());
    let mut try_all = |shares: &mut [f64; 2], candidates: &mut dyn Iterator<Item = [f64; 2]>| {
        for candidate in candidates.map(|pair| pair.map(|share: f64| share.clamp(0.0, 1.0))) {
            let found = effect(kind(candidate));
            if found.gain > best.gain {
                (*shares, best) = (candidate, found);
            }
        }
        // A coarse limit that is near the true one shows most of its effect.
        best.significance > 0.75 * SIGNIFICANT && best.size > NEGLIGIBLE / 2.0
    };
    let mut coarse =
        [0.2, 0.4, 0.6, 0.8].into_iter().flat_map(|share| [[share; 2], [share, 1.0], [1.0, share]]);
    if !try_all(&mut shares, &mut coarse) {
        return None;
    }
    for step in [0.4, 0.2, 0.1, 0.1, 0.05, 0.05, 0.025, 0.012, 0.006, 0.003, 0.0015] {
        for side in [[1.0, 1.0], [1.0, 0.0], [0.0, 1.0]] {
            let from = shares;
            try_all(
                &mut shares,
                &mut [-step, step].into_iter().map(|by| [0, 1].map(|i| from[i] + by * side[i])),
            );
        }
    }
    Some(kind(shares))
}
