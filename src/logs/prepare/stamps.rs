//! Timestamps that jitter while the samples do not, as when a host stamps what a device sends.
//!
//! If the samples were really taken at their stamps, a signal's second difference follows that of the stamps:
//!
//! ```text
//! Δ²y = β·ẏ·Δ²t + (the signal's own curvature and noise),
//! ```
//!
//! with β = 1. If they were evenly spaced, β = 0. Where least squares puts β nearer 0, the stamps are replaced.

use super::clock::{is_even, log_step};
use super::signals::mean;
use crate::logs::thresholds::LOST_SAMPLE;
use crate::numerics::linalg::median;
use crate::samples::Episode;

/// Stamps are averaged over this many rows. Jitter of up to half a step then moves the difference of two averages by
/// under a tenth of a step, in RMS, where a lost sample moves it by a whole step.
const AVERAGED: usize = 32;

/// Evens the stamps of each episode whose first `signals` channels show that its samples were even. Returns the
/// largest change in a stamp, in steps.
pub(super) fn restamp(episodes: &mut [Episode], signals: usize) -> f64 {
    let mut largest = 0.0f64;
    for Episode { times, channels } in episodes {
        if times.len() <= 2 * AVERAGED || is_even(times, log_step(times)) {
            continue;
        }
        let step =
            median(times.windows(AVERAGED + 1).map(|t| (t[AVERAGED] - t[0]) / AVERAGED as f64).collect());
        let ticks = ticks(times, step);
        let even = fitted_line(&ticks, times);
        let change =
            even.iter().zip(&*times).map(|(even, time)| (even - time).abs() / step).fold(0.0, f64::max);
        // A clock that wanders from the line by much of what the stamps are averaged over has no one rate.
        if change < AVERAGED as f64 / 4.0 && !follows_stamps(times, &ticks, &channels[..signals]) {
            *times = even.iter().map(|time| time - even[0]).collect();
            largest = largest.max(change);
        }
    }
    largest
}

/// Each row's count on the device's clock. Samples were lost where the stamps fall behind the rows, and stay behind.
fn ticks(times: &[f64], step: f64) -> Vec<f64> {
    let mut ticks = vec![0.0];
    for k in 1..times.len() {
        let interval = |k: usize| (times[k] - times[k - 1]) / step;
        // A longer interval further on is a gap of its own, and ends the average.
        let ahead =
            (k + 1..times.len().min(k + AVERAGED)).take_while(|&j| interval(j) < interval(k).min(2.0));
        let next = ticks[k - 1] + 1.0;
        let lost = (interval(k) > LOST_SAMPLE / 2.0).then(|| {
            let lag_before = mean((k.saturating_sub(AVERAGED)..k).map(|j| times[j] / step - ticks[j]));
            let lags: Vec<_> =
                [k].into_iter().chain(ahead).map(|j| times[j] / step - next - (j - k) as f64).collect();
            let is_measured = lags.len() == AVERAGED || interval(k) >= 2.0;
            if is_measured { (mean(lags.into_iter()) - lag_before).round().max(0.0) } else { 0.0 }
        });
        ticks.push(next + lost.unwrap_or(0.0));
    }
    ticks
}

/// The least-squares line of y on x, at each x.
fn fitted_line(x: &[f64], y: &[f64]) -> Vec<f64> {
    let [x0, y0] = [x, y].map(|values| mean(values.iter().copied()));
    let slope =
        mean(x.iter().zip(y).map(|(x, y)| (x - x0) * (y - y0))) / mean(x.iter().map(|x| (x - x0).powi(2)));
    x.iter().map(|x| y0 + slope * (x - x0)).collect()
}

/// Whether β > ½. Each signal is weighted by the inverse of its mean square Δ²y.
fn follows_stamps(times: &[f64], ticks: &[f64], signals: &[Vec<f64>]) -> bool {
    let excess = |y: &Vec<f64>| {
        let pairs = || {
            (2..times.len() - 2).filter(|&k| ticks[k + 2] - ticks[k - 2] == 4.0).map(|k| {
                let second_difference = |z: &[f64]| z[k + 1] - 2.0 * z[k] + z[k - 1];
                // The rate is taken from other samples than Δ²y, so that they share no noise.
                let rate = (y[k + 2] - y[k - 2]) / (times[k + 2] - times[k - 2]);
                (second_difference(y), rate * second_difference(times))
            })
        };
        mean(pairs().map(|(curvature, expected)| (curvature - expected / 2.0) * expected))
            / mean(pairs().map(|(curvature, _)| curvature * curvature))
    };
    mean(signals.iter().map(excess)) > 0.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::linalg::testing::Draws;

    #[test]
    fn false_stamps_are_evened_about_lost_samples_and_true_ones_are_kept() {
        for seed in 0..20 {
            let jitter = Draws::new(seed).normal(1000, 1).map(|z| 0.45 * (2.0 * z).tanh());
            let kept: Vec<_> = (0..1000).filter(|k| !(300..305).contains(k)).collect();
            let times: Vec<_> = kept.iter().map(|&k| k as f64 + jitter[k]).collect();
            let restamped = |taken: Vec<f64>| {
                let channels = vec![taken.iter().map(|t| (t / 20.0).sin()).collect()];
                let mut episodes = [Episode { times: times.clone(), channels }];
                restamp(&mut episodes, 1);
                episodes[0].times.clone()
            };
            assert_eq!(restamped(times.clone()), times);
            let even = restamped(kept.iter().map(|&k| k as f64).collect());
            assert!(even.iter().zip(&kept).all(|(time, &k)| (time - k as f64).abs() < 0.2), "seed {seed}");
        }
    }
}
