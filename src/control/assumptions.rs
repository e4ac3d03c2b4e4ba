//! Assumption 1: (A, B) is stabilisable and (A, √Q) is detectable.
//!
//! Both are one question, asked of (Aᵀ, Bᵀ) and of (A, Q): is there a mode that does not decay and
//! that the outputs Cx do not show? By the Hautus test, λ is hidden when [A − λI; C] loses rank.

use super::Pole;
use super::hautus::Hautus;
use super::poles::{Time, spectrum};
use crate::error::{Error, ErrorCode, Result};
use crate::numerics::decimal::Rounded;
use crate::numerics::linalg::balance::balance;
use crate::numerics::linalg::triangular::{Triangular, adjoint_times, to_complex};
use crate::numerics::linalg::{Complex, Mat, build, is_finite, largest, power_of_two};

/// A mode whose visibility is below this, for each state, is hidden but for rounding.
const HIDDEN: f64 = 128.0 * f64::EPSILON;
/// A mode whose visibility is below this is the likely cause when no solution can be verified.
const FAINT: f64 = 1e-5;
/// Rounding scatters a repeated eigenvalue widely, so modes this far inside the stable region are examined too.
const SCATTER: f64 = 1e-3;

pub(super) fn check_assumptions(a: &Mat, b: &Mat, q: &Mat, time: Time) -> Result<()> {
    for (name, m) in [("A", a), ("B", b)] {
        if !is_finite(m) {
            return Err(Error::config(name, format!("{name} must hold finite numbers only.")));
        }
    }
    let is_hidden = |mode: &Mode| mode.visibility <= HIDDEN * a.nrows() as f64;
    if let Some(mode) = faintest_mode(&a.transpose(), b, time).filter(is_hidden) {
        let message = format!(
            "No input reaches the mode at {mode}, which does not decay, so no gain can stabilise the \
             plant. Change B so that an input drives it, or take it out of A."
        );
        return Err(Error::new(ErrorCode::NotStabilizable, message).in_field("B"));
    }
    if let Some(mode) = faintest_mode(a, q, time).filter(is_hidden) {
        let message = format!(
            "The cost does not see the mode at {mode}, which does not decay, so the cheapest gain \
             would leave it unstable. Give it some weight in Q."
        );
        return Err(Error::new(ErrorCode::NotDetectable, message).in_field("Q"));
    }
    Ok(())
}

