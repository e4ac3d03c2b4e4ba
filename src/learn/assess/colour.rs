//! What the probe says of a gain when the disturbance may have memory.

use super::advice::{AGREEMENT, MORE_DATA, WIDE};
use super::confidence::Bootstrap;
use crate::error::{Warning, WarningCode};
use crate::learn::methods::optimum;
use crate::learn::options::{Method, Options};
use crate::learn::projection::{CONFOUNDED, Projection};
use crate::learn::result::relative_error;
use crate::numerics::linalg::Mat;

/// The resamples behind a standard error, which they give to within a fifth.
const DRAWS: usize = 12;

/// The gain of refined IV, as a yardstick.
pub(crate) struct Yardstick {
    k: Mat,
    /// Its standard error, as a share of it.
    error: f64,
    overidentification: f64,
}

impl Yardstick {
    pub fn new(projection: &Projection, options: &Options) -> Option<Self> {
        let sums = &projection.sums;
        let gain = |count: &dyn Fn(usize) -> f64| Some(optimum(&sums.model(count)?, &options.cost).ok()?.k);
        let k = gain(&|_| 1.0)?;
        let error = Bootstrap::new(options.seed, DRAWS).standard_error(&k, sums.moments.groups(), &gain);
        Some(Self { k, error, overidentification: projection.overidentification()? })
    }

    /// Whether it is likely to be nearer the optimum than `k` is. Their squared distance is about the sum of their
    /// squared errors.
    pub fn beats(&self, k: Option<&Mat>) -> bool {
        k.is_none_or(|k| relative_error(k, &self.k) > std::f64::consts::SQRT_2 * self.error)
    }

    /// For a method whose own gain `k`, if it has one, does not allow for the memory that the disturbance has.
    pub fn bias(&self, k: Option<&Mat>) -> Option<Warning> {
        let distance = k.map(|k| relative_error(k, &self.k));
        if distance.is_some_and(|distance| distance <= AGREEMENT) {
            return None;
        }
        let message = "The disturbance has memory, as gusts, a hum or a steady load do, and this method does not allow \
                       for that.";
        let warning = Warning::new(WarningCode::ColouredDisturbance, message);
        Some(if self.beats(k) { warning.advising(Method::Projected.key()) } else { warning.and(MORE_DATA) })
    }

    /// For a gain that rests on the probe, and has no intervals to show that it is uncertain.
    pub fn scatter(&self) -> Option<Warning> {
        let share = 200.0 * self.error.min(1e6);
        let message = format!("The 95% intervals would reach about ±{share:.0}% of the gain. {MORE_DATA}");
        (2.0 * self.error > WIDE).then(|| Warning::new(WarningCode::WideIntervals, message))
    }

    /// If the residual follows the probe, by enough to move the gain. That error does not average away.
    pub fn confounding(&self) -> Option<Warning> {
        let is_material = self.error * self.overidentification.sqrt() > AGREEMENT;
        let message = "The data cannot tell the disturbance from the probe: what a linear plant leaves unexplained \
                       follows the probe too. Give each episode a fresh probe. If they have one, look for a delay, a \
                       missing state, or feedback whose probe is not logged.";
        (self.overidentification > CONFOUNDED && is_material)
            .then(|| Warning::new(WarningCode::ConfoundedDisturbance, message))
    }
}

/// For a residual with memory, where the probe did not show past instruments to be wrong. That clears them only if
/// it could have.
pub(crate) fn untested(yardstick: Option<&Yardstick>) -> Option<Warning> {
    let message = format!(
        "The disturbance has memory, and the probe is too weak to show whether that biases the gain. {MORE_DATA}"
    );
    yardstick
        .is_none_or(|yardstick| yardstick.error > AGREEMENT)
        .then(|| Warning::new(WarningCode::ColouredDisturbance, message))
}

pub(crate) fn under_feedback() -> Warning {
    Warning::new(
        WarningCode::UnsuitedMethod,
        "This method takes the input for the probe, and the input answers the disturbance, as it does under feedback. \
         Log the probe too, in the columns probe1, probe2, …",
    )
}
