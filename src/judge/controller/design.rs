//! LQG design: the discrete LQR gain on the model's state, and a Kalman filter to supply that state.

use super::observer::Observer;
use crate::control::{discrete_lyapunov, doubling};
use crate::judge::loops::Bench;
use crate::judge::plant::{Law, Plant, diagonal_blocks, repeated};
use crate::linalg::{
    Complex, Mat, blocks, build, form_after, identity, least_squares, part, singular_values, symmetric_part,
    transposed, zeros,
};

/// Integral action is this many times slower than the loop that it trims, as in a well-damped PI loop.
const INTEGRAL_SLOWER: f64 = 4.0;
/// Integrated signals are out of the inputs' reach if a constant input moves them by less than this
/// share of what it does at other frequencies.
const OUT_OF_REACH: f64 = 0.05;

/// Why there is no controller.
pub(crate) enum NoController {
    /// The model has no optimal controller.
    Unsolvable,
    /// The inputs cannot hold the integrated signals at any value that is asked for.
    CannotIntegrate,
}

/// What a design allows for beyond what the log showed.
pub(super) struct Caution {
    /// Added to the weight on the input.
    effort: Mat,
    /// A white disturbance at the inputs, by its share of the cost of the log's own noise.
    disturbance: f64,
    /// Sensor noise, by its share of the model's error of prediction.
    sensors: f64,
}

impl Caution {
    /// A log with no disturbance would otherwise give a filter that ignores its sensors.
    pub fn none(inputs: usize) -> Self {
        Self { effort: zeros(inputs, inputs), disturbance: 0.1, sensors: 1e-4 }
    }
}

pub(super) struct Problem<'a> {
    plant: &'a Plant,
    /// The cost of a period, as a quadratic form in (ξ, u).
    stage: Mat,
    /// Picks the integrated signals; the weight on their sums; and how fast those unwind, in a period.
    integrated: Mat,
    integral_weight: Mat,
    unwinding: f64,
}

/// A controller with as many states as the model.
pub(super) struct Design {
    pub observer: Observer,
    /// The covariance of the filter's state in the closed loop.
    pub motion: Mat,
    /// R + GᵀPG: what an error in the input costs.
    pub error_weight: Mat,
}

impl Design {
    /// First a filter that expects disturbances at the input, which recovers the margins of state
    /// feedback (Doyle and Stein); then ever dearer control, and less trust in the sensors.
    pub fn more_cautious(&self, last: &Caution, level: usize) -> Caution {
        let effort = &last.effort + &self.error_weight * if level == 0 { 0.0 } else { 2.0 };
        Caution { effort, disturbance: 1.0, sensors: (30.0 * last.sensors).min(1.0) }
    }
}

/// The cost of one step. The signals move along a line in it, and a rate is that line's slope.
fn step_cost(bench: &Bench, q: &Mat, r: &Mat) -> Mat {
    let ((plant, parts), states) = (&bench.fine, &bench.judge.states);
    let steps = bench.period / bench.judge.step / *parts as f64;
    let start = diagonal_blocks(&plant.h, &zeros(0, r.nrows()));
    let end = &start * plant.holding();
    let at = |signals: &Mat| {
        build(states.len(), start.ncols(), &|i, j| match (states[i].signal, states[i].is_rate) {
            (signal, true) => (end[(signal, j)] - start[(signal, j)]) / steps,
            (signal, false) => signals[(signal, j)],
        })
    };
    let (from, to) = (at(&start), at(&end));
    let states = (from.tr_mul(q) * (&from + &to) + to.tr_mul(q) * &to) / 3.0;
    symmetric_part(&states) + diagonal_blocks(&zeros(plant.size(), plant.size()), r)
}

/// The gain, the cost-to-go and R + GᵀPG, for a cost that is a quadratic form in (ξ, u).
fn regulator(f: &Mat, g: &Mat, stage: &Mat) -> Option<(Mat, Mat, Mat)> {
    let (n, all) = (f.nrows(), stage.nrows());
    let (q, r, cross) = (part(stage, 0..n, 0..n), part(stage, n..all, n..all), part(stage, 0..n, n..all));
    let p = doubling(f, g, &q, &r, &cross)?;
    let weight = r + g.tr_mul(&p) * g;
    Some((weight.clone().lu().solve(&(g.tr_mul(&p) * f + transposed(&cross)))?, p, weight))
}

impl<'a> Problem<'a> {
    pub fn new(bench: &'a Bench, q: &Mat, r: &Mat, integral: &[usize]) -> Result<Self, NoController> {
        let (q, r) = bench.judge.cost_in_own_units(q, r);
        let (fine, parts) = &bench.fine;
        let (_, stage) = repeated(&fine.holding(), Some(&step_cost(bench, &q, &r)), *parts);
        let (plant, stage) = (&bench.nominal, stage.ok_or(NoController::Unsolvable)?);
        let none = zeros(0, plant.h.nrows());
        let mut problem =
            Self { plant, stage, integrated: none, integral_weight: zeros(0, 0), unwinding: 0.0 };
        if !integral.is_empty() {
            problem.integrate(bench, &q, integral)?;
        }
        Ok(problem)
    }

