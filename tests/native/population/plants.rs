//! Random plants of the kinds that stand on a bench. Each has a main rate and a gain of about 1.

use nalgebra::DMatrix;
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

pub type Mat = DMatrix<f64>;
pub type Rng = Xoshiro256PlusPlus;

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

pub fn mat<const R: usize, const C: usize>(rows: [[f64; C]; R]) -> Mat {
    Mat::from_fn(R, C, |i, j| rows[i][j])
}

/// Uniform in the logarithm.
pub fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    rng.random_range(low.ln()..high.ln()).exp()
}

/// ẋ = Ax + Bu and y = Cx.
pub struct Plant {
    pub a: Mat,
    pub b: Mat,
    pub c: Mat,
    /// The velocity on which the input pushes, if the plant is a mechanism.
    pub sliding: Option<usize>,
}

impl Kind {
    pub fn needs_feedback(self) -> bool {
        matches!(self, Self::Servo | Self::Upright | Self::CartPole)
    }

    pub fn draw(self, rng: &mut Rng) -> Plant {
        let logs_rates = rng.random_bool(0.5);
        // The positions come first, and then their rates.
        let mechanism = |a: Mat, b: Mat| {
            let n = a.nrows();
            Plant { a, b, c: Mat::identity(if logs_rates { n } else { n / 2 }, n), sliding: Some(n / 2) }
        };
        let process = |a, b, c| Plant { a, b, c, sliding: None };
        let mut draw = |low, high| between(rng, low, high);
        match self {
            Self::Lags => {
                let (p, q) = (draw(1.2, 6.0), draw(3.0, 20.0));
                let a = mat([[-1.0, 1.0, 0.0], [0.0, -p, p], [0.0, 0.0, -q]]);
                process(a, mat([[0.0], [0.0], [q]]), mat([[1.0, 0.0, 0.0]]))
            }
            Self::InverseResponse => {
                // (1 − s/zero)·p/((s + 1)(s + p))
                let (p, zero) = (draw(1.5, 6.0), draw(0.7, 4.0));
                process(mat([[0.0, 1.0], [-p, -1.0 - p]]), mat([[0.0], [p]]), mat([[1.0, -1.0 / zero]]))
            }
            Self::Spring => mechanism(mat([[0.0, 1.0], [-1.0, -2.0 * draw(0.03, 0.5)]]), mat([[0.0], [1.0]])),
            Self::Servo => mechanism(mat([[0.0, 1.0], [0.0, -draw(0.2, 3.0)]]), mat([[0.0], [1.0]])),
            Self::Upright => mechanism(mat([[0.0, 1.0], [1.0, -draw(0.02, 0.5)]]), mat([[0.0], [1.0]])),
            Self::CartPole => {
                // The pole's mass as a share of the cart's, and the cart's drag.
                let (mass, drag) = (draw(0.05, 0.6), draw(0.05, 1.5));
                let a = mat([
                    [0.0, 0.0, 1.0, 0.0],
                    [0.0, 0.0, 0.0, 1.0],
                    [0.0, -mass, -drag, 0.0],
                    [0.0, 1.0 + mass, drag, -0.01],
                ]);
                mechanism(a, mat([[0.0], [0.0], [1.0], [-1.0]]))
            }
            Self::TwoHeaters => {
                // Two blocks that warm each other, each with a sensor that lags.
                let (loss, link, p, q) = (draw(0.6, 1.6), draw(0.1, 1.0), draw(2.0, 8.0), draw(2.0, 8.0));
                let a = mat([
                    [-p, 0.0, p, 0.0],
                    [0.0, -q, 0.0, q],
                    [0.0, 0.0, -1.0 - link, link],
                    [0.0, 0.0, link, -loss - link],
                ]);
                process(
                    a,
                    mat([[0.0, 0.0], [0.0, 0.0], [1.0, 0.0], [0.0, draw(0.4, 1.5)]]),
                    Mat::identity(2, 4),
                )
            }
        }
    }
}
