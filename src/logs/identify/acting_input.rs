//! The input that acted, where that is not the one in the log: a value is corrupt, or the actuator's rate is limited.
//!
//! Each such hypothesis changes one channel, and is taken if the ARX model then predicts clearly better. So a real
//! pulse, which the plant answers, stays as it was logged.

use super::arx::{CausalityTests, arx_deviance, dominant_steps, first_delay_estimates, inputs_have_effect};
use super::regression::regress;
use super::runs::{Runs, most_samples};
use super::validation::Mismatch;
use crate::logs::prepare::actuator::limit_rate;
use crate::logs::prepare::clean::Cleaned;
use crate::logs::prepare::jumps::BadReadings;
use crate::logs::prepare::signals::ascending;
use crate::logs::prepare::spans::{most_excited, unbroken};
use crate::logs::series;
use crate::logs::thresholds::{AS_WELL, RULED_OUT};
use crate::numerics::linalg::{Mat, build, identity, largest, part, transposed, zeros};
use crate::samples::Episode;

/// Values beyond a channel's 1st or 99th percentile are suspect if a gap parts them from the rest, of one of these
/// multiples of the distance between those percentiles. A real transient leaves no gap.
const GAPS: [f64; 3] = [0.5, 3.0, 20.0];
/// Rate limits are tried at the input's largest change, halved up to this many times.
const HALVINGS: i32 = 5;
/// An actuator's slowness shows as a delay, so the ARX model's delays are this many steps less than the first estimate.
const DELAY_MARGIN: f64 = 2.0;

/// Marks the corrupt values in the `inputs` and the `disturbances`, and applies any rate limit, which it returns.
pub(super) fn restore_inputs(
    cleaned: &mut Cleaned,
    channels @ [_, inputs, disturbances]: [&[usize]; 3],
) -> Vec<Mismatch> {
    for &channel in inputs.iter().chain(disturbances) {
        if let Some(range) = sound_range(cleaned, channels, channel) {
            let mut found = Vec::new();
            cleaned.change(|episodes, _| found = remove_outside(episodes, channel, range));
            cleaned.bad_readings.extend(found);
        }
    }
    let mut mismatches = Vec::new();
    for (input, &channel) in inputs.iter().enumerate() {
        if let Some(most) = Excerpt::new(cleaned, channels).rate_limit(input) {
            cleaned.change(|episodes, _| {
                episodes.iter_mut().for_each(|episode| limit_rate(&mut episode.channels[channel], most))
            });
            mismatches.push(Mismatch::RateLimited { input, rate: most / cleaned.shape.step });
        }
    }
    mismatches
}

/// The range outside which a channel's values are corrupt, if any are.
fn sound_range(cleaned: &Cleaned, channels: [&[usize]; 3], channel: usize) -> Option<[f64; 2]> {
    let values =
        ascending(cleaned.log.episodes.iter().flat_map(|episode| episode.channels[channel].iter().copied()));
    let (&least, &most, tail) =
        (values.first()?, values.last()?, values.len().div_ceil(100).min(values.len() / 2));
    let [low, high] = [values[tail], values[values.len() - 1 - tail]];
    let range = |gap: f64| {
        let is_near = |pair: &&[f64]| pair[1] - pair[0] <= gap * (high - low);
        let from = values[..=tail].windows(2).rev().take_while(is_near).last().map_or(low, |pair| pair[0]);
        let to = values[values.len() - 1 - tail..]
            .windows(2)
            .take_while(is_near)
            .last()
            .map_or(high, |pair| pair[1]);
        [from, to]
    };
    let mut suspects: Vec<_> =
        GAPS.map(range).into_iter().filter(|&range| low < high && range != [least, most]).collect();
    suspects.dedup();
    // A suspect value is replaced by the last sound one, or the first by the median.
    let holding = |[from, to]: [f64; 2]| {
        let median = values[values.len() / 2];
        move |u: &mut [f64]| {
            for k in 0..u.len() {
                if !(from..=to).contains(&u[k]) {
                    u[k] = k.checked_sub(1).map_or(median, |before| u[before]);
                }
            }
        }
    };
    let excerpt = (!suspects.is_empty()).then(|| Excerpt::new(cleaned, channels))?;
    // A pulse can decide the estimate of the delay, so each hypothesis has its own.
    let deviance = |change: &dyn Fn(&mut [f64])| Some(best_delays(&excerpt.runs(channel, change)?)?.0);
    let tried = suspects.into_iter().filter_map(|range| Some((deviance(&holding(range))?, range)));
    let (best, range) = tried.min_by(|a, b| a.0.total_cmp(&b.0))?;
    deviance(&|_| {}).is_none_or(|logged| best + RULED_OUT < logged).then_some(range)
}

fn remove_outside(episodes: &mut [Episode], channel: usize, [low, high]: [f64; 2]) -> Vec<BadReadings> {
    let mut found = Vec::new();
    for (episode, Episode { times, channels }) in episodes.iter_mut().enumerate() {
        for (&time, value) in
            times.iter().zip(&mut channels[channel]).filter(|(_, value)| **value < low || **value > high)
        {
            *value = f64::NAN;
            found.push(BadReadings { episode, channel, samples: 1, times: [time; 2] });
        }
    }
    found
}

/// The ARX model's deviance and its delays: those of the first estimate, or none if that predicts better.
fn best_delays(runs: &Runs) -> Option<(f64, Vec<f64>)> {
    let estimated = first_delay_estimates(runs).iter().map(|delay| (delay - DELAY_MARGIN).max(0.0)).collect();
    let mut choices = vec![estimated, vec![0.0; runs.inputs]];
    choices.dedup();
    let tried = choices.into_iter().filter_map(|delays| Some((arx_deviance(runs, &delays)?, delays)));
    tried.min_by(|a, b| a.0.total_cmp(&b.0))
}

