//! The eigenvalues of a state matrix.

use serde::Serialize;

use crate::numerics::linalg::balance::balance;
use crate::numerics::linalg::{Complex, Mat, schur, sorted};

/// An eigenvalue of a state matrix, in 1/s. Its mode decays when `re` is negative.
///
/// [`crate::lqr_with`] gives a sampled loop's poles in the z-plane, where they decay inside the unit circle.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Pole {
    /// The real part: the rate of growth.
    pub re: f64,
    /// The imaginary part: the angular frequency.
    pub im: f64,
}

impl Pole {
    /// The natural frequency of the mode, in rad/s.
    pub(crate) fn magnitude(&self) -> f64 {
        self.re.hypot(self.im)
    }
}

/// The eigenvalues of `a`, rightmost first; `None` if `a` or one of them is not finite.
pub(crate) fn poles(a: &Mat) -> Option<Vec<Pole>> {
    spectrum(a).map(|spectrum| spectrum.poles)
}

/// Whether every mode decays. A pole within rounding of the imaginary axis does not count as stable.
pub(crate) fn is_hurwitz(a: &Mat) -> bool {
    spectrum(a).is_some_and(|found| found.poles.iter().all(|pole| pole.re < -found.noise))
}

/// The eigenvalues of `f`, largest first.
pub(super) fn sampled_poles(f: &Mat) -> Option<Vec<Pole>> {
    Some(sorted(poles(f)?, |a, b| a.magnitude() >= b.magnitude()))
}

/// The largest magnitude of an eigenvalue: x⁺ = Fx is stable if it is below 1. `None` as for [`poles`].
pub(crate) fn spectral_radius(f: &Mat) -> Option<f64> {
    Some(poles(f)?.iter().map(Pole::magnitude).fold(0.0, f64::max))
}

/// Whether a state matrix gives ẋ or the next x.
#[derive(Clone, Copy)]
pub(super) enum Time {
    Continuous,
    Discrete,
}

impl Time {
    /// How far a pole lies beyond the edge of stability: negative if its mode decays.
    pub fn growth(self, pole: Pole) -> f64 {
        match self {
            Self::Continuous => pole.re,
            Self::Discrete => pole.magnitude() - 1.0,
        }
    }
}

pub(super) struct Spectrum {
    pub poles: Vec<Pole>,
    /// How far rounding may have moved a pole.
    pub noise: f64,
}

pub(super) fn spectrum(a: &Mat) -> Option<Spectrum> {
    let mut balanced = balance(a)?;
    schur::reduce(&mut balanced.matrix, None)?;
    // Adding zero turns −0 into 0.
    let pole = |z: Complex| Pole { re: z.re * balanced.unit + 0.0, im: z.im * balanced.unit + 0.0 };
    let poles = sorted(schur::eigenvalues(&balanced.matrix).into_iter().map(pole), |a, b| {
        (a.re, a.im) >= (b.re, b.im)
    });
    poles.iter().all(|pole| pole.re.is_finite() && pole.im.is_finite()).then_some(())?;
    Some(Spectrum { poles, noise: balanced.noise() * balanced.unit })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::linalg::testing::{Draws, rows};

    fn assert_poles(a: &Mat, expected: &[(f64, f64)], tolerance: f64) {
        let found = poles(a).unwrap();
        assert_eq!(found.len(), expected.len());
        for (pole, (re, im)) in found.iter().zip(expected) {
            assert!((pole.re - re).hypot(pole.im - im) <= tolerance, "{found:?}");
        }
    }

    #[test]
    fn known_poles_come_rightmost_first_in_any_units() {
        let blocks = rows(&[
            &[-3.0, 1.0, 2.0, 0.5],
            &[0.0, -1.0, 2.0, 1.0],
            &[0.0, -2.0, -1.0, 4.0],
            &[0.0, 0.0, 0.0, 0.5],
        ]);
        let mut draws = Draws::new(1);
        for _ in 0..100 {
            let (turn, units) = (draws.rotation(4), draws.units(4, 12.0));
            let a = units.clone().try_inverse().unwrap() * &turn * &blocks * turn.transpose() * units;
            assert_poles(&a, &[(0.5, 0.0), (-1.0, 2.0), (-1.0, -2.0), (-3.0, 0.0)], 1e-12);
        }
    }

    #[test]
    fn cyclic_shifts_do_not_stall() {
        for n in 2..=20 {
            let found = poles(&Mat::from_fn(n, n, |i, j| f64::from(i == (j + 1) % n))).unwrap();
            assert_eq!(found.len(), n);
            assert!(found.iter().all(|pole| (pole.re.hypot(pole.im) - 1.0).abs() < 1e-13));
        }
    }

    #[test]
    fn a_chain_of_integrators_has_exact_poles_in_either_order() {
        let chain = Mat::from_fn(6, 6, |i, j| f64::from(j > i));
        assert_poles(&chain, &[(0.0, 0.0); 6], 0.0);
        assert_poles(&chain.transpose(), &[(0.0, 0.0); 6], 0.0);
    }

    #[test]
    fn a_pole_on_the_axis_is_not_stable() {
        let mut draws = Draws::new(2);
        for _ in 0..100 {
            let m = draws.normal(4, 4);
            let lossless = &m - m.transpose();
            assert!(!is_hurwitz(&lossless));
            assert!(is_hurwitz(&(lossless - Mat::identity(4, 4) * 1e-10)));
        }
    }

    #[test]
    fn entries_that_are_not_finite_give_none() {
        for bad in [f64::NAN, f64::INFINITY] {
            let a = rows(&[&[-1.0, bad], &[1.0, -1.0]]);
            assert_eq!(poles(&a), None);
            assert!(!is_hurwitz(&a));
        }
    }
}
