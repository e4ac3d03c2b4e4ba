//! Cross-validation: prediction many steps ahead, on stretches that were left out of the fit.
//!
//! A forecast from row k₀ uses the signals up to k₀, and from there on the inputs alone. It misses y by the plant's
//! response to the innovations since k₀, so it needs no simulation of its own:
//!
//! ```text
//! y(k) − ŷ(k | k₀) = Cx̃(k) + e(k),    x̃(k + 1) = Fx̃(k) + Ke(k),    x̃(k₀ + 1) = 0.
//! ```
//!
//! Source: Ljung, *System Identification*, on k-step-ahead prediction and cross-validation. The validation data are
//! not a separate record here. They are two stretches of the log, which get zero weight in a refit of the model.

use std::ops::Range;

use serde::Serialize;

use crate::control::spectral_radius;
use crate::logs::identify::model::InnovationsModel;
use crate::logs::identify::pem::{PemFit, evaluate};
use crate::logs::identify::plausible::Refitter;
use crate::logs::identify::runs::{Runs, UnbrokenRun};
use crate::numerics::linalg::{Mat, Matrix, add_product};
use crate::samples::Episode;

/// The stretches that are left out, as shares of [`Runs::cumulative_motion`].
const FOLDS: [Range<f64>; 2] = [0.2..0.3, 0.7..0.8];
/// The most samples that are predicted in each.
const MOST_FOLD_SAMPLES: usize = 2000;
/// The longest run is also predicted whole, if it has at most this many samples and at least this share of the log's.
const MOST_WHOLE_RUN_SAMPLES: usize = 3000;
const LEAST_WHOLE_RUN_SHARE: f64 = 0.5;
/// An unstable plant amplifies the innovations. The horizon ends when it has done so by this factor.
const MOST_GROWTH: f64 = 3.0;

/// A stretch of the log, indexed `[signal][sample]`. The predictions start afresh after each horizon.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Prediction {
    /// Seconds from the log's first row.
    pub t: Vec<f64>,
    /// As logged.
    pub measured: Matrix,
    /// As the continuous-time model behind K predicts it.
    pub model: Option<Matrix>,
    /// As the identified model predicts it. That is the model on which the loops are judged.
    pub judge: Matrix,
}

/// The result of cross-validation. Each entry has its episode's index, and its times are that episode's.
pub(crate) struct HeldOut {
    /// The length of the longest forecast, in steps.
    pub horizon: usize,
    /// Each starts at a measured sample, and uses only the inputs from there on.
    pub forecasts: Vec<(usize, Prediction)>,
    /// The training data: the first and last time of each stretch that was not left out.
    pub fitted: Vec<(usize, [f64; 2])>,
    /// The longest run of a short log, as the nominal model predicts it. That model was fitted to all of it.
    pub whole: Option<(usize, Prediction)>,
}

/// The forecasts of the channels `signals`, and the model that made them, which was fitted to the training data.
/// `None` if that fit fails, or no stretch can be forecast.
pub(crate) fn cross_validate(
    refitter: &Refitter,
    episodes: &[Episode],
    signals: &[usize],
) -> Option<(HeldOut, InnovationsModel)> {
    let Refitter { problem, nominal, .. } = *refitter;
    let (runs, motion) = (problem.runs, problem.runs.cumulative_motion());
    // The fold of the step from row k to row k + 1. So the error at row k belongs to that of k − 1.
    let fold_of = |k: usize| FOLDS.iter().position(|fold| fold.contains(&motion[k]));
    let model = refitter.refit_weighted(&|k| f64::from(fold_of(k.saturating_sub(1)).is_none()))?;
    let fit = evaluate(problem, model, &nominal.whitening)?;
    let forecaster = Forecaster::new(runs, &fit, episodes, signals)?;
    let horizon = forecast_horizon(runs, &forecaster.f)?;
    // A run's initial state was estimated from the samples that follow it. No forecast starts before there have been
    // enough samples to determine a state.
    let first_origin = (fit.model.order() - 1) / fit.model.c.nrows();

    let (mut forecasts, mut fitted) = (Vec::new(), Vec::new());
    let mut samples_left = [MOST_FOLD_SAMPLES; FOLDS.len()];
    for run in &runs.runs {
        let steps: Vec<_> = (run.first_row..run.rows.end - 1).collect();
        for stretch in steps.chunk_by(|&a, &b| fold_of(a) == fold_of(b)) {
            let (first, last) = (stretch[0], stretch[0] + stretch.len());
            let Some(fold) = fold_of(first) else {
                let time = |row| episodes[run.episode].times[run.in_episode(row)];
                fitted.push((run.episode, [first, last].map(time)));
                continue;
            };
            let first = first.max(run.rows.start + first_origin);
            let last = last.min(first + samples_left[fold]);
            samples_left[fold] -= last.saturating_sub(first);
            for origin in (first..last).step_by(horizon) {
                forecasts.push(forecaster.forecast(run, origin..last.min(origin + horizon) + 1, horizon));
            }
        }
    }
    let horizon = forecasts.iter().map(|(_, forecast)| forecast.t.len() - 1).max()?;
    let whole = Forecaster::new(runs, nominal, episodes, signals).and_then(|nominal| nominal.whole_run());
    Some((HeldOut { horizon, forecasts, fitted, whole }, fit.model))
}

