//! Kleinman's policy iteration on a known model (Theorem 1).

use super::lyapunov;
use crate::numerics::linalg::{Mat, is_finite, norm};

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
    let cost_of = |k: &Mat| lyapunov(&(a - b * k), &(q + k.transpose() * r * k));
    policy_iteration(&cost_of, b, r, k0, tolerance, max_iterations)
}

/// As [`kleinman`], for any plant in which the gain k has the cost-to-go `cost_of(k)`.
pub(super) fn policy_iteration(
    cost_of: &dyn Fn(&Mat) -> Option<Mat>,
    b: &Mat,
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
        let Some(p) = cost_of(k) else {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::{is_hurwitz, riccati};
    use crate::numerics::linalg::symmetric_eigen;
    use crate::numerics::linalg::testing::{distance, rows};

    #[test]
    fn every_gain_stabilises_and_the_cost_falls_to_the_optimum() {
        let (a, b) = (rows(&[&[0.0, 1.0], &[2.0, -1.0]]), rows(&[&[0.0], &[1.0]]));
        let (q, r) = (Mat::identity(2, 2), rows(&[&[0.5]]));
        let iterates = kleinman(&a, &b, &q, &r, &rows(&[&[30.0, 20.0]]), 1e-10, 50);
        assert_eq!(iterates[0].change, 1.0);
        for pair in iterates.windows(2) {
            assert!(pair[0].change >= 1e-10 && is_hurwitz(&(&a - &b * &pair[0].k)));
            assert!(symmetric_eigen(&(&pair[0].p - &pair[1].p)).unwrap().0[0] > -1e-12);
        }
        let last = iterates.last().unwrap();
        assert!(last.change < 1e-10);
        assert!(distance(&last.k, &riccati(&a, &b, &q, &r).unwrap().k) < 1e-13);
    }

    #[test]
    fn a_gain_of_infinite_cost_gives_no_iterate() {
        let (zero, one) = (rows(&[&[0.0]]), rows(&[&[1.0]]));
        assert!(kleinman(&zero, &one, &one, &one, &zero, 1e-9, 9).is_empty());
    }

    #[test]
    fn the_change_is_finite_at_the_extremes() {
        let change = |new, old| relative_change(&rows(&[&[new]]), Some(&rows(&[&[old]])));
        assert_eq!(change(0.0, 0.0), 0.0);
        assert_eq!(change(2e300, 1e300), 0.5);
        assert_eq!(change(0.0, 1.0), f64::MAX);
    }
}
