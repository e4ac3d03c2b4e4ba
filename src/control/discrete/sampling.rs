//! A continuous plant under a digital controller: each input is held for a period, and acts late.
//!
//! With d = ⌈delay/period⌉ inputs under way, the state is ξ = [x; u₋₁; …; u₋d], newest first.

use super::discrete_riccati;
use crate::control::assumptions::check_assumptions;
use crate::control::cost::{joint_weight, uncross};
use crate::control::poles::{Time, poles};
use crate::control::{Pole, Riccati};
use crate::error::{Error, Result};
use crate::numerics::decimal::Rounded;
use crate::numerics::linalg::{
    Mat, blocks, build, exponential, gramian, is_finite, part, symmetric_part, transposed, zeros,
};

/// A delay within this many periods of a whole number is that number: 0.3/0.1 is 3.
pub(super) const WHOLE: f64 = 1e-9;
/// The most entries that the inputs under way may add to the state.
const MAX_UNDER_WAY: f64 = 200.0;
/// The most that a mode may grow in a period, or in the delay. Rounding in the cost grows with its
/// square, and here leaves six digits.
const MAX_GROWTH: f64 = 1e5;

/// (F, G) in ξ⁺ = Fξ + Gu, for a positive period and a delay that is not negative. `None` on overflow.
pub(crate) fn sample(a: &Mat, b: &Mat, period: f64, delay: f64) -> Option<(Mat, Mat)> {
    let (n, m) = b.shape();
    let (under_way, oldest) = split(delay, period);
    let size = n + under_way * m;
    // x as a function of [ξ; u]. The oldest input acts first, and the next for the rest of the period.
    let place = |age: usize| place(b, under_way, age);
    let mut x = build(n, size + m, &|i, j| f64::from(i == j));
    x = held(a, b, oldest)? * with_input(&x, place(under_way), m);
    if under_way > 0 {
        x = held(a, b, period - oldest)? * with_input(&x, place(under_way - 1), m);
    }
    let entry = |i: usize, j: usize| match i.checked_sub(n) {
        None => x[(i, j)],
        Some(i) => f64::from(j == place(i / m) + i % m),
    };
    Some((build(size, size, &entry), build(size, m, &|i, j| entry(i, size + j))))
}

/// The weight on [ξ; u] whose sum over the periods is ∫ xᵀQx + uᵀRu dt. `None` on overflow.
pub(crate) fn sampled_cost([a, b, q, r]: [&Mat; 4], period: f64, delay: f64) -> Option<Mat> {
    let (n, m) = b.shape();
    let (under_way, oldest) = split(delay, period);
    let size = n + under_way * m;
    let weight = joint_weight(q, r, &zeros(n, m));
    let (mut x, mut cost) = (build(n, size + m, &|i, j| f64::from(i == j)), zeros(size + m, size + m));
    for (age, time) in (0..=under_way).rev().zip([oldest, period - oldest]) {
        let both = with_input(&x, place(b, under_way, age), m);
        cost += transposed(&both) * gramian(&generator(a, b, time), &(&weight * time))? * &both;
        x = held(a, b, time)? * both;
    }
    Some(cost)
}

/// The gain in u = −Kξ that minimises ∫ xᵀQx + 2xᵀNu + uᵀRu dt, for weights that have been checked.
///
/// No new input can change the cost of the next `delay` seconds, and ξ fixes the state at their end.
/// So the best gain is that of the loop without delay, acting on the predicted state.
pub(crate) fn sampled_riccati([a, b, q, r, cross]: [&Mat; 5], period: f64, delay: f64) -> Result<Riccati> {
    let (n, m) = b.shape();
    check_problem([a, b, q, r, cross], period, delay)?;

    let weight = joint_weight(q, r, cross);
    let hold = |time: f64| Some((held(a, b, time)?, gramian(&generator(a, b, time), &(&weight * time))?));
    let whole = hold(period).ok_or_else(overflow)?;
    let prompt = period_optimum(&whole.0, &whole.1, period)?;

    let (under_way, oldest) = split(delay, period);
    let size = n + under_way * m;
    let first = hold(oldest).ok_or_else(overflow)?;
    let (mut x, mut p) = (build(n, size, &|i, j| f64::from(i == j)), zeros(size, size));
    for age in (1..=under_way).rev() {
        let (step, cost) = if age == under_way { &first } else { &whole };
        let both = with_input(&x, place(b, under_way, age), m);
        p += transposed(&both) * cost * &both;
        x = step * &both;
    }
    let (k, p) = (&prompt.k * &x, symmetric_part(&(transposed(&x) * &prompt.p * &x + p)));
    let mut poles = prompt.poles;
    poles.resize(size, Pole { re: 0.0, im: 0.0 });
    (is_finite(&k) && is_finite(&p)).then_some(Riccati { k, p, poles }).ok_or_else(overflow)
}

