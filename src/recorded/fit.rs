//! How well the identified and the continuous model predict stretches that were left out of their fit.

use super::prepared::Prepared;
use super::result::{Fit, Prediction};
use crate::control::sample;
use crate::identify::{Forecast, Identified};
use crate::learn::Method;
use crate::linalg::{Mat, Matrix, build};
use crate::prepare::clock::evenness;
use crate::samples::Episode;
use crate::settings::LogOptions;

/// The most stretches, and samples in each, that are kept for charts.
const SHOWN: usize = 4;
const SHOWN_SAMPLES: usize = 1000;
/// A fit below this is reported as this, and a prediction is cut off at the error that would give it.
const WORST: f64 = -10.0;

/// The identified model's forecasts, with the times of their episodes, which outlast later steps as places do not.
#[derive(Clone)]
pub(super) struct HeldOut {
    horizon: usize,
    forecasts: Vec<(usize, Prediction)>,
    fitted: Vec<(usize, [f64; 2])>,
    whole: Option<(usize, Prediction)>,
}

impl HeldOut {
    /// `signals` are the model's channels.
    pub fn new(log: &Identified, episodes: &[Episode], signals: &[usize]) -> Option<Self> {
        let found = log.held_out.clone()?;
        let timed = |Forecast { episode, samples, signals: judge }| {
            let Episode { times, channels, .. } = &episodes[episode];
            let measured = signals.iter().map(|&c| channels[c][samples.clone()].to_vec()).collect();
            (episode, Prediction { t: times[samples].to_vec(), measured, model: None, judge })
        };
        let fitted = found.fitted.iter().map(|(episode, span)| {
            (*episode, [span.start, span.end - 1].map(|k| episodes[*episode].times[k]))
        });
        Some(Self {
            horizon: found.horizon,
            fitted: fitted.collect(),
            forecasts: found.forecasts.into_iter().map(timed).collect(),
            whole: found.whole.map(timed),
        })
    }

    pub fn whole_run(&self, prepared: &Prepared) -> Option<Prediction> {
        let (episode, mut run) = self.whole.clone()?;
        run.t.iter_mut().for_each(|t| *t += prepared.log.starts[episode]);
        run.judge.iter().flatten().all(|value| value.is_finite()).then_some(run)
    }

    /// With the learner's model, and then with the plain one if that may take its place.
    pub fn fits(self, prepared: &Prepared) -> Vec<(Fit, Vec<Prediction>)> {
        let direct = self.clone().score(prepared, self.refit(prepared));
        let indirect = prepared.plain().filter(|_| prepared.may_be_biased()).map(|plain| {
            // Over a log, a signal's mean rate of change is next to nothing.
            self.score(prepared, plain.partial.clone().map(|(a, b)| (a, b, vec![0.0; prepared.shape.states])))
        });
        [direct].into_iter().chain(indirect).collect()
    }

    /// `model` is A, B and the drift.
    fn score(mut self, prepared: &Prepared, model: Option<(Mat, Mat, Vec<f64>)>) -> (Fit, Vec<Prediction>) {
        if let Some(stepper) = model.and_then(|(a, b, drift)| stepper(&a, &b, &drift, prepared.shape.step)) {
            for (episode, forecast) in &mut self.forecasts {
                forecast.model = predict(prepared, &stepper, &prepared.episodes()[*episode], &forecast.t);
            }
        }
        let spreads =
            prepared.identified.iter().flat_map(|log| (0..log.signals).map(|i| log.spread(i) * log.unit(i)));
        let spreads: Vec<_> = spreads.collect();
        for (_, Prediction { measured, model, judge, .. }) in &mut self.forecasts {
            for (i, predicted) in
                model.iter_mut().chain([judge]).flat_map(|signals| signals.iter_mut().enumerate())
            {
                let limit = (1.0 - WORST) * spreads[i];
                for (value, &measured) in predicted.iter_mut().zip(&measured[i]) {
                    *value = value.min(measured + limit).max(measured - limit);
                }
            }
        }
        let fit = |of: &dyn Fn(&Prediction) -> Option<&Matrix>| {
            let of_signal = |i: usize| {
                let pairs = self.forecasts.iter().filter_map(|(_, forecast)| {
                    Some(of(forecast)?[i].iter().zip(&forecast.measured[i]).skip(1))
                });
                let (sum, count) = pairs.flatten().fold((0.0, 0.0), |(sum, count), (a, b)| {
                    (sum + ((a - b) / spreads[i]).powi(2), count + 1.0)
                });
                (count > 0.0).then(|| 1.0 - f64::sqrt(sum / count))
            };
            (0..spreads.len()).map(of_signal).collect::<Option<Vec<_>>>()
        };
        let fit = Fit {
            signals: prepared.labels.signals.clone(),
            model: fit(&|forecast| forecast.model.as_ref()),
            judge: fit(&|forecast| Some(&forecast.judge)).unwrap_or_default(),
            horizon: self.horizon as f64 * prepared.shape.step,
        };
        (fit, joined(self.forecasts, &prepared.log.starts))
    }

