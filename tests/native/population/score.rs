//! Takes the library through the population, and counts how its gains, controllers and verdicts fare.

use offline_lqr::{Controller, Level};

use super::case::Case;
use super::probes::Probe;
use super::task::Task;
use crate::analyses::Analyses;
use crate::parallel::in_parallel;
use crate::rig::{Draw, Law, matrix};

/// One log at one cost.
pub struct Run {
    #[allow(dead_code, reason = "the example groups by it")]
    pub probe: Probe,
    #[allow(dead_code, reason = "the example groups by it")]
    pub is_linear: bool,
    /// What it was and what the library said, for a person to read.
    pub story: String,
    /// The verdict on K, if the log was not refused.
    pub gain_level: Option<Level>,
    pub gain_is_stable: bool,
    /// Whether K has a gain margin of 1.5 either way.
    pub gain_is_robust: bool,
    pub controller_level: Option<Level>,
    /// The controller's cost over the best. Infinite if there is none, or it is not stable.
    pub cost: f64,
    /// If there was a `next_probe`: whether a log with it gave a `good` controller that is hardly detuned.
    pub advice_works: Option<bool>,
}

impl Run {
    fn new(draw: Draw, case: &Case, task: &Task, best: f64, analyses: &mut Analyses) -> Self {
        let result = analyses.learn(&case.recording.csv(), &case.options(task));
        // Each loop is closed about the bench's rest, and in the bench's own units.
        let cost = |law: Law| task.cost(&case.rig, &law.scaled(&case.units[0], &case.units[1]));
        let k = result.as_ref().ok().and_then(|result| result.learned.k.as_ref());
        let holds = |factor: f64| k.and_then(|k| cost(Law::of_gain(&(matrix(k) * factor)))).is_some();
        let controller = result.as_ref().ok().and_then(|result| result.controller.as_ref());
        let cost = controller.and_then(|controller| {
            assert!((controller.period / case.period - 1.0).abs() < 1e-6, "{draw} has another period");
            cost(Law::of_controller(controller))
        });
        let said = match &result {
            Ok(result) => format!(
                "K: {} Controller: {}",
                result.verdict.message,
                controller.map_or("none.", |controller| &controller.verdict.message)
            ),
            Err(error) => format!("Refused: {error}"),
        };
        let advice = result.as_ref().ok().and_then(|result| result.next_probe.as_ref());
        let again = advice.map(|advice| {
            analyses.learn(&case.recorded_with(advice, draw.index.into()), &case.options(task))
        });
        let again = again.map(|again| again.ok().and_then(|again| again.controller));
        let is_mended = |again: Controller| again.verdict.level == Level::Good && again.cost_factor <= 1.1;
        let gain_is_stable = holds(1.0);
        Self {
            probe: case.probe,
            is_linear: case.rig.is_linear(),
            story: format!("{draw}, R × {}: {}. {said}", task.price, case.describe()),
            gain_level: result.as_ref().ok().map(|result| result.verdict.level),
            gain_is_stable,
            advice_works: again.map(|again| again.is_some_and(is_mended)),
            gain_is_robust: gain_is_stable && holds(1.5) && holds(1.0 / 1.5),
            controller_level: controller.map(|controller| controller.verdict.level),
            cost: cost.map_or(f64::INFINITY, |cost| cost / best),
        }
    }

    pub fn is_stable(&self) -> bool {
        self.cost.is_finite()
    }

    pub fn is_stable_and_good(&self) -> bool {
        self.is_stable() && self.controller_level == Some(Level::Good)
    }

    pub fn gain_misleads(&self) -> bool {
        self.gain_level == Some(Level::Good) && !self.gain_is_stable
    }

    pub fn controller_misleads(&self) -> bool {
        self.controller_level == Some(Level::Good) && !self.is_stable()
    }

    pub fn gain_is_bad(&self) -> bool {
        self.gain_level == Some(Level::Bad)
    }
}

/// The two runs of each draw's log, on all cores.
pub fn runs(draws: &[Draw]) -> Vec<Vec<Run>> {
    in_parallel(draws, |&&draw| {
        let (case, mut analyses) = (Case::new(draw), Analyses::default());
        case.tasks.iter().map(|(task, best)| Run::new(draw, &case, task, *best, &mut analyses)).collect()
    })
}