/// A copy of the samples that a model would be fitted to.
struct Excerpt<'a> {
    episodes: Vec<Episode>,
    step: f64,
    /// Of the signals, the inputs and the disturbances.
    channels: [&'a [usize]; 3],
}

impl<'a> Excerpt<'a> {
    fn new(Cleaned { log, shape, .. }: &Cleaned, channels: [&'a [usize]; 3]) -> Self {
        let spans = unbroken(&log.episodes, shape.step, &channels.concat());
        let copy = |(episode, span): (usize, std::ops::Range<usize>)| {
            let Episode { times, channels } = &log.episodes[episode];
            let channels = channels.iter().map(|values| values[span.clone()].to_vec()).collect();
            Episode { times: times[span].to_vec(), channels }
        };
        let spans = most_excited(&log.episodes, spans, channels[1], most_samples(channels));
        Self { episodes: spans.into_iter().map(copy).collect(), step: shape.step, channels }
    }

    /// With a `change` to each span of one channel.
    fn runs(&self, channel: usize, change: &dyn Fn(&mut [f64])) -> Option<Runs> {
        let mut episodes = self.episodes.clone();
        episodes.iter_mut().for_each(|episode| change(&mut episode.channels[channel]));
        Runs::new(&episodes, self.step, self.channels, &[])
    }

    /// The most that the actuator moves in a step, if the log shows a limit.
    ///
    /// To steps of one size, a rate limit does what a moving average does. So it must also beat a model that has the
    /// input both as it is and through the linear filter that is nearest to that limit. Otherwise a linear lag could be
    /// taken out of the plant.
    fn rate_limit(&self, input: usize) -> Option<f64> {
        let channel = self.channels[1][input];
        let inputs = || self.episodes.iter().map(|episode| &episode.channels[channel]);
        let changes: Vec<_> =
            inputs().flat_map(|u| u.windows(2)).map(|pair| (pair[1] - pair[0]).abs()).collect();
        // Vuong's statistic for n changes that meet the limit is at most √n, so a few cannot show one.
        let is_often_met =
            |most: f64| changes.iter().filter(|&&change| change > most).count() as f64 >= RULED_OUT;
        is_often_met(largest(&changes) / 2f64.powi(HALVINGS)).then_some(())?;
        let runs = self.runs(channel, &|_| {})?;
        let (logged, delays) = best_delays(&runs)?;
        let deviance = |change: &dyn Fn(&mut [f64])| arx_deviance(&self.runs(channel, change)?, &delays);
        let tried = |most: f64| (deviance(&|u| limit_rate(u, most)).unwrap_or(f64::INFINITY), most);
        let better = |a: (f64, f64), b: (f64, f64)| if b.0 < a.0 { b } else { a };

        // The deviance falls towards the true limit, so the first halving that does not lower it ends the search.
        let mut best = (logged, largest(&changes));
        for _ in 0..HALVINGS {
            match tried(best.1 / 2.0) {
                halved if halved.0 < best.0 => best = halved,
                _ => break,
            }
        }
        let required = RULED_OUT.max(runs.steps() as f64 * AS_WELL.ln());
        let has_rich_probe = || inputs_have_effect(&runs, &delays) && dominant_steps(&runs).is_empty();
        // A limit would also take noise out of an input, and so hide that it is not the one that acted.
        let is_clean = || {
            CausalityTests::new(&runs, &delays)
                .is_some_and(|tests| !tests.is_noisy(input, delays[input] as usize))
        };
        (best.0 + required / 2.0 < logged && has_rich_probe() && is_clean()).then_some(())?;
        for halving in 1..=HALVINGS + 2 {
            let ratio = 2f64.powf(0.5f64.powi(halving));
            best = better(better(best, tried(best.1 * ratio)), tried(best.1 / ratio));
        }

        let (limited, most) = best;
        let taps = (largest(&changes) / most) as usize + 2;
        let weights = best_linear_filter(inputs(), most, taps);
        let filtered = runs.runs.iter().flat_map(|run| {
            let u = &runs.channel(runs.signals + input)[run.all_rows()];
            let delay = delays[input] as usize;
            let filtered = lagged(u, taps) * &weights;
            (0..u.len()).map(move |k| filtered[k.saturating_sub(delay)])
        });
        let mut with_filter = runs.clone();
        with_filter.add_term(filtered.collect());
        let linear = arx_deviance(&with_filter, &delays)?;
        (limited + required < linear && is_often_met(most)).then_some(most)
    }
}

/// The weights of the filter with so many `taps` that comes nearest to a rate limit on these inputs, by least squares.
fn best_linear_filter<'a>(inputs: impl Iterator<Item = &'a Vec<f64>>, most: f64, taps: usize) -> Mat {
    let mut moments = zeros(taps + 2, taps + 2);
    for u in inputs {
        let mut limited = u.clone();
        limit_rate(&mut limited, most);
        let (past, ones) = (lagged(u, taps), vec![1.0; u.len()]);
        moments += series::gram(&[series::columns(&past), vec![&ones, &limited]].concat());
    }
    let rows = |rows| part(&identity(taps + 2), rows, 0..taps + 2);
    transposed(&part(&regress(&moments, &rows(taps + 1..taps + 2), &rows(0..taps + 1)), 0..1, 0..taps))
}

/// u(k − j), for each j under `taps`. Before its span, u stayed at its first value.
fn lagged(u: &[f64], taps: usize) -> Mat {
    build(u.len(), taps, &|k, j| u[k.saturating_sub(j)])
}
