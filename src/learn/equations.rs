//! The data matrices of the paper, and the policy iteration that every ADP method runs on them.
//!
//! Each row is one instance of
//!
//! Δ(xᵀP_k x) − 2∫(K_k x + u)ᵀR K_{k+1} x − (further unknowns)·(their columns) = −∫xᵀQ_k x,
//!
//! with Q_k = Q + K_kᵀRK_k. A symmetric matrix is a vector of its n(n + 1)/2 entries, those off the
//! diagonal times √2, so that norms equal those of the paper's Kronecker form.

use std::f64::consts::SQRT_2;

use super::layout::{Layout, pairs};
use super::moments::columns;
use super::result::{Rank, Status};
use super::{Cost, Stopping};
use crate::control::{Iterate, relative_change};
use crate::linalg::{Mat, compress, least_squares, zeros};

#[derive(Clone)]
pub(crate) struct Equations {
    n: usize,
    m: usize,
    /// [I_xx, I_xu, the further unknowns' columns, D_xx].
    data: Mat,
}

/// The solution of one least-squares problem.
pub(super) struct Step {
    pub p: Mat,
    pub k: Mat,
    pub further: Vec<f64>,
}

/// How a policy iteration went.
pub(crate) struct Run {
    pub status: Status,
    pub iterates: Vec<Iterate>,
    /// The last values of the further unknowns.
    pub(super) further: Vec<f64>,
}

impl Run {
    pub(super) fn without_iterates(status: Status) -> Self {
        Self { status, iterates: Vec::new(), further: Vec::new() }
    }

    /// The last iterate, unless the run gave no answer.
    pub fn answer(&self) -> Option<&Iterate> {
        self.iterates.last().filter(|_| self.status != Status::Diverged)
    }
}

fn multiplicity(i: usize, j: usize) -> f64 {
    if i == j { 1.0 } else { SQRT_2 }
}

fn to_vector(symmetric: &Mat) -> Mat {
    let entries: Vec<_> =
        pairs(symmetric.nrows()).map(|(i, j)| symmetric[(i, j)] * multiplicity(i, j)).collect();
    Mat::from_vec(entries.len(), 1, entries)
}

impl Equations {
    /// From rows of features. `further` lists the features that have an unknown of their own.
    pub(super) fn new(layout: &Layout, rows: &Mat, further: &[usize]) -> Self {
        let Layout { n, m, .. } = *layout;
        let ixx = pairs(n).map(|(i, j)| layout.product(i, j));
        let ixu = (0..n * m).map(|c| layout.product(c / m, n + c % m));
        let mut data =
            columns(rows, ixx.chain(ixu).chain(further.iter().copied()).chain(layout.product_changes()));
        let dxx = data.ncols() - layout.triangle();
        for (c, (i, j)) in pairs(n).enumerate() {
            data.column_mut(c).scale_mut(multiplicity(i, j));
            data.column_mut(dxx + c).scale_mut(multiplicity(i, j));
        }
        Self { n, m, data }
    }

    /// The same problems in few rows, so that an iteration's cost does not depend on the data's size.
    pub fn compressed(&self) -> Self {
        Self { data: compress(self.data.clone()), ..*self }
    }

    /// These matrices less those of `other`, if they have the same windows.
    pub fn minus(&self, other: &Self) -> Option<Self> {
        (self.data.shape() == other.data.shape()).then(|| Self { data: &self.data - &other.data, ..*self })
    }

    fn triangle(&self) -> usize {
        self.n * (self.n + 1) / 2
    }

    fn unknowns(&self) -> usize {
        self.data.ncols() - self.triangle()
    }

    pub fn ixx(&self) -> Mat {
        columns(&self.data, 0..self.triangle())
    }

    pub fn ixu(&self) -> Mat {
        columns(&self.data, self.triangle()..self.triangle() + self.n * self.m)
    }

    pub fn dxx(&self) -> Mat {
        columns(&self.data, self.unknowns()..self.data.ncols())
    }

    /// The rank condition of Algorithms 1 and 2.
    pub fn rank(&self) -> Rank {
        Rank::of(columns(&self.data, 0..self.unknowns()))
    }

    /// (Θ_k, Φ_k) for the plant A − shift·I.
    pub fn system(&self, cost: &Cost, k: &Mat, shift: f64) -> (Mat, Mat) {
        let (n, m, triangle) = (self.n, self.m, self.triangle());
        let ixx = self.ixx();
        let mut theta = columns(&self.data, 0..self.unknowns());
        theta.columns_mut(0, triangle).copy_from(&(self.dxx() - &ixx * (2.0 * shift)));

        // Column (j, a) of `applied` is ∫x_j (K_k x + u)_a.
        let mut applied = self.ixu();
        for (c, (i, j)) in pairs(n).enumerate() {
            for a in 0..m {
                applied.column_mut(j * m + a).axpy(k[(a, i)] / multiplicity(i, j), &ixx.column(c), 1.0);
                if i != j {
                    applied.column_mut(i * m + a).axpy(k[(a, j)] / SQRT_2, &ixx.column(c), 1.0);
                }
            }
        }
        for j in 0..n {
            theta
                .columns_mut(triangle + j * m, m)
                .copy_from(&(columns(&applied, j * m..(j + 1) * m) * &cost.r * -2.0));
        }
        (theta, -ixx * to_vector(&cost.under(k)))
    }

    /// Evaluates the gain `k` and improves it.
    pub(super) fn step(&self, cost: &Cost, k: &Mat, shift: f64) -> Option<Step> {
        let (theta, phi) = self.system(cost, k, shift);
        let solution = least_squares(theta, phi)?;
        let (p_entries, rest) = solution.as_slice().split_at(self.triangle());
        let (k_entries, further) = rest.split_at(self.n * self.m);
        let mut p = zeros(self.n, self.n);
        for ((i, j), entry) in pairs(self.n).zip(p_entries) {
            p[(i, j)] = entry / multiplicity(i, j);
            p[(j, i)] = p[(i, j)];
        }
        let step =
            Step { p, k: Mat::from_column_slice(self.m, self.n, k_entries), further: further.to_vec() };
        // Past this, norms overflow.
        (solution.amax() < 1e150).then_some(step)
    }

    /// Algorithm 2's gain iteration, from `k0`.
    pub fn iterate(&self, cost: &Cost, k0: &Mat, stopping: Stopping) -> Run {
        let mut run = Run::without_iterates(Status::MaxIterations);
        while run.iterates.len() < stopping.max_iterations {
            let last = run.iterates.last();
            let Some(Step { p, k, further }) = self.step(cost, last.map_or(k0, |last| &last.k), 0.0) else {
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

    /// Each row's left side less its right, and its ∫xᵀQ_k x, at a fixed point.
    pub(super) fn residuals(&self, cost: &Cost, at: &Iterate) -> (Mat, Mat) {
        let (theta, phi) = self.system(cost, &at.k, 0.0);
        let p = to_vector(&at.p);
        let known = p.iter().chain(at.k.iter()).copied().chain(std::iter::repeat(0.0));
        (&theta * Mat::from_iterator(theta.ncols(), 1, known.take(theta.ncols())) - &phi, -phi)
    }
}