/// The signals' time scale in steps, or less if a plant with this F would amplify errors by [`MOST_GROWTH`] sooner.
pub(super) fn forecast_horizon(runs: &Runs, f: &Mat) -> Option<usize> {
    let growth_rate = spectral_radius(f)?.ln().max(1e-9);
    Some(runs.time_scale.min((MOST_GROWTH.ln() / growth_rate) as usize).clamp(2, MOST_FOLD_SAMPLES / 4))
}

/// One fit's forecasts.
struct Forecaster<'a> {
    runs: &'a Runs,
    episodes: &'a [Episode],
    /// The episodes' channels that hold the logged signals.
    signals: &'a [usize],
    innovations: Mat,
    f: Mat,
    kalman_gain: Mat,
    c: &'a Mat,
}

impl<'a> Forecaster<'a> {
    fn new(runs: &'a Runs, fit: &'a PemFit, episodes: &'a [Episode], signals: &'a [usize]) -> Option<Self> {
        let (innovations, model) = (fit.innovations()?, &fit.model);
        Some(Self { runs, episodes, signals, innovations, f: model.f(), kalman_gain: model.k(), c: &model.c })
    }

    /// From the first of `rows`, and afresh after each `horizon`.
    fn forecast(&self, run: &UnbrokenRun, rows: Range<usize>, horizon: usize) -> (usize, Prediction) {
        let Self { runs, innovations, f, kalman_gain, c, .. } = self;
        let mut state_error = vec![0.0; f.nrows()];
        let mut predicted = vec![Vec::new(); self.signals.len()];
        for k in rows.clone() {
            // The first sample is known, so it has no error.
            let innovation: Vec<_> =
                innovations.row(k).iter().map(|e| e * f64::from(k > rows.start)).collect();
            let mut output_error = innovation.clone();
            add_product(&mut output_error, c, &state_error, 1.0);
            for (i, values) in predicted.iter_mut().enumerate() {
                values.push(runs.means[i] + runs.units[i] * (runs.samples[(k, i)] - output_error[i]));
            }
            let mut next = vec![0.0; state_error.len()];
            if !(k - rows.start).is_multiple_of(horizon) {
                add_product(&mut next, f, &state_error, 1.0);
                add_product(&mut next, kalman_gain, &innovation, 1.0);
            }
            state_error = next;
        }
        let Episode { times, channels } = &self.episodes[run.episode];
        let samples = run.in_episode(rows.start)..run.in_episode(rows.end);
        let measured =
            self.signals.iter().map(|&channel| channels[channel][samples.clone()].to_vec()).collect();
        (run.episode, Prediction { t: times[samples].to_vec(), measured, model: None, judge: predicted })
    }

    /// The longest run of a short log. If the plant's slowest time constant is shorter than the run, this is a
    /// simulation from the inputs alone. Otherwise errors would accumulate, and it is forecast a horizon at a time.
    fn whole_run(&self) -> Option<(usize, Prediction)> {
        let run = self.runs.runs.iter().max_by_key(|run| run.rows.len())?;
        let len = run.rows.len();
        let is_most_of_log = len as f64 >= LEAST_WHOLE_RUN_SHARE * self.runs.steps() as f64;
        (len <= MOST_WHOLE_RUN_SAMPLES && is_most_of_log).then_some(())?;
        let decays_within_run = spectral_radius(&self.f)? < 1.0 - 1.0 / len as f64;
        let horizon = if decays_within_run { len } else { forecast_horizon(self.runs, &self.f)? };
        Some(self.forecast(run, run.rows.clone(), horizon))
    }
}
