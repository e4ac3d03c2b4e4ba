//! The dense algebra that only the steps on a log need.

use crate::numerics::linalg::{Mat, blocks, columns, identity, orthonormal_basis, side_by_side, zeros};

/// [a 0; 0 d].
pub(super) fn diagonal_blocks(a: &Mat, d: &Mat) -> Mat {
    blocks(a, &zeros(a.nrows(), d.ncols()), &zeros(d.nrows(), a.ncols()), d)
}

/// Orthonormal columns that span the x with Ax = 0.
pub(super) fn null_space(a: &Mat) -> Mat {
    let rows_first = side_by_side(&[&a.transpose(), &identity(a.ncols())]);
    let (basis, used) = orthonormal_basis(&rows_first, 1e-10);
    columns(&basis, (0..used.len()).filter(|&j| used[j] >= a.nrows()))
}