    /// Weighs each sum so that it acts well within the band in which the loop without it passes a
    /// disturbance at the input on to that signal.
    fn integrate(&mut self, bench: &Bench, q: &Mat, integral: &[usize]) -> Result<(), NoController> {
        let m = self.plant.g.ncols();
        let law = self.design(&Caution::none(m)).ok_or(NoController::Unsolvable)?.observer.law();
        let transfer = Bench::transfer(&law).ok_or(NoController::Unsolvable)?;
        let closed = |(&omega, plant): (&f64, &nalgebra::DMatrix<Complex>)| {
            Some(
                plant
                    * (nalgebra::DMatrix::identity(m, m) - transfer.at(omega) * plant).lu().try_inverse()?,
            )
        };
        let closed = bench.grid.iter().zip(&bench.responses).map(closed).collect::<Option<Vec<_>>>();
        let closed = closed.ok_or(NoController::Unsolvable)?;
        let sizes = |signal: usize| closed.iter().map(move |response| response.row(signal).norm());
        let steady = build(integral.len(), m, &|i, j| {
            closed[0][(integral[i], j)].re / sizes(integral[i]).fold(0.0, f64::max)
        });
        let weakest = singular_values(&steady).and_then(|values| values.get(integral.len() - 1).copied());
        if !weakest.is_some_and(|weakest| weakest > OUT_OF_REACH) {
            return Err(NoController::CannotIntegrate);
        }
        let speed = |signal: usize| {
            let steady = closed[0].row(signal).norm();
            let edge = sizes(signal).position(|size| size < steady / std::f64::consts::SQRT_2);
            edge.map_or(1.0, |edge| bench.grid[edge].min(1.0)) / INTEGRAL_SLOWER
        };
        // In a steady state the signal also costs the input that holds it, which sets the scale even
        // where Q gives it no weight.
        let n = self.plant.size();
        let weight = |signal: usize| {
            let own = bench.judge.states.iter().position(|state| state.signal == signal && !state.is_rate);
            let effort =
                (0..m).map(|j| closed[0][(signal, j)].norm_sqr() / self.stage[(n + j, n + j)]).sum::<f64>();
            speed(signal).powi(2) * (own.map_or(0.0, |i| q[(i, i)]) * bench.fine.1 as f64).max(1.0 / effort)
        };
        self.integral_weight =
            build(integral.len(), integral.len(), &|i, j| if i == j { weight(integral[i]) } else { 0.0 });
        self.integrated = build(integral.len(), self.plant.h.nrows(), &|i, j| f64::from(integral[i] == j));
        self.unwinding = INTEGRAL_SLOWER * integral.iter().map(|&signal| speed(signal)).fold(0.0, f64::max);
        Ok(())
    }

    pub fn design(&self, caution: &Caution) -> Option<Design> {
        let Plant { f, g, h, noise, sensor_noise } = self.plant;
        let (n, m, sums) = (f.nrows(), g.ncols(), self.integrated.nrows());
        // The state is (z, ξ), where z sums the integrated signals.
        let whole_f = blocks(&identity(sums), &(&self.integrated * h), &zeros(n, sums), f);
        let whole_g = diagonal_blocks(&zeros(sums, 0), g);
        let stage = &self.stage + diagonal_blocks(&zeros(n, n), &caution.effort);
        let (gain, p, error_weight) =
            regulator(&whole_f, &whole_g, &diagonal_blocks(&self.integral_weight, &stage))?;
        let (on_sums, k) = (part(&gain, 0..m, 0..sums), part(&gain, 0..m, sums..sums + n));

        let (p, entry) = (part(&p, sums..sums + n, sums..sums + n), g * transposed(g));
        let disturbance = caution.disturbance * p.dot(noise) / p.dot(&entry);
        let noise = noise + entry * if disturbance.is_finite() { disturbance } else { 0.0 };
        let errors = h * &noise * transposed(h) + sensor_noise;
        let sensors = sensor_noise + Mat::from_diagonal(&errors.diagonal()) * caution.sensors;
        let doubt = doubling(&transposed(f), &transposed(h), &noise, &sensors, &zeros(n, h.nrows()))?;
        let innovations = h * &doubt * transposed(h) + sensors;
        let update = transposed(&innovations.clone().lu().solve(&(h * &doubt))?);

        // The filter's state is ξ as predicted before the sample that it is about to see.
        let kept = identity(n) - &update * h;
        let closed = &whole_f - &whole_g * &gain;
        let driven = &closed * diagonal_blocks(&zeros(sums, 0), &update);
        let motion = discrete_lyapunov(&transposed(&closed), &(&driven * innovations * transposed(&driven)))?;
        let unwind = if sums == 0 {
            zeros(0, m)
        } else {
            least_squares(on_sums.clone(), identity(m) * -self.unwinding)?
        };
        let observer = Observer {
            a: f * &kept,
            from_signals: f * &update,
            from_input: g.clone(),
            c: -&k * kept,
            d: -k * update,
            integrated: self.integrated.clone(),
            on_sums: -on_sums,
            unwind,
        };
        Some(Design { observer, motion: part(&motion, sums..sums + n, sums..sums + n), error_weight })
    }

    /// The mean cost of a period under the log's own noise, and under a white disturbance at the inputs.
    /// `None` if the loop is unstable.
    pub fn costs(&self, law: &Law) -> Option<[f64; 2]> {
        let (exposed, n) = (self.plant.exposed(law), self.plant.size());
        let p = discrete_lyapunov(&self.plant.under(law), &form_after(&self.stage, &exposed))?;
        let (p, g) = (part(&p, 0..n, 0..n), &self.plant.g);
        Some([p.dot(&self.plant.noise), g.dot(&(&p * g))])
    }
}
