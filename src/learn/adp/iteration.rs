//! The loop of Algorithms 1 and 2: solve Θ_k [P_k; K_{k+1}] = Φ_k until P_k settles.

use super::equations::{Equations, PolicyUpdate};
use crate::control::{Iterate, relative_change};
use crate::learn::options::{Cost, Stopping};
use crate::learn::result::Status;
use crate::numerics::linalg::{Mat, build, symmetric_eigen};

/// A negative eigenvalue of P below this share of the largest is rounding or integration error.
const NEGLIGIBLE: f64 = 1e-6;

/// How a policy iteration went.
pub(crate) struct Run {
    pub status: Status,
    pub iterates: Vec<Iterate>,
    /// The last values of the further unknowns.
    pub further: Vec<f64>,
}

impl Run {
    pub fn without_iterates(status: Status) -> Self {
        Self { status, iterates: Vec::new(), further: Vec::new() }
    }

    /// The last iterate, unless the run gave no answer.
    pub fn answer(&self) -> Option<&Iterate> {
        self.iterates.last().filter(|_| self.status != Status::Diverged)
    }
}

/// Policy iteration from `k0`.
pub(crate) fn iterate(equations: &Equations, cost: &Cost, k0: &Mat, stopping: Stopping) -> Run {
    let mut run = Run::without_iterates(Status::MaxIterations);
    while run.iterates.len() < stopping.max_iterations {
        let last = run.iterates.last();
        let Some(PolicyUpdate { p, k, further }) = equations.step(cost, last.map_or(k0, |last| &last.k), 0.0)
        else {
            run.status = Status::Diverged;
            break;
        };
        let change = relative_change(&p, last.map(|last| &last.p));
        run.iterates.push(Iterate { k, p, change });
        run.further = further;
        if change < stopping.tolerance {
            run.status = Status::Converged;
            break;
        }
    }
    run
}

/// The true P is a cost, so it cannot be negative in any direction. `scales` are the states' sizes.
pub(crate) fn is_semidefinite(p: &Mat, scales: &[f64]) -> bool {
    let scaled = build(p.nrows(), p.ncols(), &|i, j| p[(i, j)] * scales[i] * scales[j]);
    symmetric_eigen(&scaled).is_some_and(|(values, _)| values[0] >= -NEGLIGIBLE * values[values.len() - 1])
}
