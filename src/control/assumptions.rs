//! Assumption 1: (A, B) is stabilisable and (A, √Q) is detectable.
//!
//! Both are one question, asked of (Aᵀ, Bᵀ) and of (A, Q): is there a mode that does not decay and
//! that the outputs Cx do not show? By the Hautus test, λ is hidden when [A − λI; C] loses rank.

use super::Pole;
use super::poles::{Rounded, spectrum};
use crate::error::{Error, ErrorCode, Result};
use crate::linalg::balance::balance;
use crate::linalg::triangular::{
    ComplexMat, Rotation, Triangular, ZERO, abs, adjoint_times, column, divide, inner, to_complex,
};
use crate::linalg::{Complex, Mat, build, is_finite, largest, power_of_two};

/// A mode whose visibility is below this, for each state, is hidden but for rounding.
const HIDDEN: f64 = 128.0 * f64::EPSILON;
/// Rounding scatters a repeated eigenvalue widely, so modes this far left are examined too.
const SCATTER: f64 = 1e-3;

pub(super) fn check_assumptions(a: &Mat, b: &Mat, q: &Mat) -> Result<()> {
    for (name, m) in [("A", a), ("B", b)] {
        if !is_finite(m) {
            return Err(Error::config(name, format!("{name} must hold finite numbers only.")));
        }
    }
    let is_hidden = |mode: &Mode| mode.visibility <= HIDDEN * a.nrows() as f64;
    if let Some(mode) = faintest_mode(&a.transpose(), b).filter(is_hidden) {
        let message = format!(
            "No input reaches the mode at {mode}, which does not decay, so no gain can stabilise the \
             plant. Change B so that an input drives it, or take it out of A."
        );
        return Err(Error::new(ErrorCode::NotStabilizable, message).in_field("B"));
    }
    if let Some(mode) = faintest_mode(a, q).filter(is_hidden) {
        let message = format!(
            "The cost does not see the mode at {mode}, which does not decay, so the cheapest gain \
             would leave it unstable. Give it some weight in Q."
        );
        return Err(Error::new(ErrorCode::NotDetectable, message).in_field("Q"));
    }
    Ok(())
}

/// The error for a problem that meets Assumption 1 but has no solution that can be verified.
pub(super) fn explain_failure(a: &Mat, b: &Mat, q: &Mat) -> Error {
    let is_faint = |mode: &Mode| mode.visibility < 1e-5;
    if let Some(mode) = faintest_mode(&a.transpose(), b).filter(is_faint) {
        let message = format!(
            "The inputs reach the mode at {mode} so weakly that no stabilising gain can be computed \
             in double precision. Change B so that an input drives it more directly."
        );
        return Error::new(ErrorCode::NotStabilizable, message).in_field("B");
    }
    if let Some(mode) = faintest_mode(a, q).filter(is_faint) {
        let message = format!(
            "The cost sees the mode at {mode} so faintly that no stabilising gain can be computed in \
             double precision. Give it more weight in Q."
        );
        return Error::new(ErrorCode::NotDetectable, message).in_field("Q");
    }
    let message = "The Riccati equation is too ill-conditioned to solve in double precision. Bring \
                   the sizes of A, B, Q and R closer together, or add inputs if there are few for \
                   many unstable modes.";
    Error::config("A", message)
}

/// Units for the states, as powers of two, in which the inputs reach each one at full strength.
pub(super) fn evenly_reached_units(a: &Mat, b: &Mat) -> Option<Vec<f64>> {
    let strengths = path_strengths(&a.transpose(), b, rate(a)?);
    Some(strengths.into_iter().map(power_of_two).collect())
}

struct Mode {
    pole: Pole,
    /// The distance to a plant that hides this mode, relative to the plant's size.
    visibility: f64,
    /// The states that take part in it.
    states: Vec<usize>,
}

impl std::fmt::Display for Mode {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "s = {}", Rounded(self.pole.re))?;
        if self.pole.im != 0.0 {
            write!(f, " ± {}i", Rounded(self.pole.im.abs()))?;
        }
        let names: Vec<String> = self.states.iter().map(|i| format!("x{}", i + 1)).collect();
        if (1..=4).contains(&names.len()) {
            write!(f, " (in {})", names.join(", "))?;
        }
        Ok(())
    }
}

/// Of the modes of `a` that do not decay, the one that shows least in the outputs `c`ᵀx.
fn faintest_mode(a: &Mat, c: &Mat) -> Option<Mode> {
    let rate = rate(a)?;
    let strength = path_strengths(a, c, rate);
    let (seen, unseen): (Vec<usize>, Vec<usize>) = (0..a.nrows()).partition(|&i| strength[i] > 0.0);

    // States with no path to an output are hidden whatever the numbers are.
    let block = spectrum(&build(unseen.len(), unseen.len(), &|i, j| a[(unseen[i], unseen[j])]))?;
    if !block.decays() {
        let Pole { re, im } = block.poles[0];
        let pole = Pole { re: if re.abs() <= block.noise { 0.0 } else { re }, im };
        return Some(Mode { pole, visibility: 0.0, states: unseen });
    }

    // In these units every state has a path of full strength, so a small entry is not taken for zero.
    let n = seen.len();
    let units: Vec<f64> = seen.iter().map(|&i| power_of_two(strength[i])).collect();
    let a = build(n, n, &|i, j| a[(seen[i], seen[j])] / rate * (units[i] / units[j]));
    let c = unit_columns(&build(n, c.ncols(), &|i, j| c[(seen[i], j)] / units[i]));
    let form = Triangular::new(a)?;
    let test = Hautus { outputs: adjoint_times(&to_complex(&c), &form.u), t: &form.t };

    let noise = HIDDEN * n as f64;
    let candidates = (0..n).map(|k| form.t[(k, k)]).filter(|z| z.re > -SCATTER && z.im >= 0.0);
    let (visibility, z, vector) = candidates
        .map(|z| test.faintest_near(z))
        .filter(|(_, z, _)| z.re >= -noise)
        .min_by(|x, y| x.0.total_cmp(&y.0))?;
    let share = |i: usize| abs((0..n).map(|k| form.u[(i, k)] * vector[k]).sum());
    let [re, im] = [z.re, z.im].map(|part| if part.abs() <= noise { 0.0 } else { part * rate });
    let states = (0..n).filter(|&i| share(i) > 1e-3).map(|i| seen[i]).collect();
    Some(Mode { pole: Pole { re, im }, visibility, states })
}

