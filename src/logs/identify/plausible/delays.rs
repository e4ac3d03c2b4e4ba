//! Candidates with other delays: the profile likelihood of the delay, followed each way until it is rejected.

use super::acceptance::is_accepted;
use super::plant::{Difference, PlausiblePlant};
use super::refit::Refitter;
use crate::logs::identify::pem::with_moved_delays;

/// The changes in delay that are tried, in steps.
const SHIFTS: [f64; 8] = [0.5, 1.0, 2.0, 3.0, 5.0, 8.0, 12.0, 18.0];

/// With all inputs shifted together and, if there are two or three, with each alone.
pub(super) fn other_delays(refitter: &Refitter) -> Vec<PlausiblePlant> {
    let m = refitter.nominal.model.delays.len();
    let single_inputs = (0..m).filter(|_| (2..=3).contains(&m)).map(Some);
    let mut plants = Vec::new();
    for input in [None].into_iter().chain(single_inputs) {
        for sign in [1.0, -1.0] {
            plants.extend(delay_profile(refitter, input, sign));
        }
    }
    plants
}

/// Shifts one `input`, or all, in the direction of `sign`. Each refit starts from the last that was accepted.
fn delay_profile(refitter: &Refitter, input: Option<usize>, sign: f64) -> Vec<PlausiblePlant> {
    let Refitter { problem, nominal, .. } = *refitter;
    let (mut plants, mut last) = (Vec::new(), nominal.clone());
    for shift in SHIFTS {
        let new_delay = |j: usize, _| {
            nominal.model.delays[j] + if input.is_none_or(|own| own == j) { sign * shift } else { 0.0 }
        };
        let Some(moved) = with_moved_delays(problem, &last, &new_delay) else { break };
        let fit = refitter.refit(&problem.with_fixed_delays(&moved.model), moved, 3);
        if is_accepted(nominal, &fit) {
            last = fit;
            plants.push(PlausiblePlant {
                model: last.model.clone(),
                difference: Difference::Delay(sign * shift),
            });
        } else if shift >= 1.0 {
            // Half a step can fit worse than a whole one, so its rejection does not end the profile.
            break;
        }
    }
    plants
}
