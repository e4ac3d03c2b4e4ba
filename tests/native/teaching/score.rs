//! Takes the library through the teaching rigs, and sets each verdict beside what the rig then does.

use offline_lqr::Level;

use super::trial::Trial;
use super::{Case, Outcome};
use crate::analyses::Analyses;
use crate::parallel::in_parallel;
use crate::rig::{Draw, Law};

/// One log at one cost.
pub struct Run {
    /// The names of the rig and of the experiment.
    #[allow(dead_code, reason = "the example groups by it")]
    pub kind: &'static str,
    #[allow(dead_code, reason = "the example groups by it")]
    pub experiment: &'static str,
    pub price: f64,
    pub integral: bool,
    /// What it was and what the library said, for a person to read.
    pub story: String,
    pub is_good: bool,
    /// `None` if there is no controller.
    pub outcome: Option<Outcome>,
    /// The controller's cost over the PID's. Infinite if there is none, or the rig falls.
    pub cost: f64,
}

impl Run {
    pub fn is_good_and(&self, outcome: Outcome) -> bool {
        self.is_good && self.outcome == Some(outcome)
    }

    pub fn beats_the_pid(&self) -> bool {
        self.cost < 1.0
    }
}

fn runs_of(case: &Case) -> Vec<Run> {
    let Case { draw, kind, experiment, rig, sizes, trial_seed, .. } = case;
    let (log, pid, mut analyses) =
        (case.recording.csv(), Trial::of_pid(rig, *trial_seed), Analyses::default());
    let run = |(price, integral, options)| {
        let story =
            format!("{draw}, R × {price}{}: {kind}. {experiment}.", if integral { ", integral" } else { "" });
        let run = Run {
            kind,
            experiment,
            price,
            integral,
            story,
            is_good: false,
            outcome: None,
            cost: f64::INFINITY,
        };
        let controller = match analyses.learn(&log, &options).map(|result| result.controller) {
            Ok(Some(controller)) => controller,
            Ok(None) => return Run { story: format!("{} No controller.", run.story), ..run },
            Err(error) => return Run { story: format!("{} Refused: {error}", run.story), ..run },
        };
        assert!((controller.period / rig.rig.step - 1.0).abs() < 1e-6, "{} It has another period", run.story);
        let point = [controller.operating_point.y[0], controller.operating_point.u[0]];
        let trial = Trial::of(rig, &Law::of_controller(&controller), point, *trial_seed);
        let outcome = trial.as_ref().map_or(Outcome::Falls, |trial| trial.outcome(&pid, integral));
        let cost =
            trial.as_ref().map_or(f64::INFINITY, |trial| trial.cost(sizes, price) / pid.cost(sizes, price));
        let figures = trial.map_or(String::new(), |Trial { swing, error, load_error, .. }| {
            format!(": swing {swing:.2}, error {error:.2}, {load_error:.2} under load, cost {cost:.2} of the PID's")
        });
        let story = format!("{} {outcome:?}{figures}. Controller: {}", run.story, controller.verdict.message);
        Run { story, is_good: controller.verdict.level == Level::Good, outcome: Some(outcome), cost, ..run }
    };
    case.settings().map(run).collect()
}

/// The four runs of each log, on all cores.
pub fn runs(draws: &[Draw]) -> Vec<Vec<Run>> {
    in_parallel(draws.iter().copied().flat_map(Case::all), runs_of)
}
