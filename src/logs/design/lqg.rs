//! LQG design: the discrete LQR gain on the model's state, and a Kalman filter to supply that state.

use super::compensator::Law;
use super::observer::Observer;
use super::plant_set::Bench;
use crate::control::{discrete_lyapunov, doubling};
use crate::logs::identify::{Plant, repeated};
use crate::numerics::linalg::{
    Mat, blocks, build, diagonal_blocks, form_after, identity, part, symmetric_part, transposed, zeros,
};

/// Beside the log's own noise, every design and every cost allows for a white disturbance at the inputs, of this share
/// of their spread. A quiet log would otherwise give a filter that ignores its sensors, and such a disturbance recovers
/// the margins of state feedback (Doyle and Stein).
const DISTURBANCE: f64 = 0.3;
/// Several sensors are each allowed an independent noise too, of these shares of the signal's prediction error and of
/// its change in a step. A log can hold a relation between them exactly, as between a position and its difference. A
/// filter that trusted it would have gains thousands of times K's, and an error of 0.1% in one scale would break the loop.
/// Both were set by trial: at twice the first, the median cost on random benches rises by 1%.
const INDEPENDENT_NOISE: [f64; 2] = [0.5, 0.02];

pub(crate) struct Problem<'a> {
    pub(super) bench: &'a Bench<'a>,
    /// The cost of a period, as a quadratic form in (ξ, u), and the part of it that R gives.
    pub(super) stage: Mat,
    effort: Mat,
    /// The covariance of that disturbance's effect in a period.
    pub(super) disturbance: Mat,
    /// The covariance of the sensors' noise that every design and every cost allows for.
    sensor_noise: Mat,
}

/// u = −gain·ξ − on_noise·w, if ξ and the disturbance w that is about to act are known.
pub(super) struct Regulator {
    pub gain: Mat,
    on_noise: Mat,
    /// R + GᵀPG: what an error in the input costs.
    pub error_weight: Mat,
}

/// What an innovation says of ξ and of w, and its covariance.
pub(super) struct Filter {
    of_state: Mat,
    of_noise: Mat,
    innovations: Mat,
}

/// The cost of one step. The signals move along a line in it, and a rate is that line's slope.
fn stage_cost(bench: &Bench, q: &Mat, r: &Mat) -> Mat {
    let ((plant, parts), states) = (&bench.fine, &bench.log.states);
    let steps = bench.steps() / *parts as f64;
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

fn with_independent_noise(errors: &Mat) -> Mat {
    let (signals, [of_error, of_change]) = (errors.nrows(), INDEPENDENT_NOISE.map(|share| share * share));
    let added =
        |i: usize, j: usize| f64::from(i == j && signals > 1) * (of_error * errors[(i, i)] + of_change);
    errors + build(signals, signals, &added)
}

impl<'a> Problem<'a> {
    /// `q` and `r` are in the log's units.
    pub fn new(bench: &'a Bench, q: &Mat, r: &Mat) -> Option<Self> {
        let r = build(r.nrows(), r.ncols(), &|i, j| r[(i, j)] * bench.input_unit(i) * bench.input_unit(j));
        // Both are scaled so that R is near 1.
        let size = r.trace();
        let q =
            build(q.nrows(), q.ncols(), &|i, j| q[(i, j)] * bench.state_unit(i) * bench.state_unit(j) / size);
        let ((fine, parts), g, r) = (&bench.fine, &bench.nominal.g, r / size);
        let stage = repeated(&fine.holding(), Some(&stage_cost(bench, &q, &r)), *parts).1?;
        Some(Self {
            bench,
            stage,
            effort: r * *parts as f64,
            disturbance: g * transposed(g) * (DISTURBANCE * DISTURBANCE / bench.steps()),
            sensor_noise: with_independent_noise(&bench.nominal.sensor_noise),
        })
    }

    /// The stage cost's blocks: on ξ, on u, and across.
    pub(super) fn weights(&self) -> [Mat; 3] {
        let (n, all) = (self.bench.nominal.size(), self.stage.nrows());
        [part(&self.stage, 0..n, 0..n), part(&self.stage, n..all, n..all), part(&self.stage, 0..n, n..all)]
    }

    /// With R multiplied by `r_factor`.
    pub(super) fn regulator(&self, r_factor: f64) -> Option<Regulator> {
        let (Plant { f, g, .. }, [q, r, cross]) = (&self.bench.nominal, self.weights());
        let r = r + &self.effort * (r_factor - 1.0);
        let pull = g.tr_mul(&doubling(f, g, &q, &r, &cross)?);
        let error_weight = r + &pull * g;
        let inverse = error_weight.clone().lu().try_inverse()?;
        Some(Regulator {
            gain: &inverse * (&pull * f + transposed(&cross)),
            on_noise: inverse * pull,
            error_weight,
        })
    }

    /// With the sensors' variance multiplied by `noise_factor`.
    pub(super) fn filter(&self, noise_factor: f64) -> Option<Filter> {
        let Plant { f, h, noise, cross_noise, .. } = &self.bench.nominal;
        let sensors = &self.sensor_noise * noise_factor;
        let covariance =
            doubling(&transposed(f), &transposed(h), &(noise + &self.disturbance), &sensors, cross_noise)?;
        let innovations = form_after(&covariance, &transposed(h)) + sensors;
        let inverse = innovations.clone().lu().try_inverse()?;
        Some(Filter {
            of_state: covariance * transposed(h) * &inverse,
            of_noise: cross_noise * inverse,
            innovations,
        })
    }

    /// Its state is ξ as predicted before the sample that it is about to see. With it comes that state's covariance in the loop.
    pub(super) fn observer(&self, regulator: &Regulator, filter: &Filter) -> Option<(Observer, Mat)> {
        let Plant { f, g, h, .. } = &self.bench.nominal;
        let from_signals = f * &filter.of_state + &filter.of_noise;
        let d = -(&regulator.gain * &filter.of_state + &regulator.on_noise * &filter.of_noise);
        let driven = form_after(&filter.innovations, &transposed(&(&from_signals + g * &d)));
        let motion = discrete_lyapunov(&transposed(&(f - g * &regulator.gain)), &driven)?;
        let likeliest = &motion
            * transposed(h)
            * (form_after(&motion, &transposed(h)) + &filter.innovations).lu().try_inverse()?;
        let (a, c) = (f - &from_signals * h, -(&d * h + &regulator.gain));
        Some((Observer { a, from_signals, from_input: g.clone(), c, d, likeliest }, motion))
    }

    /// The loop's cost from now on, as a quadratic form in (ξ, c). `None` if the loop is unstable.
    pub(super) fn to_go(&self, law: &Law) -> Option<Mat> {
        let plant = &self.bench.nominal;
        discrete_lyapunov(&plant.under(law), &form_after(&self.stage, &plant.exposed(law)))
    }

    /// The mean cost of a period on the model. `None` if the loop is unstable.
    pub(super) fn cost(&self, law: &Law) -> Option<f64> {
        let (plant, [_, r, _]) = (&self.bench.nominal, self.weights());
        let (Plant { g, noise, cross_noise, .. }, sensor_noise) = (plant, &self.sensor_noise);
        let to_go = self.to_go(law)?;
        let entry =
            blocks(&identity(plant.size()), &(g * &law.d), &zeros(law.a.nrows(), plant.size()), &law.b);
        let noises =
            blocks(&(noise + &self.disturbance), cross_noise, &transposed(cross_noise), sensor_noise);
        Some(form_after(&to_go, &entry).dot(&noises) + form_after(&r, &law.d).dot(sensor_noise))
    }
}
