//! A sampled bench with its imperfections, and its motion under a controller. It shares no code with the library.

use nalgebra::DVector;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::plants::{Mat, Plant, Rng};

pub type Vector = DVector<f64>;

/// Gusts forget all but 1/e of their value in this many of the plant's main time constants.
const GUST_MEMORY: f64 = 2.0;

/// What stands between the command and the plant, and is linear.
#[derive(Clone, Copy, Debug, Default)]
pub struct Drive {
    /// In steps.
    pub delay: f64,
    /// The frequency, in radians a step, and the damping of a mode that no sensor shows by itself.
    pub resonance: Option<(f64, f64)>,
    /// The deviation of a slow disturbance at each input.
    pub gusts: f64,
}

/// x⁺ = Fx + Gu + Ew and y = Hx, where w is white with a deviation of 1.
#[derive(Clone)]
pub struct Rig {
    pub f: Mat,
    pub g: Mat,
    pub e: Mat,
    pub h: Mat,
    /// The velocity that friction opposes, and how a force on it moves the state in a step.
    sliding: Option<(usize, Vector)>,
    /// Coulomb friction, as an input.
    pub friction: f64,
    /// For each input: half the width of its backlash, and its largest size.
    pub backlash: Vector,
    pub limit: Vector,
    /// For each signal: its noise's deviation, and its encoder's count or 0.
    pub noise: Vector,
    pub count: Vector,
}

/// u = Cc + Dy, and then c ← Ac + By + anti_windup·(the limited u − u).
#[derive(Clone)]
pub struct Law {
    pub a: Mat,
    pub b: Mat,
    pub c: Mat,
    pub d: Mat,
    pub anti_windup: Mat,
}

impl Law {
    /// u = −Ky.
    pub fn of_gain(k: &Mat) -> Self {
        let (m, p) = k.shape();
        Self {
            a: Mat::zeros(0, 0),
            b: Mat::zeros(0, p),
            c: Mat::zeros(m, 0),
            d: -k,
            anti_windup: Mat::zeros(0, m),
        }
    }
}

pub fn place(matrix: &mut Mat, corner: (usize, usize), block: &Mat) {
    matrix.view_mut(corner, block.shape()).copy_from(block);
}

impl Rig {
    /// With exact sensors and a linear actuator. The state is the plant's, the resonance's, the gusts, and then
    /// the past inputs.
    pub fn new(plant: &Plant, step: f64, drive: Drive) -> Self {
        let ((n, m), p) = (plant.b.shape(), plant.c.nrows());
        let eye = Mat::identity(m, m);
        let moving = n + if drive.resonance.is_some() { 2 * m } else { 0 };
        // Two held inputs follow the states: one through the drive, and one straight on the plant.
        let mut rates = Mat::zeros(moving + 2 * m, moving + 2 * m);
        place(&mut rates, (0, 0), &(&plant.a * step));
        place(&mut rates, (0, n), &(&plant.b * step));
        place(&mut rates, (0, moving + m), &(&plant.b * step));
        if let Some((rate, damping)) = drive.resonance {
            place(&mut rates, (n, n + m), &(&eye * rate));
            place(&mut rates, (n + m, n), &(&eye * -rate));
            place(&mut rates, (n + m, n + m), &(&eye * (-2.0 * damping * rate)));
            place(&mut rates, (n + m, moving), &(&eye * rate));
        }
        let held = rates.exp();
        let [driven, forced] = [0, m].map(|at| held.view((0, moving + at), (moving, m)).into_owned());

        let (past, ages) = (moving + m, drive.delay.ceil() as usize);
        let size = past + ages * m;
        let mut next = Mat::zeros(size, size + m);
        let column = |age: usize| if age == 0 { size } else { past + (age - 1) * m };
        let memory = (-step / GUST_MEMORY).exp();
        place(&mut next, (0, 0), &held.view((0, 0), (moving, moving)).into_owned());
        place(&mut next, (0, moving), &forced);
        place(&mut next, (moving, moving), &(&eye * memory));
        for age in 0..=ages {
            // An input that changes within a step acts by its mean.
            let share = (1.0 - (age as f64 - drive.delay).abs()).max(0.0);
            place(&mut next, (0, column(age)), &(&driven * share));
            if age > 0 {
                place(&mut next, (column(age), column(age - 1)), &eye);
            }
        }
        let mut e = Mat::zeros(size, m);
        place(&mut e, (moving, 0), &(&eye * (drive.gusts * (1.0 - memory * memory).sqrt())));
        Self {
            f: next.columns(0, size).into(),
            g: next.columns(size, m).into(),
            e,
            h: plant.c.clone().resize_horizontally(size, 0.0),
            sliding: plant.sliding.map(|at| (at, forced.column(0).into_owned().resize_vertically(size, 0.0))),
            friction: 0.0,
            backlash: Vector::zeros(m),
            limit: Vector::repeat(m, f64::INFINITY),
            noise: Vector::zeros(p),
            count: Vector::zeros(p),
        }
    }

