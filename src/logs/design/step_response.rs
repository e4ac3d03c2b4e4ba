//! How a loop answers a step in a set-point and a step in a load, on the model and on the plausible plants.

use std::ops::Range;

use serde::Serialize;

use super::compensator::{Law, Servo};
use super::impulse_response::Band;
use super::plant_set::Bench;
use super::set_points::SetPoints;
use super::simulation::{Driven, RUNAWAY};
use super::step_metrics::{overshoot, peak, rise_time, settling_time};
use crate::logs::thresholds::FOLLOWS;
use crate::numerics::decimal::rounded;
use crate::numerics::linalg::{Mat, build, identity, is_finite, part, zeros};

/// The most steps of each kind.
const MOST_STEPS: usize = 3;
/// The most points in a trace, and in the finer one on which the figures are measured.
const POINTS: usize = 200;
const FINE_POINTS: usize = 2000;
/// The most periods between two fine points.
const LONGEST_STRIDE: usize = 1 << 12;
/// A trace lasts this many settling times, and this many periods at least.
const SHOWN: f64 = 1.5;
const FEWEST_PERIODS: usize = 20;
/// The multiply-adds for one band. Past them it is of evenly chosen plants, but never of fewer than so many.
const MOST_WORK: usize = 20_000_000;
const FEWEST_PLANTS: usize = 8;

/// A loop's answer to one step at time 0, from rest and with no limit on the inputs.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// The logged signal that the figures describe, from 0. For a set-point, it is the one that is stepped.
    pub signal: usize,
    /// For a load, the input that it is added to.
    pub input: Option<usize>,
    /// Of the step: about a standard deviation in the log.
    pub size: f64,
    /// Seconds.
    pub t: Vec<f64>,
    /// The logged signals, between the lowest and the highest of the plausible plants.
    pub x: Band,
    /// The inputs, without the load.
    pub u: Band,
    /// For a set-point, the seconds from 10% to 90%.
    pub rise_time: Option<f64>,
    /// For a set-point, as a share of the step.
    pub overshoot: Option<f64>,
    /// The seconds until it stays within 2%: of the step, or for a load of its peak.
    pub settling_time: Option<f64>,
    /// The signal's value that is farthest from the operating point.
    pub peak: f64,
    /// The value that it ends at.
    pub steady: f64,
}

/// The steps of a loop that is stable on the model.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Steps {
    /// To a new equilibrium, for each of the first signals that the inputs can hold.
    pub set_point: Vec<Step>,
    /// On each of the first inputs.
    pub load: Vec<Step>,
}

impl Bench<'_> {
    /// A gain's law about a new equilibrium: its rates take no notice of the jump in the set-point.
    pub fn gain_servo(&self, law: &Law) -> Option<Servo> {
        let n = law.a.nrows();
        Some(Servo {
            law: law.clone(),
            start: build(n, law.b.ncols(), &|i, j| law.b[(i, j)] / (1.0 - law.a[(i, i)])),
            anti_windup: zeros(n, law.d.nrows()),
            feedforward: SetPoints::new(self, &[])?.feedforward,
        })
    }

    /// `None` if the loop is unstable on the model.
    pub fn step_responses(&self, servo: &Servo) -> Option<Steps> {
        self.nominal.is_stabilised_by(&servo.law, 0.0).then_some(())?;
        let (log, p, m) = (self.log, self.log.signals, self.log.runs.inputs);
        let size = |channel: usize| rounded(log.spread(channel) * log.unit(channel), 1);
        // Each column is an equilibrium, which the loop then reaches exactly.
        let reached = Driven::new(&self.nominal, servo, &identity(p), &zeros(m, p)).steady()?;
        let held: Vec<_> = (0..p).filter(|&i| reached[(i, i)] > FOLLOWS).take(m.min(MOST_STEPS)).collect();
        let set_point = |&i: &usize| {
            let r = part(&reached, 0..p, i..i + 1) * (size(i) / log.unit(i) / reached[(i, i)]);
            self.step(servo, [&r, &zeros(m, 1)], (i, None), size(i))
        };
        let load = |j: usize| {
            let load = build(m, 1, &|i, _| f64::from(i == j) * size(p + j) / log.unit(p + j));
            self.step(servo, [&zeros(p, 1), &load], (*held.get(j).unwrap_or(&0), Some(j)), size(p + j))
        };
        Some(Steps {
            set_point: held.iter().filter_map(set_point).collect(),
            load: (0..m.min(MOST_STEPS)).filter_map(load).collect(),
        })
    }

    fn step(
        &self,
        servo: &Servo,
        [r, load]: [&Mat; 2],
        (signal, input): (usize, Option<usize>),
        size: f64,
    ) -> Option<Step> {
        let (nominal, unit) = (Driven::new(&self.nominal, servo, r, load), self.log.unit(signal));
        let (last, mut fine) = (nominal.steady()?[signal], 1);
        let (values, settling) = loop {
            let values: Vec<_> = nominal.trace(fine, FINE_POINTS).row(signal).iter().copied().collect();
            let settling = settling_time(&values, last, if input.is_none() { last } else { peak(&values) })
                .filter(|time| SHOWN * time < FINE_POINTS as f64);
            if settling.is_some() || fine >= LONGEST_STRIDE {
                break (values, settling);
            }
            fine *= 4;
        };
        let periods = (settling.map_or(FINE_POINTS as f64, |time| SHOWN * time) * fine as f64) as usize;
        let stride = periods.div_ceil(POINTS - 1).max(1);
        let points = periods.max(FEWEST_PERIODS) / stride + 1;
        let mid = Some(nominal.trace(stride, points)).filter(is_finite)?;

        let n = nominal.size();
        let affordable = MOST_WORK / (n * n * (points + n * stride.ilog2() as usize));
        let skip = self.others.len().div_ceil(affordable.max(FEWEST_PLANTS)).max(1);
        let plants = self.others.iter().rev().step_by(skip).filter_map(|(_, plant)| plant.as_ref());
        let (mut low, mut high) = (mid.clone(), mid.clone());
        for trace in plants.map(|plant| Driven::new(plant, servo, r, load).trace(stride, points)) {
            for ((low, high), &value) in low.iter_mut().zip(high.iter_mut()).zip(trace.iter()) {
                // An overflow counts as the farthest either way.
                let [least, most] = if value.is_nan() { [f64::MIN, f64::MAX] } else { [value; 2] };
                (*low, *high) = (low.min(least), high.max(most));
            }
        }
        let band = |channels: Range<usize>| {
            let series = |of: &Mat, c: usize| {
                let (limit, unit) = (RUNAWAY * mid.row(c).amax(), self.log.unit(c));
                of.row(c).iter().map(|value| value.clamp(-limit, limit) * unit).collect()
            };
            let rows = |of: &Mat| channels.clone().map(|c| series(of, c)).collect();
            Band { mid: rows(&mid), low: rows(&low), high: rows(&high) }
        };
        let seconds = |samples: f64| samples * fine as f64 * self.period;
        let follows = input.is_none() && last.is_normal();
        Some(Step {
            signal,
            input,
            size,
            t: (0..points).map(|k| (k * stride) as f64 * self.period).collect(),
            x: band(0..r.nrows()),
            u: band(r.nrows()..mid.nrows()),
            rise_time: rise_time(&values, last).filter(|_| follows).map(seconds),
            overshoot: follows.then(|| overshoot(&values, last)),
            settling_time: settling.map(seconds),
            peak: peak(&values) * unit,
            steady: last * unit,
        })
    }
}
