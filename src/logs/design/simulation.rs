//! A closed loop together with the set-points and loads that drive it, as one autonomous system.

use super::compensator::{Law, Servo};
use crate::logs::identify::{Plant, repeated};
use crate::numerics::linalg::{
    Mat, add_product, blocks, build, from_rows, identity, is_finite, part, product, side_by_side, stacked,
    zeros,
};

/// A trace that has grown to this multiple of the size that was expected is cut off there.
pub(super) const RUNAWAY: f64 = 10.0;

/// Its state is (ξ, c, w), where w is that of the system which makes the set-points and loads.
pub(super) struct Driven {
    step: Mat,
    /// From the state to the signals and then the inputs.
    shown: Mat,
    /// The first state, for each column.
    first: Mat,
}

impl Driven {
    /// Under constant ones: w weighs the columns of both.
    pub fn new(plant: &Plant, Servo { law, start, feedforward, .. }: &Servo, r: &Mat, load: &Mat) -> Self {
        let (closed, count, p) = (plant.under(law), r.ncols(), plant.h.nrows());
        let direct = (feedforward - &law.d) * r;
        let entry = stacked(&(&plant.g * (&direct + load)), &-(&law.b * r));
        Self {
            step: blocks(&closed, &entry, &zeros(count, closed.ncols()), &identity(count)),
            shown: side_by_side(&[&signals_and_inputs(plant, law), &stacked(&zeros(p, count), &direct)]),
            first: stacked(&stacked(&zeros(plant.size(), count), &-(start * r)), &identity(count)),
        }
    }

    /// Under a load on every input of (k + 1)·pole^k in period k.
    pub fn impulse(plant: &Plant, law: &Law, pole: f64) -> Self {
        let closed = plant.under(law);
        let n = closed.nrows();
        let entry = build(n, 2, &|i, j| if i < plant.size() && j == 1 { plant.g.row(i).sum() } else { 0.0 });
        let seen = signals_and_inputs(plant, law);
        Self {
            step: blocks(&closed, &entry, &zeros(2, n), &from_rows(2, 2, &[pole, 0.0, pole, pole])),
            shown: side_by_side(&[&seen, &zeros(seen.nrows(), 2)]),
            first: build(n + 2, 1, &|i, _| f64::from(i >= n)),
        }
    }

    pub fn size(&self) -> usize {
        self.step.nrows()
    }

    /// (ξ, c) once it has settled, for each column.
    fn settled(&self) -> Option<Mat> {
        let (size, count) = self.first.shape();
        let n = size - count;
        (identity(n) - part(&self.step, 0..n, 0..n)).lu().solve(&part(&self.step, 0..n, n..size))
    }

    /// What is shown by then.
    pub fn steady(&self) -> Option<Mat> {
        Some(&self.shown * stacked(&self.settled()?, &identity(self.first.ncols()))).filter(is_finite)
    }

    /// How far (ξ, c) starts from there.
    pub fn initial_error(&self) -> Option<Mat> {
        let settled = self.settled()?;
        Some(self.first.rows(0, settled.nrows()) - settled)
    }

    /// What is shown in every `stride`th period, for the first column.
    pub fn trace(&self, stride: usize, points: usize) -> Mat {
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

/// From (ξ, c).
fn signals_and_inputs(plant: &Plant, law: &Law) -> Mat {
    blocks(&plant.h, &zeros(plant.h.nrows(), law.a.nrows()), &product(&law.d, &plant.h), &law.c)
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
        assert!((trace - from_rows(2, 3, &[0.0, 1.5, 1.875, 10.0, 4.0, 2.5])).amax() < 1e-12);
        let loaded = Driven::new(&plant, &servo, &one(0.0), &one(1.0)).steady().unwrap();
        assert!((loaded[0] - 0.2).abs() < 1e-12 && (loaded[1] + 0.8).abs() < 1e-12);
    }
}
