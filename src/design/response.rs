//! How the loop is predicted to answer a knock, with the spread over plausible plants.

use serde::Serialize;

use super::bench::Bench;
use super::law::Law;
use crate::identify::{Plant, repeated};
use crate::linalg::{
    Mat, Matrix, add_product, blocks, build, from_rows, largest, product, side_by_side, zeros,
};

const POINTS: usize = 150;
/// The most periods between two points.
const LONGEST_STRIDE: usize = 1 << 15;
/// The plants in a band.
const DRAWS: usize = 20;
/// A response is over when it has fallen to this share of its peak, or grown to this multiple of the
/// log's own motion.
const SETTLED: f64 = 0.03;
const RUNAWAY: f64 = 10.0;
/// A knock of one period holds frequencies that no probe reached, where the model is a guess. So it peaks
/// after this share of the response's time, unless that could hide a loop's instability.
const KNOCK: f64 = 0.025;

/// Curves with their spread, indexed `[signal][sample]`. Signals are about the operating point.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Band {
    /// On the identified model.
    pub mid: Matrix,
    /// The lowest of the plausible plants; in a [`Response`], the second lowest of 20.
    pub low: Matrix,
    /// The highest, likewise.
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

/// The signals and then the inputs, a column for every `stride`th period after a knock of (k + 1)·pole^k
/// in period k.
fn knocked(plant: &Plant, law: &Law, pole: f64, stride: usize, points: usize) -> Mat {
    let closed = plant.under(law);
    // Two further states make the knock.
    let entry =
        build(closed.nrows(), 2, &|i, j| if i < plant.size() && j == 1 { plant.g.row(i).sum() } else { 0.0 });
    let knock = from_rows(2, 2, &[pole, 0.0, pole, pole]);
    let (step, _) = repeated(&blocks(&closed, &entry, &zeros(2, closed.ncols()), &knock), None, stride);
    let size = step.nrows();
    let mut states = vec![0.0; size * points];
    states[size - 2..size].fill(1.0);
    for k in 1..points {
        let (last, next) = states[(k - 1) * size..].split_at_mut(size);
        add_product(&mut next[..size], &step, last, 1.0);
    }
    let shown = blocks(&plant.h, &zeros(plant.h.nrows(), law.a.nrows()), &product(&law.d, &plant.h), &law.c);
    product(&side_by_side(&[&shown, &zeros(shown.nrows(), 2)]), &Mat::from_vec(size, points, states))
}

impl Bench<'_> {
    /// `laws` are K's and the controller's.
    pub fn responses(&self, laws: [Option<&Law>; 2]) -> Option<Responses> {
        let (log, n) = (self.log, self.log.signals);
        let channels = n + log.runs.inputs;
        let motions: Vec<_> = (0..n).map(|i| log.spread(i).max(1.0)).collect();
        let sizes = |trace: &Mat| -> Vec<f64> {
            trace
                .column_iter()
                .map(|at| (0..n).map(|i| (at[i].abs() / motions[i]).min(f64::INFINITY)).fold(0.0, f64::max))
                .collect()
        };
        // The time and the knock suit the loop that is stable, the controller's by preference.
        let holds = |law: &&Law| self.nominal.is_stabilised_by(law, 0.0);
        let stable: Vec<_> = laws.into_iter().rev().flatten().filter(holds).collect();
        // The stride and the points that it takes to settle, and the peak.
        let settling = |law: &Law, pole: f64| {
            let (mut stride, mut peak) = (1, 0.0f64);
            loop {
                let sizes = sizes(&knocked(&self.nominal, law, pole, stride, POINTS));
                peak = peak.max(largest(&sizes));
                let points = sizes.iter().rposition(|&size| size > SETTLED * peak).unwrap_or(POINTS);
                if points < POINTS * 4 / 5 || stride == LONGEST_STRIDE {
                    return (stride, points, peak);
                }
                stride *= 2;
            }
        };
        let (pole, (stride, points, peak)) = match stable[..] {
            [law, ..] if stable.len() == laws.iter().flatten().count() => {
                let (stride, points, _) = settling(law, 0.0);
                let pole = (-1.0 / (KNOCK * (stride * points) as f64)).exp();
                (pole, settling(law, pole))
            }
            [law, ..] => (0.0, settling(law, 0.0)),
            [] => (
                0.0,
                (1, POINTS / 5, largest(&sizes(&knocked(&self.nominal, laws[0].or(laws[1])?, 0.0, 1, 6)))),
            ),
        };
        let points = (points * 5 / 4).clamp(12, POINTS);
        let response = |law: &Law| {
            let traces: Vec<_> = self
                .others
                .iter()
                .filter_map(|(_, plant)| plant.as_ref())
                .take(DRAWS)
                .map(|plant| knocked(plant, law, pole, stride, points))
                .collect();
            let mid = knocked(&self.nominal, law, pole, stride, points);
            // A loop that runs away ends there, as other traces do.
            let kept = sizes(&mid).iter().take(points).take_while(|&&size| size < RUNAWAY * peak).count();
            let reach = |c: usize| {
                (0..kept).map(|k| mid[(c, k)].abs()).filter(|size| size.is_finite()).fold(0.0, f64::max)
            };
            let limits: Vec<_> = (0..channels).map(|c| RUNAWAY * reach(c) / peak).collect();
            let band = |shown: std::ops::Range<usize>| {
                let series = |value: &dyn Fn(usize, usize) -> f64| {
                    let scaled = |c: usize, k| {
                        let value = value(c, k) / peak;
                        let limit = limits[c];
                        log.unit(c) * value.min(limit).max(-limit)
                    };
                    shown.clone().map(|c| (0..kept).map(|k| scaled(c, k)).collect()).collect()
                };
                // The second lowest, which with the sign turned is the second highest.
                let ranked = |c: usize, k: usize, sign: f64| {
                    let values = traces.iter().chain([&mid]).map(|trace| sign * trace[(c, k)]);
                    let lowest = values.fold([f64::INFINITY; 2], |[first, second], value| {
                        // An overflow counts as the farthest either way.
                        let value = if value.is_nan() { f64::NEG_INFINITY } else { value };
                        if value < first {
                            [value, first]
                        } else {
                            [first, if value < second { value } else { second }]
                        }
                    });
                    sign * lowest[(traces.len() + 1) / DRAWS]
                };
                Band {
                    mid: series(&|c, k| mid[(c, k)]),
                    low: series(&|c, k| ranked(c, k, 1.0)),
                    high: series(&|c, k| ranked(c, k, -1.0)),
                }
            };
            Response { x: band(0..n), u: band(n..channels) }
        };
        peak.is_normal().then(|| Responses {
            t: (0..points).map(|k| (k * stride) as f64 * self.period).collect(),
            k: laws[0].map(response),
            controller: laws[1].map(response),
        })
    }
}
