//! A high-order ARX model, fitted by linear least squares:
//!
//! ```text
//! y(k) = Θ_u φ_u(k) + Θ_y φ_y(k) + c + e(k),
//! ```
//!
//! where φ_u and φ_y are the [regressors](super::regressors) of the past inputs and the past signals. With enough of
//! them it approximates the best linear predictor of any plant, in open or closed loop.
//!
//! Source: Ljung, *System Identification*, on high-order ARX models. Two ridge terms are added here: one acts as a
//! floor of white noise on the signals, and the other as a prior on the size of Θ_u.

use std::ops::Range;

use super::predictor::LinearPredictor;
use super::regressors::{regression_rows, regressors, tap_rates};
use crate::logs::identify::regression::{log_det, regress};
use crate::logs::identify::runs::Runs;
use crate::logs::series;
use crate::logs::thresholds::{LEAST_ERROR, RULED_OUT};
use crate::numerics::linalg::{Mat, build, congruence, identity, transposed};

pub(crate) struct Arx {
    /// Its v is a row of [`regressors`], and its state is (φ_u, φ_y).
    pub predictor: LinearPredictor,
    /// Whether a likelihood-ratio test rejects Θ_u = 0. Under feedback with no probe it does not, as the inputs are
    /// then a function of the signals' past.
    pub inputs_are_significant: bool,
}

impl Arx {
    /// `None` if the rows are too few, or the residuals' covariance is not positive definite.
    pub fn new(runs: &Runs, delays: &[f64]) -> Option<Self> {
        let (rates, channels) = (tap_rates(runs), runs.predictor_inputs(delays));
        let rows = regression_rows(runs, rates.len());
        let (m, p) = (runs.inputs, runs.signals);
        let layout = RegressorLayout { channels: channels.len(), taps: rates.len() };
        let logged = rows.len() - runs.rest_rows().saturating_sub(layout.taps).min(rows.len());
        (logged > layout.width()).then_some(())?;
        let mut moments =
            series::gram(&series::columns(&regressors(runs, &channels, &rates, &rows))) / rows.len() as f64;

        let (state, inputs) = (layout.state(), layout.present_samples());
        let signals = inputs.rows(m, p).into_owned();
        let regression = ArxRegression { signals: &signals, state: &state, rows: rows.len(), logged };
        let inputs_are_significant = regression.is_significant(&moments, m * layout.taps)?;

        layout.add_ridge(&mut moments, m..channels.len(), runs.least_error.powi(2));
        let (_, covariance) = regression.solve(&moments, 0);
        // In normalised units an input's coefficients are of order 1 at most. A prior of unit variance bounds them
        // in the directions that the input does not excite.
        layout.add_ridge(&mut moments, 0..m, covariance.diagonal().min() / rows.len() as f64);
        let (prediction, _) = regression.solve(&moments, 0);

        // Where a channel's present sample z is zero, its increment δ = z − w₀ is −w₀.
        let mut from_state = transposed(&state);
        for channel in 0..channels.len() {
            from_state[(layout.increment(channel), channel * layout.taps)] = -1.0;
        }
        let predictor = LinearPredictor {
            delays: delays.to_vec(),
            moments,
            next_state: layout.next_state(&rates),
            state,
            inputs,
            prediction,
            from_state,
            from_signals: build(layout.width(), p, &|i, j| f64::from(i == layout.increment(m + j))),
            covariance,
        };
        Some(Self { predictor, inputs_are_significant })
    }
}

/// The deviance of the ARX model with these delays.
pub(crate) fn arx_deviance(runs: &Runs, delays: &[f64]) -> Option<f64> {
    Some(runs.steps() as f64 * log_det(&Arx::new(runs, delays)?.predictor.covariance)?)
}

/// Whether the inputs have a significant effect as they are. A nonlinear function of pure feedback would pass for a
/// probe, so none may be applied to an input that has not.
pub(crate) fn inputs_have_effect(runs: &Runs, delays: &[f64]) -> bool {
    Arx::new(runs, delays).is_some_and(|arx| arx.inputs_are_significant)
}

/// Where each quantity lies in v, a row of [`regressors`].
struct RegressorLayout {
    channels: usize,
    taps: usize,
}

