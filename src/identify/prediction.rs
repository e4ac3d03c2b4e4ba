//! Prediction many steps ahead, on stretches that were left out of the fit.

use std::ops::Range;

use super::errors::Fit;
use super::model::Model;
use super::plausible::Neighbourhood;
use super::runs::{LEAST_ERROR, Runs};
use crate::control::spectral_radius;
use crate::linalg::series::{self, Filter};
use crate::linalg::{Mat, Matrix, add_product};

/// The two tenths of the signals' motion that are left out.
const LEFT_OUT: [Range<f64>; 2] = [0.2..0.3, 0.7..0.8];
/// The most samples that are predicted in each.
const MOST_SAMPLES: usize = 2000;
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
        let errors = series::mapped(&fit.white.clone().lu().try_inverse()?, &fit.errors);
        let (f, gain, c) = (fit.model.f(), fit.model.k(), &fit.model.c);
        let horizon = horizon(runs, &f)?;

        // A forecast misses by the errors since its start, as the plant passes them on.
        let forecast = |rows: Range<usize>| {
            let (mut missed, mut predicted) = (vec![0.0; f.nrows()], vec![Vec::new(); signals]);
            for k in rows.clone() {
                let error: Vec<_> =
                    errors.row(k).iter().map(|error| error * f64::from(k > rows.start)).collect();
                let (mut miss, mut next) = (error.clone(), vec![0.0; missed.len()]);
                add_product(&mut miss, c, &missed, 1.0);
                for (i, predicted) in predicted.iter_mut().enumerate() {
                    predicted.push(runs.means[i] + runs.units[i] * (runs.samples[(k, i)] - miss[i]));
                }
                add_product(&mut next, &f, &missed, 1.0);
                add_product(&mut next, &gain, &error, 1.0);
                missed = next;
            }
            predicted
        };
        let (mut forecasts, mut fitted, mut room) = (Vec::new(), Vec::new(), [MOST_SAMPLES; LEFT_OUT.len()]);
        for run in &runs.runs {
            let in_episode =
                |rows: &Range<usize>| run.first + rows.start - run.start..run.first + rows.end - run.start;
            let steps: Vec<_> = (run.start..run.rows.end - 1).collect();
            for chunk in steps.chunk_by(|&a, &b| fold(a) == fold(b)) {
                let end = chunk[0] + chunk.len();
                let Some(fold) = fold(chunk[0]) else {
                    fitted.push((run.episode, in_episode(&(chunk[0]..end + 1))));
                    continue;
                };
                // A run's start was solved for with the samples that follow it.
                let first = chunk[0].max(run.rows.start + (f.nrows() - 1) / c.nrows());
                let end = end.min(first + room[fold]);
                room[fold] -= end.saturating_sub(first);
                for rows in (first..end).step_by(horizon).map(|from| from..end.min(from + horizon) + 1) {
                    forecasts.push(Forecast {
                        episode: run.episode,
                        samples: in_episode(&rows),
                        signals: forecast(rows),
                    });
                }
            }
        }
        let horizon = forecasts.iter().map(|forecast| forecast.samples.len() - 1).max()?;
        Some((HeldOut { horizon, forecasts, fitted }, fit.model))
    }
}
