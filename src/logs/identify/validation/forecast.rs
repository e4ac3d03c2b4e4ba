//! Prediction many steps ahead, on stretches that were left out of the fit, and on the whole of a short log.

use std::ops::Range;

use serde::Serialize;

use crate::control::spectral_radius;
use crate::logs::identify::model::innovations::Model;
use crate::logs::identify::pem::likelihood::Fit;
use crate::logs::identify::plausible::candidates::Neighbourhood;
use crate::logs::identify::runs::{Run, Runs};
use crate::logs::series::{self, Filter};
use crate::logs::thresholds::LEAST_ERROR;
use crate::numerics::linalg::{Mat, Matrix, add_product};
use crate::samples::Episode;

/// The two tenths of the signals' motion that are left out.
const LEFT_OUT: [Range<f64>; 2] = [0.2..0.3, 0.7..0.8];
/// The most samples that are predicted in each.
const MOST_SAMPLES: usize = 2000;
/// A run is shown whole if it has at most this many samples, and this share of the log's.
const SHORT: usize = 3000;
const MOST_OF_THE_LOG: f64 = 0.5;
/// An unstable plant amplifies what cannot be predicted. The horizon ends when it has done so this much.
const MOST_GROWTH: f64 = 3.0;
/// The parts of a horizon over which motion is averaged.
const PARTS: usize = 4;

/// A stretch of the log, indexed `[signal][sample]`. The predictions start afresh after each horizon.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Prediction {
    /// Seconds from the log's first row.
    pub t: Vec<f64>,
    /// As logged.
    pub measured: Matrix,
    /// As the continuous model predicts it.
    pub model: Option<Matrix>,
    /// As the identified model does.
    pub judge: Matrix,
}

/// Each entry names its episode, and has that episode's times.
pub(crate) struct HeldOut {
    /// The longest forecast, in steps.
    pub horizon: usize,
    /// From the samples up to its first, which is the measured one, and the inputs alone from there on.
    pub forecasts: Vec<(usize, Prediction)>,
    /// The stretches that the forecasts' model was fitted to.
    pub fitted: Vec<(usize, [f64; 2])>,
    /// The longest run of a short log, by the model that was fitted to all of it. Nothing in it was left out.
    pub whole: Option<(usize, Prediction)>,
}

/// A forecast misses by the errors since its start, as the plant passes them on.
struct Forecaster<'a> {
    runs: &'a Runs,
    episodes: &'a [Episode],
    /// The channels of the logged signals.
    signals: &'a [usize],
    errors: Mat,
    f: Mat,
    gain: Mat,
    c: &'a Mat,
}

impl Fit {
    /// The errors before they were whitened.
    fn innovations(&self) -> Option<Mat> {
        Some(series::mapped(&self.white.clone().lu().try_inverse()?, &self.errors))
    }
}

impl<'a> Forecaster<'a> {
    fn new(runs: &'a Runs, fit: &'a Fit, episodes: &'a [Episode], signals: &'a [usize]) -> Option<Self> {
        let (errors, model) = (fit.innovations()?, &fit.model);
        Some(Self { runs, episodes, signals, errors, f: model.f(), gain: model.k(), c: &model.c })
    }

    /// It starts afresh after each `horizon`.
    fn over(&self, run: &Run, rows: Range<usize>, horizon: usize) -> (usize, Prediction) {
        let Self { runs, errors, f, gain, c, .. } = self;
        let (mut missed, mut judge) = (vec![0.0; f.nrows()], vec![Vec::new(); self.signals.len()]);
        for k in rows.clone() {
            let error: Vec<_> = errors.row(k).iter().map(|error| error * f64::from(k > rows.start)).collect();
            let (mut miss, mut next) = (error.clone(), vec![0.0; missed.len()]);
            add_product(&mut miss, c, &missed, 1.0);
            for (i, predicted) in judge.iter_mut().enumerate() {
                predicted.push(runs.means[i] + runs.units[i] * (runs.samples[(k, i)] - miss[i]));
            }
            if !(k - rows.start).is_multiple_of(horizon) {
                add_product(&mut next, f, &missed, 1.0);
                add_product(&mut next, gain, &error, 1.0);
            }
            missed = next;
        }
        let Episode { times, channels } = &self.episodes[run.episode];
        let samples = run.in_episode(rows.start)..run.in_episode(rows.end);
        let measured =
            self.signals.iter().map(|&channel| channels[channel][samples.clone()].to_vec()).collect();
        (run.episode, Prediction { t: times[samples].to_vec(), measured, model: None, judge })
    }

