//! How the loop is predicted to answer an impulse disturbance, with the spread over plausible plants.

use std::ops::Range;

use serde::Serialize;

use super::compensator::Law;
use super::plant_set::Bench;
use super::simulation::{Driven, RUNAWAY};
use crate::numerics::linalg::{Mat, Matrix, largest};

const POINTS: usize = 150;
/// The most periods between two points.
const LONGEST_STRIDE: usize = 1 << 15;
/// The plants in a band.
const DRAWS: usize = 20;
/// A response is over when it has fallen to this share of its peak.
const DECAYED: f64 = 0.03;
/// An impulse of one period holds frequencies that no probe reached, where the model is a guess. So it peaks
/// after this share of the response's time, unless that could hide a loop's instability.
const IMPULSE_PEAK: f64 = 0.025;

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

/// One law's answer to the impulse.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Response {
    /// The logged signals.
    pub x: Band,
    /// The inputs.
    pub u: Band,
}

/// The answers to an impulse on every input that moves the signals about as far as they moved in the log.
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

/// An impulse, as [`Driven::impulse`] takes it, and the trace that shows a loop's answer to it.
#[derive(Clone, Copy)]
struct Impulse {
    pole: f64,
    stride: usize,
    points: usize,
    /// The largest of the answer's sizes.
    peak: f64,
}

/// At each point, the largest signal, as a share of its motion in the log. An overflow is infinite.
fn sizes(trace: &Mat, motions: &[f64]) -> Vec<f64> {
    let shares = |k| motions.iter().enumerate().map(move |(i, motion)| trace[(i, k)].abs() / motion);
    (0..trace.ncols())
        .map(|k| shares(k).fold(0.0, |most, share| share.min(f64::INFINITY).max(most)))
        .collect()
}

impl Bench<'_> {
    /// `laws` are K's and the controller's.
    pub fn responses(&self, laws: [Option<&Law>; 2]) -> Option<Responses> {
        let motions: Vec<_> = (0..self.log.signals).map(|i| self.log.spread(i).max(1.0)).collect();
        // The time and the impulse suit the loop that is stable, the controller's by preference.
        let holds = |law: &&Law| self.nominal.is_stabilised_by(law, 0.0);
        let mut impulse = match laws.into_iter().rev().flatten().find(holds) {
            Some(law) if laws.iter().flatten().all(holds) => {
                let Impulse { stride, points, .. } = self.settling(law, 0.0, &motions);
                self.settling(law, (-1.0 / (IMPULSE_PEAK * (stride * points) as f64)).exp(), &motions)
            }
            Some(law) => self.settling(law, 0.0, &motions),
            None => {
                let start = Driven::impulse(&self.nominal, laws[0].or(laws[1])?, 0.0).trace(1, 6);
                Impulse { pole: 0.0, stride: 1, points: POINTS / 5, peak: largest(&sizes(&start, &motions)) }
            }
        };
        impulse.peak.is_normal().then_some(())?;
        impulse.points = (impulse.points * 5 / 4).clamp(12, POINTS);
        let t = (0..impulse.points).map(|k| (k * impulse.stride) as f64 * self.period).collect();
        let [k, controller] = laws.map(|law| Some(self.response(law?, impulse, &motions)));
        Some(Responses { t, k, controller })
    }

    /// With the stride and the points that the loop takes to settle.
    fn settling(&self, law: &Law, pole: f64, motions: &[f64]) -> Impulse {
        let (driven, mut stride, mut peak) = (Driven::impulse(&self.nominal, law, pole), 1, 0.0f64);
        loop {
            let sizes = sizes(&driven.trace(stride, POINTS), motions);
            peak = peak.max(largest(&sizes));
            let points = sizes.iter().rposition(|&size| size > DECAYED * peak).unwrap_or(POINTS);
            if points < POINTS * 4 / 5 || stride == LONGEST_STRIDE {
                return Impulse { pole, stride, points, peak };
            }
            stride *= 2;
        }
    }

    fn response(&self, law: &Law, impulse: Impulse, motions: &[f64]) -> Response {
        let Impulse { pole, stride, points, peak } = impulse;
        let trace = |plant| Driven::impulse(plant, law, pole).trace(stride, points);
        let others: Vec<_> =
            self.others.iter().filter_map(|(_, plant)| plant.as_ref()).take(DRAWS).map(trace).collect();
        let mid = trace(&self.nominal);
        // A loop that runs away ends there, as other traces do.
        let kept = sizes(&mid, motions).iter().take_while(|&&size| size < RUNAWAY * peak).count();
        // The second lowest, which with the sign turned is the second highest. An overflow is the farthest either way.
        let ranked = |at: (usize, usize), sign: f64| {
            let values = others.iter().chain([&mid]).map(|trace| (sign * trace[at]).max(f64::NEG_INFINITY));
            let lowest = values.fold([f64::INFINITY; 2], |[first, second], value| {
                [first.min(value), second.min(first.max(value))]
            });
            sign * lowest[(others.len() + 1) / DRAWS]
        };
        let series = |channel: usize, value: &dyn Fn((usize, usize)) -> f64| {
            let sizes = (0..kept).map(|k| mid[(channel, k)].abs()).filter(|size| size.is_finite());
            let (limit, unit) = (RUNAWAY * sizes.fold(0.0, f64::max) / peak, self.log.unit(channel));
            (0..kept).map(|k| unit * (value((channel, k)) / peak).min(limit).max(-limit)).collect()
        };
        let band = |channels: Range<usize>| Band {
            mid: channels.clone().map(|channel| series(channel, &|at| mid[at])).collect(),
            low: channels.clone().map(|channel| series(channel, &|at| ranked(at, 1.0))).collect(),
            high: channels.map(|channel| series(channel, &|at| ranked(at, -1.0))).collect(),
        };
        Response { x: band(0..self.log.signals), u: band(self.log.signals..mid.nrows()) }
    }
}
