//! Whether a column that was taken for a signal is a controller's command.
//!
//! Under feedback, a log with the roles swapped is a sound log of another plant: the controller. What gives it away is
//! that a command steps at each new set-point. A state moves no more abruptly than the inputs that drive it.

use super::clean::Cleaned;
use super::signals::ascending;
use crate::logs::thresholds::{COMMAND_STEP, STEPS_OF_A_COMMAND};
use crate::numerics::linalg::largest;

/// The first state that steps again and again, each time by more standard deviations than any input ever does.
pub(crate) fn stepping_state(Cleaned { log, shape, signals, .. }: &Cleaned) -> Option<usize> {
    // In standard deviations. A step that was left out as a jump is one missing sample, and is bridged.
    let changes = |channel: usize| -> Vec<f64> {
        let deviation = signals[channel].variance.sqrt();
        let rows = log.episodes.iter().flat_map(|episode| episode.channels[channel].windows(3));
        rows.map(|y| (y[2] - if y[1].is_nan() { y[0] } else { y[1] }).abs() / deviation)
            .filter(|change| !change.is_nan())
            .collect()
    };
    let of_inputs =
        (shape.states..shape.states + shape.inputs).map(|input| largest(&changes(input))).fold(0.0, f64::max);
    (0..shape.states).find(|&state| {
        let changes = changes(state);
        let sizes = ascending(
            changes.iter().copied().filter(|&change| change > 0.0).step_by(1 + changes.len() / 20_000),
        );
        let usual = sizes.get(sizes.len() * 3 / 4).copied().unwrap_or(0.0);
        let is_step =
            |around: &&[f64]| around[1] > COMMAND_STEP * largest(&[around[0], around[2], usual, of_inputs]);
        changes.windows(3).filter(is_step).count() >= STEPS_OF_A_COMMAND
    })
}
