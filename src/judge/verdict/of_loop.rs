//! What speaks against a loop, whether K's or the controller's.

use super::case::Case;
use super::findings::{Findings, Level};
use super::flaws::{number, seconds};
use crate::error::{Warning, WarningCode};
use crate::judge::loops::{BLIND, Probe, Trial, USABLE_GAIN};

/// The `p_stable` below which a loop is called unstable.
const UNLIKELY: f64 = 0.5;
/// Two standard errors of this size use up the whole of a usable gain margin.
const BLURRED: f64 = (USABLE_GAIN - 1.0) / 2.0;
/// The log must show the plant up to this multiple of the crossover, which is two octaves and a little.
/// There a loop's gain is still about a quarter, so a mode with 10% damping would lift it past 1.
const REACH: f64 = 4.1;
/// A judge that misses by more than this share of the signals' spread explains under half their variance.
const LEAST_FIT: f64 = 0.3;

impl Case<'_> {
    /// `remedy` names the cause of a loop that is fragile on the judge's own model, and what would mend it.
    pub(super) fn try_loop(&self, findings: &mut Findings, trial: &Trial, remedy: &dyn Fn() -> String) {
        let Trial { p_stable, robustness, blur, probe, .. } = *trial;
        if probe != Probe::Clear {
            let cause = if probe == Probe::Faint {
                "The probe, if there is one, is too faint or too simple to tell the plant from feedback and noise, so the log cannot show whether the loop is stable."
            } else {
                "The log does not show how the plant answers its input: the input varies too little, or only with noise, ripple, feedback or one slow sine."
            };
            let is_doubtful = probe == Probe::Faint && p_stable >= UNLIKELY && robustness.is_stable;
            return findings.add(
                if is_doubtful { Level::Caution } else { Level::Bad },
                format!("{cause} {}", trial.probe_advice()),
            );
        }
        if let Some(warning) = trial.low_p_stable() {
            let level =
                if p_stable < UNLIKELY || !robustness.is_stable { Level::Bad } else { Level::Caution };
            findings.add(level, warning.message);
        } else if !robustness.is_stable {
            findings.add(Level::Bad, "It destabilises the model that predicts the log best.");
        } else if !robustness.is_usable() {
            findings.add(Level::Caution, format!("Its margins are thin: {}.", margins(trial)));
        } else if p_stable < 1.0 {
            // Only a clean sheet puts the true share above 95% with any confidence.
            findings.add(
                Level::Caution,
                format!("It stabilises {} of the models that fit the log, not all.", at_least(p_stable)),
            );
        }
        let level = findings.level().max(Level::Caution);
        if blur < BLIND && !robustness.is_usable() {
            findings.add(level, remedy());
        }
        if let Some(warning) = trial.narrow_probe() {
            findings.add(level, warning.message);
        } else if let Some(text) = trial.short_probe() {
            findings.add(level, text);
        } else if p_stable < 1.0 && robustness.is_usable() {
            findings.add(level, "The models that fit the log disagree. Record for longer with a stronger, faster probe, or raise R.");
        }
        let fit = self.fit.iter().sum::<f64>() / self.fit.len().max(1) as f64;
        if fit < LEAST_FIT {
            let text = "The inputs predict little of how the signals move, so the loop was tried on a poor model. Use a stronger probe, and cut out with range any stretch in which the rig was touched.";
            findings.add(Level::Caution, text);
        }
        if let Some(judged) = self.bench.map(|bench| bench.period).filter(|&judged| judged != self.period) {
            let [judged, asked] = [judged, self.period].map(seconds);
            let text = format!(
                "The log cannot show a period of {asked}, so one of {judged} was judged. Log at the controller's rate, or at a multiple of it."
            );
            findings.add(Level::Caution, text);
        }
    }

    pub(super) fn summary(&self, trial: Option<&Trial>) -> String {
        trial.map_or(String::new(), |trial| {
            let (period, share) = (seconds(self.period), at_least(trial.p_stable));
            let unseen = trial.blind_from.map(|edge| {
                format!(" The probe does not reach {} Hz, so make sure that the rig has no sharp resonance near or above that.", hertz(edge))
            });
            format!(
                "Updated every {period}, it stabilises {share} of the models that fit the log, and {}.{}",
                margins(trial),
                unseen.unwrap_or_default()
            )
        })
    }
}

fn margins(trial: &Trial) -> String {
    trial.margins.map_or(String::new(), |margins| {
        let (high, delay) = (number(margins.gain_high), seconds(margins.delay));
        let low = if margins.gain_low < 0.01 {
            "up".to_owned()
        } else {
            format!("from {}", number(margins.gain_low))
        };
        format!("it bears a factor {low} to {high} on its gain, or {delay} more delay")
    })
}

impl Trial {
    /// Whether the log shows too little of the loop for more of the same to help.
    pub(super) fn lacks_probe(&self) -> bool {
        self.blur > BLURRED || self.probe != Probe::Clear
    }

    fn probe_advice(&self) -> String {
        format!(
            "Add a probe to the input, such as random steps of about {} each, as strong as the rig bears.",
            seconds(self.probe_step)
        )
    }

    pub fn low_p_stable(&self) -> Option<Warning> {
        let share = if self.p_stable == 0.0 {
            "none".to_owned()
        } else {
            format!("only {}", at_least(self.p_stable))
        };
        let message = if self.probe == Probe::Clear {
            format!("It stabilises {share} of the models that fit the log.")
        } else {
            "The log cannot show whether it is stable.".to_owned()
        };
        (self.p_stable < Trial::LIKELY).then(|| Warning::new(WarningCode::LowPStable, message))
    }

    /// The probe reaches the crossover, but stops too soon after it.
    fn short_probe(&self) -> Option<String> {
        let is_short = self.blind_from.is_some_and(|edge| edge < REACH * self.crossover);
        (is_short && self.robustness.is_strong).then(|| {
            format!(
                "The probe stops soon after the loop's crossover, at {} Hz, so the log does not show the plant just above it, where a resonance would make the loop unstable. {}",
                hertz(self.crossover),
                self.probe_advice()
            )
        })
    }

    pub fn narrow_probe(&self) -> Option<Warning> {
        let message = format!(
            "The probe does not reach the loop's frequencies: the log does not show how the plant answers near {} Hz. {}",
            hertz(self.crossover),
            self.probe_advice()
        );
        (self.blur > BLURRED).then(|| Warning::new(WarningCode::NarrowProbe, message))
    }
}

/// A share of resamples, rounded down as the page's table has it.
fn at_least(share: f64) -> String {
    format!("{}%", (100.0 * share + 1e-9).floor())
}

fn hertz(radians_a_second: f64) -> String {
    number(radians_a_second / std::f64::consts::TAU)
}
