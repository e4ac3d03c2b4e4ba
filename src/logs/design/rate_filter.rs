//! u = −Kx as a digital compensator, where a state may be the rate of a logged signal.
//!
//! A rate is a backward difference through a first-order low-pass filter, with the pole a and the period T:
//!
//! ```text
//! rate_k = a·rate_{k−1} + s·(y_k − y_{k−1}),    s = (1 − a)/T.
//! ```
//!
//! The compensator has the state c = rate − s·y for each rate, so that c⁺ = a·c + (a − 1)·s·y.

use super::assessment::nyquist_margins;
use super::compensator::Compensator;
use super::plant_set::PlantSet;
use super::servo::Servo;
use super::set_points::SetPoints;
use crate::numerics::linalg::{Mat, build, identity, zeros};

/// The poles that are tried, the strongest filter first.
const POLES: [f64; 9] = [0.99, 0.98, 0.95, 0.9, 0.8, 0.7, 0.5, 0.3, 0.0];
/// The filter's corner frequency should be this many times the loop's crossover, where it then costs 11° of phase.
const CORNER_OVER_CROSSOVER: f64 = 5.0;
/// The pole that is taken if none gives a stable loop.
const FALLBACK_POLE: f64 = 0.5;

/// u = −Kx for a gain in the log's units, with this `pole` in the filter on any rates.
pub(crate) fn gain_compensator(plants: &PlantSet, k: &Mat, pole: f64) -> Compensator {
    scaled_gain_compensator(plants, &plants.scaled_gain(k), pole)
}

/// The same for a gain in scaled units, in which a rate is a change per step of the log.
pub(super) fn scaled_gain_compensator(plants: &PlantSet, k: &Mat, pole: f64) -> Compensator {
    let (states, signals) = (&plants.identified.states, plants.identified.signals);
    let rates: Vec<_> = (0..states.len()).filter(|&i| states[i].is_rate).collect();
    let slope = (1.0 - pole) / plants.steps_per_period();
    // The weight of the present sample of signal j in state i.
    let feedthrough =
        |i: usize, j| f64::from(states[i].signal == j) * if states[i].is_rate { slope } else { 1.0 };
    Compensator {
        a: identity(rates.len()) * pole,
        b: build(rates.len(), signals, &|r, j| (pole - 1.0) * feedthrough(rates[r], j)),
        c: build(k.nrows(), rates.len(), &|i, r| -k[(i, rates[r])]),
        d: -k * build(states.len(), signals, &feedthrough),
    }
}

/// The pole of the strongest filter whose corner is well above the crossover, and that leaves a usable disk margin.
/// If there is none, the pole with the best disk margin. `None` if K has no rates.
pub(super) fn choose_filter_pole(plants: &PlantSet, k: &Mat) -> Option<f64> {
    plants.identified.states.iter().any(|state| state.is_rate).then_some(())?;
    let (mut best_pole, mut best_disk) = (FALLBACK_POLE, 0.0);
    for pole in POLES {
        let Some(margins) = nyquist_margins(plants, &gain_compensator(plants, k, pole)) else { continue };
        // A corner at ω is a pole at exp(−ω).
        if pole < (-CORNER_OVER_CROSSOVER * margins.crossover).exp() && margins.is_usable() {
            return Some(pole);
        }
        if margins.disk > best_disk {
            (best_pole, best_disk) = (pole, margins.disk);
        }
    }
    Some(best_pole)
}

/// K's compensator, with a set-point. Each filter's state is put at its steady value for the error, (1 − a)⁻¹B(y − r),
/// so that a jump in the set-point gives no derivative kick.
pub(crate) fn gain_servo(plants: &PlantSet, compensator: &Compensator) -> Option<Servo> {
    let Compensator { a, b, d, .. } = compensator;
    Some(Servo {
        compensator: compensator.clone(),
        initial_state: build(a.nrows(), b.ncols(), &|i, j| b[(i, j)] / (1.0 - a[(i, i)])),
        anti_windup: zeros(a.nrows(), d.nrows()),
        feedforward: SetPoints::new(plants, &[])?.feedforward,
    })
}
