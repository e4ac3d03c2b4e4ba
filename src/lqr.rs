//! The optimal gain of a known model.

use serde::Serialize;

use crate::control::{Pole, riccati};
use crate::error::Result;
use crate::linalg::{Matrix, to_rows};
use crate::settings::{MatrixInput, Role, read_cost};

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
    /// Those of A − BK, rightmost first.
    pub poles: Vec<Pole>,
}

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
    let a = a.into().read("A", Role::Square)?;
    let b = b.into().read("B", Role::Columns(a.nrows()))?;
    let cost = read_cost(Some(&q.into()), Some(&r.into()), a.nrows(), b.ncols())?;
    let solution = riccati(&a, &b, &cost.q, &cost.r)?;
    Ok(LqrSolution { k: to_rows(&solution.k), p: to_rows(&solution.p), poles: solution.poles })
}
