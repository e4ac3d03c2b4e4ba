//! The eigenvalues of a state matrix.

use std::fmt;

use serde::Serialize;

use super::balance::balance;
use super::{Mat, schur};

/// An eigenvalue of a state matrix, in 1/s. Its mode decays when `re` is negative.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Pole {
    /// The real part: the rate of growth.
    pub re: f64,
    /// The imaginary part: the angular frequency.
    pub im: f64,
}

impl Pole {
    pub(super) fn real(re: f64) -> Self {
        Self { re, im: 0.0 }
    }
}

/// A number to four significant digits, for a message.
pub(super) struct Rounded(pub f64);

impl fmt::Display for Rounded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = format!("{:.3e}", self.0).parse::<f64>().unwrap_or(self.0) + 0.0;
        if value == 0.0 || (1e-4..1e6).contains(&value.abs()) {
            write!(f, "{value}")
        } else {
            write!(f, "{value:e}")
        }
    }
}

/// The eigenvalues of `a`, rightmost first; `None` if `a` or one of them is not finite.
pub(crate) fn poles(a: &Mat) -> Option<Vec<Pole>> {
    spectrum(a).map(|spectrum| spectrum.poles)
}

/// Whether every mode decays. A pole within rounding of the imaginary axis does not count as stable.
pub(crate) fn is_hurwitz(a: &Mat) -> bool {
    spectrum(a).is_some_and(|spectrum| spectrum.decays())
}

pub(super) struct Spectrum {
    pub poles: Vec<Pole>,
    /// How far rounding may have moved a pole.
    pub noise: f64,
}

impl Spectrum {
    pub fn decays(&self) -> bool {
        self.poles.iter().all(|pole| pole.re < -self.noise)
    }
}

pub(super) fn spectrum(a: &Mat) -> Option<Spectrum> {
    let mut balanced = balance(a)?;
    schur::reduce(&mut balanced.matrix, None)?;
    let mut poles: Vec<Pole> = Vec::with_capacity(a.nrows());
    for Pole { re, im } in schur::eigenvalues(&balanced.matrix) {
        // Adding zero turns −0 into 0.
        let [re, im] = [re, im].map(|part| part * balanced.unit + 0.0);
        if !(re.is_finite() && im.is_finite()) {
            return None;
        }
        let place = poles.partition_point(|other| (other.re, other.im) >= (re, im));
        poles.insert(place, Pole { re, im });
    }
    Some(Spectrum {
        poles,
        noise: balanced.noise * balanced.unit,
    })
}
