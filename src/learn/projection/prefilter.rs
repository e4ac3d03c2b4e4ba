//! The prefilter L(q): the one-step prediction error of an autoregressive model of the residual.
//!
//! Let C = GGᵀ be the covariance of p + 1 consecutive residuals, with G lower triangular. Row j of G⁻¹ is the
//! prediction-error filter of order j, scaled to unit variance. Window j of a stretch has only j before it, and
//! takes that row, so an episode's opening is kept at its right weight (as in the Prais–Winsten transformation).

use std::ops::Range;

use crate::learn::windows::{INTEGRATION_ERROR, pairs};
use crate::numerics::linalg::{Mat, add_multiple, add_product, dot, length, zeros};

/// A prediction error with less than this share of the variance is lost in rounding.
const ROUNDING: f64 = 1e-12;

#[derive(Clone)]
pub(super) struct Prefilter {
    /// The taps of each order from 0, oldest window first.
    taps: Vec<Vec<f64>>,
}

impl Prefilter {
    pub fn none() -> Self {
        Self { taps: vec![vec![1.0]] }
    }

    /// 1 − q⁻¹. The opening window keeps just enough weight to determine an offset.
    pub fn difference() -> Self {
        Self { taps: vec![vec![0.01], vec![-1.0, 1.0]] }
    }

    /// One filter for all the columns of `series`, whose rows are consecutive within each of the `spans`. The
    /// series are in units of the signals that they come from. The order, up to `most`, minimises the BIC.
    pub fn whitening(series: &Mat, spans: &[Range<usize>], most: usize) -> Self {
        let size = 1 + most.min(spans.iter().map(Range::len).max().unwrap_or(0) / 2);
        let (mut covariance, mut count) = (zeros(size, size), 0.0);
        for span in spans.iter().filter(|span| span.len() >= size) {
            let len = span.len() + 1 - size;
            count += len as f64;
            for column in series.as_slice().chunks_exact(series.nrows()) {
                let from = |lag: usize| &column[span.start + lag..][..len];
                for (i, j) in pairs(size) {
                    covariance[(i, j)] += dot(from(i), from(j));
                    covariance[(j, i)] = covariance[(i, j)];
                }
            }
        }
        // Below the error of the integrals there is nothing to whiten.
        let floor = count * INTEGRATION_ERROR * INTEGRATION_ERROR + ROUNDING * covariance[(0, 0)];
        (0..size).for_each(|i| covariance[(i, i)] += floor);

        // Gram–Schmidt in the inner product of C gives the rows of G⁻¹.
        let mut taps: Vec<Vec<f64>> = Vec::new();
        let inner = |left: &[f64], right: &[f64]| {
            let mut product = vec![0.0; size];
            add_product(&mut product, &covariance, right, 1.0 / count);
            dot(left, &product[..left.len()])
        };
        let (mut best, mut least) = (0, f64::INFINITY);
        for order in 0..size {
            let mut own = vec![0.0; order + 1];
            own[order] = 1.0;
            for shorter in &taps {
                let along = inner(&own, shorter);
                add_multiple(&mut own, shorter, -along);
            }
            let variance = inner(&own, &own);
            if !variance.is_normal() || variance < 0.0 {
                break;
            }
            taps.push(own.iter().map(|tap| tap / variance.sqrt()).collect());
            let criterion = count * variance.ln() + order as f64 * count.ln();
            if criterion < least {
                (best, least) = (order, criterion);
            }
        }
        taps.truncate(best + 1);
        if taps.is_empty() { Self::none() } else { Self { taps } }
    }

    pub fn order(&self) -> usize {
        self.taps.len() - 1
    }

    /// Whether it leaves no more than ten times the error of the integrals, as it does of a sum of sinusoids.
    pub fn cancels(&self) -> bool {
        10.0 * INTEGRATION_ERROR * length(self.taps(usize::MAX)) > 1.0
    }

    /// The taps for the window at this place in its stretch. The last is that window's own.
    pub fn taps(&self, place: usize) -> &[f64] {
        &self.taps[place.min(self.order())]
    }

    /// L(q) on each column of `series`.
    pub fn apply(&self, series: &Mat, spans: &[Range<usize>]) -> Mat {
        let mut filtered = series.clone();
        for span in spans {
            for (place, k) in span.clone().enumerate() {
                let taps = self.taps(place);
                for at in (k..series.len()).step_by(series.nrows()) {
                    filtered[at] = dot(taps, &series.as_slice()[at + 1 - taps.len()..=at]);
                }
            }
        }
        filtered
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::linalg::build;
    use crate::numerics::linalg::testing::Draws;

    const SPANS: [Range<usize>; 2] = [0..1500, 1500..4000];

    #[test]
    fn white_noise_gets_no_filter_and_a_first_order_process_gets_its_own() {
        let mut series = Draws::new(1).normal(4000, 1);
        assert_eq!(Prefilter::whitening(&series, &SPANS, 8).order(), 0);
        (1..4000).for_each(|k| series[k] += 0.8 * series[k - 1]);
        let filter = Prefilter::whitening(&series, &SPANS, 8);
        assert_eq!(filter.order(), 1);
        // The opening window is scaled by √(1 − 0.8²).
        for (found, exact) in [filter.taps(0), filter.taps(9)].concat().into_iter().zip([0.6, -0.8, 1.0]) {
            assert!((found - exact).abs() < 0.04, "{found} is not {exact}");
        }
    }

    #[test]
    fn a_sinusoid_and_a_constant_are_cancelled() {
        let series = build(4000, 1, &|k, _| 0.5 + (0.3 * k as f64).sin());
        let filter = Prefilter::whitening(&series, &SPANS, 8);
        let other = build(4000, 1, &|k, _| (0.9 * k as f64).sin());
        let [left, passed] =
            [series, other].map(|series| filter.apply(&series, &SPANS).rows(10, 1000).amax());
        assert!(left < 1e-6 * passed, "{left} of {passed}");
    }
}