    pub fn is_linear(&self) -> bool {
        self.friction + self.backlash.sum() + self.count.sum() == 0.0 && self.limit.min().is_infinite()
    }
}

/// A loop in motion, from rest. Loops with one seed meet the same noise.
pub struct Loop<'a> {
    rig: &'a Rig,
    law: &'a Law,
    rng: Rng,
    x: Vector,
    c: Vector,
    /// Where the far side of the backlash stands.
    play: Vector,
    /// The signals, as they are and as they are read.
    pub y: Vector,
    pub reading: Vector,
    /// The input, as it is logged and within its limits.
    pub command: Vector,
    pub applied: Vector,
}

impl<'a> Loop<'a> {
    pub fn new(rig: &'a Rig, law: &'a Law, seed: u64) -> Self {
        let ((n, m), p, zeros) = (rig.g.shape(), rig.h.nrows(), Vector::zeros);
        Self {
            rig,
            law,
            rng: Rng::seed_from_u64(seed),
            x: zeros(n),
            c: zeros(law.a.nrows()),
            play: zeros(m),
            y: zeros(p),
            reading: zeros(p),
            command: zeros(m),
            applied: zeros(m),
        }
    }

    /// One period. `probe` is added to the command. `push` is the deviation of white noise beside each input,
    /// and without it there is no noise or gust either.
    pub fn step(&mut self, probe: &dyn Fn(usize) -> f64, push: Option<&Vector>) {
        let (rig, law) = (self.rig, self.law);
        let mut normal = || if push.is_some() { self.rng.sample(StandardNormal) } else { 0.0 };
        rig.h.mul_to(&self.x, &mut self.y);
        for i in 0..self.y.len() {
            let (value, count) = (self.y[i] + rig.noise[i] * normal(), rig.count[i]);
            self.reading[i] = if count > 0.0 { (value / count).round() * count } else { value };
        }
        self.command = &law.c * &self.c + &law.d * &self.reading;
        let mut x = &rig.f * &self.x;
        for i in 0..self.command.len() {
            self.command[i] += probe(i);
            let applied = self.command[i].min(rig.limit[i]).max(-rig.limit[i]);
            self.applied[i] = applied;
            self.play[i] = self.play[i].min(applied + rig.backlash[i]).max(applied - rig.backlash[i]);
            x.axpy(self.play[i] + push.map_or(0.0, |push| push[i]) * normal(), &rig.g.column(i), 1.0);
            x.axpy(normal(), &rig.e.column(i), 1.0);
        }
        if let Some((velocity, force)) = &rig.sliding {
            // Friction stops the motion within the step if it can.
            x.axpy((-x[*velocity] / force[*velocity]).clamp(-rig.friction, rig.friction), force, 1.0);
        }
        self.x = x;
        self.c =
            &law.a * &self.c + &law.b * &self.reading + &law.anti_windup * (&self.applied - &self.command);
    }
}

/// The deviation of each row about its mean.
pub fn spreads(samples: &Mat) -> Vector {
    let spread = |i: usize| samples.row(i).add_scalar(-samples.row(i).mean()).norm();
    Vector::from_fn(samples.nrows(), |i, _| spread(i) / (samples.ncols() as f64).sqrt())
}
