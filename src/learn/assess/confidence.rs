//! The bootstrap: draw groups of windows with replacement, and solve again.

use crate::control::{is_hurwitz, mean_square_lyapunov};
use crate::learn::result::{Confidence, relative_error};
use crate::learn::windows::{LinearSums, StateNoise};
use crate::numerics::linalg::{Mat, build, sort, to_rows, zeros};
use crate::numerics::random::{Purpose, Stream};

/// Fewer groups than this say too little about the spread.
const FEWEST_GROUPS: usize = 8;

/// One draw is the farthest of 20 once in 20 times, so the farthest of 19 others bounds a 95% interval.
/// Fewer cannot.
pub(crate) const FEWEST_DRAWS: usize = 19;

/// The `p_stable` below which there is a warning: the level of the intervals.
pub(crate) const LIKELY: f64 = 0.95;

/// What a model is resampled from.
pub(crate) type Models<'a> = (&'a LinearSums, Option<&'a StateNoise>);

/// Whether a `closed` loop is stable: in mean square under any `noise`, taken so many standard errors above its estimate.
pub(crate) fn is_stable(closed: &Mat, noise: Option<&StateNoise>, deviation: f64) -> bool {
    is_hurwitz(closed)
        && noise.is_none_or(|noise| {
            let factor = (1.0 + deviation * noise.relative_error).max(0.0);
            mean_square_lyapunov(
                closed,
                &|entry, of| factor * noise.growth(entry, of),
                &zeros(closed.nrows(), closed.nrows()),
            )
            .is_some()
        })
}

pub(crate) struct Bootstrap {
    stream: Stream,
    draws: usize,
}

/// The gain from each group taken `count(group)` times.
pub(crate) type Solver<'a> = &'a dyn Fn(&dyn Fn(usize) -> f64) -> Option<Mat>;

impl Bootstrap {
    pub fn new(seed: u32, draws: usize) -> Self {
        Self { stream: Stream::new(seed, Purpose::Resampling, 0), draws }
    }

    fn counts(&mut self, groups: usize) -> Vec<f64> {
        let mut counts = vec![0.0; groups];
        for _ in 0..groups {
            counts[(self.stream.uniform() * groups as f64) as usize] += 1.0;
        }
        counts
    }

    /// The share of resampled identified models that `k` stabilises. The size of any state noise is drawn too.
    pub fn p_stable(&mut self, (sums, noise): Models, k: &Mat) -> f64 {
        let draws = self.draws;
        let stable = (0..draws).filter(|_| {
            let (counts, mut deviation) = (self.counts(sums.moments.groups()), [0.0]);
            if noise.is_some() {
                self.stream.fill_normal(&mut deviation);
            }
            sums.model(&|group| counts[group])
                .is_some_and(|model| is_stable(&model.closed_loop(k), noise, deviation[0]))
        });
        stable.count() as f64 / draws as f64
    }

    /// The root-mean-square distance of the resampled gains from `k`, as a share of it. A draw with no gain is
    /// as far off as a gain of zero.
    pub fn standard_error(&mut self, k: &Mat, groups: usize, solve: Solver) -> f64 {
        let mut squares = 0.0;
        for _ in 0..self.draws {
            let counts = self.counts(groups);
            squares += solve(&|group| counts[group]).map_or(1.0, |other| relative_error(&other, k).powi(2));
        }
        (squares / self.draws as f64).sqrt()
    }

    /// Symmetric percentile intervals about `k`, and the share of draws that gave no gain. `None` if
    /// there are too few groups or draws, or most draws gave none. Without `models`, `p_stable` is left at 0
    /// for the verdict to set.
    pub fn confidence(
        &mut self,
        k: &Mat,
        groups: usize,
        solve: Solver,
        models: Option<Models>,
        progress: &mut dyn FnMut(f64),
    ) -> Option<(Confidence, f64)> {
        if groups < FEWEST_GROUPS || self.draws < FEWEST_DRAWS {
            return None;
        }
        let mut distances = Vec::new();
        for draw in 0..self.draws {
            progress(draw as f64 / self.draws as f64);
            let counts = self.counts(groups);
            distances.extend(solve(&|group| counts[group]).map(|resampled| (resampled - k).abs()));
        }
        if 2 * distances.len() <= self.draws {
            return None;
        }
        // A draw that gave no gain counts as the farthest.
        let place = (0.95 * (self.draws + 1) as f64).ceil() as usize;
        let half_width = build(k.nrows(), k.ncols(), &|i, j| {
            let mut entries: Vec<_> = distances.iter().map(|distance| distance[(i, j)]).collect();
            sort(&mut entries);
            entries[place.min(entries.len()) - 1] * small_sample_factor(groups)
        });
        let (k_low, k_high) = (to_rows(&(k - &half_width)), to_rows(&(k + half_width)));
        let failed = 1.0 - distances.len() as f64 / self.draws as f64;
        Some((
            Confidence { k_low, k_high, p_stable: models.map_or(0.0, |models| self.p_stable(models, k)) },
            failed,
        ))
    }
}

/// A bootstrap over g groups understates the variance by (g − 1)/g, and treats it as known. This
/// undoes the first, and widens the normal quantile to Student's by its series in 1/(g − 1).
fn small_sample_factor(groups: usize) -> f64 {
    let freedom = (groups - 1) as f64;
    (groups as f64 / freedom).sqrt() * (1.0 + 1.21 / freedom + 1.44 / (freedom * freedom))
}
