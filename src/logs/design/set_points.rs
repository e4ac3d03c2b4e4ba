//! Set-points and integral action.
//!
//! The controller is a regulator about an equilibrium. A new set-point is a new equilibrium: the filter's state is
//! taken about it, and the input that holds it is fed forward. The loop then moves as state feedback would.
//!
//! Integral action must not disturb that. With z the sum of the integrated signals, w = z + S·f adds what is still to
//! come of that sum by the model. So w stands still while the plant does as the model says, and moves only under a
//! load. It estimates that load as a constant at the input, as offset-free MPC does, and u gains −Γw.

use super::compensator::{Law, Servo};
use super::lqg::{Problem, Regulator};
use super::observer::Observer;
use super::plant_set::Bench;
use super::simulation::Driven;
use crate::logs::identify::{Plant, Transfer};
use crate::logs::thresholds::OUT_OF_REACH;
use crate::numerics::linalg::triangular::ComplexMat;
use crate::numerics::linalg::{
    Mat, blocks, build, columns, diagonal_blocks, form_after, identity, least_squares, null_space,
    orthonormal_basis, part, side_by_side, singular_values, stacked, symmetric_eigen, transposed, zeros,
};

/// Integral action is this many times slower than the loop that it trims, as in a well-damped PI loop.
const INTEGRAL_SLOWER: f64 = 4.0;
/// An integrated signal weighs this much more than another in choosing an equilibrium, so that it is met exactly.
const EXACTLY: f64 = 1e6;

pub(super) struct SetPoints {
    /// From a set-point to the signals and the inputs of the equilibrium that is nearest to it.
    signals: Mat,
    pub feedforward: Mat,
    /// Picks the integrated signals.
    picks: Mat,
}

/// S and Γ.
pub(super) struct Integral {
    to_come: Mat,
    gain: Mat,
}

impl SetPoints {
    pub fn sums(&self) -> usize {
        self.picks.nrows()
    }

    /// `None` if no constant input holds the `integrated` signals at any value that is asked for.
    pub fn new(bench: &Bench, integrated: &[usize]) -> Option<Self> {
        let Plant { f, g, h, .. } = &bench.fine.0;
        let (p, m, spread) = (h.nrows(), g.ncols(), |channel: usize| bench.log.spread(channel));
        let equilibria =
            diagonal_blocks(h, &identity(m)) * null_space(&side_by_side(&[&(f - identity(f.nrows())), g]));
        let (equilibria, _) = orthonormal_basis(
            &build(p + m, equilibria.ncols(), &|i, j| equilibria[(i, j)] / spread(i)),
            1e-9,
        );
        let picks = build(integrated.len(), p, &|i, j| f64::from(integrated[i] == j));
        let signals = part(&equilibria, 0..p, 0..equilibria.ncols());
        if let Some(last) = integrated.len().checked_sub(1) {
            singular_values(&(&picks * &signals))?.get(last).filter(|&&weakest| weakest > OUT_OF_REACH)?;
        }
        let (sizes, directions) = symmetric_eigen(&signals.tr_mul(&signals))?;
        let equilibria =
            equilibria * columns(&directions, (0..sizes.len()).filter(|&j| sizes[j] > OUT_OF_REACH.powi(2)));
        let weight = |i: usize| if integrated.contains(&i) { EXACTLY } else { 1.0 };
        let wanted = build(p, p, &|i, j| f64::from(i == j) * weight(i) / spread(i));
        let shares =
            least_squares(build(p, equilibria.ncols(), &|i, j| equilibria[(i, j)] * weight(i)), wanted);
        let nearest = shares.map_or(zeros(p + m, p), |shares| equilibria * shares);
        let nearest = build(p + m, p, &|i, j| nearest[(i, j)] * spread(i));
        Some(Self { signals: part(&nearest, 0..p, 0..p), feedforward: part(&nearest, p..p + m, 0..p), picks })
    }

    /// The cost on the model of a step in each set-point, of one standard deviation, until the loop has settled.
    pub fn step_cost(&self, problem: &Problem, servo: &Servo) -> Option<f64> {
        let (bench, (m, p)) = (problem.bench, self.feedforward.shape());
        let steps = build(p, p, &|i, j| self.signals[(i, j)] * bench.log.spread(j));
        let error = Driven::new(&bench.nominal, servo, &steps, &zeros(m, p)).initial_error()?;
        Some(form_after(&problem.to_go(&servo.law)?, &error).trace())
    }

    pub fn integral(&self, bench: &Bench, regulator: &Regulator) -> Option<Integral> {
        let (Plant { f, g, h, .. }, sums) = (&bench.nominal, self.picks.nrows());
        if sums == 0 {
            return Some(Integral { to_come: zeros(0, f.nrows()), gain: zeros(g.ncols(), 0) });
        }
        let (closed, seen) = (f - g * &regulator.gain, &self.picks * h);
        let to_come = &seen * (identity(f.nrows()) - &closed).lu().try_inverse()?;
        let steady = &to_come * g;
        let inverse = transposed(&steady) * (&steady * transposed(&steady)).lu().try_inverse()?;
        // The band in which the loop passes an input on much as it does a constant.
        let transfer = Transfer::new(&closed, &(g * &inverse), &seen, &zeros(sums, sums))?;
        let has_left = |&&omega: &&f64| {
            (transfer.at(omega) - ComplexMat::identity(sums, sums)).norm_squared() > sums as f64 / 2.0
        };
        let band = bench.grid.iter().find(has_left).map_or(1.0, |omega| omega.min(1.0));
        Some(Integral { to_come, gain: inverse * (band / INTEGRAL_SLOWER) })
    }

    /// The law has the state (f, z). `back` gives the model's state from the filter's. Integral action is so many times `slower`
    /// than usual.
    pub fn servo(&self, observer: &Observer, integral: &Integral, back: &Mat, slower: f64) -> Option<Servo> {
        let (Observer { a, from_signals, from_input, c, d, likeliest }, sums) =
            (observer, self.picks.nrows());
        let (n, to_come) = (a.nrows(), &integral.to_come * back);
        let gain = &integral.gain / slower;
        let c = side_by_side(&[&(c - &gain * &to_come), &-gain]);
        let entry = stacked(from_input, &zeros(sums, d.nrows()));
        let law = Law {
            a: blocks(a, &zeros(n, sums), &zeros(sums, n), &identity(sums)) + &entry * &c,
            b: stacked(from_signals, &self.picks) + entry * d,
            c,
            d: d.clone(),
        };
        let resting = from_signals * &self.signals + from_input * &self.feedforward;
        let start = if n == 0 { resting } else { (identity(n) - a).lu().solve(&resting)? };
        // What is left of the signals is no equilibrium, such as a speed or a pendulum's tilt.
        let start = start + likeliest * (identity(d.ncols()) - &self.signals);
        // Neither may move w.
        let with_sums = |moved: &Mat| stacked(moved, &-(&to_come * moved));
        Some(Servo {
            law,
            start: with_sums(&start),
            anti_windup: with_sums(from_input),
            feedforward: self.feedforward.clone(),
        })
    }
}
