//! The checks that any loop faces, whether K's or the controller's.

use super::Case;
use super::format::{hertz, number, percent, seconds};
use super::next_probe::NextProbe;
use super::reasons::{Check, Checks, Level, Reason};
use crate::error::{Warning, WarningCode, quoted};
use crate::learn::LIKELY;
use crate::logs::design::{Margins, Trial};
use crate::logs::identify::{Difference, Identified, Invalid, Mismatch, Mode, Part};
use crate::logs::thresholds::{LEAST_FIT, SENSOR_ERROR, USABLE_DISK};

const ADD_A_PROBE: &str = "Add a probe to the input, such as random steps, as strong as the rig allows.";
const ONE_REGIME: &str = "Record about one operating point, with motions of the size that the loop will see.";

impl Case<'_> {
    /// All but the cost. `remedy` says what would mend a loop that is fragile on the model itself.
    pub(super) fn checks(&self, trial: Option<&Trial>, remedy: &dyn Fn() -> String) -> Checks {
        let mut checks = Checks { model: self.check_model(), ..Checks::default() };
        if let Some((log, trial)) =
            self.log.zip(trial).filter(|(log, _)| log.invalid != Some(Invalid::NoProbe))
        {
            checks.stability = self.check_stability(log, trial, remedy);
            if let Some(margins) = trial.margins.filter(|_| trial.robustness.is_stable) {
                checks.margin = check_margins(trial, margins, remedy);
                checks.notes.extend((trial.p_stable() == 1.0).then(|| self.summary(trial, margins)));
            }
        } else if matches!(checks.model, Check::Passed) {
            let period = seconds(self.period);
            let message = format!(
                "There is no model at a period of {period}: the plant runs away within it, or too many inputs are under way."
            );
            checks.model = Check::Failed(
                Reason::new("no_model", Level::Bad, message)
                    .remedy("Give the period in seconds, and near the log's step."),
            );
        }
        // A wrong unit of time changes nothing in a loop that is updated with each row.
        let is_resampled = self.log.is_some_and(|log| log.step != self.period);
        for warning in self.warnings.iter().filter(|warning| !warning.is(WarningCode::UnusedParameters)) {
            let matters = warning.is(WarningCode::ShortEpisodes)
                || warning.is(WarningCode::TimeUnit) && is_resampled
                || warning.is(WarningCode::UnusedColumns) && self.lacks_signal;
            checks.notes.push(Reason::of(warning, if matters { Level::Caution } else { Level::Good }));
        }
        checks
    }

    fn check_model(&self) -> Check {
        let no_probe = Reason::new("no_probe", Level::Bad, "The log does not show how the plant answers its input: the input varies too little, or only with noise, ripple or feedback.").remedy(ADD_A_PROBE);
        let Some(log) = self.log else {
            let too_short = Reason::new(
                "no_model",
                Level::Bad,
                "The log has too few unbroken, evenly spaced samples to try the loop on.",
            );
            return Check::Failed(if self.is_feedback {
                no_probe
            } else {
                too_short.remedy("Record for longer, at a steady rate.")
            });
        };
        let name = |signal: usize| {
            self.labels.signals.get(signal).map_or("the feedback".to_owned(), |name| quoted(name))
        };
        let worst = self.fit.iter().copied().enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
        match (log.invalid, worst) {
            (Some(Invalid::NoProbe), _) => Check::Failed(no_probe),
            (Some(Invalid::WeakProbe { strength }), _) => {
                let message = "The probe, if there is one, is too faint to tell the plant from feedback and disturbances.";
                Check::Failed(Reason::new("weak_probe", Level::Caution, message).with("strength", strength).remedy(ADD_A_PROBE))
            }
            (Some(Invalid::Misfit { signal, ratio }), _) => {
                let message = format!("No small model fits {}: the best misses by {} more than a long regression does.", name(signal), percent(ratio.sqrt() - 1.0));
                let remedy = "Check any delay that was given, and cut out with range any stretch in which the rig was touched.";
                Check::Failed(Reason::new("model_misfit", Level::Caution, message).with("ratio", ratio.sqrt()).remedy(remedy))
            }
            (Some(Invalid::Incomplete), _) | (None, None) => Check::NotMade,
            (None, Some((signal, fit))) => (fit < LEAST_FIT).then(|| {
                let message = format!("The inputs predict little of how {} moves, so the loop was tried on a poor model.", name(signal));
                let remedy = "Use a stronger probe, leave that signal out, or cut out with range any stretch in which the rig was touched.";
                Reason::new("poor_fit", Level::Caution, message).with("fit", fit).remedy(remedy)
            }).into(),
        }
    }

    fn check_stability(&self, log: &Identified, trial: &Trial, remedy: &dyn Fn() -> String) -> Check {
        if !trial.robustness.is_stable {
            let reason =
                Reason::new("unstable", Level::Bad, "It destabilises the model that predicts the log best.");
            return Check::Failed(reason.with("p_stable", trial.p_stable()).remedy(remedy()));
        }
        let level = if 2 * trial.unstable.len() > trial.plants { Level::Bad } else { Level::Caution };
        let (count, all) = (trial.unstable.len(), trial.plants);
        let opening =
            format!("It destabilises {count} of the {all} plants that the log cannot rule out, such as");
        match self.limit(log, trial, "unstable_on_plausible", level, &opening) {
            Some(reason) => Check::Failed(reason.with("p_stable", trial.p_stable())),
            None if trial.untried > 0 => Check::NotMade,
            None => Check::Passed,
        }
    }

    /// Names a plant that breaks the loop after an `opening`, and the recording that would rule it out.
    pub(super) fn limit(
        &self,
        log: &Identified,
        trial: &Trial,
        code: &'static str,
        level: Level,
        opening: &str,
    ) -> Option<Reason> {
        // The slowest resonance comes last among the plants, and says most about where the probe fell short.
        let plant = *trial
            .unstable
            .iter()
            .rev()
            .find(|plant| matches!(plant, Difference::Mode(_)))
            .or(trial.unstable.last())?;
        let reason = |what: String| {
            Reason::new(code, level, format!("{opening} {what}."))
                .remedy(NextProbe::new(log, trial, self.period).advice())
        };
        Some(match plant {
            Difference::Parameters => reason("the model with other parameters".to_owned()),
            Difference::Order(order) => {
                reason(format!("a model of order {order} that fits as well")).with("order", order as f64)
            }
            Difference::Delay(steps) | Difference::Mode(Mode::Lead(steps)) => {
                let way = if steps > 0.0 { "more" } else { "less" };
                reason(format!("one with {} {way} delay", seconds(steps.abs() * log.step)))
                    .with("delay", steps * log.step)
            }
            Difference::Mode(Mode::Lag(steps)) => {
                reason(format!("one with a further lag of {}", seconds(steps * log.step)))
                    .with("lag", steps * log.step)
            }
            Difference::Mode(Mode::Resonance(omega, _)) => {
                let reason = reason(format!("one with a resonance at {}", hertz(omega / log.step)))
                    .with("frequency", omega / log.step / std::f64::consts::TAU);
                if omega > std::f64::consts::PI {
                    reason.remedy("Record at the controller's rate: a log shows nothing above half its own.")
                } else {
                    reason
                }
            }
            Difference::Nonlinear => {
                reason("the one that remains when friction or curvature is fitted apart".to_owned())
                    .remedy(ONE_REGIME)
            }
            Difference::Part(part) => {
                let part = match part {
                    Part::Early => "first half",
                    Part::Late => "second half",
                    Part::Small => "small motions",
                    Part::Large => "large motions",
                    Part::Rising => "rising stretches",
                    Part::Falling => "falling stretches",
                };
                let reason = reason(format!("the one that fits the log's {part}"));
                let is_linear = |mismatch| matches!(mismatch, &Mismatch::Hidden { .. } | Mismatch::Coloured);
                if log.mismatches.iter().all(is_linear) { reason } else { reason.remedy(ONE_REGIME) }
            }
        })
    }

    fn summary(&self, trial: &Trial, margins: Margins) -> Reason {
        let (period, plants) = (seconds(self.period), trial.plants);
        let message = format!(
            "Updated every {period}, it stabilises all {plants} plants that the log cannot rule out, with {}.",
            in_words(margins)
        );
        Reason::new("stable", Level::Good, message).with("plants", plants as f64)
    }

    /// The warnings that go with a gain's trial.
    pub fn trial_warnings(&self, trial: &Trial) -> Vec<Warning> {
        let share = (100.0 * trial.p_fitted + 1e-9).floor();
        let few = format!("It stabilises only {share}% of the models that fit the log.");
        let unseen = trial.robustness.is_stable
            && trial.unstable.iter().any(|plant| matches!(plant, Difference::Mode(_)));
        let opening = "The probe does not reach the loop's frequencies: it leaves open plants that break the loop, such as";
        let mut warnings =
            Vec::from_iter((trial.p_fitted < LIKELY).then(|| Warning::new(WarningCode::LowPStable, few)));
        let limit =
            self.log.filter(|_| unseen).and_then(|log| self.limit(log, trial, "", Level::Caution, opening));
        if let Some(Reason { message, remedy, .. }) = limit {
            warnings.push(Warning::new(
                WarningCode::NarrowProbe,
                format!("{message} {}", remedy.unwrap_or_default()),
            ));
        }
        warnings
    }
}

/// At the inputs, and then at the sensors.
fn check_margins(trial: &Trial, margins: Margins, remedy: &dyn Fn() -> String) -> Check {
    if margins.disk < USABLE_DISK {
        let message = format!("Its margins are thin: {}.", in_words(margins));
        let reason = Reason::new("thin_margin", Level::Caution, message).with("disk", margins.disk);
        return Check::Failed(reason.remedy(remedy()));
    }
    if trial.bears_sensor_errors {
        return Check::Passed;
    }
    let message =
        format!("An error of {} in one sensor's gain would make it unstable.", percent(SENSOR_ERROR));
    let remedy = "Leave out a signal that nearly follows from the others, or raise R. Record again if a sensor is changed.";
    Check::Failed(Reason::new("sensor_margin", Level::Caution, message).remedy(remedy))
}

fn in_words(margins: Margins) -> String {
    let low = if margins.gain_low < 0.01 { "0".to_owned() } else { number(margins.gain_low) };
    let gain = format!("a gain margin of {low} to {} times", number(margins.gain_high));
    match margins.crossover {
        Some(_) => format!("{gain} and a delay margin of {}", seconds(margins.delay)),
        None => format!("{gain} and no limit on delay"),
    }
}
