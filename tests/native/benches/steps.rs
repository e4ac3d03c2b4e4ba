//! A set-point step on the bench's linear form, under the controller and under the optimal gain.

use super::bench::Bench;
use super::trials::Trial;
use crate::rig::{Draws, Law, Mat, RunningLaw, Simulation, Vector, matrix};

const STEPS: usize = 4000;
/// A step that overshoots by less than this is well damped.
const WELL_DAMPED: f64 = 0.2;

/// Of the first state.
pub struct Step {
    pub overshoot: f64,
    pub peak_input: f64,
    pub squared_error: f64,
    /// The same about the value that it ends at, and as a share of that.
    pub transient_error: f64,
}

impl Step {
    pub fn is_like(&self, best: &Self) -> bool {
        self.overshoot < best.overshoot + 0.15 && self.peak_input < 2.0 * best.peak_input
    }
}

impl Bench {
    /// The smallest equilibrium whose first state is 1: the states, and the inputs.
    fn goal(&self) -> Option<[Vector; 2]> {
        let ((n, m), a, b) = (self.sizes(), self.plant.a, self.plant.b);
        let equations = Mat::from_fn(n + 1, n + m, |i, j| {
            if i == n {
                f64::from(j == 0)
            } else if j < n {
                a[i][j]
            } else {
                b[i][j - n]
            }
        });
        let wanted = Vector::from_fn(n + 1, |i, _| f64::from(i == n));
        let found = equations.clone().pseudo_inverse(1e-9).ok()? * &wanted;
        ((equations * &found - wanted).norm() < 1e-6)
            .then(|| [found.rows(0, n).into(), found.rows(n, m).into()])
    }

    /// From rest towards the states `goal`, with `added` added to the law's inputs.
    fn step(&self, law: &Law, goal: &Vector, added: &Vector) -> Step {
        let rig = self.rig().linear_part();
        let (mut simulation, quiet) = (Simulation::at_rest(&rig), Draws::zeros(&rig));
        let mut running = RunningLaw::new(law, goal, rig.actuator.limit.as_slice());
        let (mut path, mut peak_input) = (Vec::new(), 0.0f64);
        for _ in 0..STEPS {
            running.update(simulation.measure(&quiet), |j| added[j]);
            simulation.advance(&running.command, &quiet);
            peak_input = running.command.iter().fold(peak_input, |peak, u| peak.max(u.abs()));
            path.push(simulation.z[0]);
        }
        let error_about = |goal: f64| path.iter().map(|x| (x / goal - 1.0).powi(2)).sum();
        let overshoot = path.iter().map(|x| x - 1.0).fold(0.0, f64::max);
        Step {
            overshoot,
            peak_input,
            squared_error: error_about(1.0),
            transient_error: error_about(path[STEPS - 1]),
        }
    }
}

impl Trial {
    /// Under the controller and under the optimal gain, if that is well damped.
    pub fn steps(&self) -> Option<[Step; 2]> {
        let ([x, u], controller) = (self.bench.goal()?, self.result.controller.as_ref().unwrap());
        let best = self.bench.step(&Law::of_gain(&matrix(&self.bench.optimum(self.r))), &x, &u);
        // The controller has its own feedforward.
        let own = self.bench.step(&Law::of_controller(controller), &x, &Vector::zeros(u.len()));
        (best.overshoot < WELL_DAMPED).then_some([own, best])
    }
}