    /// The continuous model, identified from the fitted samples alone.
    fn refit(&self, prepared: &Prepared) -> Option<(Mat, Mat, Vec<f64>)> {
        let excerpt = |&(episode, [from, to]): &(usize, [f64; 2])| {
            let Episode { times, channels, .. } = &prepared.episodes()[episode];
            let span = times.partition_point(|&t| t < from)..times.partition_point(|&t| t <= to);
            let channels = channels.iter().map(|channel| channel[span.clone()].to_vec()).collect();
            Episode { times: times[span].to_vec(), channels }
        };
        let episodes: Vec<_> = self.fitted.iter().map(excerpt).collect();
        let (shape, options) = (
            prepared.shape_for(Method::Identified, None).ok()?,
            prepared.options(&LogOptions::new().seed(0)).ok()?,
        );
        let model = prepared.identify(&episodes, &evenness(&episodes, shape.step), shape, &options).model?;
        Some((model.a, model.b, model.drift))
    }
}

/// [F G d] in x⁺ = Fx + Gu + d.
fn stepper(a: &Mat, b: &Mat, drift: &[f64], step: f64) -> Option<Mat> {
    let (n, m) = b.shape();
    let (f, g) = sample(a, &build(n, m + 1, &|i, j| if j < m { b[(i, j)] } else { drift[i] }), step, 0.0)?;
    Some(build(n, n + m + 1, &|i, j| if j < n { f[(i, j)] } else { g[(i, j - n)] }))
}

/// The signals at `times`, from the state at the first. `None` if the episode lacks a sample that it takes.
fn predict(prepared: &Prepared, stepper: &Mat, episode: &Episode, times: &[f64]) -> Option<Matrix> {
    let (shape, centre, n) = (prepared.shape, prepared.centre(), prepared.shape.states);
    let first = episode.times.partition_point(|&t| t < times[0]);
    (episode.times.get(first..first + times.len())? == times).then_some(())?;
    let value = |c: usize, k: usize| episode.channels[c][first + k] - centre[c];
    let mut path = vec![build(n, 1, &|i, _| value(i, 0))];
    for k in 0..times.len() - 1 {
        let known = build(stepper.ncols(), 1, &|c, _| match c {
            _ if c < n => path[k][c],
            _ if c == centre.len() => 1.0,
            _ if shape.is_held(c) => value(c, k),
            _ => value(c, k).midpoint(value(c, k + 1)),
        });
        path.push(stepper * known);
    }
    let signal = |&state: &usize| {
        let values: Vec<_> = path.iter().map(|x| x[state] + centre[state]).collect();
        (!prepared.states[state].is_rate && !values.iter().any(|value| value.is_nan())).then_some(values)
    };
    prepared.logged.iter().map(signal).collect()
}

/// Consecutive forecasts as one stretch each, the longest first. `starts` are the episodes' times.
fn joined(forecasts: Vec<(usize, Prediction)>, starts: &[f64]) -> Vec<Prediction> {
    let mut stretches: Vec<(usize, Prediction)> = Vec::new();
    for (episode, next) in forecasts {
        match stretches.last_mut() {
            Some((own, last))
                if *own == episode
                    && last.t.last() == next.t.first()
                    && last.model.is_some() == next.model.is_some() =>
            {
                if last.t.len() < SHOWN_SAMPLES {
                    let own = [&mut last.measured, &mut last.judge]
                        .into_iter()
                        .chain(&mut last.model)
                        .flatten()
                        .chain([&mut last.t]);
                    let added = [&next.measured, &next.judge]
                        .into_iter()
                        .chain(&next.model)
                        .flatten()
                        .chain([&next.t]);
                    own.zip(added).for_each(|(own, added)| own.extend(&added[1..]));
                }
            }
            _ => stretches.push((episode, next)),
        }
    }
    stretches.sort_by_key(|(_, stretch)| std::cmp::Reverse(stretch.t.len()));
    stretches.truncate(SHOWN);
    for (episode, stretch) in &mut stretches {
        stretch.t.iter_mut().for_each(|t| *t += starts[*episode]);
    }
    stretches.into_iter().map(|(_, stretch)| stretch).collect()
}
