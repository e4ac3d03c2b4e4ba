//! How well the identified and the continuous model predict stretches that were left out of their fit.

use super::result::Fit;
use crate::control::sample;
use crate::logs::gain::LearnerData;
use crate::logs::identify::{HeldOut, Identification, IdentifiedSystem, Prediction};
use crate::logs::prepare::clock::evenness;
use crate::numerics::linalg::{Mat, Matrix, build, side_by_side};
use crate::samples::Episode;

/// The most stretches, and samples in each, that are kept for charts.
const SHOWN: usize = 4;
const SHOWN_SAMPLES: usize = 1000;
/// A fit below this is reported as this, and a prediction is cut off at the error that would give it.
const WORST: f64 = -10.0;

#[derive(Default)]
pub(crate) struct Predictions {
    /// With the direct fit as the continuous-time model, and then with the indirect gain's model if K may come from that.
    pub fits: Vec<(Fit, Vec<Prediction>)>,
    pub whole_run: Option<Prediction>,
}

impl Predictions {
    /// How well the identified model predicts each signal. Empty if that could not be tested.
    pub fn identified_fit(&self) -> &[f64] {
        self.fits.first().map_or(&[], |(fit, _)| &fit.judge)
    }
}

/// `None` if there is no model, or nothing could be left out. `starts` are the times at which the episodes begin.
pub(crate) fn predict(
    identification: &Identification,
    data: &LearnerData,
    starts: &[f64],
) -> Option<Predictions> {
    let log = identification.identified.as_ref()?;
    let held_out = log.held_out.as_ref()?;
    let scored = |stepper| score(identification, data, (log, held_out), stepper, starts);
    let mut fits = vec![scored(refit(data, held_out))];
    if let Some(continuous) = log.continuous.as_ref().filter(|_| identification.may_be_biased()) {
        // Over a log, a signal's mean rate of change is next to nothing.
        let drift = vec![0.0; data.shape.states];
        let stepper = continuous
            .on_training_data
            .as_ref()
            .and_then(|(a, b)| discretised(data.shape.step, a, b, &drift));
        fits.push(scored(stepper));
    }
    let whole_run = held_out.whole.clone().map(|run| in_log_time(run, starts));
    let is_finite = |run: &Prediction| run.judge.iter().flatten().all(|value| value.is_finite());
    Some(Predictions { fits, whole_run: whole_run.filter(is_finite) })
}

/// The [`discretised`] direct fit, from the fitted samples alone.
fn refit(data: &LearnerData, held_out: &HeldOut) -> Option<Mat> {
    let excerpt = |&(episode, [from, to]): &(usize, [f64; 2])| {
        let Episode { times, channels } = &data.episodes[episode];
        let span = times.partition_point(|&t| t < from)..times.partition_point(|&t| t <= to);
        let channels = channels.iter().map(|channel| channel[span.clone()].to_vec()).collect();
        Episode { times: times[span].to_vec(), channels }
    };
    let episodes: Vec<_> = held_out.fitted.iter().map(excerpt).collect();
    let model = data.direct_fit(&episodes, &evenness(&episodes, data.shape.step))?.model?;
    discretised(data.shape.step, &model.a, &model.b, &model.drift)
}

/// ẋ = Ax + Bu + drift behind a zero-order hold: [F G d] in x⁺ = Fx + Gu + d.
fn discretised(step: f64, a: &Mat, b: &Mat, drift: &[f64]) -> Option<Mat> {
    let entry = side_by_side(&[b, &Mat::from_column_slice(drift.len(), 1, drift)]);
    let (f, g) = sample(a, &entry, step, 0.0)?;
    Some(side_by_side(&[&f, &g]))
}

/// The fit and the predictions of both models. `stepper` is the continuous-time one, [`discretised`].
fn score(
    identification: &Identification,
    data: &LearnerData,
    (log, held_out): (&IdentifiedSystem, &HeldOut),
    stepper: Option<Mat>,
    starts: &[f64],
) -> (Fit, Vec<Prediction>) {
    let spreads: Vec<_> = (0..log.signals).map(|i| log.standard_deviation(i) * log.unit(i)).collect();
    let mut forecasts = held_out.forecasts.clone();
    for (episode, Prediction { t, measured, model, judge }) in &mut forecasts {
        *model = stepper
            .as_ref()
            .and_then(|stepper| simulate(identification, data, stepper, &data.episodes[*episode], t));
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
            let pairs = forecasts
                .iter()
                .filter_map(|(_, forecast)| Some(of(forecast)?[i].iter().zip(&forecast.measured[i]).skip(1)));
            let (sum, count) = pairs
                .flatten()
                .fold((0.0, 0.0), |(sum, count), (a, b)| (sum + ((a - b) / spreads[i]).powi(2), count + 1.0));
            (count > 0.0).then(|| 1.0 - f64::sqrt(sum / count))
        };
        (0..spreads.len()).map(of_signal).collect::<Option<Vec<_>>>()
    };
    let fit = Fit {
        signals: identification.signal_names.clone(),
        model: fit(&|forecast| forecast.model.as_ref()),
        judge: fit(&|forecast| Some(&forecast.judge)).unwrap_or_default(),
        horizon: held_out.horizon as f64 * log.step,
    };
    (fit, joined(forecasts, starts))
}

/// The signals at `times`, from the state at the first. `None` if the episode lacks a sample that it takes.
fn simulate(
    identification: &Identification,
    data: &LearnerData,
    stepper: &Mat,
    episode: &Episode,
    times: &[f64],
) -> Option<Matrix> {
    let (shape, centre, n) = (data.shape, data.centre(), data.shape.states);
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
        (!identification.states[state].is_rate && !values.iter().any(|value| value.is_nan()))
            .then_some(values)
    };
    identification.channels.iter().map(signal).collect()
}

/// Consecutive forecasts as one stretch each, the longest first.
fn joined(mut forecasts: Vec<(usize, Prediction)>, starts: &[f64]) -> Vec<Prediction> {
    forecasts.dedup_by(|(episode, next), (own, last)| {
        let follows =
            own == episode && last.t.last() == next.t.first() && last.model.is_some() == next.model.is_some();
        if follows && last.t.len() < SHOWN_SAMPLES {
            series(last).zip(series(next)).for_each(|(own, added)| own.extend(&added[1..]));
        }
        follows
    });
    forecasts.sort_by_key(|(_, stretch)| std::cmp::Reverse(stretch.t.len()));
    forecasts.into_iter().take(SHOWN).map(|stretch| in_log_time(stretch, starts)).collect()
}

fn series(Prediction { t, measured, model, judge }: &mut Prediction) -> impl Iterator<Item = &mut Vec<f64>> {
    [measured, judge].into_iter().chain(model).flatten().chain([t])
}

/// `starts` are the episodes' times.
fn in_log_time((episode, mut stretch): (usize, Prediction), starts: &[f64]) -> Prediction {
    stretch.t.iter_mut().for_each(|t| *t += starts[episode]);
    stretch
}
