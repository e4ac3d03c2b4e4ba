//! The part of a recording that the probe predicts. `projected` iterates on it, and `identified` fits its
//! model to it when the disturbance has memory.
//!
//! Let y_k = (1, Δx, ∫x, ∫u)/T be the means over window k. They obey
//!
//! ```text
//! Δx/T = A·∫x/T + B·∫u/T + v_k,    v_k = E·∫e/T + sensor noise.
//! ```
//!
//! If e has memory, v_k is correlated with every past state, so those are no instruments. The probe stays
//! independent of e, and so does an experiment's first state. With z_k a bank of filters on those two, and
//! L(q) a prefilter that whitens v, all that is kept of the samples is
//!
//! ```text
//! M = (ZᵀZ)^(−1/2) ZᵀY,    where Z and Y have the rows L(q)z_k and L(q)y_k.
//! ```
//!
//! The rows of M are the fitted values of Y in an orthonormal basis, and obey the plant's equation with a noise
//! that falls as 1/√N. One filter on every signal leaves A and B as they are. It removes a sinusoid or a constant
//! outright, and makes the estimate efficient. Fitting L(q) and the model in turn is the refined instrumental
//! variable method.
//!
//! | File | Gives |
//! |---|---|
//! | [`means`] | y_k, from samples |
//! | [`stretches`] | A bounded sample of consecutive y_k, and the tests on its residuals |
//! | [`instruments`] | z_k |
//! | [`prefilter`] | L(q) |
//! | [`sums`] | M, by group |
//! | `fitted` | The fitted values of one episode, for a chart |

#[cfg(any(all(target_arch = "wasm32", not(slim)), test))]
mod fitted;
mod instruments;
mod means;
mod prefilter;
mod stretches;
mod sums;
#[cfg(all(test, feature = "logs"))]
mod tests;

use super::windows::{GROUPS, LinearSums, Model};
use crate::numerics::linalg::dot;
use crate::samples::{Chunk, Source};
#[cfg(any(all(target_arch = "wasm32", not(slim)), test))]
pub(crate) use fitted::fitted_states;
use instruments::Setup;
pub(crate) use instruments::instrument_count;
use means::Means;
use prefilter::Prefilter;
pub(crate) use stretches::{Collector, Stretches};
use sums::ProbeSums;

/// The most taps of the prefilter in each round of refined IV. A long filter that is fitted to a poor model's
/// residual cancels the probe too, so the first ones are short: two lags cancel one sinusoid.
const ORDERS: [usize; 4] = [2, 4, Projection::LAGS, Projection::LAGS];
/// The probe rejects a model that has this multiple of another's Sargan statistic. Chance adds a fraction of it, and a
/// fault that both models have, such as a missing state, spoils them alike.
pub(crate) const REJECTED: f64 = 2.0;

/// Sargan's statistic, over its mean, is below this in all but one run in 1,000 with five degrees of freedom.
pub(crate) const CONFOUNDED: f64 = 4.0;

/// The pass over the samples that gives a [`Projection`].
pub(crate) struct Projector {
    means: Means,
    sums: ProbeSums,
    units: Vec<f64>,
    is_exogenous: bool,
}

pub(crate) struct Projection {
    /// M, by group.
    pub sums: LinearSums,
    /// The two-stage least-squares fit to M.
    pub model: Option<Model>,
    /// The windows that were summed.
    pub windows: usize,
    /// False for a log whose input answers the disturbance, as under feedback, and which lacks the probe.
    pub is_exogenous: bool,
    /// Each state's root-mean-square rate of change. Residuals are measured in these units.
    units: Vec<f64>,
}

