//! The evidence for a verdict.

use super::findings::Level;
use super::flaws::Labels;
use crate::error::Warning;
use crate::judge::loops::{Bench, Trial};
use crate::judge::survey::Flaw;
use crate::linalg::Mat;

/// A good gain is within this share of the optimal one. At that distance it costs about 1% more.
pub(super) const CLOSE: f64 = 0.1;
/// Chance puts two gains this many standard errors apart in about one log in 50.
const SIGNIFICANT: f64 = 2.5;

/// What is known of the log, whichever law is judged.
pub(crate) struct Case<'a> {
    pub labels: &'a Labels,
    pub flaws: &'a [Flaw],
    /// `None` if the log is too short to judge by.
    pub bench: Option<&'a Bench<'a>>,
    /// The period that was asked for.
    pub period: f64,
    /// How well the judge predicts each signal.
    pub fit: &'a [f64],
    /// Whether the noise grows with the state.
    pub state_noise: bool,
}

/// How near K is to the optimum, each as a share of its size.
#[derive(Clone, Copy, Default)]
pub(crate) struct Accuracy {
    /// The half-width of its 95% intervals.
    pub intervals: Option<f64>,
    /// Its distance from the gain of the judge's plain model, and the standard error of that gain.
    pub second_opinion: Option<(f64, f64)>,
    /// How far it would move if an input whose hold is in doubt were held.
    pub hold_stakes: f64,
}

impl Accuracy {
    /// Whether K is further from the judge's gain than chance explains, and by more than `least`.
    pub fn differs_by(&self, least: f64) -> bool {
        self.second_opinion.is_some_and(|(distance, error)| {
            // A 95% interval reaches two standard errors.
            distance > least.max(SIGNIFICANT * error.hypot(self.intervals.unwrap_or(0.0) / 2.0))
        })
    }

    /// Whether it is, by enough to matter.
    pub fn is_biased(&self) -> bool {
        self.differs_by(CLOSE / 2.0)
    }
}

pub(crate) struct GainCase<'a> {
    pub trial: Option<Trial>,
    pub accuracy: Accuracy,
    /// The learner's and the reader's.
    pub warnings: &'a [Warning],
    /// The optimal gain of the learner's model when R is this many times larger.
    pub gain_at: &'a dyn Fn(f64) -> Option<Mat>,
    /// The verdict on the controller, which may be the better choice.
    pub controller: Option<Level>,
    /// The seconds by which the inputs act late, and the pole of the filter on any rates.
    pub delay: f64,
    pub filter_pole: f64,
}
