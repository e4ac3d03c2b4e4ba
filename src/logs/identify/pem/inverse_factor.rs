//! A square-root factor R of the inverse Hessian: RᵀR = H⁻¹.
//!
//! R is the inverse of a pivoted Cholesky factor of H, with a row for each direction that H determines. In the
//! *standardised* coordinates z, where a step is δ = Rᵀz, the Hessian is I and a gradient g becomes Rg. So the
//! Gauss–Newton step is RᵀRg, and z ~ N(0, I) gives a draw from the estimate's asymptotic distribution.

use super::coordinates::LocalCoordinates;
use super::stability::dominant_pole_gradient;
use crate::logs::series;
use crate::numerics::linalg::{Mat, add_multiple, add_product, dot, part, product, transposed};

/// R is block diagonal: any Kronecker product first, and then a dense block.
#[derive(Clone)]
pub(crate) struct InverseFactor {
    /// The factors that act on the rows and on the columns of Θ.
    kronecker: Option<[Mat; 2]>,
    dense: Mat,
    /// The unit normal of an active constraint, in standardised coordinates. Empty if there is none.
    constraint_normal: Vec<f64>,
}

impl InverseFactor {
    pub(super) fn new(kronecker: Option<[Mat; 2]>, dense: Mat) -> Self {
        Self { kronecker, dense, constraint_normal: Vec::new() }
    }

    /// With at most the first `rank` rows of the dense block.
    pub(super) fn truncated(self, rank: usize) -> Self {
        Self { dense: part(&self.dense, 0..self.dense.nrows().min(rank), 0..self.dense.ncols()), ..self }
    }

    /// The number of standardised coordinates.
    pub fn rank(&self) -> usize {
        let of_theta = self.kronecker.as_ref().map_or(0, |[left, right]| left.nrows() * right.nrows());
        self.dense.nrows() + of_theta
    }

    /// If the predictor's dominant pole is on the unit circle, confines steps to those that keep its magnitude, to
    /// first order. Where a `descent` is given, this is done only if the step along it would move the pole outwards.
    pub fn with_stability_constraint(
        mut self,
        coordinates: &LocalCoordinates,
        descent: Option<&[f64]>,
    ) -> Self {
        let model = coordinates.centre;
        let Some(gradient) = dominant_pole_gradient(model) else { return self };
        // The output injection is Θ's block for C₀x, minus its block for y − C₀x.
        let mut outward = vec![0.0; coordinates.size()];
        add_multiple(&mut outward[model.delays.len() * model.order()..], gradient.as_slice(), -1.0);
        add_multiple(&mut outward[model.b.len()..], gradient.as_slice(), 1.0);
        let outward = self.times(&outward);
        let length = dot(&outward, &outward).sqrt();
        if length.is_normal() && descent.is_none_or(|descent| dot(&outward, &self.times(descent)) > 0.0) {
            self.constraint_normal = outward.iter().map(|value| value / length).collect();
        }
        self
    }

    /// Rg: a gradient in standardised coordinates, without its component along any constraint's normal.
    pub fn times(&self, gradient: &[f64]) -> Vec<f64> {
        let (mut result, rest) = match &self.kronecker {
            Some([left, right]) => kronecker_times(left, right, gradient),
            None => (Vec::new(), gradient),
        };
        let from = result.len();
        result.resize(from + self.dense.nrows(), 0.0);
        add_product(&mut result[from..], &self.dense, rest, 1.0);
        let along_normal = dot(&result[..self.constraint_normal.len()], &self.constraint_normal);
        add_multiple(&mut result, &self.constraint_normal, -along_normal);
        result
    }

    /// Rᵀz: the step in local coordinates that standardised coordinates stand for.
    pub fn transpose_times(&self, z: &[f64]) -> Vec<f64> {
        let (mut result, rest) = match &self.kronecker {
            Some([left, right]) => kronecker_times(&transposed(left), &transposed(right), z),
            None => (Vec::new(), z),
        };
        result.extend(series::columns(&self.dense).into_iter().map(|column| dot(column, rest)));
        result
    }
}

/// (right ⊗ left)·vec X = vec(left·X·rightᵀ), where vec X is the head of `v`; and the tail of `v`.
fn kronecker_times<'a>(left: &Mat, right: &Mat, v: &'a [f64]) -> (Vec<f64>, &'a [f64]) {
    let (head, tail) = v.split_at(left.ncols() * right.ncols());
    let x = Mat::from_column_slice(left.ncols(), right.ncols(), head);
    (product(&product(left, &x), &transposed(right)).as_slice().to_vec(), tail)
}
