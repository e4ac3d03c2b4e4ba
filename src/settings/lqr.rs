//! The arguments of [`lqr()`]: matrices in any form, a cross weight, and a digital controller's period and delays.

use super::delay::read_delays;
use super::learner::read_cost;
use super::matrix::{MatrixInput, Role};
use crate::control::{LqrSolution, check_cross_weight};
use crate::error::{Error, Result};
use crate::numerics::linalg::{Mat, zeros};

/// Solves AᵀP + PA + Q − PBR⁻¹BᵀP = 0, and returns K = R⁻¹BᵀP.
///
/// ```
/// let solution = offline_lqr::lqr("[0 1; 0 0]", [0.0, 1.0], [1.0, 0.0], 1.0)?;
/// assert!((solution.k[0][1] - 2f64.sqrt()).abs() < 1e-12);
/// # Ok::<(), offline_lqr::Error>(())
/// ```
///
/// # Errors
///
/// If a matrix is malformed, or (A, B) is not stabilisable, or (Q, A) is not detectable.
pub fn lqr(
    a: impl Into<MatrixInput>,
    b: impl Into<MatrixInput>,
    q: impl Into<MatrixInput>,
    r: impl Into<MatrixInput>,
) -> Result<LqrSolution> {
    lqr_with(a, b, q, r, &LqrOptions::new())
}

/// As [`lqr()`], with a cross term in the cost, or for a digital controller.
///
/// ```
/// use offline_lqr::{LqrOptions, lqr_with};
///
/// let sampled = lqr_with("[0 1; 0 0]", [0.0, 1.0], 1.0, 1.0, &LqrOptions::new().period(0.1))?;
/// assert!((sampled.k[0][0] - 0.91779524).abs() < 1e-8);
/// # Ok::<(), offline_lqr::Error>(())
/// ```
///
/// # Errors
///
/// As for that function, and if N makes the cost negative, or the period or delay is out of range.
pub fn lqr_with(
    a: impl Into<MatrixInput>,
    b: impl Into<MatrixInput>,
    q: impl Into<MatrixInput>,
    r: impl Into<MatrixInput>,
    options: &LqrOptions,
) -> Result<LqrSolution> {
    let a = a.into().read("A", Role::Square)?;
    let b = b.into().read("B", Role::Columns(a.nrows()))?;
    let cost = read_cost(Some(&q.into()), Some(&r.into()), a.nrows(), b.ncols())?;
    let n = options.cross_weight(&cost.q, &cost.r)?;
    LqrSolution::new([&a, &b, &cost.q, &cost.r, &n], options.times(b.ncols())?)
}

/// What [`lqr_with`] takes beside A, B, Q and R.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LqrOptions {
    /// The cost gains 2xᵀNu. States × inputs.
    pub n: Option<MatrixInput>,
    /// The seconds for which each input is held. The cost stays the continuous one.
    pub period: Option<f64>,
    /// The seconds from sampling x until the input that is computed from it acts. Needs a period.
    /// K and P are then on [x; u₋₁; …; u₋d], with d = ⌈delay/period⌉ inputs still under way.
    pub delay: Option<f64>,
    /// A delay for each input. The longest sets d. It is passed over if `delay` is set to anything but that.
    pub delays: Option<Vec<f64>>,
}

impl LqrOptions {
    /// No cross term, and a continuous controller.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets [`n`](#structfield.n).
    #[must_use]
    pub fn n(self, n: impl Into<MatrixInput>) -> Self {
        Self { n: Some(n.into()), ..self }
    }

    /// Sets [`period`](#structfield.period).
    #[must_use]
    pub fn period(self, seconds: f64) -> Self {
        Self { period: Some(seconds), ..self }
    }

    /// Sets [`delay`](#structfield.delay).
    #[must_use]
    pub fn delay(self, seconds: f64) -> Self {
        Self { delay: Some(seconds), delays: None, ..self }
    }

    /// Sets [`delays`](#structfield.delays).
    #[must_use]
    pub fn delays(self, seconds: impl Into<Vec<f64>>) -> Self {
        Self { delay: None, delays: Some(seconds.into()), ..self }
    }

    fn cross_weight(&self, q: &Mat, r: &Mat) -> Result<Mat> {
        let (states, inputs) = (q.nrows(), r.nrows());
        let Some(given) = self.n.as_ref().filter(|n| **n != MatrixInput::Scalar(0.0)) else {
            return Ok(zeros(states, inputs));
        };
        let n = given.read("N", Role::Columns(states))?;
        if n.ncols() != inputs {
            let found = n.ncols();
            let message =
                format!("N must be {states}×{inputs} (states × inputs), but it is {states}×{found}.");
            return Err(Error::config("N", message));
        }
        check_cross_weight(q, r, &n)?;
        Ok(n)
    }

    /// The period and each input's delay, for a digital controller.
    fn times(&self, inputs: usize) -> Result<Option<(f64, Vec<f64>)>> {
        let delays =
            read_delays(self.delay, self.delays.as_deref(), inputs, 0.0)?.unwrap_or(vec![0.0; inputs]);
        match self.period {
            Some(period) if period.is_finite() && period > 0.0 => Ok(Some((period, delays))),
            Some(_) => Err(Error::config("period", "period must be a finite number of seconds above 0.")),
            None if delays.iter().any(|&delay| delay > 0.0) => Err(Error::config(
                "period",
                "A delay needs a period: the seconds between updates of the input.",
            )),
            None => Ok(None),
        }
    }
}
