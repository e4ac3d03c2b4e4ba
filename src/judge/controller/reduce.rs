//! Fewer states, by balanced truncation of the filter.
//!
//! A direction of the filter's state matters by how far it moves in the closed loop, times what its
//! loss costs through the input. Those two Gramians are balanced, and the least directions dropped.

use super::design::{Design, Problem};
use super::observer::Observer;
use crate::control::discrete_lyapunov;
use crate::judge::loops::Bench;
use crate::linalg::{build, identity, part, psd_factor, symmetric_eigen, transposed};

/// A smaller controller may cost this multiple of the whole one.
const DEAREST: f64 = 1.05;
/// If its margins are not usable, they must keep this share of the whole one's.
const MARGINS_KEPT: f64 = 0.9;

/// The filter in balanced coordinates, the most important first, less those that are rounding.
fn balanced(design: &Design) -> Option<Observer> {
    let Design { observer, motion, error_weight } = design;
    let effect = discrete_lyapunov(&observer.a, &(observer.c.tr_mul(error_weight) * &observer.c))?;
    let (root, _) = psd_factor(motion, motion.diagonal().as_slice(), 1e-13);
    let (values, vectors) = symmetric_eigen(&(transposed(&root) * &effect * &root))?;
    let largest = values.last().copied().unwrap_or(0.0);
    let kept: Vec<_> = (0..values.len()).rev().filter(|&i| values[i] > 1e-13 * largest).collect();
    let scaled = |power: f64| {
        build(values.len(), kept.len(), &|i, j| vectors[(i, kept[j])] * values[kept[j]].powf(power))
    };
    Some(observer.projected(&(transposed(&(&root * scaled(-0.75))) * effect), &(root * scaled(-0.25))))
}

/// The fewest states that cost little more than all of them, and their cost under the log's noise.
pub(super) fn smallest(bench: &Bench, problem: &Problem, design: &Design) -> Option<(Observer, f64)> {
    let balanced = balanced(design).unwrap_or_else(|| design.observer.clone());
    let size = balanced.a.nrows();
    let tried = |observer: Observer| {
        let costs = problem.costs(&observer.law())?;
        Some((observer, costs))
    };
    let (whole, costs) = tried(balanced.clone()).or_else(|| tried(design.observer.clone()))?;
    let score = |observer: &Observer| bench.robustness(&observer.law()).map_or(0.0, |found| found.score());
    let whole_score = score(&whole);
    let needed = if whole_score >= 1.0 { 1.0 } else { MARGINS_KEPT * whole_score };
    // Past a dozen, each trial is slow and one state more or less matters little.
    let orders = std::iter::successors(Some(0), |order| Some(order + 1 + order / 12));
    let mut smaller = orders.take_while(|&order| order < size).filter_map(|order| {
        let first = part(&identity(size), 0..order, 0..size);
        tried(balanced.projected(&first, &transposed(&first)))
    });
    let found = smaller
        .find(|(observer, own)| (0..2).all(|i| own[i] <= DEAREST * costs[i]) && score(observer) >= needed);
    let (observer, costs) = found.unwrap_or((whole, costs));
    Some((observer, costs[0]))
}
