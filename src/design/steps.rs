//! How a loop answers a step in a set-point and a step in a load, on the model and on the plausible plants.

use std::ops::Range;

use serde::Serialize;

use super::bench::Bench;
use super::law::Law;
use super::response::Band;
use super::set_points::{Servo, SetPoints};
use super::step_metrics::{overshoot, peak, rise_time, settling_time};
use crate::identify::{Plant, repeated};
use crate::linalg::{
    Mat, add_product, blocks, build, identity, is_finite, part, product, side_by_side, stacked, zeros,
};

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
/// A signal has a set-point if it follows this share of a change that is asked of it alone.
const FOLLOWS: f64 = 0.2;
/// A band is cut off at this multiple of the model's peak.
const RUNAWAY: f64 = 10.0;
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

/// A loop under constant set-points and loads. Its state is (ξ, c, w), where w weighs the columns of both.
struct Driven {
    step: Mat,
    /// From the state to the signals and then the inputs.
    shown: Mat,
    /// The first state, for each column.
    first: Mat,
}

impl Driven {
    fn new(plant: &Plant, Servo { law, start, feedforward, .. }: &Servo, r: &Mat, load: &Mat) -> Self {
        let (closed, count, p) = (plant.under(law), r.ncols(), plant.h.nrows());
        let direct = (feedforward - &law.d) * r;
        let entry = stacked(&(&plant.g * (&direct + load)), &-(&law.b * r));
        let seen = blocks(&plant.h, &zeros(p, law.a.nrows()), &product(&law.d, &plant.h), &law.c);
        Self {
            step: blocks(&closed, &entry, &zeros(count, closed.ncols()), &identity(count)),
            shown: side_by_side(&[&seen, &stacked(&zeros(p, count), &direct)]),
            first: stacked(&stacked(&zeros(plant.size(), count), &-(start * r)), &identity(count)),
        }
    }

    /// What is shown once it has come to rest, for each column.
    fn steady(&self) -> Option<Mat> {
        let (size, count) = self.first.shape();
        let n = size - count;
        let rest =
            (identity(n) - part(&self.step, 0..n, 0..n)).lu().solve(&part(&self.step, 0..n, n..size))?;
        Some(&self.shown * stacked(&rest, &identity(count))).filter(is_finite)
    }

    /// What is shown in every `stride`th period, for the first column.
    fn trace(&self, stride: usize, points: usize) -> Mat {
        let ((step, _), size) = (repeated(&self.step, None, stride), self.step.nrows());
        let mut states = vec![0.0; size * points];
        states[..size].copy_from_slice(&self.first.as_slice()[..size]);
        for k in 1..points {
            let (last, next) = states[(k - 1) * size..].split_at_mut(size);
            add_product(&mut next[..size], &step, last, 1.0);
        }
        product(&self.shown, &Mat::from_vec(size, points, states))
    }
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
        let size = |channel: usize| {
            let spread = log.spread(channel) * log.unit(channel);
            format!("{spread:.0e}").parse().unwrap_or(spread)
        };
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

        let n = nominal.step.nrows();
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_proportional_loop_on_a_lag_follows_its_closed_form() {
        // y⁺ = 0.9y + 0.1u under u = r − 4(y − r) has its pole at 0.5.
        let one = |value: f64| identity(1) * value;
        let (noise, cross_noise, sensor_noise) = (one(0.0), one(0.0), one(0.0));
        let plant = Plant { f: one(0.9), g: one(0.1), h: one(1.0), noise, cross_noise, sensor_noise };
        let law = Law { a: zeros(0, 0), b: zeros(0, 1), c: zeros(1, 0), d: one(-4.0) };
        let servo = Servo { law, start: zeros(0, 1), anti_windup: zeros(0, 1), feedforward: one(1.0) };
        let trace = Driven::new(&plant, &servo, &one(2.0), &one(0.0)).trace(2, 3);
        assert!((trace - crate::linalg::from_rows(2, 3, &[0.0, 1.5, 1.875, 10.0, 4.0, 2.5])).amax() < 1e-12);
        let loaded = Driven::new(&plant, &servo, &one(0.0), &one(1.0)).steady().unwrap();
        assert!((loaded[0] - 0.2).abs() < 1e-12 && (loaded[1] + 0.8).abs() < 1e-12);
    }
}
