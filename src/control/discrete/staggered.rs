//! The sampled problem in which each input has a delay of its own.
//!
//! Call v the inputs as they arrive: each is its u of some whole periods ago, and starts to act within the
//! period. Without noise it does not matter when a value was chosen, only whether it is still open. So once
//! the values under way have arrived, the cost to go is that of a Riccati equation on z = [x; v₋₁]. The
//! periods before that are one least-squares problem in the open values, of which u is the first.

use super::sampling::{
    WHOLE, check_problem, generator, held, overflow, period_optimum, sampled_riccati, split,
};
use crate::control::cost::joint_weight;
use crate::control::{Pole, Riccati};
use crate::error::Result;
use crate::numerics::linalg::{
    Mat, build, gramian, is_finite, part, product, symmetric_part, transposed, zeros,
};

/// As [`sampled_riccati`], on ξ = [x; u₋₁; …; u₋d] with d set by the longest delay. A value that has ceased
/// to act has no weight in K or P.
pub(crate) fn staggered_riccati(problem: [&Mat; 5], period: f64, delays: &[f64]) -> Result<Riccati> {
    let longest = delays.iter().copied().fold(0.0, f64::max);
    if delays.iter().all(|&delay| delay == longest) {
        return sampled_riccati(problem, period, longest);
    }
    check_problem(problem, period, longest)?;
    let (n, m) = problem[1].shape();
    let (ages, starts): (Vec<_>, Vec<_>) = delays.iter().map(|&delay| arrival(delay, period)).unzip();
    let (step, cost) = one_period(problem, period, &starts).ok_or_else(overflow)?;
    let settled = period_optimum(&step, &cost, period)?;

    // The unknowns follow ξ: each input's value that is sent now, then those that are sent later.
    let (size, last) = (n + split(longest, period).0 * m, ages.iter().copied().max().unwrap_or(0));
    let open: Vec<_> = (0..=last)
        .flat_map(|sent| (0..m).map(move |input| (sent, input)))
        .filter(|&(sent, input)| sent + ages[input] <= last)
        .collect();
    let width = size + open.len();
    let arriving = |k: usize, input: usize| match k.checked_sub(ages[input]) {
        Some(sent) => open.iter().position(|&value| value == (sent, input)).map(|place| size + place),
        None => Some(n + (ages[input] - k - 1) * m + input),
    };
    let mut z = build(n + m, width, &|i, j| match i.checked_sub(n) {
        None => f64::from(i == j),
        Some(input) => f64::from(starts[input] > 0.0 && j == n + ages[input] * m + input),
    });
    let mut total = zeros(width, width);
    for k in 0..=last {
        let places: Vec<_> = (0..m).map(|input| arriving(k, input)).collect();
        let both = build(n + 2 * m, width, &|i, j| match i.checked_sub(n + m) {
            None => z[(i, j)],
            Some(input) => f64::from(places[input] == Some(j)),
        });
        total += weighed(&cost, &both);
        z = product(&step, &both);
    }
    total += weighed(&settled.p, &z);

    let pull = part(&total, size..width, 0..size);
    let effort = symmetric_part(&part(&total, size..width, size..width));
    let plan = effort.cholesky().ok_or_else(overflow)?.solve(&pull);
    let p = symmetric_part(&(part(&total, 0..size, 0..size) - product(&transposed(&pull), &plan)));
    let (k, mut poles) = (part(&plan, 0..m, 0..size), settled.poles);
    poles.resize(size, Pole { re: 0.0, im: 0.0 });
    (is_finite(&k) && is_finite(&p)).then_some(Riccati { k, p, poles }).ok_or_else(overflow)
}

/// The whole periods in a delay, and the seconds that are left.
fn arrival(delay: f64, period: f64) -> (usize, f64) {
    match split(delay, period) {
        (count @ 1.., rest) if rest < (1.0 - WHOLE) * period => (count - 1, rest),
        (count, _) => (count, 0.0),
    }
}

/// The map from [x; v₋₁; v] to the next [x; v₋₁], and the weight on it, where each v acts from its start on.
fn one_period([a, b, q, r, cross]: [&Mat; 5], period: f64, starts: &[f64]) -> Option<(Mat, Mat)> {
    let (n, m) = b.shape();
    let (weight, width) = (joint_weight(q, r, cross), n + 2 * m);
    let mut times = [starts, &[0.0, period]].concat();
    times.sort_unstable_by(f64::total_cmp);
    times.dedup();
    let with_inputs = |x: &Mat, time: f64| {
        build(n + m, width, &|i, j| match i.checked_sub(n) {
            None => x[(i, j)],
            Some(input) => f64::from(j == if time < starts[input] { i } else { i + m }),
        })
    };
    let (mut x, mut cost) = (build(n, width, &|i, j| f64::from(i == j)), zeros(width, width));
    for ends in times.windows(2) {
        let (both, time) = (with_inputs(&x, ends[0]), ends[1] - ends[0]);
        cost += weighed(&gramian(&generator(a, b, time), &(&weight * time))?, &both);
        x = held(a, b, time)? * both;
    }
    Some((with_inputs(&x, period), cost))
}

/// MᵀWM.
fn weighed(weight: &Mat, map: &Mat) -> Mat {
    product(&transposed(map), &product(weight, map))
}
