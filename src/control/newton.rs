//! When Newton's method on a Riccati equation has ended, in continuous time or discrete.

use crate::numerics::linalg::{Mat, norm};

/// For all attempts together. Two are usual, but far from the solution a step only halves the error.
const MAX_STEPS: usize = 100;
/// A correction this small, relative to the solution, ends the refinement.
const CONVERGED: f64 = 1e-13;
/// Corrections that stop shrinking are accepted below this size.
const ACCEPTABLE: f64 = 1e-7;

/// What one step did.
pub(super) struct Correction {
    /// Relative to the solution.
    pub change: f64,
    pub cost_rises: bool,
}

/// Takes steps until their corrections die out. `None` if they do not, or a step fails.
pub(super) fn newton(steps_left: &mut usize, step: &mut dyn FnMut() -> Option<Correction>) -> Option<()> {
    let mut last = f64::INFINITY;
    for taken in 0..*steps_left {
        *steps_left -= 1;
        let Correction { change, cost_rises } = step()?;
        if change <= CONVERGED || (change >= last && change <= ACCEPTABLE) {
            return Some(());
        }
        // From a stabilising gain the cost only falls. If it rises, rounding has taken over.
        if taken >= 3 && change >= last && cost_rises {
            return None;
        }
        last = change;
    }
    (last <= ACCEPTABLE).then_some(())
}

/// A step costs n³, and giving up should take no longer past 100 states than it does there.
pub(super) fn newton_budget(states: usize) -> usize {
    MAX_STEPS * 1_000_000 / states.max(100).pow(3) + 2
}

pub(super) fn relative_size(correction: &Mat, value: &Mat) -> f64 {
    match norm(correction) {
        0.0 => 0.0,
        size if size.is_finite() => size / norm(value),
        _ => f64::INFINITY,
    }
}
