//! Random plants of the kinds that stand on a bench. Each has a main rate and a gain of about 1.

use rand::RngExt;

use crate::rig::{Mat, Plant, Rng, between, matrix};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Lags,
    InverseResponse,
    Spring,
    Servo,
    Upright,
    CartPole,
    TwoHeaters,
}

pub const KINDS: [Kind; 7] = [
    Kind::Lags,
    Kind::InverseResponse,
    Kind::Spring,
    Kind::Servo,
    Kind::Upright,
    Kind::CartPole,
    Kind::TwoHeaters,
];

impl Kind {
    pub fn needs_feedback(self) -> bool {
        matches!(self, Self::Servo | Self::Upright | Self::CartPole)
    }

    pub fn draw(self, rng: &mut Rng) -> Plant {
        let logs_rates = rng.random_bool(0.5);
        // The positions come first, and then their rates.
        let mechanism = |a: Mat, b: Mat| {
            let n = a.nrows();
            Plant { a, b, c: Mat::identity(if logs_rates { n } else { n / 2 }, n), velocity: Some(n / 2) }
        };
        let process = |a, b, c| Plant { a, b, c, velocity: None };
        let mut draw = |low, high| between(rng, low, high);
        match self {
            Self::Lags => {
                let (p, q) = (draw(1.2, 6.0), draw(3.0, 20.0));
                let a = matrix(&[[-1.0, 1.0, 0.0], [0.0, -p, p], [0.0, 0.0, -q]]);
                process(a, matrix(&[[0.0], [0.0], [q]]), matrix(&[[1.0, 0.0, 0.0]]))
            }
            Self::InverseResponse => {
                // (1 − s/zero)·p/((s + 1)(s + p))
                let (p, zero) = (draw(1.5, 6.0), draw(0.7, 4.0));
                process(
                    matrix(&[[0.0, 1.0], [-p, -1.0 - p]]),
                    matrix(&[[0.0], [p]]),
                    matrix(&[[1.0, -1.0 / zero]]),
                )
            }
            Self::Spring => {
                mechanism(matrix(&[[0.0, 1.0], [-1.0, -2.0 * draw(0.03, 0.5)]]), matrix(&[[0.0], [1.0]]))
            }
            Self::Servo => mechanism(matrix(&[[0.0, 1.0], [0.0, -draw(0.2, 3.0)]]), matrix(&[[0.0], [1.0]])),
            Self::Upright => {
                mechanism(matrix(&[[0.0, 1.0], [1.0, -draw(0.02, 0.5)]]), matrix(&[[0.0], [1.0]]))
            }
            Self::CartPole => {
                // The pole's mass as a share of the cart's, and the cart's drag.
                let (mass, drag) = (draw(0.05, 0.6), draw(0.05, 1.5));
                let a = matrix(&[
                    [0.0, 0.0, 1.0, 0.0],
                    [0.0, 0.0, 0.0, 1.0],
                    [0.0, -mass, -drag, 0.0],
                    [0.0, 1.0 + mass, drag, -0.01],
                ]);
                mechanism(a, matrix(&[[0.0], [0.0], [1.0], [-1.0]]))
            }
            Self::TwoHeaters => {
                // Two blocks that warm each other, each with a sensor that lags.
                let (loss, link, p, q) = (draw(0.6, 1.6), draw(0.1, 1.0), draw(2.0, 8.0), draw(2.0, 8.0));
                let a = matrix(&[
                    [-p, 0.0, p, 0.0],
                    [0.0, -q, 0.0, q],
                    [0.0, 0.0, -1.0 - link, link],
                    [0.0, 0.0, link, -loss - link],
                ]);
                process(
                    a,
                    matrix(&[[0.0, 0.0], [0.0, 0.0], [1.0, 0.0], [0.0, draw(0.4, 1.5)]]),
                    Mat::identity(2, 4),
                )
            }
        }
    }
}