impl Projector {
    /// Fits the prefilter to the `stretches` of this source.
    pub fn new(source: &dyn Source, stretches: &Stretches, is_experiment: bool) -> Self {
        let shape = source.shape();
        let setup = Setup {
            regression: stretches.regression,
            longest_lag: stretches
                .time_scale(shape.step * shape.steps as f64)
                .min(source.longest_episode() as f64 / 3.0)
                .max(2.0),
            is_experiment,
            first_states: stretches.first_states(),
        };
        let residuals = |filter: &Prefilter| {
            let mut sums = ProbeSums::new(&setup, filter.clone(), 1, stretches.len());
            stretches.play(&mut sums);
            Some(stretches.residuals(&sums.finish().0.model(&|_| 1.0)?))
        };
        // A disturbance that repeats with the probe is taken for the plant's own response unless the first filter
        // already weakens it. A difference does that to all that is slow.
        let (mut filter, mut last_fit) = (Prefilter::difference(), None);
        for order in ORDERS {
            let Some(residuals) = residuals(&filter) else {
                filter = Prefilter::none();
                break;
            };
            let before = filter.order();
            filter = Prefilter::whitening(&residuals, &stretches.spans(), order);
            last_fit = Some((residuals, filter.clone()));
            if before + filter.order() == 0 {
                break;
            }
        }
        // Only a log can lack its probe.
        let knows_probe = !cfg!(feature = "logs") || is_experiment || shape.probes > 0;
        let is_exogenous = knows_probe
            || last_fit.is_none_or(|(residuals, filter)| !stretches.shows_feedback(&residuals, &filter));
        let windows = source.total_windows();
        Self {
            means: Means::new(shape),
            sums: ProbeSums::new(&setup, filter, windows.clamp(1, GROUPS), windows),
            units: stretches.units.clone(),
            is_exogenous,
        }
    }

    pub fn watch(&mut self, chunk: &Chunk) {
        self.means.feed(chunk, 0..chunk.windows, &mut self.sums);
    }

    pub fn finish(self) -> Projection {
        let (sums, windows) = self.sums.finish();
        let model = sums.model(&|_| 1.0);
        Projection { sums, model, windows, is_exogenous: self.is_exogenous, units: self.units }
    }
}

impl Projection {
    /// The most lags in the prefilter. Under sensor noise, a notch of half as many left five times the error.
    pub const LAGS: usize = 16;

    /// ‖(ZᵀZ)^(−1/2) Zᵀv‖², for the residual v of a model on each group taken `count(group)` times.
    fn sargan(&self, model: &Model, count: &dyn Fn(usize) -> f64) -> f64 {
        let residuals = model.residuals(&self.sums.regression, &self.sums.moments.total(count));
        let states = residuals.as_slice().chunks(residuals.nrows().max(1));
        states.zip(&self.units).map(|(state, unit)| dot(state, state) / (unit * unit)).sum()
    }

    /// The mean of that statistic if the instruments are valid, as the groups' residuals then add at random.
    fn by_chance(&self, model: &Model) -> f64 {
        let groups = 0..self.sums.moments.groups();
        groups.map(|own| self.sargan(model, &|group| f64::from(group == own))).sum()
    }

    /// Sargan's test of the instruments: about 1 or less if they are independent of the residual.
    pub fn overidentification(&self) -> Option<f64> {
        let model = self.model.as_ref()?;
        Some(self.sargan(model, &|_| 1.0) / self.by_chance(model))
    }

    /// The least Sargan statistic of any model, or what chance would give if that is more. `None` if it cannot test
    /// a model.
    pub fn least_sargan(&self) -> Option<f64> {
        let own = self.model.as_ref().filter(|_| self.is_exogenous)?;
        Some(self.sargan(own, &|_| 1.0).max(self.by_chance(own)))
    }

    /// Whether its model passes that test.
    pub fn fits(&self) -> bool {
        self.overidentification().is_some_and(|ratio| ratio <= CONFOUNDED)
    }

    /// Whether the probe shows a model from past instruments to be wrong, in a way that its own model is not.
    pub fn rejects(&self, past: &Model) -> bool {
        self.least_sargan().is_some_and(|least| self.sargan(past, &|_| 1.0) > REJECTED * least)
    }
}
