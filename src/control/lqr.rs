//! The optimal gain of a known model, in continuous time or behind a zero-order hold.

use serde::Serialize;

use super::discrete::staggered_riccati;
use super::poles::Pole;
use super::riccati::crossed_riccati;
use crate::error::Result;
use crate::numerics::linalg::{Mat, Matrix, to_rows};

/// The stabilising solution of a Riccati equation.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LqrSolution {
    /// The gain in u = −Kx.
    #[serde(rename = "K")]
    pub k: Matrix,
    /// The cost-to-go is xᵀPx.
    #[serde(rename = "P")]
    pub p: Matrix,
    /// Those of A − BK, rightmost first. With a period, those of the sampled loop, largest first.
    pub poles: Vec<Pole>,
}

impl LqrSolution {
    /// `problem` is A, B, Q, R and N. A `digital` controller has a period and a delay for each input, in seconds.
    pub(crate) fn new(problem: [&Mat; 5], digital: Option<(f64, Vec<f64>)>) -> Result<Self> {
        let solution = match digital {
            Some((period, delays)) => staggered_riccati(problem, period, &delays)?,
            None => crossed_riccati(problem)?,
        };
        Ok(Self { k: to_rows(&solution.k), p: to_rows(&solution.p), poles: solution.poles })
    }
}
