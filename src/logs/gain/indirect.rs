//! The indirect gain: that of the continuous-time model which is nearest the identified one. Coloured noise under feedback
//! biases the learner's direct fit, and not this one, which is the less precise of the two. So, as in Hausman's test,
//! it takes the direct gain's place only where the two differ by more than chance.

use crate::control::{Iterate, riccati};
use crate::error::{Warning, WarningCode};
use crate::learn::{Confidence, Cost, FEWEST_DRAWS, Iteration, Learned, Status, relative_error};
use crate::logs::identify::ContinuousModel;
use crate::logs::thresholds::HAUSMAN;
use crate::numerics::linalg::{Mat, build, to_rows};

/// Student's 97.5th percentile, for the continuous-time model's 20 draws.
const QUANTILE: f64 = 2.09;

pub(super) struct Indirect {
    pub a: Mat,
    pub b: Mat,
    pub best: Iterate,
    /// The standard error of each entry of the gain, and of all as a share of it.
    errors: Mat,
    error: f64,
}

impl Indirect {
    pub fn new(continuous: &ContinuousModel, Cost { q, r }: &Cost) -> Option<Self> {
        let (a, b) = continuous.best.clone()?;
        let solution = riccati(&a, &b, q, r).ok()?;
        // A draw with no gain is as far off as no gain at all.
        let gap = |(a, b): &(Mat, Mat)| {
            riccati(a, b, q, r).map_or(solution.k.clone(), |other| other.k - &solution.k)
        };
        let gaps: Vec<_> = continuous.draws.iter().map(gap).collect();
        let errors = build(b.ncols(), a.nrows(), &|i, j| {
            (gaps.iter().map(|gap| gap[(i, j)].powi(2)).sum::<f64>() / gaps.len() as f64).sqrt()
        });
        let error = relative_error(&(&solution.k + &errors), &solution.k);
        let best = Iterate { k: solution.k, p: solution.p, change: 1.0 };
        crate::numerics::linalg::is_finite(&errors).then_some(Self { a, b, best, errors, error })
    }

    /// Whether a gain is further from this one than the `least` share of it, and than chance explains.
    pub fn differs(&self, k: &Mat, least: f64) -> bool {
        self.distance(k) > least.max(HAUSMAN * self.error)
    }

    pub fn distance(&self, k: &Mat) -> f64 {
        relative_error(k, &self.best.k)
    }

    /// The report on this gain. From the `direct` fit's it keeps what concerns the data, and nothing about that gain.
    pub fn report(&self, direct: Learned, resamples: usize) -> Learned {
        let Iterate { k, p, .. } = &self.best;
        let half_width = &self.errors * QUANTILE;
        let confidence = (resamples >= FEWEST_DRAWS).then(|| Confidence {
            k_low: to_rows(&(k - &half_width)),
            k_high: to_rows(&(k + &half_width)),
            p_stable: 0.0,
        });
        let of_direct_gain = |warning: &Warning| {
            [WarningCode::NoSolution, WarningCode::PNotPsd, WarningCode::WideIntervals]
                .iter()
                .any(|&code| warning.is(code))
                || confidence.is_some() && warning.is(WarningCode::NoConfidence)
        };
        Learned {
            status: Status::Converged,
            k: Some(to_rows(k)),
            p: Some(to_rows(p)),
            iterations: vec![Iteration::new(&self.best)],
            warnings: direct.warnings.into_iter().filter(|warning| !of_direct_gain(warning)).collect(),
            confidence,
            ..direct
        }
    }
}
