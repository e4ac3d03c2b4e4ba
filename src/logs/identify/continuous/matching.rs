//! Fits Ā, B̄ and τ to a frequency response X, by weighted least squares on the equation error
//!
//! ```text
//! (z − 1)·X − Ā·(z + 1)/2·X − B̄·z^(−τ).
//! ```
//!
//! For given delays this is linear in Ā and B̄, and each state's row of them is a separate regression. That has two
//! real equations for each frequency and input: the real part, and then the imaginary part. The delays are found by a
//! search on the residual that those regressions leave.
//!
//! Source: Levy, "Complex-curve fitting", 1959, for the equation error. Here it is that of a state-space model with a
//! delay, the response is an identified model's and not a measured one, and the weights are inverse standard errors.

use super::grid::{FREQUENCIES, MatchingGrid};
use crate::logs::identify::model::InnovationsModel;
use crate::numerics::linalg::{Complex, Mat, build, least_squares, orthonormal_basis, zeros};

/// The shortest delay that is looked for, in steps.
const SHORTEST_DELAY: f64 = -1.0;
/// The search for a delay ends at this resolution, in steps.
const DELAY_RESOLUTION: f64 = 3e-3;

/// The regressions that match one model's response.
pub(super) struct MatchingProblem<'a> {
    grid: &'a MatchingGrid<'a>,
    /// A row for each frequency and input, and a column for each state.
    weights: &'a Mat,
    regressions: Vec<StateRegression>,
}

/// One state's weighted equations, as far as they do not depend on the delays.
struct StateRegression {
    /// (z + 1)/2·X for every state: the regressors of Ā.
    midpoints: Mat,
    /// (z − 1)·X for this state: the target.
    increment: Mat,
    /// An orthonormal basis for `midpoints`, and the part of `increment` that is orthogonal to it.
    basis: Mat,
    remainder: Mat,
}

impl<'a> MatchingProblem<'a> {
    pub fn new(grid: &'a MatchingGrid<'a>, weights: &'a Mat, model: &InnovationsModel) -> Option<Self> {
        let (n, m) = (grid.states.len(), grid.inputs);
        let (mut midpoints, mut increments) = (zeros(2 * FREQUENCIES * m, n), zeros(2 * FREQUENCIES * m, n));
        for (at, (&omega, response)) in grid.frequencies.iter().zip(grid.responses(model)?).enumerate() {
            let (z, x) = (Complex::cis(omega), grid.state_response(omega, &response.to_inputs));
            for (i, j) in (0..n).flat_map(|i| (0..m).map(move |j| (i, j))) {
                for (matrix, operator) in [(&mut midpoints, (z + 1.0) / 2.0), (&mut increments, z - 1.0)] {
                    let (row, value) = (2 * (at * m + j), operator * x[(i, j)]);
                    (matrix[(row, i)], matrix[(row + 1, i)]) = (value.re, value.im);
                }
            }
        }
        let regression = |state: usize| {
            let midpoints = weighted(weights, state, &midpoints);
            let increment = weighted(weights, state, &increments.columns(state, 1).into());
            let (basis, _) = orthonormal_basis(&midpoints, 1e-9);
            let remainder = &increment - &basis * basis.tr_mul(&increment);
            StateRegression { midpoints, increment, basis, remainder }
        };
        Some(Self { grid, weights, regressions: (0..n).map(regression).collect() })
    }

    /// Ā and B̄ for these delays.
    pub fn solve(&self, delays: &[f64]) -> Option<(Mat, Mat)> {
        let (n, m) = (self.regressions.len(), self.grid.inputs);
        let inputs = self.input_regressors(delays);
        let (mut a, mut b) = (zeros(n, n), zeros(n, m));
        for (state, StateRegression { midpoints, increment, .. }) in self.regressions.iter().enumerate() {
            let inputs = weighted(self.weights, state, &inputs);
            let regressors = build(midpoints.nrows(), n + m, &|row, j| {
                if j < n { midpoints[(row, j)] } else { inputs[(row, j - n)] }
            });
            let coefficients = least_squares(regressors, increment.clone())?;
            a.set_row(state, &coefficients.rows(0, n).transpose().row(0));
            b.set_row(state, &coefficients.rows(n, m).transpose().row(0));
        }
        Some((a, b))
    }

