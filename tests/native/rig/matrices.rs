//! The tests' own matrix algebra: block matrices, and the discrete-time Lyapunov and Riccati equations by doubling.

pub type Mat = nalgebra::DMatrix<f64>;
pub type Vector = nalgebra::DVector<f64>;

/// F is taken as stable if the norm of its 2²⁴th power is under `DECAYED`.
const SQUARINGS: usize = 24;
const DECAYED: f64 = 1e-6;

/// From one row or more.
pub fn matrix(rows: &[impl AsRef<[f64]>]) -> Mat {
    Mat::from_fn(rows.len(), rows[0].as_ref().len(), |i, j| rows[i].as_ref()[j])
}

pub fn blocks<const R: usize, const C: usize>(parts: [[&Mat; C]; R]) -> Mat {
    let (heights, widths) = (parts.map(|row| row[0].nrows()), parts[0].map(Mat::ncols));
    let mut whole = Mat::zeros(heights.iter().sum(), widths.iter().sum());
    for (i, row) in parts.iter().enumerate() {
        for (j, part) in row.iter().enumerate() {
            let corner = (heights[..i].iter().sum(), widths[..j].iter().sum());
            whole.view_mut(corner, (heights[i], widths[j])).copy_from(part);
        }
    }
    whole
}

pub fn block_diagonal(top: &Mat, bottom: &Mat) -> Mat {
    blocks([
        [top, &Mat::zeros(top.nrows(), bottom.ncols())],
        [&Mat::zeros(bottom.nrows(), top.ncols()), bottom],
    ])
}

/// sum += Mx, without allocating.
#[inline]
pub fn add_product(sum: &mut [f64], m: &Mat, x: &[f64]) {
    let mut rest = m.as_slice();
    for x in x {
        let column;
        (column, rest) = rest.split_at(sum.len());
        sum.iter_mut().zip(column).for_each(|(sum, entry)| *sum += entry * x);
    }
}

pub fn is_schur_stable(f: &Mat) -> bool {
    (0..SQUARINGS).fold(f.clone(), |power, _| &power * &power).norm() < DECAYED
}

/// The solution of P = FᵀPF + Q, which is Σ (Fᵀ)ᵏQFᵏ, unless F is unstable.
pub fn lyapunov(mut f: Mat, mut q: Mat) -> Option<Mat> {
    for _ in 0..SQUARINGS {
        q += f.transpose() * &q * &f;
        f = &f * &f;
    }
    (f.norm() < DECAYED).then_some(q)
}

/// The solution of P = FᵀP(I + GR⁻¹GᵀP)⁻¹F + Q. Each iteration doubles the horizon.
pub fn riccati(f: &Mat, g: &Mat, q: Mat, r: &Mat) -> Option<Mat> {
    let (mut f, mut gramian, mut p) = (f.clone(), g * r.clone().try_inverse()? * g.transpose(), q);
    for _ in 0..30 {
        let inverse = (Mat::identity(f.nrows(), f.nrows()) + &gramian * &p).try_inverse()?;
        p += f.transpose() * &p * &inverse * &f;
        gramian += &f * &inverse * &gramian * f.transpose();
        f = &f * inverse * &f;
    }
    Some(p)
}
