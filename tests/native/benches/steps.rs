//! A set-point step on the bench's linear form, under the controller and under the optimal gain.

use super::bench::{Bench, Mat, matrix};
use super::trials::Trial;
use super::truth::Law;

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
    fn goal(&self) -> Option<[Mat; 2]> {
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
        let wanted = Mat::from_fn(n + 1, 1, |i, _| f64::from(i == n));
        let found = equations.clone().pseudo_inverse(1e-9).ok()? * &wanted;
        ((equations * &found - wanted).norm() < 1e-6)
            .then(|| [found.rows(0, n).into(), found.rows(n, m).into()])
    }

    /// From rest, with the law's `state` as given, and `held` added to its input.
    fn step(&self, law: &Law, goal: &Mat, mut state: Mat, held: &Mat) -> Step {
        let (sampled, m) = (self.sampled(), held.nrows());
        let (mut xi, mut path, mut peak_input) = (Mat::zeros(self.order(), 1), Vec::new(), 0.0f64);
        for _ in 0..STEPS {
            let error = (&sampled.h * &xi - goal).select_rows(&law.signals);
            let out =
                &law.whole * Mat::from_iterator(law.whole.ncols(), 1, error.iter().chain(&state).copied());
            let u = out.rows(0, m) + held;
            (state, xi) = (out.rows(m, state.nrows()).into(), &sampled.f * &xi + &sampled.g * &u);
            peak_input = peak_input.max(u.amax());
            path.push(xi[0]);
        }
        let error_about = |goal: f64| path.iter().map(|x| (x / goal - 1.0).powi(2)).sum();
        let overshoot = path.iter().map(|x| x - 1.0).fold(0.0, f64::max);
        Step { overshoot, peak_input, squared_error: error_about(1.0), transient_error: error_about(xi[0]) }
    }
}

impl Trial {
    /// Under the controller and under the optimal gain, if that is well damped.
    pub fn steps(&self) -> Option<[Step; 2]> {
        let ([x, u], controller) = (self.bench.goal()?, self.result.controller.as_ref().unwrap());
        let best = self.bench.step(&Law::of_gain(&self.bench.optimum(self.r), 1.0), &x, Mat::zeros(0, 1), &u);
        let law = Law::of_controller(controller);
        let (r, p) = (x.select_rows(&law.signals), law.signals.len());
        let own = self.bench.step(
            &law,
            &x,
            -matrix(&controller.start, p) * &r,
            &(matrix(&controller.feedforward, p) * &r),
        );
        (best.overshoot < WELL_DAMPED).then_some([own, best])
    }
}
