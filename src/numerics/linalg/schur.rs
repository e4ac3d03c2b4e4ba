//! The real Schur form, by Francis's double-shift QR iteration (Golub and Van Loan, section 7.5).
//!
//! nalgebra's version takes no exceptional shifts, so it stalls on some companion matrices and on
//! Hamiltonian matrices, whose eigenvalues lie symmetrically about the origin.

use super::householder::{Reflector, clear_below};
use super::{Complex, Mat, largest, power_of_two};

/// Sweeps allowed for each eigenvalue; two or three are usual.
const MAX_SWEEPS: usize = 300;

/// Overwrites `t`, whose largest entry must be near 1, with UᵀTU: upper triangular but for 2×2
/// blocks on the diagonal. Multiplies `u` by U; without one, only those blocks are kept up to date. `None` if the iteration does not converge.
pub(crate) fn reduce(t: &mut Mat, mut u: Option<&mut Mat>) -> Option<()> {
    let n = t.nrows();
    let mut scratch = Vec::new();
    for column in 0..n.saturating_sub(2) {
        if let Some(reflector) = clear_below(t, column + 1, column, &mut scratch) {
            reflector.apply_right(t, 0..n);
            if let Some(u) = &mut u {
                reflector.apply_right(u, 0..n);
            }
        }
    }

    let (mut end, mut sweeps) = (n, 0);
    while end > 0 {
        let start = (1..end).rfind(|&k| splits_at(t, k, sweeps)).unwrap_or(0);
        if start > 0 {
            t[(start, start - 1)] = 0.0;
        }
        if end - start <= 2 {
            (end, sweeps) = (start, 0);
        } else if sweeps == MAX_SWEEPS {
            return None;
        } else {
            sweeps += 1;
            let shifts = shifts(t, end, sweeps);
            sweep(t, u.as_deref_mut(), start, end, shifts);
        }
    }
    Some(())
}

/// The eigenvalues of a reduced matrix, in the order of its diagonal.
pub(crate) fn eigenvalues(t: &Mat) -> Vec<Complex> {
    let mut found = Vec::with_capacity(t.nrows());
    while found.len() < t.nrows() {
        let k = found.len();
        if k + 1 < t.nrows() && t[(k + 1, k)] != 0.0 {
            found.extend(block_eigenvalues(t, k));
        } else {
            found.push(Complex::from(t[(k, k)]));
        }
    }
    found
}

/// The eigenvalues of the 2×2 block that starts at (k, k).
fn block_eigenvalues(t: &Mat, k: usize) -> [Complex; 2] {
    let block = [t[(k, k)], t[(k, k + 1)], t[(k + 1, k)], t[(k + 1, k + 1)]];
    let unit = power_of_two(largest(&block));
    let [a, b, c, d] = block.map(|x| x / unit);
    let half_gap = 0.5 * (a - d);
    let discriminant = half_gap * half_gap + b * c;
    let root = discriminant.abs().sqrt();
    if discriminant < 0.0 {
        let re = 0.5 * (a + d) * unit;
        return [root, -root].map(|im| Complex { re, im: im * unit });
    }
    let far = half_gap + root.copysign(half_gap);
    let pull = if far == 0.0 { 0.0 } else { b * c / far };
    [a + pull, d - pull].map(|re| Complex::from(re * unit))
}

/// Whether the entry left of (k, k) is negligible: beside its neighbours, which keeps small
/// eigenvalues accurate, or, once the iteration drags, beside the whole matrix.
fn splits_at(t: &Mat, k: usize, sweeps: usize) -> bool {
    let floor = if sweeps > 30 { 1.0 } else { 1e-130 };
    let neighbours = t[(k - 1, k - 1)].abs() + t[(k, k)].abs();
    t[(k, k - 1)].abs() <= f64::EPSILON * neighbours.max(floor)
}

fn shifts(t: &Mat, end: usize, sweeps: usize) -> [Complex; 2] {
    let last = end - 1;
    if sweeps.is_multiple_of(10) {
        // An arbitrary pair of the right size breaks a cycle.
        let size = t[(last, last - 1)].abs() + t[(last - 1, last - 2)].abs();
        let re = t[(last, last)] + 0.75 * size;
        return [0.66, -0.66].map(|im| Complex { re, im: im * size });
    }
    let pair = block_eigenvalues(t, last - 1);
    // Two real shifts ±s cannot tell λ from −λ, so take the nearer one twice.
    if pair[0].im == 0.0 { [pair[1]; 2] } else { pair }
}

/// One implicit QR step on rows `start..end`: makes a bulge and chases it down the diagonal.
fn sweep(t: &mut Mat, mut u: Option<&mut Mat>, start: usize, end: usize, [s1, s2]: [Complex; 2]) {
    let n = t.nrows();
    let at = |i, j| t[(start + i, start + j)];
    // The first column of (T − s1·I)(T − s2·I).
    let mut bulge = [
        (at(0, 0) - s1.re) * (at(0, 0) - s2.re) - s1.im * s2.im + at(0, 1) * at(1, 0),
        at(1, 0) * ((at(0, 0) - s1.re) + (at(1, 1) - s2.re)),
        at(1, 0) * at(2, 1),
    ];
    for k in start..end - 1 {
        let bulge = &mut bulge[..(end - k).min(3)];
        let rows = k..k + bulge.len();
        if k > start {
            rows.clone().for_each(|i| bulge[i - k] = t[(i, k - 1)]);
        }
        let Some(reflector) = Reflector::new(bulge, k) else {
            continue;
        };
        if k > start {
            rows.for_each(|i| t[(i, k - 1)] = 0.0);
            t[(k, k - 1)] = reflector.head;
        }
        let (top, right) = if u.is_some() { (0, n) } else { (start, end) };
        reflector.apply_left(t, k..right);
        reflector.apply_right(t, top..end.min(k + 4));
        if let Some(u) = &mut u {
            reflector.apply_right(u, 0..n);
        }
    }
}
