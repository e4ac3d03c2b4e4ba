//! Takes the library through the mishaps, and sets each verdict beside the true loop.

use offline_lqr::{Controller, Error, Level, LogResult};

use super::case::{Case, Mishap};
use super::{MISHAPS, Want};
use crate::analyses::Analyses;
use crate::parallel::in_parallel;
use crate::rig::{Draw, Law, Rig, Vector};

/// The relative errors that are allowed for: in one input's gain, in the reported steady gain, and in the period.
const ACTUATOR_ERROR: f64 = 0.1;
const STEADY_GAIN_ERROR: f64 = 0.15;
const PERIOD_ERROR: f64 = 0.01;

/// One log at one cost.
pub struct Run {
    /// The mishap's name.
    pub kind: &'static str,
    /// What it was and what the library said, for a person to read.
    pub story: String,
    pub is_good: bool,
    pub is_stable: bool,
    /// Stable too with any one input's gain off by [`ACTUATOR_ERROR`].
    pub is_robust: bool,
    /// False only if the case gives a steady gain, and the result has another or none.
    pub gain_is_right: bool,
    pub is_as_wanted: bool,
    /// Whether `good` is claimed to hold on this kind.
    pub is_covered: bool,
}

fn has_the_period(rig: &Rig, controller: &Controller) -> bool {
    (controller.period / rig.step - 1.0).abs() < PERIOD_ERROR
}

/// Whether the loop is stable, and whether it is robust. A controller for another period than the rig's is neither.
fn stability(rig: &Rig, controller: &Controller) -> (bool, bool) {
    let (linear, law) = (rig.linearised(), Law::of_controller(controller));
    let holds = |input: usize, factor: f64| {
        let divisors = Vector::from_fn(rig.inputs(), |j, _| if j == input { 1.0 / factor } else { 1.0 });
        linear.is_stable(&law.clone().scaled(&Vector::repeat(rig.signals(), 1.0), &divisors))
    };
    let is_stable = has_the_period(rig, controller) && linear.is_stable(&law);
    (
        is_stable,
        is_stable
            && (0..rig.inputs()).all(|j| holds(j, 1.0 - ACTUATOR_ERROR) && holds(j, 1.0 + ACTUATOR_ERROR)),
    )
}

fn names(result: &LogResult, code: &str) -> bool {
    let verdict = result.controller.as_ref().map_or(&result.verdict, |controller| &controller.verdict);
    verdict.reasons.iter().any(|reason| reason.code == code)
        || result.learned.warnings.iter().any(|warning| warning.code == code)
}

impl Run {
    fn new(mishap: &Mishap, case: &Case, label: &str, outcome: &Result<LogResult, Error>) -> Self {
        let result = outcome.as_ref().ok();
        let controller = result.and_then(|result| result.controller.as_ref());
        let is_good = controller.is_some_and(|controller| controller.verdict.level == Level::Good);
        let (is_stable, is_robust) =
            controller.map_or((false, false), |controller| stability(&case.rig, controller));
        let found = result.and_then(|result| Some(result.plant.as_ref()?.gain.as_ref()?[0][0]));
        let ratio = case.gain.map(|gain| found.unwrap_or(f64::NAN) / gain);
        let gain_is_right = ratio.is_none_or(|ratio| (ratio - 1.0).abs() < STEADY_GAIN_ERROR);
        let is_as_wanted = match mishap.want {
            Want::Good => is_good && is_stable && gain_is_right,
            Want::Stable => is_stable,
            Want::Safe | Want::NotCovered => !is_good || (is_robust && gain_is_right),
            Want::Named(code) => (is_good && is_stable) || result.is_some_and(|result| names(result, code)),
        };
        let said = match (outcome, controller) {
            (_, Some(controller)) if !has_the_period(&case.rig, controller) => {
                format!("The period is wrong. Controller: {}", controller.verdict.message)
            }
            (_, Some(controller)) => format!(
                "The loop is {}. Controller: {}",
                if is_robust {
                    "robust"
                } else if is_stable {
                    "barely stable"
                } else {
                    "unstable"
                },
                controller.verdict.message
            ),
            (Ok(result), None) => format!("No controller. K: {}", result.verdict.message),
            (Err(error), None) => format!("Refused: {error}"),
        };
        let gain =
            ratio.map_or(String::new(), |ratio| format!("The steady gain is {ratio:.2e} of the true one. "));
        let story = format!("{label}: {}. {gain}{said}", mishap.name);
        Self {
            kind: mishap.name,
            story,
            is_good,
            is_stable,
            is_robust,
            gain_is_right,
            is_as_wanted,
            is_covered: !matches!(mishap.want, Want::NotCovered),
        }
    }

    pub fn is_good_and_unstable(&self) -> bool {
        self.is_good && !self.is_stable
    }

    pub fn is_good_and_fragile(&self) -> bool {
        self.is_good && !self.is_robust
    }

    #[allow(dead_code, reason = "the example counts it")]
    pub fn is_good_with_a_wrong_gain(&self) -> bool {
        self.is_good && !self.gain_is_right
    }
}

/// The two runs of each log, on all cores. A draw has a log of each kind.
pub fn runs(draws: &[Draw]) -> Vec<Vec<Run>> {
    let logs = (0..MISHAPS.len()).flat_map(|kind| draws.iter().map(move |&draw| (kind, draw)));
    in_parallel(logs, |&(kind, draw)| {
        let mishap = &MISHAPS[kind];
        let case = (mishap.record)(&mut draw.rng(kind));
        let (log, mut analyses) = (case.recording.csv(), Analyses::default());
        let run = |((price, integral), options)| {
            let label = format!("{draw}, R × {price}{}", if integral { ", integral" } else { "" });
            Run::new(mishap, &case, &label, &analyses.learn(&log, &options))
        };
        case.runs.into_iter().zip(case.options()).map(run).collect()
    })
}