impl RegressorLayout {
    fn width(&self) -> usize {
        self.channels * (self.taps + 1) + 1
    }

    /// The index of a channel's w₀ for tap 0, and otherwise of its g_j.
    fn tap(&self, channel: usize, tap: usize) -> usize {
        channel * (self.taps + 1) + tap
    }

    /// The index of a channel's δ.
    fn increment(&self, channel: usize) -> usize {
        self.tap(channel, self.taps)
    }

    /// v ↦ the state, which is every channel's w₀ and g_j.
    fn state(&self) -> Mat {
        let taps = self.taps;
        build(self.channels * taps, self.width(), &|i, j| f64::from(j == self.tap(i / taps, i % taps)))
    }

    /// v ↦ the state a step later, by the recursions of [`super::regressors`].
    fn next_state(&self, rates: &[f64]) -> Mat {
        let mut next = self.state();
        for i in 0..next.nrows() {
            let (channel, tap) = (i / self.taps, i % self.taps);
            next[(i, self.tap(channel, tap))] -= if tap == 0 { 0.0 } else { rates[tap] };
            match tap {
                0 | 1 => next[(i, self.increment(channel))] = 1.0,
                _ => next[(i, self.tap(channel, tap - 1))] = rates[tap - 1],
            }
        }
        next
    }

    /// v ↦ each channel's present sample z = w₀ + δ, and then the constant.
    fn present_samples(&self) -> Mat {
        build(self.channels + 1, self.width(), &|c, j| {
            f64::from(j == self.tap(c, 0) || j == self.increment(c))
        })
    }

    /// Adds a `variance` to the diagonal of the moments, for all entries of these channels.
    fn add_ridge(&self, moments: &mut Mat, channels: Range<usize>, variance: f64) {
        (self.tap(channels.start, 0)..self.tap(channels.end, 0)).for_each(|i| moments[(i, i)] += variance);
    }
}

/// The regression of the signals on the state and a constant. Both are maps of v.
struct ArxRegression<'a> {
    signals: &'a Mat,
    state: &'a Mat,
    rows: usize,
    /// The rows that are not of a rest, which has no noise.
    logged: usize,
}

impl ArxRegression<'_> {
    /// Without the first `omitted` entries of the state: the map v ↦ ŷ, and the covariance of the residuals,
    /// corrected for the degrees of freedom that the fit used.
    fn solve(&self, moments: &Mat, omitted: usize) -> (Mat, Mat) {
        let (order, width) = self.state.shape();
        let regressors = build(order - omitted + 1, width, &|i, j| {
            if omitted + i < order { self.state[(omitted + i, j)] } else { f64::from(j == width - 1) }
        });
        let prediction = regress(moments, self.signals, &regressors) * &regressors;
        let mean_square = congruence(moments, &transposed(&(self.signals - &prediction)));
        (prediction, mean_square * self.rows as f64 / (self.logged - regressors.nrows()) as f64)
    }

    /// The likelihood-ratio test of the first `tested` entries of the state.
    ///
    /// The moments must have no ridge, and the noise floor is added to the residuals' covariance instead. With a
    /// ridge on the signals alone, an input that is pure feedback would pass for a cleaner copy of a signal.
    fn is_significant(&self, moments: &Mat, tested: usize) -> Option<bool> {
        let p = self.signals.nrows();
        let log_det_without =
            |omitted: usize| log_det(&(self.solve(moments, omitted).1 + identity(p) * LEAST_ERROR.powi(2)));
        let (full, restricted) = (log_det_without(0)?, log_det_without(tested)?);
        // Noise-free sinusoids are predicted exactly by their own past, so the test cannot speak against them.
        let is_noise_free = restricted < p as f64 * (2.0 * LEAST_ERROR).powi(2).ln();
        // Under the null the statistic scatters as a χ² with d degrees, one for each coefficient, and so by √(2d).
        // The correction for degrees of freedom has already removed its mean.
        let critical_value = RULED_OUT + (2.0 * RULED_OUT * (tested * p) as f64).sqrt();
        Some(is_noise_free || self.logged as f64 * (restricted - full) > critical_value)
    }
}
