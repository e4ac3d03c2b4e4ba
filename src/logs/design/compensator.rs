//! Digital control laws, and the loops that they close.

use crate::control::spectral_radius;
use crate::logs::identify::{Plant, State, Transfer};
use crate::logs::thresholds::NOTICEABLE;
use crate::numerics::linalg::{Mat, blocks, build, columns, identity, part, product, zeros};

/// c⁺ = Ac + By, and u = Cc + Dy.
#[derive(Clone)]
pub(crate) struct Law {
    pub a: Mat,
    pub b: Mat,
    pub c: Mat,
    pub d: Mat,
}

impl Law {
    /// u = −Kx, where a rate is r_k = pole·r_{k−1} + (1 − pole)·(y_k − y_{k−1})/`period`, with the period
    /// in steps. Its state is what the next rate owes to the past.
    pub fn of_gain(k: &Mat, states: &[State], signals: usize, pole: f64, period: f64) -> Self {
        let rates: Vec<_> = (0..states.len()).filter(|&i| states[i].is_rate).collect();
        let slope = (1.0 - pole) / period;
        let direct =
            |i: usize, j| f64::from(states[i].signal == j) * if states[i].is_rate { slope } else { 1.0 };
        Self {
            a: identity(rates.len()) * pole,
            b: build(rates.len(), signals, &|r, j| (pole - 1.0) * direct(rates[r], j)),
            c: build(k.nrows(), rates.len(), &|i, r| -k[(i, rates[r])]),
            d: -k * build(states.len(), signals, &direct),
        }
    }

    pub fn transfer(&self) -> Option<Transfer> {
        Transfer::new(&self.a, &self.b, &self.c, &self.d)
    }

    pub fn times(&self, factor: f64) -> Self {
        Self { c: &self.c * factor, d: &self.d * factor, ..self.clone() }
    }
}

/// A law, and how its state takes in a set-point and an input that was not applied.
#[derive(Clone)]
pub(crate) struct Servo {
    pub law: Law,
    pub start: Mat,
    pub anti_windup: Mat,
    pub feedforward: Mat,
}

impl Servo {
    /// Whether a set-point first moves the input, and it and a limit move the last `sums` of the state, as in `other`.
    pub(super) fn acts_like(&self, other: &Self, sums: usize) -> bool {
        let effects = |Self { law, start, anti_windup, feedforward }: &Self| {
            let of_sums = |map: &Mat| part(map, map.nrows() - sums..map.nrows(), 0..map.ncols());
            [feedforward - &law.c * start - &law.d, of_sums(start), of_sums(anti_windup)]
        };
        effects(self)
            .iter()
            .zip(effects(other))
            .all(|(own, other)| (own - &other).norm() <= NOTICEABLE * other.norm())
    }
}

impl Plant {
    /// From the first so many `inputs`.
    pub fn transfer(&self, inputs: usize) -> Option<Transfer> {
        Transfer::new(&self.f, &columns(&self.g, 0..inputs), &self.h, &zeros(self.h.nrows(), inputs))
    }

    /// The closed loop's matrix, on (ξ, c).
    pub fn under(&self, law: &Law) -> Mat {
        let direct = product(&self.g, &product(&law.d, &self.h)) + &self.f;
        blocks(&direct, &product(&self.g, &law.c), &product(&law.b, &self.h), &law.a)
    }

    /// From the closed loop's state to (ξ, u).
    pub fn exposed(&self, law: &Law) -> Mat {
        blocks(&identity(self.size()), &zeros(self.size(), law.a.nrows()), &(&law.d * &self.h), &law.c)
    }

    /// Whether no mode of the loop grows by this share in a period.
    pub fn is_stabilised_by(&self, law: &Law, growth: f64) -> bool {
        spectral_radius(&self.under(law)).is_some_and(|radius| radius < 1.0 + growth)
    }
}
