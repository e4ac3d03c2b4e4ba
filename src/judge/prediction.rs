//! Prediction many steps ahead, on stretches that were left out of the fit.

use std::ops::Range;

use super::fitted::Judge;
use super::history::{Form, HELD_OUT, Model, fold_of};
use super::runs::Run;
use crate::control::spectral_radius;
use crate::linalg::{Matrix, dot};

/// The most samples that are predicted in each fold.
const MOST_SAMPLES: usize = 2000;
/// An unstable plant amplifies what cannot be predicted. The horizon ends when it has done so this much.
const MOST_GROWTH: f64 = 3.0;

/// A prediction from the samples up to `samples.start`, and the inputs alone from there on.
pub(crate) struct Forecast {
    pub episode: usize,
    pub samples: Range<usize>,
    /// `[signal][sample]`, in the log's units. The first sample is the measured one.
    pub signals: Matrix,
}

pub(crate) struct HeldOut {
    /// The longest forecast, in steps.
    pub horizon: usize,
    pub forecasts: Vec<Forecast>,
    /// The samples of each episode that the forecasts' model was fitted to.
    pub fitted: Vec<(usize, Range<usize>)>,
}

/// The run's spans of steps that are all left out, or all kept.
fn spans(run: &Run, left_out: bool) -> Vec<Range<usize>> {
    let is_out = |stretch: &u8| HELD_OUT.contains(&fold_of((*stretch).into()));
    let (mut spans, mut from) = (Vec::new(), 0);
    for chunk in run.stretch.chunk_by(|a, b| is_out(a) == is_out(b)) {
        spans.extend((is_out(&chunk[0]) == left_out).then_some(from..from + chunk.len()));
        from += chunk.len();
    }
    spans
}

impl Judge {
    pub fn held_out(&self) -> Option<HeldOut> {
        // A nonlinear term would need the very signals that are being predicted.
        let form = Form { extras: false, ..self.history.chosen.form };
        let model = self.history.without_held_out(form)?;
        let growth = spectral_radius(&model.plant(&self.history.basis).f)?.ln().max(1e-9);
        let horizon =
            self.runs.time_scale.min((MOST_GROWTH.ln() / growth) as usize).clamp(2, MOST_SAMPLES / 4);
        let (mut forecasts, mut fitted, mut before) = (Vec::new(), Vec::new(), 0);
        let mut predicted = [0; HELD_OUT.len()];
        for run in &self.runs.runs {
            let in_episode =
                |steps: Range<usize>| (run.episode, run.first + steps.start..run.first + steps.end + 1);
            fitted.extend(spans(run, false).into_iter().map(in_episode));
            for span in spans(run, true) {
                let count =
                    &mut predicted[usize::from(fold_of(run.stretch[span.start].into()) != HELD_OUT[0])];
                let past = self.history.basis.cut_for(form).past();
                let span = span.start.max(past)
                    ..span.end.min(span.start.max(past) + MOST_SAMPLES.saturating_sub(*count));
                *count += span.len();
                forecasts.extend(self.forecasts(&model, run, before, span, horizon));
            }
            before += run.steps();
        }
        let horizon = forecasts.iter().map(|forecast| forecast.samples.len() - 1).max()?;
        Some(HeldOut { horizon, forecasts, fitted })
    }

    /// `before` counts the steps of the earlier runs.
    fn forecasts(
        &self,
        model: &Model,
        run: &Run,
        before: usize,
        span: Range<usize>,
        horizon: usize,
    ) -> Vec<Forecast> {
        let (basis, runs) = (&self.history.basis, &self.runs);
        let (n, total) = (runs.signals, runs.steps() as f64);
        let when = |k: usize| 2.0 * (before + k) as f64 / total - 1.0;
        let (mut forecasts, mut regressors) = (Vec::new(), vec![0.0; basis.size()]);
        let mut at = span.start.saturating_sub(2 * basis.past());
        if span.is_empty() {
            return forecasts;
        }
        let mut measured = basis.start(run, at);
        for from in span.clone().step_by(horizon) {
            for k in std::mem::replace(&mut at, from)..from {
                measured.advance(|channel| basis.sample(run, channel, k), when(k), &mut regressors);
            }
            let (mut taps, to) = (measured.clone(), span.end.min(from + horizon));
            let mut signals: Matrix = run.channels[..n].iter().map(|y| vec![y[from]]).collect();
            for k in from..to {
                let sample = |c: usize| if c < n { signals[c][k - from] } else { basis.sample(run, c, k) };
                taps.advance(sample, when(k), &mut regressors);
                for (y, coefficients) in
                    signals.iter_mut().zip(model.coefficients.as_slice().chunks(basis.size()))
                {
                    y.push(y[k - from] + dot(coefficients, &regressors));
                }
            }
            for (c, y) in signals.iter_mut().enumerate() {
                y.iter_mut().for_each(|y| *y = runs.means[c] + runs.units[c] * *y);
            }
            forecasts.push(Forecast {
                episode: run.episode,
                samples: run.first + from..run.first + to + 1,
                signals,
            });
        }
        forecasts
    }
}