    /// A plant that forgets its start within the run is simulated from the inputs alone, and any other a horizon at a time.
    fn whole(&self) -> Option<(usize, Prediction)> {
        let run = self.runs.runs.iter().max_by_key(|run| run.rows.len())?;
        let len = run.rows.len();
        (len <= SHORT && len as f64 >= MOST_OF_THE_LOG * self.runs.steps() as f64).then_some(())?;
        let forgets = spectral_radius(&self.f)? < 1.0 - 1.0 / len as f64;
        Some(self.over(run, run.rows.clone(), if forgets { len } else { horizon(self.runs, &self.f)? }))
    }
}

/// The signals' own time scale, for a plant with this F.
fn horizon(runs: &Runs, f: &Mat) -> Option<usize> {
    let growth = spectral_radius(f)?.ln().max(1e-9);
    Some(runs.time_scale.min((MOST_GROWTH.ln() / growth) as usize).clamp(2, MOST_SAMPLES / 4))
}

impl Neighbourhood<'_> {
    /// How far the inputs move a signal within a horizon, over how far all else does that the past did not foretell. It is
    /// for the signal that they move most clearly, and in means over parts of the horizon: a ripple that a sensor
    /// picks up is not the plant's motion.
    pub fn probe_strength(&self) -> Option<f64> {
        let (runs, Fit { model, drive, .. }) = (self.problem.runs, self.best);
        let (f, errors) = (model.f(), self.best.innovations()?);
        let horizon = horizon(runs, &f)?;
        let cut = |rows: &Range<usize>, len: usize| {
            let end = rows.end;
            rows.clone().step_by(len).map(move |from| from..end.min(from + len))
        };
        let spans: Vec<_> = runs.runs.iter().flat_map(|run| cut(&run.rows, horizon)).collect();
        let effect = |b: &Mat, inputs: &[&[f64]]| {
            series::mapped(&model.c, &Filter { a: &f, b, inputs, spans: &spans }.forward(None))
        };
        let inputs: Vec<_> = drive[..runs.inputs].iter().map(Vec::as_slice).collect();
        let (forced, other) =
            (effect(&model.g(), &inputs), effect(&model.k(), &series::each(&errors)) + &errors);
        let size = |values: &[f64]| -> f64 {
            let parts = spans.iter().flat_map(|span| cut(span, horizon.div_ceil(PARTS)));
            parts.map(|part| values[part].iter().sum::<f64>().powi(2)).sum()
        };
        let ratio = |i: usize| {
            size(series::column(&forced, i))
                / (size(series::column(&other, i)) + runs.len() as f64 * LEAST_ERROR.powi(2))
        };
        (0..runs.signals).map(ratio).reduce(f64::max).map(f64::sqrt)
    }

    /// The forecasts of the channels `signals`, and the model that made them.
    pub fn held_out(&self, episodes: &[Episode], signals: &[usize]) -> Option<(HeldOut, Model)> {
        let (runs, progress) = (self.problem.runs, self.problem.runs.progress());
        // A step belongs where it begins.
        let fold = |k: usize| LEFT_OUT.iter().position(|fold| fold.contains(&progress[k]));
        let model = self.weighted(&|k| f64::from(fold(k.saturating_sub(1)).is_none()))?;
        let fit = self.problem.fit(model, &self.best.white)?;
        let forecaster = Forecaster::new(runs, &fit, episodes, signals)?;
        let (f, c) = (&forecaster.f, forecaster.c);
        let horizon = horizon(runs, f)?;

        let (mut forecasts, mut fitted, mut room) = (Vec::new(), Vec::new(), [MOST_SAMPLES; LEFT_OUT.len()]);
        for run in &runs.runs {
            let steps: Vec<_> = (run.start..run.rows.end - 1).collect();
            for chunk in steps.chunk_by(|&a, &b| fold(a) == fold(b)) {
                let end = chunk[0] + chunk.len();
                let Some(fold) = fold(chunk[0]) else {
                    let time = |row| episodes[run.episode].times[run.in_episode(row)];
                    fitted.push((run.episode, [chunk[0], end].map(time)));
                    continue;
                };
                // A run's start was solved for with the samples that follow it.
                let first = chunk[0].max(run.rows.start + (f.nrows() - 1) / c.nrows());
                let end = end.min(first + room[fold]);
                room[fold] -= end.saturating_sub(first);
                for rows in (first..end).step_by(horizon).map(|from| from..end.min(from + horizon) + 1) {
                    forecasts.push(forecaster.over(run, rows, horizon));
                }
            }
        }
        let horizon = forecasts.iter().map(|(_, forecast)| forecast.t.len() - 1).max()?;
        let whole = Forecaster::new(runs, self.best, episodes, signals).and_then(|best| best.whole());
        Some((HeldOut { horizon, forecasts, fitted, whole }, fit.model))
    }
}