/// The plant's fastest rate, as nearly free of the states' units as balancing makes it.
fn rate(a: &Mat) -> Option<f64> {
    let balanced = balance(a)?;
    let diagonal = (0..a.nrows()).map(|i| balanced.matrix[(i, i)].abs());
    let fastest = diagonal.fold(balanced.coupling, f64::max);
    Some(balanced.unit * if fastest > 0.0 { fastest } else { 1.0 })
}

/// For each state, the largest product of entries of `a`/`rate` and `c` along a path to an output.
fn path_strengths(a: &Mat, c: &Mat, rate: f64) -> Vec<f64> {
    let n = a.nrows();
    let c = unit_columns(c).transpose();
    let mut strength: Vec<f64> = c.as_slice().chunks(c.nrows()).map(largest).collect();
    for _ in 0..n {
        let before = strength.clone();
        for j in 0..n {
            for i in (0..n).filter(|&i| a[(i, j)] != 0.0 && before[i] > 0.0) {
                let along = (before[i] * (a[(i, j)] / rate).abs()).clamp(1e-300, 1e300);
                strength[j] = strength[j].max(along);
            }
        }
        if strength == before {
            break;
        }
    }
    strength
}

fn unit_columns(m: &Mat) -> Mat {
    let mut m = m.clone();
    let height = m.nrows().max(1);
    for column in m.as_mut_slice().chunks_mut(height) {
        let unit = power_of_two(largest(column));
        column.iter_mut().for_each(|entry| *entry /= unit);
    }
    m
}

/// [T − zI; C] in Schur coordinates, where its least singular value costs O(n²) for each output.
struct Hautus<'a> {
    t: &'a ComplexMat,
    outputs: ComplexMat,
}

impl Hautus<'_> {
    /// Follows the least singular value downhill by Newton's method, since a computed eigenvalue
    /// may be too far from the true one for the rank to drop. Returns it, where, and its vector.
    fn faintest_near(&self, mut z: Complex) -> (f64, Complex, Vec<Complex>) {
        let (mut least, mut vector) = self.least_singular(z);
        for _ in 0..40 {
            if least > 0.1 {
                break;
            }
            let along = |j: usize| inner(&vector, column(self.t, j)) * vector[j];
            let slope = (0..vector.len()).map(along).sum::<Complex>() - z;
            let next = z + divide(Complex::from(least * least), slope.conj());
            let (value, next_vector) = self.least_singular(next);
            if value.is_nan() || value >= 0.5 * least {
                break;
            }
            (least, z, vector) = (value, next, next_vector);
        }
        (least, z, vector)
    }

    fn least_singular(&self, z: Complex) -> (f64, Vec<Complex>) {
        let n = self.t.nrows();
        let mut r = self.t.clone();
        (0..n).for_each(|k| r[(k, k)] -= z);
        for i in 0..self.outputs.nrows() {
            let mut row: Vec<Complex> = (0..n).map(|j| self.outputs[(i, j)]).collect();
            for k in 0..n {
                if row[k] != ZERO {
                    let rotation = Rotation::onto_first(r[(k, k)], row[k]);
                    (k..n).for_each(|j| (r[(k, j)], row[j]) = rotation.apply(r[(k, j)], row[j]));
                }
            }
        }
        for k in 0..n {
            if abs(r[(k, k)]) < 1e-20 {
                r[(k, k)] = Complex::from(1e-20);
            }
        }

        // Inverse iteration on RᴴR, from a vector with no pattern to be orthogonal to.
        let mut v: Vec<Complex> = (0..n).map(|k| Complex::new(1.0, (k as f64 + 0.5).sqrt())).collect();
        let mut least = 0.0;
        for _ in 0..2 {
            for k in 0..n {
                v[k] = (v[k] - inner(&column(&r, k)[..k], &v)) / r[(k, k)].conj();
            }
            normalise(&mut v);
            for k in (0..n).rev() {
                let solved = v[k] / r[(k, k)];
                v[k] = solved;
                v.iter_mut().zip(&column(&r, k)[..k]).for_each(|(v, r)| *v -= r * solved);
            }
            least = 1.0 / normalise(&mut v);
        }
        (least, v)
    }
}

/// Scales to unit length, and returns the length.
fn normalise(v: &mut [Complex]) -> f64 {
    let length = v.iter().fold(0.0, |sum: f64, &z| sum.hypot(abs(z)));
    v.iter_mut().for_each(|z| *z /= length);
    length
}
