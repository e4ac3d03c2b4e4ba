//! Time responses of a closed loop, to set-points and to loads at the inputs.
//!
//! The forcing is itself the state s of a linear system, the exosystem. So loop and forcing together are one autonomous
//! system, whose every nth sample comes from a power of one matrix:
//!
//! ```text
//! ⎡ζ⎤⁺   ⎡A_cl  B_s⎤ ⎡ζ⎤
//! ⎣s⎦  = ⎣0     A_s⎦ ⎣s⎦,    ζ = (ξ, c).
//! ```

use super::compensator::Compensator;
use super::servo::Servo;
use crate::logs::identify::{SampledPlant, power_and_gramian};
use crate::numerics::linalg::{
    Mat, add_product, blocks, build, from_rows, identity, is_finite, part, product, side_by_side, stacked,
    zeros,
};

/// A plotted response is cut off at this multiple of the size that was expected of it.
pub(super) const RUNAWAY: f64 = 10.0;

pub(super) struct ForcedLoop {
    /// The state matrix, on (ζ, s).
    transition: Mat,
    /// From (ζ, s) to (y, u).
    output: Mat,
    /// The initial (ζ, s), with a column for each experiment.
    initial_state: Mat,
}

impl ForcedLoop {
    /// From rest, under constant set-points `r` and constant loads. Experiment j has column j of both: A_s = I, and s
    /// is the jth unit vector.
    pub fn step(plant: &SampledPlant, servo: &Servo, r: &Mat, load: &Mat) -> Self {
        let Servo { compensator, initial_state, feedforward, .. } = servo;
        let (closed_loop, experiments, p) = (compensator.closed_loop(plant), r.ncols(), plant.h.nrows());
        // u = Cc + Dy + (N − D)r, and c⁺ = Ac + By − Br.
        let direct_input = (feedforward - &compensator.d) * r;
        let forcing = stacked(&(&plant.g * (&direct_input + load)), &-(&compensator.b * r));
        let direct_output = stacked(&zeros(p, experiments), &direct_input);
        let initial_loop = stacked(&zeros(plant.size(), experiments), &-(initial_state * r));
        let exosystem = identity(experiments);
        Self {
            transition: blocks(&closed_loop, &forcing, &zeros(experiments, closed_loop.ncols()), &exosystem),
            output: side_by_side(&[&compensator.signal_and_input_map(plant), &direct_output]),
            initial_state: stacked(&initial_loop, &exosystem),
        }
    }

    /// From rest, under a load of (k + 1)·pole^k on every input in period k. That is the second entry of s, for
    /// A_s = pole·[1 0; 1 1] and an initial s of (1, 1). A `pole` of 0 gives an impulse of one period.
    pub fn pulse(plant: &SampledPlant, compensator: &Compensator, pole: f64) -> Self {
        let closed_loop = compensator.closed_loop(plant);
        let n = closed_loop.nrows();
        let forcing =
            build(n, 2, &|i, j| if i < plant.size() && j == 1 { plant.g.row(i).sum() } else { 0.0 });
        let output = compensator.signal_and_input_map(plant);
        let exosystem = from_rows(2, 2, &[pole, 0.0, pole, pole]);
        Self {
            transition: blocks(&closed_loop, &forcing, &zeros(2, n), &exosystem),
            output: side_by_side(&[&output, &zeros(output.nrows(), 2)]),
            initial_state: build(n + 2, 1, &|i, _| f64::from(i >= n)),
        }
    }

    /// The number of entries in (ζ, s).
    pub fn size(&self) -> usize {
        self.transition.nrows()
    }

    /// For steps: the final ζ of each experiment, (I − A_cl)⁻¹B_s.
    fn steady_state(&self) -> Option<Mat> {
        let (size, experiments) = self.initial_state.shape();
        let n = size - experiments;
        let (closed_loop, forcing) =
            (part(&self.transition, 0..n, 0..n), part(&self.transition, 0..n, n..size));
        (identity(n) - closed_loop).lu().solve(&forcing)
    }

    /// For steps: the final (y, u) of each experiment.
    pub fn steady_output(&self) -> Option<Mat> {
        let state = stacked(&self.steady_state()?, &identity(self.initial_state.ncols()));
        Some(&self.output * state).filter(is_finite)
    }

    /// For steps: the initial ζ of each experiment, less the final one.
    pub fn initial_deviation(&self) -> Option<Mat> {
        let steady = self.steady_state()?;
        Some(self.initial_state.rows(0, steady.nrows()) - steady)
    }

    /// (y, u) in the first experiment, with a column for every `stride`th period.
    pub fn simulate(&self, stride: usize, points: usize) -> Mat {
        let ((transition, _), size) = (power_and_gramian(&self.transition, None, stride), self.size());
        let mut states = vec![0.0; size * points];
        states[..size].copy_from_slice(&self.initial_state.as_slice()[..size]);
        for k in 1..points {
            let (last, next) = states[(k - 1) * size..].split_at_mut(size);
            add_product(&mut next[..size], &transition, last, 1.0);
        }
        product(&self.output, &Mat::from_vec(size, points, states))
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
        let plant = SampledPlant { f: one(0.9), g: one(0.1), h: one(1.0), noise, cross_noise, sensor_noise };
        let compensator = Compensator { a: zeros(0, 0), b: zeros(0, 1), c: zeros(1, 0), d: one(-4.0) };
        let servo = Servo {
            compensator,
            initial_state: zeros(0, 1),
            anti_windup: zeros(0, 1),
            feedforward: one(1.0),
        };
        let trace = ForcedLoop::step(&plant, &servo, &one(2.0), &one(0.0)).simulate(2, 3);
        assert!((trace - from_rows(2, 3, &[0.0, 1.5, 1.875, 10.0, 4.0, 2.5])).amax() < 1e-12);
        let loaded = ForcedLoop::step(&plant, &servo, &one(0.0), &one(1.0)).steady_output().unwrap();
        assert!((loaded[0] - 0.2).abs() < 1e-12 && (loaded[1] + 0.8).abs() < 1e-12);
    }
}
