//! The verdict. One question decides it: is the loop stable on every plant that the log cannot rule out?

mod flaws;
mod of_loop;
mod probe;
mod reasons;
mod remedy;
mod words;

pub(crate) use flaws::Labels;
pub use probe::NextProbe;
pub use reasons::{Level, Reason, Verdict};

use crate::design::{Bench, Designed, Trial};
use crate::error::{Warning, WarningCode};
use crate::identify::{Identified, Invalid};
use crate::linalg::Mat;
use reasons::{Check, Checks};
use words::percent;

/// A good gain costs at most this multiple of the best static gain's. A controller that was detuned by less has
/// nothing to gain from a better log.
const NEAR_BEST: f64 = 1.1;

/// What is known of the log, whichever law is judged.
pub(crate) struct Case<'a> {
    pub labels: &'a Labels,
    /// `None` if there is no model, as where an input `is_feedback` alone.
    pub log: Option<&'a Identified>,
    pub is_feedback: bool,
    pub period: f64,
    /// How well the model predicts each signal.
    pub fit: &'a [f64],
    /// Whether the noise grows with the state.
    pub state_noise: bool,
    /// What reading, preparing and identifying had to say.
    pub warnings: &'a [Warning],
}

pub(crate) struct Gain<'a> {
    pub bench: Option<&'a Bench<'a>>,
    pub trial: Option<&'a Trial>,
    pub k: &'a Mat,
    /// A gain's cost over the best static gain's, when R is this many times larger.
    pub excess: &'a dyn Fn(&Mat, f64) -> Option<f64>,
    /// The learner's.
    pub warnings: &'a [Warning],
    /// The optimal gain of the learner's model when R is this many times larger.
    pub gain_at: &'a dyn Fn(f64) -> Option<Mat>,
    /// The longest delay in seconds, and the pole of the filter on any rates.
    pub delay: f64,
    pub filter_pole: f64,
}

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
    pub fn of_gain(&self, gain: &Gain, controller: Option<Level>) -> Verdict {
        let mut checks = self.checks(gain.trial, &|| {
            gain.bench.map(|bench| remedy::for_gain(bench, gain, self)).unwrap_or_default()
        });
        if let Some(excess) = gain.trial.and_then(|_| (gain.excess)(gain.k, 1.0)) {
            checks.cost = (excess > NEAR_BEST).then(|| self.too_dear(gain, excess)).into();
        }
        for warning in gain.warnings {
            if warning.is(WarningCode::StateNoise) && self.state_noise {
                checks.notes.push(Reason::of(warning, Level::Bad));
            } else if warning.is(WarningCode::PNotPsd) || warning.is(WarningCode::NotConverged) {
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

    fn too_dear(&self, gain: &Gain, excess: f64) -> Reason {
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

    pub fn of_controller(&self, designed: &Designed) -> Verdict {
        let remedy =
            || "No more cautious design did much better. Shorten the period or the delay.".to_owned();
        let mut checks = Checks { cost: Check::Passed, ..self.checks(Some(&designed.trial), &remedy) };
        // The model holds what K cannot, so those flaws say nothing of the controller.
        let of_gain_alone =
            [WarningCode::HiddenState, WarningCode::ColouredDisturbance].map(WarningCode::as_str);
        checks.notes.retain(|note| !of_gain_alone.contains(&note.code));
        if let Some((log, asked)) = self.log.zip(designed.asked.as_ref()) {
            let cost = if designed.cost_factor < 1.01 {
                "under 1%".to_owned()
            } else {
                percent(designed.cost_factor - 1.0)
            };
            let opening = format!(
                "It is more cautious than the optimal design, and is predicted to cost {cost} more. That design"
            );
            let limit = self.limit(
                log,
                asked,
                "detuned",
                Level::Good,
                &format!("{opening} would destabilise plants that the log leaves open, such as"),
            );
            let thin = || Reason::new("detuned", Level::Good, format!("{opening} has too thin a margin."));
            let place =
                checks.notes.iter().position(|note| note.code != "stable").unwrap_or(checks.notes.len());
            checks.notes.insert(place, limit.unwrap_or_else(thin).with("cost_factor", designed.cost_factor));
        }
        if self.state_noise {
            let message = "The noise grows with the state, which this controller ignores, so it may be unstable in mean square.";
            checks.notes.push(Reason::new("state_noise", Level::Bad, message).remedy("Use K."));
        }
        checks.verdict("controller")
    }

    /// `None` if the log is not what limits the controller.
    pub fn next_probe(&self, designed: &Designed, verdict: &Verdict) -> Option<NextProbe> {
        let (log, asked) = (self.log?, designed.asked.as_ref().unwrap_or(&designed.trial));
        let is_limited = verdict.level > Level::Good || designed.cost_factor > NEAR_BEST;
        let is_poor = matches!(log.invalid, Some(Invalid::NoProbe | Invalid::WeakProbe { .. }))
            || verdict.reasons.iter().any(|reason| reason.code == "poor_fit");
        (is_poor || is_limited && !asked.unstable.is_empty()).then(|| NextProbe::new(log, asked, self.period))
    }
}
