//! Fewer states, by balanced truncation of the filter.
//!
//! A direction of the filter's state matters by how far it moves in the closed loop, times what its
//! loss costs through the input. Those two Gramians are balanced, and the least directions dropped.

use super::lqg::Regulator;
use super::observer::Observer;
use crate::control::discrete_lyapunov;
use crate::numerics::linalg::{Mat, build, form_after, psd_factor, symmetric_eigen, transposed};

/// The maps into the balanced coordinates and back, the most important first, less those that are rounding.
pub(super) fn balancing(observer: &Observer, motion: &Mat, regulator: &Regulator) -> Option<(Mat, Mat)> {
    let effect = discrete_lyapunov(&observer.a, &form_after(&regulator.error_weight, &observer.c))?;
    let (root, _) = psd_factor(motion, motion.diagonal().as_slice(), 1e-13);
    let (values, vectors) = symmetric_eigen(&form_after(&effect, &root))?;
    let largest = values.last().copied().unwrap_or(0.0);
    let kept: Vec<_> = (0..values.len()).rev().filter(|&i| values[i] > 1e-13 * largest).collect();
    let scaled = |power: f64| {
        build(values.len(), kept.len(), &|i, j| vectors[(i, kept[j])] * values[kept[j]].powf(power))
    };
    Some((transposed(&(&root * scaled(-0.75))) * effect, root * scaled(-0.25)))
}
