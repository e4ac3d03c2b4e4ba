//! How a loop fares on the bench itself, imperfections and all, and the design that it is compared with.

use super::plants::Mat;
use super::rig::{Law, Loop, Rig, Vector, place, spreads};

/// The steps over which the cost is taken, and those of each of the four stretches in which the loop then settles.
const PUSHED: usize = 20_000;
const STRETCH: usize = 1500;
/// A signal has run away at this many times its spread in the log.
const RUNAWAY: f64 = 1e3;
/// A limit cycle is large if a signal or an input swings by more than this share of its spread in the log.
const LARGE_SIGNAL: f64 = 0.5;
const LARGE_INPUT: f64 = 1.0;
/// Motion is dying out if each stretch has less than this share of the one before.
const DECAY: f64 = 0.8;

/// The job that a loop is given: to hold the bench at rest against white noise beside its inputs.
#[derive(Clone)]
pub struct Task {
    /// The spread of each signal and input in the log. The cost is the sum of the squares in these units.
    pub signals: Vector,
    pub inputs: Vector,
    /// A factor on the inputs' part of the cost.
    pub price: f64,
    /// The deviation of the noise beside each input.
    pub push: Vector,
    pub seed: u64,
}

fn squares(sizes: &Vector) -> Mat {
    Mat::from_diagonal(&sizes.component_mul(sizes))
}

/// The solution of P = FᵀP(I + GR⁻¹GᵀP)⁻¹F + Q, by doubling.
fn riccati(f: &Mat, g: &Mat, q: Mat, r: &Mat) -> Option<Mat> {
    let (mut f, mut reach, mut p) = (f.clone(), g * r.clone().try_inverse()? * g.transpose(), q);
    for _ in 0..30 {
        let inverse = (Mat::identity(f.nrows(), f.nrows()) + &reach * &p).try_inverse()?;
        p += f.transpose() * &p * &inverse * &f;
        reach += &f * &inverse * &reach * f.transpose();
        f = &f * inverse * &f;
    }
    Some(p)
}

impl Task {
    pub fn q(&self) -> Mat {
        squares(&self.signals.map(f64::recip))
    }

    pub fn r(&self) -> Mat {
        squares(&self.inputs.map(f64::recip)) * self.price
    }

    /// The LQG design that knows the linear bench and all its noise, and takes the counts for more noise.
    pub fn best(&self, rig: &Rig) -> Option<Law> {
        let Rig { f, g, e, h, .. } = rig;
        let p = riccati(f, g, h.transpose() * self.q() * h, &self.r())?;
        let k = (self.r() + g.transpose() * &p * g).try_inverse()? * g.transpose() * p * f;
        let shaken = g * squares(&self.push) * g.transpose() + e * e.transpose();
        let misread = squares(&rig.noise) + squares(&rig.count) / 12.0;
        let s = riccati(&f.transpose(), &h.transpose(), shaken, &misread)?;
        let filter = &s * h.transpose() * (misread + h * &s * h.transpose()).try_inverse()?;
        let (kept, closed) = (Mat::identity(f.nrows(), f.nrows()) - &filter * h, f - g * &k);
        Some(Law {
            a: &closed * &kept,
            b: closed * &filter,
            c: -&k * kept,
            d: -k * filter,
            anti_windup: g.clone(),
        })
    }

    /// The mean cost of a step, or `None` if the loop is not stable.
    ///
    /// Stable means three things. The linear part of the loop decays, so that friction hides no growing mode.
    /// The bench does not run away while it is pushed. And once all noise has stopped, no large motion lasts:
    /// friction, backlash and counts may leave a small limit cycle.
    pub fn cost(&self, rig: &Rig, law: &Law) -> Option<f64> {
        decays(rig, law).then_some(())?;
        let mut running = Loop::new(rig, law, self.seed);
        let size = |values: &Vector, spreads: &Vector| values.component_div(spreads).norm_squared();
        let is_bounded = |y: &Vector| size(y, &self.signals) < RUNAWAY * RUNAWAY;
        let mut total = 0.0;
        for _ in 0..PUSHED {
            running.step(&|_| 0.0, Some(&self.push));
            is_bounded(&running.y).then_some(())?;
            total += size(&running.y, &self.signals) + self.price * size(&running.applied, &self.inputs);
        }
        let swings = [(); 4].map(|()| {
            let (mut y, mut u) =
                (Mat::zeros(self.signals.len(), STRETCH), Mat::zeros(self.inputs.len(), STRETCH));
            for k in 0..STRETCH {
                running.step(&|_| 0.0, None);
                y.set_column(k, &running.y);
                u.set_column(k, &running.applied);
            }
            let swing = |samples: &Mat, logged: &Vector| spreads(samples).component_div(logged).max();
            f64::max(swing(&y, &self.signals) / LARGE_SIGNAL, swing(&u, &self.inputs) / LARGE_INPUT)
        });
        let settles = swings[3] <= 1.0 || swings.windows(2).all(|pair| pair[1] < DECAY * pair[0]);
        (settles && is_bounded(&running.y)).then_some(total / PUSHED as f64)
    }
}

/// Whether the loop without its nonlinear imperfections has forgotten its start after 2²⁴ steps.
pub fn decays(Rig { f, g, h, .. }: &Rig, law: &Law) -> bool {
    let (n, size) = (f.nrows(), f.nrows() + law.a.nrows());
    let mut closed = Mat::zeros(size, size);
    place(&mut closed, (0, 0), &(f + g * &law.d * h));
    place(&mut closed, (0, n), &(g * &law.c));
    place(&mut closed, (n, 0), &(&law.b * h));
    place(&mut closed, (n, n), &law.a);
    (0..24).fold(closed, |power, _| &power * &power).norm() < 1e-6
}