    /// Each state's weighted residual sum of squares, at the best Ā and B̄ for these delays.
    pub fn residual_squares(&self, delays: &[f64]) -> impl Iterator<Item = f64> {
        let inputs = self.input_regressors(delays);
        self.regressions.iter().enumerate().map(move |(state, StateRegression { basis, remainder, .. })| {
            let inputs = weighted(self.weights, state, &inputs);
            let (added, _) = orthonormal_basis(&(&inputs - basis * basis.tr_mul(&inputs)), 1e-9);
            (remainder - &added * added.tr_mul(remainder)).norm_squared()
        })
    }

    /// The weighted sum of squares of a state's target.
    pub fn total_squares(&self, state: usize) -> f64 {
        self.regressions[state].increment.norm_squared()
    }

    /// The delays of least cost: a coarse grid of shifts from the `identified` delays, and then a local search. They
    /// may be longer than the identified model's, whose further states can represent part of a delay.
    pub fn best_delays(&self, identified: &[f64], longest: f64) -> Vec<f64> {
        let shifted = |shift: f64| -> Vec<_> {
            identified.iter().map(|delay| (delay + shift).clamp(SHORTEST_DELAY, longest)).collect()
        };
        let shifts = std::iter::successors(Some(-1.0), |shift: &f64| Some(shift + (shift / 10.0).max(0.5)));
        let tried =
            shifts.take_while(|&shift| shift <= longest).map(|shift| (shift, self.cost(&shifted(shift))));
        let coarse = tried.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |(shift, _)| shift);
        let radius = (coarse / 5.0).max(1.0);
        let mut delays = self.refine_delays(shifted(coarse), None, radius);
        if identified.len() > 1 {
            for input in 0..identified.len() {
                delays = self.refine_delays(delays, Some(input), 4.0 * radius);
            }
        }
        delays
    }

    /// A local search that moves one `input`'s delay, or all together, by up to `radius`, in steps that halve.
    pub fn refine_delays(&self, mut delays: Vec<f64>, input: Option<usize>, radius: f64) -> Vec<f64> {
        let mut least_cost = self.cost(&delays);
        let steps = std::iter::successors(Some(radius / 2.0), |step| Some(step / 2.0));
        for step in steps.take_while(|&step| step > DELAY_RESOLUTION) {
            for shift in [-step, step] {
                let moved = |(j, delay): (usize, &f64)| {
                    (delay + shift * f64::from(input.is_none_or(|own| own == j))).max(SHORTEST_DELAY)
                };
                let trial: Vec<_> = delays.iter().enumerate().map(moved).collect();
                let cost = self.cost(&trial);
                if cost < least_cost {
                    (least_cost, delays) = (cost, trial);
                    break;
                }
            }
        }
        delays
    }

    fn cost(&self, delays: &[f64]) -> f64 {
        self.residual_squares(delays).sum()
    }

    /// The regressors of B̄: z^(−τ_j) in the equations of input j, and zero in the others.
    fn input_regressors(&self, delays: &[f64]) -> Mat {
        let m = self.grid.inputs;
        let at_frequency = |&omega: &f64| delays.iter().map(move |&delay| interpolated_delay(omega, delay));
        let responses: Vec<_> = self.grid.frequencies.iter().flat_map(at_frequency).collect();
        build(2 * FREQUENCIES * m, m, &|row, j| {
            let response = responses[row / 2];
            if row / 2 % m == j { [response.re, response.im][row % 2] } else { 0.0 }
        })
    }
}

/// Each pair of rows, times its weight in one state's regression.
fn weighted(weights: &Mat, state: usize, columns: &Mat) -> Mat {
    build(columns.nrows(), columns.ncols(), &|row, j| columns[(row, j)] * weights[(row / 2, state)])
}

/// z^(−τ), by linear interpolation between the two neighbouring whole delays.
fn interpolated_delay(omega: f64, delay: f64) -> Complex {
    Complex::cis(-omega * delay.floor()) * ((Complex::cis(-omega) - 1.0) * (delay - delay.floor()) + 1.0)
}
