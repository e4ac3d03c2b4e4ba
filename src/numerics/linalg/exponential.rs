//! The matrix exponential and its Gramian: a Taylor series over a short step, doubled back up.
//!
//! nalgebra's `exp` squares e^{Ah} itself, which loses the digits of slow modes beside fast ones.
//! Doubling e^{Ah} − I keeps them, and uses only products, whose rounding no choice of units changes.

use super::{Mat, identity, is_finite, norm, symmetric_part, transposed};

/// The short step has |Ah| ≤ 2⁻⁴, and is that much shorter than the whole even where A is small.
const LEAST_DOUBLINGS: f64 = 4.0;
/// Enough for a remainder below rounding over the short step.
const TERMS: usize = 12;

/// e^A; `None` on overflow.
pub(crate) fn exponential(a: &Mat) -> Option<Mat> {
    doubled(a, None)
}

/// ∫₀¹ e^{Aᵀs} W e^{As} ds for a symmetric W; `None` on overflow.
pub(crate) fn gramian(a: &Mat, w: &Mat) -> Option<Mat> {
    let mut sum = w.clone();
    doubled(a, Some(&mut sum))?;
    is_finite(&sum).then(|| symmetric_part(&sum))
}

/// Returns e^A, and replaces `weight` with its Gramian.
fn doubled(a: &Mat, mut weight: Option<&mut Mat>) -> Option<Mat> {
    let size = Some(norm(a)).filter(|size| size.is_finite())?;
    let doublings = (size.max(1.0).log2().ceil() + LEAST_DOUBLINGS) as i32;
    let step = 0.5f64.powi(doublings);
    let (short, one) = (a * step, identity(a.nrows()));

    let (mut term, mut excess) = (short.clone(), short.clone());
    for k in 2..=TERMS {
        term = &term * &short / k as f64;
        excess += &term;
    }
    if let Some(sum) = weight.as_deref_mut() {
        *sum *= step;
        let mut term = sum.clone();
        for k in 2..=TERMS {
            let half = &term * &short / k as f64;
            term = transposed(&half) + half;
            *sum += &term;
        }
    }
    for _ in 0..doublings {
        if let Some(sum) = weight.as_deref_mut() {
            let transition = &one + &excess;
            *sum += transposed(&transition) * &*sum * &transition;
        }
        excess = &excess * &excess + excess * 2.0;
    }
    is_finite(&excess).then(|| one + excess)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::linalg::testing::{Draws, distance, rows};

    #[test]
    fn a_rotation_is_exact_in_any_units() {
        for (angle, unit) in [(1e-9, 1.0), (1.0, 1e40), (300.0, 1e-12_f64)] {
            let found = exponential(&rows(&[&[0.0, angle * unit], &[-angle / unit, 0.0]])).unwrap();
            assert!((found[(0, 0)] - angle.cos()).abs() < 1e-12);
            assert!((found[(0, 1)] / unit / angle.sin() - 1.0).abs() < 1e-12);
        }
    }

    #[test]
    fn a_slow_mode_keeps_its_digits_where_nalgebra_loses_them() {
        let stiff = rows(&[&[-1e12, 1.0], &[0.0, -1e-3]]);
        let error = |found: Mat| (found[(1, 1)] - (-1e-3f64).exp()).abs();
        assert!(error(exponential(&stiff).unwrap()) < 1e-15);
        assert!(error(stiff.exp()) > 1e-9);
    }

    #[test]
    fn the_gramian_meets_its_lyapunov_equation() {
        let mut draws = Draws::new(1);
        for n in 1..=8 {
            let (a, w) = (draws.normal(n, n), symmetric_part(&draws.normal(n, n)));
            let (end, sum) = (exponential(&a).unwrap(), gramian(&a, &w).unwrap());
            assert!(distance(&(a.transpose() * &sum + &sum * &a), &(end.transpose() * &w * end - w)) < 1e-12);
        }
    }

    #[test]
    fn overflow_gives_none() {
        for entry in [710.0, f64::MAX, f64::INFINITY, f64::NAN] {
            assert_eq!(exponential(&rows(&[&[entry]])), None);
        }
    }
}
