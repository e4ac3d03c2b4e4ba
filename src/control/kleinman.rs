//! Kleinman's policy iteration on a known model (Theorem 1).

use super::{Mat, is_finite, lyapunov, norm};

/// One step of a policy iteration.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Iterate {
    /// K_{k+1} = R⁻¹BᵀP_k.
    pub k: Mat,
    /// P_k, the cost of K_k.
    pub p: Mat,
    /// See [`relative_change`].
    pub change: f64,
}

/// Iterates from `k0` until P changes by less than `tolerance`. The list ends early, and may be
/// empty, where a step has no finite answer. The limit is the optimum only if `k0` stabilises.
pub(crate) fn kleinman(
    a: &Mat,
    b: &Mat,
    q: &Mat,
    r: &Mat,
    k0: &Mat,
    tolerance: f64,
    max_iterations: usize,
) -> Vec<Iterate> {
    let mut iterates: Vec<Iterate> = Vec::new();
    let Some(gain_of_cost) = r.clone().lu().solve(&b.transpose()) else {
        return iterates;
    };
    while iterates.len() < max_iterations {
        let last = iterates.last();
        let k = last.map_or(k0, |last| &last.k);
        let Some(p) = lyapunov(&(a - b * k), &(q + k.transpose() * r * k)) else {
            break;
        };
        let change = relative_change(&p, last.map(|last| &last.p));
        let k = &gain_of_cost * &p;
        if !is_finite(&k) {
            break;
        }
        iterates.push(Iterate { k, p, change });
        if change < tolerance {
            break;
        }
    }
    iterates
}

/// ‖new − old‖/‖new‖ in the Frobenius norm: 1 without `old`, 0 if they are equal, and always finite.
pub(crate) fn relative_change(new: &Mat, old: Option<&Mat>) -> f64 {
    match old {
        None => 1.0,
        Some(old) if old == new => 0.0,
        Some(old) => (norm(&(new - old)) / norm(new)).min(f64::MAX),
    }
}
