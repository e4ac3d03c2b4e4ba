//! Weights that integrate a smooth signal from its samples.

use std::ops::Range;

/// Supplies weights, and keeps those for even steps.
pub(crate) struct Rules {
    step: f64,
    /// By the number of steps.
    even: Vec<Vec<f64>>,
    uneven: Vec<f64>,
}

impl Rules {
    pub fn new(step: f64) -> Self {
        Self { step, even: Vec::new(), uneven: Vec::new() }
    }

    /// The weights of the samples that bound `steps`, which are even if there are no `times`.
    pub fn weights(&mut self, times: Option<&[f64]>, steps: Range<usize>) -> &[f64] {
        if let Some(times) = times {
            uneven_weights(&times[steps.start..=steps.end], &mut self.uneven);
            return &self.uneven;
        }
        if self.even.len() <= steps.len() {
            self.even.resize(steps.len() + 1, Vec::new());
        }
        let weights = &mut self.even[steps.len()];
        if weights.is_empty() {
            *weights = even_weights(steps.len(), self.step);
        }
        weights
    }
}

/// The weights for evenly spaced samples, `intervals` steps of `step`: sixth order from 4 steps up.
/// All but the few at each end equal `step`, so they pass noise as the trapezoid rule does.
fn even_weights(intervals: usize, step: f64) -> Vec<f64> {
    let times: Vec<_> = (0..=intervals).map(|k| k as f64).collect();
    let mut weights = Vec::new();
    interpolatory(&times, 5, &mut weights);
    weights.iter().map(|weight| weight * step).collect()
}

/// The weights for samples at any increasing times. Where samples bunch, a high order would amplify
/// their noise, and a lower one is taken.
fn uneven_weights(times: &[f64], weights: &mut Vec<f64>) {
    let length = times[times.len() - 1] - times[0];
    for (degree, amplification) in [(5, 1.2), (3, 3.0), (1, f64::INFINITY)] {
        interpolatory(times, degree, weights);
        if weights.iter().map(|weight| weight.abs()).sum::<f64>() < amplification * length {
            return;
        }
    }
}

/// Integrates, over each interval, the polynomial of `degree` ≤ 5 through the nearest samples.
fn interpolatory(times: &[f64], degree: usize, weights: &mut Vec<f64>) {
    // Three-point Gauss–Legendre on [0, 1].
    const OFFSET: f64 = 0.387_298_334_620_741_7;
    const GAUSS: [(f64, f64); 3] =
        [(0.5 - OFFSET, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.5 + OFFSET, 5.0 / 18.0)];

    let intervals = times.len() - 1;
    let degree = degree.min(intervals);
    weights.clear();
    weights.resize(times.len(), 0.0);
    for k in 0..intervals {
        let first = k.saturating_sub((degree - 1) / 2).min(intervals - degree);
        let length = times[k + 1] - times[k];
        let mut nodes = [0.0; 6];
        for (node, time) in nodes.iter_mut().zip(&times[first..=first + degree]) {
            *node = (time - times[k]) / length;
        }
        for i in 0..=degree {
            let (mut values, mut at_node) = (GAUSS.map(|(_, weight)| weight), 1.0);
            for j in (0..=degree).filter(|&j| j != i) {
                at_node *= nodes[i] - nodes[j];
                for (value, (point, _)) in values.iter_mut().zip(GAUSS) {
                    *value *= point - nodes[j];
                }
            }
            weights[first + i] += length * values.iter().sum::<f64>() / at_node;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error(times: &[f64], weights: &[f64], power: i32) -> f64 {
        let sum: f64 = times.iter().zip(weights).map(|(t, w)| w * t.powi(power)).sum();
        (sum - 1.0 / f64::from(power + 1)).abs()
    }

    #[test]
    fn even_weights_are_exact_for_polynomials() {
        for (intervals, degree) in [(1, 1), (2, 3), (3, 3), (4, 5), (5, 5), (7, 5), (20, 5)] {
            let times: Vec<_> = (0..=intervals).map(|k| k as f64 / intervals as f64).collect();
            let weights = even_weights(intervals, times[1]);
            assert!((0..=degree).all(|power| error(&times, &weights, power) < 1e-14), "{intervals}");
        }
    }

    #[test]
    fn uneven_weights_are_exact_for_cubics_unless_samples_bunch() {
        let mut weights = Vec::new();
        let times = [0.0, 0.2, 0.3, 0.55, 0.8, 1.0];
        uneven_weights(&times, &mut weights);
        assert!((0..=3).all(|power| error(&times, &weights, power) < 1e-14));

        uneven_weights(&[0.0, 0.5, 0.500_001, 0.6, 1.0], &mut weights);
        assert!(weights.iter().all(|weight| (0.0..0.5).contains(weight)));
    }
}