/// The optimum for one period's `step`, [F G], and `cost`, [Q N; Nᵀ R].
pub(super) fn period_optimum(step: &Mat, cost: &Mat, period: f64) -> Result<Riccati> {
    let (x, u) = (0..step.nrows(), step.nrows()..step.ncols());
    let [f, g] = [&x, &u].map(|columns| part(step, x.clone(), columns.clone()));
    let [q, r, n] = [(&x, &x), (&u, &u), (&x, &u)].map(|(i, j)| part(cost, i.clone(), j.clone()));
    discrete_riccati(&f, &g, &q, &r, &n).map_err(|error| lost_in_sampling(error, period))
}

pub(super) fn overflow() -> Error {
    let message = "The plant or its cost overflows when it is sampled. Shorten the period, or bring the sizes \
                   of A, B, Q and R closer together.";
    Error::config("period", message)
}

/// Checks that the continuous problem has an answer, and that the period and the longest delay suit it.
pub(super) fn check_problem([a, b, q, r, cross]: [&Mat; 5], period: f64, delay: f64) -> Result<()> {
    let plain = uncross(a, b, q, r, cross).ok_or_else(overflow)?;
    check_assumptions(&plain.a, b, &plain.q, Time::Continuous)?;
    check_times(poles(a).ok_or_else(overflow)?[0].re, b.ncols(), period, delay)
}

/// `growth` is the rate of the plant's most unstable mode.
fn check_times(growth: f64, inputs: usize, period: f64, delay: f64) -> Result<()> {
    for (field, time) in [("period", period), ("delay", delay)] {
        if growth * time > MAX_GROWTH.ln() {
            let message = format!(
                "The plant's unstable mode grows more than {MAX_GROWTH} times in a {field} of {} s, which \
                 no controller could hold. Bring {field} well below {} s.",
                Rounded(time),
                Rounded(1.0 / growth)
            );
            return Err(Error::config(field, message));
        }
    }
    check_under_way(split(delay, period).0 as f64 * inputs as f64)
}

pub(crate) fn check_under_way(values: f64) -> Result<()> {
    if values > MAX_UNDER_WAY {
        let message = format!(
            "The delay keeps more than {MAX_UNDER_WAY} input values under way. Shorten it, or lengthen the \
             period."
        );
        return Err(Error::too_large("delay", message));
    }
    Ok(())
}

/// The continuous problem meets Assumption 1, so a failure is the period's doing.
fn lost_in_sampling(error: Error, period: f64) -> Error {
    let message = format!(
        "No stabilising gain can be computed at a period of {} s. Either the period is a multiple of half \
         a cycle of one of the plant's oscillations, which hides it, or it is too far from the plant's \
         time scales for double precision. Change the period.",
        Rounded(period)
    );
    Error::new(error.code, message).in_field("period")
}

/// How many inputs are under way, and for how long the oldest has yet to act.
pub(super) fn split(delay: f64, period: f64) -> (usize, f64) {
    let count = (delay / period - WHOLE).ceil().max(0.0);
    (count as usize, (delay - (count - 1.0) * period).min(period))
}

/// Where the input of `age` periods ago stands in [ξ; u].
fn place(b: &Mat, under_way: usize, age: usize) -> usize {
    b.nrows() + age.checked_sub(1).unwrap_or(under_way) * b.ncols()
}

/// [A B; 0 0]·time, whose exponential advances [x; u] while u is held.
pub(super) fn generator(a: &Mat, b: &Mat, time: f64) -> Mat {
    let (n, m) = b.shape();
    blocks(a, b, &zeros(m, n), &zeros(m, m)) * time
}

/// [Φ Γ], such that x becomes Φx + Γu.
pub(super) fn held(a: &Mat, b: &Mat, time: f64) -> Option<Mat> {
    let (n, m) = b.shape();
    Some(part(&exponential(&generator(a, b, time))?, 0..n, 0..n + m))
}

/// The rows of `x`, and below them rows that pick the m entries from `place` on.
fn with_input(x: &Mat, place: usize, m: usize) -> Mat {
    let n = x.nrows();
    build(n + m, x.ncols(), &|i, j| if i < n { x[(i, j)] } else { f64::from(j == place + i - n) })
}