/// The error for a problem that meets Assumption 1 but has no solution that can be verified.
pub(super) fn explain_failure(a: &Mat, b: &Mat, q: &Mat, time: Time) -> Error {
    let is_faint = |mode: &Mode| mode.visibility < FAINT;
    if let Some(mode) = faintest_mode(&a.transpose(), b, time).filter(is_faint) {
        let message = format!(
            "The inputs reach the mode at {mode} so weakly that no stabilising gain can be computed \
             in double precision. Change B so that an input drives it more directly."
        );
        return Error::new(ErrorCode::NotStabilizable, message).in_field("B");
    }
    if let Some(mode) = faintest_mode(a, q, time).filter(is_faint) {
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
    let strengths = path_strengths(&a.transpose(), b, rate(a)?, Paths::All);
    Some(strengths.into_iter().map(power_of_two).collect())
}

struct Mode {
    time: Time,
    pole: Pole,
    /// The distance to a plant that hides this mode, relative to the plant's size.
    visibility: f64,
    /// The states that take part in it.
    states: Vec<usize>,
}

impl std::fmt::Display for Mode {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let plane = if matches!(self.time, Time::Continuous) { 's' } else { 'z' };
        write!(f, "{plane} = {}", Rounded(self.pole.re))?;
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
fn faintest_mode(a: &Mat, c: &Mat, time: Time) -> Option<Mode> {
    let rate = rate(a)?;
    let strength = path_strengths(a, c, rate, Paths::All);
    let (seen, unseen): (Vec<usize>, Vec<usize>) = (0..a.nrows()).partition(|&i| strength[i] > 0.0);

    // States with no path to an output are hidden whatever the numbers are.
    let block = spectrum(&build(unseen.len(), unseen.len(), &|i, j| a[(unseen[i], unseen[j])]))?;
    if let Some(&Pole { re, im }) = block.poles.iter().find(|&&pole| time.growth(pole) >= -block.noise) {
        let pole = Pole { re: if re.abs() <= block.noise { 0.0 } else { re }, im };
        return Some(Mode { time, pole, visibility: 0.0, states: unseen });
    }

    // In these units every state has a path of full strength, so a small entry is not taken for zero.
    let mut mode = faintest_in_units(a, c, time, &seen, &strength, Some(rate))?;
    // They also give each link in a chain of delays the gain `rate`, and a long chain then seems to hide
    // any mode below that. A mode that is truly hidden is so in any units, so others are tried.
    if matches!(time, Time::Discrete) && mode.visibility < FAINT {
        for units in [path_strengths(a, c, 1.0, Paths::Shortest), vec![1.0; a.nrows()]] {
            let other = faintest_in_units(a, c, time, &seen, &units, None)?;
            mode = if other.visibility > mode.visibility { other } else { mode };
        }
    }
    Some(mode)
}

/// The same among the states `seen`, each multiplied by its strength. `rate` is the size of `a` then.
fn faintest_in_units(
    a: &Mat,
    c: &Mat,
    time: Time,
    seen: &[usize],
    strength: &[f64],
    rate: Option<f64>,
) -> Option<Mode> {
    let n = seen.len();
    let units: Vec<f64> = seen.iter().map(|&i| power_of_two(strength[i])).collect();
    let scaled = |rate: f64| build(n, n, &|i, j| a[(seen[i], seen[j])] / rate * (units[i] / units[j]));
    let rate = rate.unwrap_or_else(|| power_of_two(largest(scaled(1.0).as_slice())));
    let a = Some(scaled(rate)).filter(is_finite)?;
    let c = unit_columns(&build(n, c.ncols(), &|i, j| c[(seen[i], j)] / units[i]));
    let form = Triangular::new(a)?;
    let test = Hautus { outputs: adjoint_times(&to_complex(&c), &form.u), t: &form.t };

    let noise = HIDDEN * n as f64;
    let growth = |z: &Complex| time.growth(Pole { re: z.re * rate, im: z.im * rate }) / rate;
    let candidates = (0..n).map(|k| form.t[(k, k)]).filter(|z| growth(z) > -SCATTER && z.im >= 0.0);
    let (visibility, z, vector) = candidates
        .map(|z| test.faintest_near(z))
        .filter(|(_, z, _)| growth(z) >= -noise)
        .min_by(|x, y| x.0.total_cmp(&y.0))?;
    let share = |i: usize| (0..n).map(|k| form.u[(i, k)] * vector[k]).sum::<Complex>().norm();
    let [re, im] = [z.re, z.im].map(|part| if part.abs() <= noise { 0.0 } else { part * rate });
    let states = (0..n).filter(|&i| share(i) > 1e-3).map(|i| seen[i]).collect();
    Some(Mode { time, pole: Pole { re, im }, visibility, states })
}

/// The plant's fastest rate, as nearly free of the states' units as balancing makes it.
fn rate(a: &Mat) -> Option<f64> {
    let balanced = balance(a)?;
    let diagonal = (0..a.nrows()).map(|i| balanced.matrix[(i, i)].abs());
    let fastest = diagonal.fold(balanced.coupling, f64::max);
    Some(balanced.unit * if fastest > 0.0 { fastest } else { 1.0 })
}

#[derive(Clone, Copy, PartialEq)]
enum Paths {
    All,
    Shortest,
}

/// For each state, the largest product of entries of `a`/`rate` and `c` along a path to an output.
fn path_strengths(a: &Mat, c: &Mat, rate: f64, paths: Paths) -> Vec<f64> {
    let n = a.nrows();
    let c = unit_columns(c).transpose();
    let mut strength: Vec<f64> = c.as_slice().chunks(c.nrows()).map(largest).collect();
    for _ in 0..n {
        let before = strength.clone();
        for j in (0..n).filter(|&j| paths == Paths::All || before[j] == 0.0) {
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
