//! How the loop is predicted to answer a knock, with the spread over resamples.

use serde::Serialize;

use super::bench::Bench;
use crate::judge::plant::{Law, Plant, diagonal_blocks, repeated};
use crate::linalg::{Mat, Matrix, add_multiple, identity};

const POINTS: usize = 150;
/// The resamples in a band.
const DRAWS: usize = 20;
/// A response is over when it has fallen to this share of its peak, or grown to this multiple of the
/// log's own motion.
const SETTLED: f64 = 0.03;
const RUNAWAY: f64 = 10.0;

/// Signals against time, indexed `[signal][sample]`, about the operating point.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Band {
    /// On the judge's model.
    pub mid: Matrix,
    /// The second lowest of 20 resampled models.
    pub low: Matrix,
    /// The second highest.
    pub high: Matrix,
}

/// One law's answer to the knock.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Response {
    /// The logged signals.
    pub x: Band,
    /// The inputs.
    pub u: Band,
}

/// The answers to a knock on every input that moves the signals about as far as they moved in the log.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Responses {
    /// Seconds.
    pub t: Vec<f64>,
    /// Under u = −Kx.
    #[serde(rename = "K")]
    pub k: Option<Response>,
    /// Under the controller.
    pub controller: Option<Response>,
}

/// The signals and then the inputs, a column for every `stride`th period after a unit knock.
fn knocked(plant: &Plant, law: &Law, stride: usize, points: usize) -> Mat {
    let (step, _) = repeated(&plant.under(law), None, stride);
    let size = step.nrows();
    let mut states = vec![0.0; size * points];
    states.iter_mut().zip(plant.g.row_iter()).for_each(|(state, entries)| *state = entries.sum());
    for k in 1..points {
        let (last, next) = states[(k - 1) * size..].split_at_mut(size);
        step.as_slice()
            .chunks_exact(size)
            .zip(last)
            .for_each(|(column, &mut by)| add_multiple(next, column, by));
    }
    diagonal_blocks(&plant.h, &identity(plant.g.ncols()))
        * plant.exposed(law)
        * Mat::from_vec(size, points, states)
}

impl Bench<'_> {
    /// `laws` are K's and the controller's.
    pub fn responses(&self, laws: [Option<&Law>; 2]) -> Option<Responses> {
        let (runs, n) = (&self.judge.runs, self.judge.runs.signals);
        let motions: Vec<_> = (0..n).map(|i| runs.variance(i).sqrt().max(1.0)).collect();
        let sizes = |trace: &Mat| -> Vec<f64> {
            trace
                .column_iter()
                .map(|at| (0..n).map(|i| (at[i].abs() / motions[i]).min(f64::INFINITY)).fold(0.0, f64::max))
                .collect()
        };
        // The time and the knock suit the loop that is stable, the controller's by preference.
        let stable = laws.into_iter().rev().flatten().find(|law| self.nominal.is_stabilised_by(law));
        let (mut stride, mut peak, mut points) = (1, 0.0f64, POINTS / 5);
        for power in 0..if stable.is_some() { 16 } else { 1 } {
            let sizes = sizes(&knocked(&self.nominal, stable.or(laws[0]).or(laws[1])?, 1 << power, POINTS));
            peak = sizes[..if stable.is_some() { POINTS } else { 5 }].iter().copied().fold(peak, f64::max);
            if stable.is_some() {
                (stride, points) =
                    (1 << power, sizes.iter().rposition(|&size| size > SETTLED * peak).unwrap_or(POINTS));
            }
            if points < POINTS * 4 / 5 {
                break;
            }
        }
        let points = (points * 5 / 4).clamp(12, POINTS);
        let response = |law: &Law| {
            let traces: Vec<_> =
                self.draws.iter().take(DRAWS).map(|plant| knocked(plant, law, stride, points)).collect();
            let mid = knocked(&self.nominal, law, stride, points);
            // A loop that runs away ends there, as other traces do.
            let kept = sizes(&mid).iter().take(points).take_while(|&&size| size < RUNAWAY * peak).count();
            let largest = |c: usize| {
                (0..kept).map(|k| mid[(c, k)].abs()).filter(|size| size.is_finite()).fold(0.0, f64::max)
            };
            let limits: Vec<_> = (0..runs.channels()).map(|c| RUNAWAY * largest(c) / peak).collect();
            let band = |channels: std::ops::Range<usize>| {
                let series = |value: &dyn Fn(usize, usize) -> f64| {
                    let scaled = |c: usize, k| {
                        let value = value(c, k) / peak;
                        let limit = limits[c];
                        runs.units[c] * value.min(limit).max(-limit)
                    };
                    channels.clone().map(|c| (0..kept).map(|k| scaled(c, k)).collect()).collect()
                };
                let ranked = |c: usize, k: usize, from_top: bool| {
                    let mut values: Vec<_> = traces.iter().chain([&mid]).map(|trace| trace[(c, k)]).collect();
                    values.sort_unstable_by(f64::total_cmp);
                    let skipped = values.len() / DRAWS;
                    values[if from_top { values.len() - 1 - skipped } else { skipped }]
                };
                Band {
                    mid: series(&|c, k| mid[(c, k)]),
                    low: series(&|c, k| ranked(c, k, false)),
                    high: series(&|c, k| ranked(c, k, true)),
                }
            };
            Response { x: band(0..n), u: band(n..runs.channels()) }
        };
        peak.is_normal().then(|| Responses {
            t: (0..points).map(|k| (k * stride) as f64 * self.period).collect(),
            k: laws[0].map(response),
            controller: laws[1].map(response),
        })
    }
}
