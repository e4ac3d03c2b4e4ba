//! The verdict: whether a careful engineer would try a loop on the bench, and if not, why not.

mod case;
mod findings;
mod flaws;
mod of_loop;
mod remedy;

pub(crate) use case::{Accuracy, Case, GainCase};
pub use findings::{Level, Verdict};
pub(crate) use flaws::Labels;

use super::loops::Trial;
use super::survey::Flaw;
use crate::error::{Warning, WarningCode};
use case::CLOSE;
use findings::Findings;
use flaws::percent;

const TOO_SHORT: &str = "The log has too few unbroken, evenly spaced samples to try the loop on. Record for longer, at a steady rate.";
const USE_CONTROLLER: &str =
    "The controller, which allows for the bench as it was logged, is the better choice.";

impl Case<'_> {
    /// There is no K, for the reason that the learner gave.
    pub fn without_gain(&self, warnings: &[Warning], has_controller: bool) -> Verdict {
        let causes = [WarningCode::RankDeficient, WarningCode::NoSolution, WarningCode::Diverged];
        let cause = warnings.iter().find(|warning| causes.iter().any(|&code| warning.is(code)));
        let hidden = self.flaws.iter().find(|flaw| matches!(flaw, Flaw::Hidden { .. }));
        let parts = [
            Some("These data give no gain.".to_owned()),
            cause.map(|warning| warning.message.clone()),
            hidden.map(|flaw| flaw.warning(self.labels).message),
            has_controller.then(|| "There is a controller, which needs no K.".to_owned()),
        ];
        Verdict { level: Level::Bad, message: parts.into_iter().flatten().collect::<Vec<_>>().join(" ") }
    }

    pub fn of_gain(&self, gain: &GainCase) -> Verdict {
        let mut findings = Findings::default();
        match self.bench.zip(gain.trial) {
            Some((bench, trial)) => {
                self.try_loop(&mut findings, &trial, &|| remedy::for_gain(bench, gain, self))
            }
            None => findings.add(Level::Caution, TOO_SHORT),
        }
        for warning in gain.warnings {
            let doubts = [WarningCode::NotConverged, WarningCode::NoConfidence];
            let is_at_stake = warning.is(WarningCode::HoldUnclear) && gain.accuracy.hold_stakes > CLOSE;
            if warning.is(WarningCode::PNotPsd) || warning.is(WarningCode::StateNoise) && self.state_noise {
                findings.add(Level::Bad, &warning.message);
            } else if is_at_stake || doubts.iter().any(|&code| warning.is(code)) {
                findings.add(Level::Caution, &warning.message);
            }
        }
        let is_biased = self.check_accuracy(&mut findings, gain);
        // A disturbance that has left K where it should be is explained, and harmless.
        for flaw in self.flaws.iter().filter(|&&flaw| flaw != Flaw::Coloured || is_biased) {
            findings.add(Level::Caution, flaw.warning(self.labels).message);
        }
        if self.state_noise && findings.level() != Level::Bad {
            let text = "The noise grows with the state. The gain allows for that, but its stability was tried only on the mean motion.";
            findings.add(Level::Caution, text);
        }
        let closing = match findings.level() {
            Level::Good => self.summary(gain.trial.as_ref()),
            level if gain.controller.is_some_and(|controller| controller < level) => {
                USE_CONTROLLER.to_owned()
            }
            _ => String::new(),
        };
        findings.verdict("gain", &closing)
    }

    /// `caution` is its cost over the optimal one's, if it was made more cautious.
    pub fn of_controller(&self, trial: &Trial, caution: Option<f64>) -> Verdict {
        let mut findings = Findings::default();
        let remedy = || {
            "No more cautious design did much better. Shorten the period or the delay, or record with a stronger probe.".to_owned()
        };
        self.try_loop(&mut findings, trial, &remedy);
        if !trial.robustness.rolls_off() && !trial.lacks_probe() {
            let text = "It still acts strongly on motions of under four updates a cycle, where the model is least sure. Raise R, or shorten the period.";
            findings.add(Level::Caution, text);
        }
        // The model holds hidden states and coloured noise, but it is linear.
        for flaw in self.flaws.iter().filter(|flaw| !matches!(flaw, Flaw::Hidden { .. } | Flaw::Coloured)) {
            findings.add(Level::Caution, flaw.warning(self.labels).message);
        }
        if self.state_noise {
            let text = "The noise grows with the state, which this controller ignores, so it may be unstable in mean square. Use K.";
            findings.add(Level::Bad, text);
        }
        let mut closing =
            if findings.level() == Level::Good { self.summary(Some(trial)) } else { String::new() };
        if let Some(excess) = caution {
            let cost = if excess < 1.01 { "under 1%".to_owned() } else { percent(excess - 1.0) };
            closing += &format!(
                " The optimal design was fragile, so this one is more cautious, and is predicted to cost {cost} more."
            );
        }
        findings.verdict("controller", closing.trim_start())
    }

    /// Returns whether K is further from the judge's gain than chance explains.
    fn check_accuracy(&self, findings: &mut Findings, gain: &GainCase) -> bool {
        let Accuracy { intervals, second_opinion, .. } = gain.accuracy;
        let (distance, error) = second_opinion.filter(|_| !self.state_noise).unwrap_or_default();
        let is_biased = gain.accuracy.is_biased() && !self.state_noise;
        let is_unsure = intervals.is_some_and(|width| width > CLOSE) || distance.max(error) + error > CLOSE;
        let is_explained = self.flaws.iter().any(|&flaw| flaw != Flaw::Coloured || is_biased);
        if is_explained
            || findings.level() == Level::Bad
            || gain.trial.is_some_and(|trial| trial.lacks_probe())
        {
            // The loop, the flaw or the probe comes first, and more of the same data would not help.
        } else if is_biased && is_unsure || second_opinion.is_none() && gain.trial.is_some() {
            let suspects =
                [WarningCode::CoarseSampling, WarningCode::UnsuitedMethod, WarningCode::MethodsDisagree];
            let known = gain.warnings.iter().find(|warning| suspects.iter().any(|&code| warning.is(code)));
            let unknown = "It is not the gain that the judge's model calls for, which no interval shows. Check delay, input_held and offset, or leave them and method to the data.";
            findings.add(Level::Caution, known.map_or(unknown, |warning| &warning.message));
        } else if is_unsure {
            let width = intervals.unwrap_or(0.0).max(2.0 * error).max(distance);
            let width = if width < 1.0 { percent(width) } else { "far".to_owned() };
            findings.add(
                Level::Caution,
                format!(
                    "It may be {width} from the optimal gain. Record for longer, or with a stronger probe."
                ),
            );
        } else if intervals.is_none()
            && !gain.warnings.iter().any(|warning| warning.is(WarningCode::NoConfidence))
        {
            findings.add(Level::Caution, "It has no intervals, as resamples is 0.");
        }
        is_biased
    }
}
