//! Prediction many steps ahead, on stretches that were left out of the fit, and on the whole of a short log.

use std::ops::Range;

use super::errors::Fit;
use super::model::Model;
use super::plausible::Neighbourhood;
use super::runs::{LEAST_ERROR, Run, Runs};
use crate::control::spectral_radius;
use crate::linalg::series::{self, Filter};
use crate::linalg::{Mat, Matrix, add_product};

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

/// A prediction from the samples up to `samples.start`, and the inputs alone from there on.
#[derive(Clone)]
pub(crate) struct Forecast {
    pub episode: usize,
    pub samples: Range<usize>,
    /// `[signal][sample]`, in the log's units. The first sample is the measured one.
    pub signals: Matrix,
}

#[derive(Clone)]
pub(crate) struct HeldOut {
    /// The longest forecast, in steps.
    pub horizon: usize,
    pub forecasts: Vec<Forecast>,
    /// The samples of each episode that the forecasts' model was fitted to.
    pub fitted: Vec<(usize, Range<usize>)>,
    /// The longest run of a short log, by the model that was fitted to all of it. Nothing in it was left out.
    pub whole: Option<Forecast>,
}

/// A forecast misses by the errors since its start, as the plant passes them on.
struct Forecaster<'a> {
    runs: &'a Runs,
    signals: usize,
    errors: Mat,
    f: Mat,
    gain: Mat,
    c: Mat,
}

impl<'a> Forecaster<'a> {
    fn new(runs: &'a Runs, Fit { model, white, errors, .. }: &Fit, signals: usize) -> Option<Self> {
        let errors = series::mapped(&white.clone().lu().try_inverse()?, errors);
        Some(Self { runs, signals, errors, f: model.f(), gain: model.k(), c: model.c.clone() })
    }

    /// It starts afresh after each `horizon`.
    fn over(&self, run: &Run, rows: Range<usize>, horizon: usize) -> Forecast {
        let Self { runs, errors, f, gain, c, .. } = self;
        let (mut missed, mut signals) = (vec![0.0; f.nrows()], vec![Vec::new(); self.signals]);
        for k in rows.clone() {
            let error: Vec<_> = errors.row(k).iter().map(|error| error * f64::from(k > rows.start)).collect();
            let (mut miss, mut next) = (error.clone(), vec![0.0; missed.len()]);
            add_product(&mut miss, c, &missed, 1.0);
            for (i, predicted) in signals.iter_mut().enumerate() {
                predicted.push(runs.means[i] + runs.units[i] * (runs.samples[(k, i)] - miss[i]));
            }
            if !(k - rows.start).is_multiple_of(horizon) {
                add_product(&mut next, f, &missed, 1.0);
                add_product(&mut next, gain, &error, 1.0);
            }
            missed = next;
        }
        Forecast { episode: run.episode, samples: in_episode(run, rows), signals }
    }

    /// A plant that forgets its start within the run is simulated from the inputs alone, and any other a horizon at a time.
    fn whole(&self) -> Option<Forecast> {
        let run = self.runs.runs.iter().max_by_key(|run| run.rows.len())?;
        let len = run.rows.len();
        (len <= SHORT && len as f64 >= MOST_OF_THE_LOG * self.runs.steps() as f64).then_some(())?;
        let forgets = spectral_radius(&self.f)? < 1.0 - 1.0 / len as f64;
        Some(self.over(run, run.rows.clone(), if forgets { len } else { horizon(self.runs, &self.f)? }))
    }
}

fn in_episode(run: &Run, rows: Range<usize>) -> Range<usize> {
    run.first + rows.start - run.start..run.first + rows.end - run.start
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
        let (runs, Fit { model, drive, white, errors, .. }) = (self.problem.runs, self.best);
        let (f, errors) = (model.f(), series::mapped(&white.clone().lu().try_inverse()?, errors));
        let horizon = horizon(runs, &f)?;
        let cut = |rows: &Range<usize>, len: usize| {
            let end = rows.end;
            rows.clone().step_by(len).map(move |from| from..end.min(from + len))
        };
        let spans: Vec<_> = runs.runs.iter().flat_map(|run| cut(&run.rows, horizon)).collect();
        let effect = |b: &Mat, inputs: &[&[f64]]| {
            series::mapped(
                &model.c,
                &Filter { a: &f, b, inputs, spans: &spans, starts: None, backward: false }.states(),
            )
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

    /// The forecasts of the first `signals`, and the model that made them.
    pub fn held_out(&self, signals: usize) -> Option<(HeldOut, Model)> {
        let (runs, progress) = (self.problem.runs, self.problem.runs.progress());
        // A step belongs where it begins.
        let fold = |k: usize| LEFT_OUT.iter().position(|fold| fold.contains(&progress[k]));
        let model = self.weighted(&|k| f64::from(fold(k.saturating_sub(1)).is_none()))?;
        let fit = self.problem.fit(model, &self.best.white)?;
        let forecaster = Forecaster::new(runs, &fit, signals)?;
        let (f, c) = (&forecaster.f, &forecaster.c);
        let horizon = horizon(runs, f)?;

        let (mut forecasts, mut fitted, mut room) = (Vec::new(), Vec::new(), [MOST_SAMPLES; LEFT_OUT.len()]);
        for run in &runs.runs {
            let steps: Vec<_> = (run.start..run.rows.end - 1).collect();
            for chunk in steps.chunk_by(|&a, &b| fold(a) == fold(b)) {
                let end = chunk[0] + chunk.len();
                let Some(fold) = fold(chunk[0]) else {
                    fitted.push((run.episode, in_episode(run, chunk[0]..end + 1)));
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
        let horizon = forecasts.iter().map(|forecast| forecast.samples.len() - 1).max()?;
        let whole = Forecaster::new(runs, self.best, signals).and_then(|best| best.whole());
        Some((HeldOut { horizon, forecasts, fitted, whole }, fit.model))
    }
}
