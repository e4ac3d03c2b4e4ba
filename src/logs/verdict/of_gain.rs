//! The verdict on u = −Kx.

use super::Case;
use super::format::percent;
use super::reasons::{Level, Reason, Verdict};
use super::remedy::Gain;
use crate::error::{Warning, WarningCode};
use crate::logs::design::{Bench, Trial};
use crate::logs::thresholds::NEAR_BEST;

/// The learner's warnings under which K is not `good`.
const DOUBTS: [WarningCode; 4] = [
    WarningCode::PNotPsd,
    WarningCode::NotConverged,
    WarningCode::ColouredDisturbance,
    WarningCode::ConfoundedDisturbance,
];

impl Case<'_> {
    /// There is no K, for the reason that the learner gave among its `warnings`.
    pub fn without_gain(&self, warnings: &[Warning], has_controller: bool) -> Verdict {
        let causes = [WarningCode::RankDeficient, WarningCode::NoSolution, WarningCode::Diverged];
        let cause = warnings.iter().find(|warning| causes.iter().any(|&code| warning.is(code)));
        let hidden = self.warnings.iter().find(|warning| warning.is(WarningCode::HiddenState));
        let headline = Reason::new("no_gain", Level::Bad, "These data give no gain.");
        let mut reasons = vec![if has_controller {
            headline.remedy("There is a controller, which needs no K.")
        } else {
            headline
        }];
        reasons.extend(cause.into_iter().chain(hidden).map(|warning| Reason::of(warning, Level::Bad)));
        let texts = reasons.iter().map(|reason| reason.message.as_str()).chain(reasons[0].remedy.as_deref());
        Verdict { level: Level::Bad, message: texts.collect::<Vec<_>>().join(" "), reasons }
    }

    /// `controller` is the verdict on that, which may be the better choice.
    pub fn of_gain(
        &self,
        gain: &Gain,
        tried: Option<(&Bench, &Trial)>,
        controller: Option<Level>,
    ) -> Verdict {
        let (bench, trial) = tried.unzip();
        let mut checks = self.checks(trial, &|| bench.map(|bench| gain.remedy(bench)).unwrap_or_default());
        if let Some(excess) = bench.and_then(|bench| gain.excess(bench, gain.k, 1.0)) {
            checks.cost = (excess > NEAR_BEST).then(|| self.costly(gain, excess)).into();
        }
        for warning in gain.warnings {
            if warning.is(WarningCode::StateNoise) && self.state_noise {
                checks.notes.push(Reason::of(warning, Level::Bad));
            } else if DOUBTS.iter().any(|&code| warning.is(code)) {
                checks.notes.push(Reason::of(warning, Level::Caution));
            }
        }
        if self.state_noise && checks.notes.iter().all(|note| note.level < Level::Bad) {
            let message =
                "The noise grows with the state, and the gain's stability was tried only on the mean motion.";
            checks.notes.push(Reason::new("state_noise", Level::Caution, message));
        }
        let mut verdict = checks.verdict("gain");
        if controller.is_some_and(|controller| controller < verdict.level) {
            verdict.message +=
                " The controller, which allows for the bench as it was logged, is the better choice.";
        }
        verdict
    }

    fn costly(&self, gain: &Gain, excess: f64) -> Reason {
        let message =
            format!("It costs {} more than the best static gain on these states.", percent(excess - 1.0));
        let suspects = [
            WarningCode::CoarseSampling,
            WarningCode::UnsuitedMethod,
            WarningCode::MethodsDisagree,
            WarningCode::HiddenState,
            WarningCode::WideIntervals,
        ];
        let known = gain
            .warnings
            .iter()
            .chain(self.warnings)
            .find(|warning| suspects.iter().any(|&code| warning.is(code)));
        let unknown = "K is the optimum without a period, a delay or a lag. Check delay, input_held and offset, or raise R.";
        Reason::new("costly", Level::Caution, message)
            .with("cost_factor", excess)
            .remedy(known.map_or(unknown, |warning| &warning.message))
    }
}
