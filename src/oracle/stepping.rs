//! The exact solution of ẋ = Ax + input over one step, for constant, sinusoidal and white inputs.
//!
//! Each is a Taylor series over a step short enough for it, doubled back up to the full step.

use nalgebra::DVector;

use crate::numerics::linalg::{Mat, identity, norm, transposed};

/// Enough for a remainder below rounding where the argument is at most ½.
const TERMS: usize = 16;

pub(super) struct Stepping {
    a: Mat,
    /// The short step.
    h: f64,
    /// e^{Ah·2^i} for each doubling i, and last for the full step.
    transitions: Vec<Mat>,
}

impl Stepping {
    /// `frequency` bounds that of any sinusoid, in rad/s.
    pub fn new(a: Mat, step: f64, frequency: f64) -> Self {
        let doublings = Self::doublings_for(&a, step, frequency);
        let h = step * 0.5f64.powi(doublings as i32);
        let identity = identity(a.nrows());
        // Doubling e^{Ah} − I, not e^{Ah}, keeps the digits of slow modes beside fast ones.
        let mut term = &a * h;
        let mut excess = term.clone();
        for k in 2..=TERMS {
            term = &a * term * (h / k as f64);
            excess += &term;
        }
        let mut transitions = vec![&identity + &excess];
        for _ in 0..doublings {
            excess = &excess * &excess + excess * 2.0;
            transitions.push(&identity + &excess);
        }
        Self { a, h, transitions }
    }

    pub fn doublings_for(a: &Mat, step: f64, frequency: f64) -> usize {
        (4.0 * step * (norm(a) + frequency)).log2().ceil().clamp(0.0, 1000.0) as usize
    }

    /// Φ = e^{A·step}.
    pub fn transition(&self) -> &Mat {
        &self.transitions[self.transitions.len() - 1]
    }

    fn doublings(&self) -> &[Mat] {
        &self.transitions[..self.transitions.len() - 1]
    }

    /// (g, f) such that the input b·sin ωt adds g·sin ωt + f·cos ωt over the step that opens at t.
    /// They are the real and imaginary parts of ∫e^{A(step − s)} b e^{iωs} ds.
    pub fn sinusoid(&self, b: &DVector<f64>, omega: f64) -> (DVector<f64>, DVector<f64>) {
        // The series of z' = Az + b·e^{iωs} from z = 0, with `drive` = (iωh)^{k−1}/(k−1)!.
        let mut term = [b * 0.0, b * 0.0];
        let (mut sum, mut next) = (term.clone(), b.clone());
        let mut drive = [1.0, 0.0];
        for k in 1..=TERMS {
            let ratio = self.h / k as f64;
            for part in 0..2 {
                next.copy_from(b);
                next.gemv(ratio, &self.a, &term[part], ratio * drive[part]);
                sum[part] += &next;
                std::mem::swap(&mut term[part], &mut next);
            }
            drive = [-drive[1] * omega * ratio, drive[0] * omega * ratio];
        }
        let [mut re, mut im] = sum;
        let mut angle = omega * self.h;
        for phi in self.doublings() {
            let (sin, cos) = angle.sin_cos();
            (re, im) = (phi * &re + &re * cos - &im * sin, phi * &im + &im * cos + &re * sin);
            angle *= 2.0;
        }
        (re, im)
    }

    /// Γ such that an input Bv, held over the step, adds Γv.
    pub fn held(&self, b: &Mat) -> Mat {
        let mut gamma = b.clone();
        for mut column in gamma.column_iter_mut() {
            let (response, _) = self.sinusoid(&column.clone_owned(), 0.0);
            column.copy_from(&response);
        }
        gamma
    }

    /// The covariance ∫e^{As} W e^{Aᵀs} ds that white noise of intensity W adds over the step.
    pub fn white(&self, w: &Mat) -> Mat {
        let mut term = w * self.h;
        let mut sum = term.clone();
        for k in 2..=TERMS {
            let half = &self.a * term * (self.h / k as f64);
            term = transposed(&half) + half;
            sum += &term;
        }
        self.doublings().iter().fold(sum, |sum, phi| phi * &sum * transposed(phi) + sum)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_closed_forms_of_a_scalar_plant_at_any_step() {
        let (a, omega) = (-3.0f64, 7.0f64);
        for h in [1e-4, 0.05, 2.0, 50.0] {
            let stepping = Stepping::new(Mat::from_element(1, 1, a), h, omega);
            let one = Mat::identity(1, 1);
            let close = |found: f64, exact: f64| assert!((found - exact).abs() < 1e-13, "step {h}");
            close(stepping.transition()[0], (a * h).exp());
            close(stepping.held(&one)[0], (a * h).exp_m1() / a);
            close(stepping.white(&one)[0], (2.0 * a * h).exp_m1() / (2.0 * a));
            // (e^{iωh} − e^{ah}) / (iω − a)
            let (re, im) = ((omega * h).cos() - (a * h).exp(), (omega * h).sin());
            let (g, f) = stepping.sinusoid(&DVector::from_element(1, 1.0), omega);
            close(g[0], (omega * im - a * re) / (a * a + omega * omega));
            close(f[0], (-a * im - omega * re) / (a * a + omega * omega));
        }
    }

    #[test]
    fn keeps_a_slow_mode_beside_a_fast_one() {
        let a = Mat::from_row_slice(2, 2, &[-1e9, 0.0, 0.0, -1e-3]);
        let slow = Stepping::new(a, 1.0, 0.0).transition()[(1, 1)];
        assert!((slow - (-1e-3f64).exp()).abs() < 1e-15);
    }
}
