//! What makes Q and R a cost. The verdict does not depend on the units of any state or input.

use crate::error::{Error, Result};
use crate::numerics::decimal::Rounded;
use crate::numerics::linalg::{Mat, blocks, build, is_finite, symmetric_eigen, symmetric_part, transposed};

/// With a unit diagonal, asymmetry or a negative eigenvalue below this is put down to rounding.
const ROUNDING: f64 = 1e-8;

/// Checks that square Q and R are symmetric, Q ⪰ 0 and R ≻ 0, and removes rounding's asymmetry.
pub(crate) fn check_weights(q: &Mat, r: &Mat) -> Result<(Mat, Mat)> {
    let (q, r) = (symmetric("Q", q)?, symmetric("R", r)?);
    if least_scaled_eigenvalue(&q) < -ROUNDING {
        let consequence = "so some states would earn a reward instead of a cost";
        return Err(not_definite("Q", &q, "semidefinite", consequence));
    }
    if least_scaled_eigenvalue(&r) <= 4.0 * f64::EPSILON * r.nrows() as f64 {
        let consequence = "so some input would be free and the best gain infinite";
        return Err(not_definite("R", &r, "definite", consequence));
    }
    Ok((q, r))
}

/// Checks that no x and u make xᵀQx + 2xᵀNu + uᵀRu negative.
pub(crate) fn check_cross_weight(q: &Mat, r: &Mat, n: &Mat) -> Result<()> {
    if least_scaled_eigenvalue(&joint_weight(q, r, n)) < -ROUNDING {
        let message = "[Q N; Nᵀ R] must be positive semidefinite, but N is so large that some states and \
                       inputs would earn a reward instead of a cost. Shrink N, or raise Q or R.";
        return Err(Error::config("N", message));
    }
    Ok(())
}

/// [Q N; Nᵀ R].
pub(super) fn joint_weight(q: &Mat, r: &Mat, cross: &Mat) -> Mat {
    blocks(q, cross, &transposed(cross), r)
}

/// The problem in v = u + R⁻¹Nᵀx, which has no cross term.
pub(super) struct Uncrossed {
    /// A − BR⁻¹Nᵀ.
    pub a: Mat,
    /// Q − NR⁻¹Nᵀ.
    pub q: Mat,
    /// R⁻¹Nᵀ.
    pub gain: Mat,
}

/// `None` if R is singular, or on overflow.
pub(super) fn uncross(a: &Mat, b: &Mat, q: &Mat, r: &Mat, n: &Mat) -> Option<Uncrossed> {
    let gain = r.clone().lu().solve(&transposed(n))?;
    let left = symmetric_part(&(q - n * &gain));
    // Where N cancels a state's whole weight, the rounding that is left must not pass for a cost.
    let cancelled = |i: usize| left[(i, i)] <= 8.0 * f64::EPSILON * q[(i, i)];
    let q =
        build(q.nrows(), q.nrows(), &|i, j| if cancelled(i) || cancelled(j) { 0.0 } else { left[(i, j)] });
    (is_finite(&gain) && is_finite(&left)).then(|| Uncrossed { a: a - b * &gain, q, gain })
}

fn symmetric(name: &str, m: &Mat) -> Result<Mat> {
    if !is_finite(m) {
        return Err(Error::config(name, format!("{name} must hold finite numbers only.")));
    }
    for j in 0..m.nrows() {
        for i in 0..j {
            let (upper, lower) = (m[(i, j)], m[(j, i)]);
            let size = m[(i, i)].abs().sqrt() * m[(j, j)].abs().sqrt();
            if (upper - lower).abs() > ROUNDING * size.max(upper.abs()) {
                let (i, j) = (i + 1, j + 1);
                let message = format!(
                    "{name} must be symmetric, but entry ({i}, {j}) is {upper:?} and entry ({j}, {i}) \
                     is {lower:?}. Make them equal."
                );
                return Err(Error::config(name, message));
            }
        }
    }
    Ok(symmetric_part(m))
}

/// The least eigenvalue once the diagonal is scaled to ±1; −∞ if a zero there has a nonzero row.
fn least_scaled_eigenvalue(m: &Mat) -> f64 {
    let root = |i: usize| m[(i, i)].abs().sqrt();
    let scaled = build(m.nrows(), m.nrows(), &|i, j| match m[(i, j)] {
        0.0 => 0.0,
        entry => entry / root(i) / root(j),
    });
    least_eigenvalue(&scaled)
}

fn least_eigenvalue(m: &Mat) -> f64 {
    symmetric_eigen(m).map_or(f64::NEG_INFINITY, |(values, _)| values[0])
}

fn not_definite(name: &str, m: &Mat, kind: &str, consequence: &str) -> Error {
    let (fault, remedy) = match (0..m.nrows()).find(|&i| m[(i, i)] < 0.0 || (name == "R" && m[(i, i)] == 0.0))
    {
        Some(i) => {
            (format!("entry ({0}, {0}) is {1}", i + 1, Rounded(m[(i, i)])), "Give it a positive weight.")
        }
        None => (
            format!("its least eigenvalue is {}", Rounded(least_eigenvalue(m))),
            "Raise its diagonal or shrink the other entries.",
        ),
    };
    let message = format!("{name} must be positive {kind}, but {fault}, {consequence}. {remedy}");
    Error::config(name, message)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::linalg::testing::rows;

    #[test]
    fn the_verdict_is_the_same_in_any_units() {
        for unit in [1e-100, 1e-9, 1.0, 1e100] {
            let weight = |cross: f64| rows(&[&[unit * unit, cross * unit], &[cross * unit, 1.0]]);
            let fault = |q, r| check_weights(&weight(q), &weight(r)).err().and_then(|error| error.field);
            assert_eq!(fault(1.0, 0.999), None);
            assert_eq!(fault(1.001, 0.0).as_deref(), Some("Q"));
            assert_eq!(fault(0.0, 1.0).as_deref(), Some("R"));
        }
    }

    #[test]
    fn only_rounding_may_break_symmetry() {
        let r = rows(&[&[1.0]]);
        let (q, _) = check_weights(&rows(&[&[2.0, 0.1 + 0.2], &[0.3, 1.0]]), &r).unwrap();
        assert_eq!(q, q.transpose());
        let error = check_weights(&rows(&[&[2.0, 0.4], &[0.3, 1.0]]), &r).unwrap_err();
        assert!(error.message.contains("(1, 2) is 0.4 and entry (2, 1) is 0.3"), "{error}");
    }

    #[test]
    fn a_state_without_weight_may_have_no_cross_term() {
        let error = check_weights(&rows(&[&[0.0, 1e-3], &[1e-3, 1.0]]), &rows(&[&[1.0]])).unwrap_err();
        assert!(error.message.contains("least eigenvalue is -1e-6"), "{error}");
    }
}
