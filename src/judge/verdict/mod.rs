//! The verdict: whether a careful engineer would try a loop on the bench, and if not, why not.

mod flaws;
mod remedy;

use serde::Serialize;

use super::fitted::Flaw;
use super::loops::{Bench, Probe, Trial, USABLE_GAIN};
use crate::error::{Warning, WarningCode};
use crate::linalg::Mat;
pub(crate) use flaws::Labels;
use flaws::{number, percent, seconds};

/// The `p_stable` from which a loop is called stable, and below which unstable.
pub(super) const LIKELY: f64 = 0.95;
const UNLIKELY: f64 = 0.5;
/// Two standard errors of this size use up the whole of a usable gain margin.
const BLURRED: f64 = (USABLE_GAIN - 1.0) / 2.0;
/// With an error as large as the response itself, nothing can be said of why a loop is fragile.
const BLIND: f64 = 1.0;
/// A judge that misses by more than this share of the signals' spread explains under half their variance.
const LEAST_FIT: f64 = 0.3;
/// A good gain is within this share of the optimal one. At that distance it costs about 1% more.
const CLOSE: f64 = 0.1;
/// Chance puts two gains this many standard errors apart in about one log in 50.
const SIGNIFICANT: f64 = 2.5;

/// How far to trust a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Level {
    /// A careful engineer would try it on the bench.
    Good,
    /// It may well work, but something speaks against it.
    Caution,
    /// Do not apply it.
    Bad,
}

/// The judgement on running a control law on the bench that was logged.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// How far to trust it.
    pub level: Level,
    /// The judgement, its causes and their remedies.
    pub message: String,
}

/// What is known of the log, whichever law is judged.
pub(crate) struct Case<'a> {
    pub labels: &'a Labels,
    pub flaws: &'a [Flaw],
    /// `None` if the log is too short to judge by.
    pub bench: Option<&'a Bench<'a>>,
    /// The period that was asked for.
    pub period: f64,
    /// How well the judge predicts each signal.
    pub fit: &'a [f64],
    /// Whether the noise grows with the state.
    pub state_noise: bool,
}

/// How near K is to the optimum, each as a share of its size.
#[derive(Clone, Copy, Default)]
pub(crate) struct Accuracy {
    /// The half-width of its 95% intervals.
    pub intervals: Option<f64>,
    /// Its distance from the gain of the judge's plain model, and the standard error of that gain.
    pub second_opinion: Option<(f64, f64)>,
}

impl Accuracy {
    /// Whether K is further from the judge's gain than chance explains, and by more than `least`.
    pub fn differs_by(&self, least: f64) -> bool {
        self.second_opinion.is_some_and(|(distance, error)| distance > least.max(SIGNIFICANT * error))
    }

    /// Whether it is, by enough to matter.
    pub fn is_biased(&self) -> bool {
        self.differs_by(CLOSE / 2.0)
    }
}

pub(crate) struct GainCase<'a> {
    pub trial: Option<Trial>,
    pub accuracy: Accuracy,
    /// The learner's and the reader's.
    pub warnings: &'a [Warning],
    /// The optimal gain of the learner's model when R is this many times larger.
    pub gain_at: &'a dyn Fn(f64) -> Option<Mat>,
    /// The verdict on the controller, which may be the better choice.
    pub controller: Option<Level>,
    /// The seconds by which the inputs act late, and the pole of the filter on any rates.
    pub delay: f64,
    pub filter_pole: f64,
}

/// What speaks against a loop, worst first.
#[derive(Default)]
struct Findings(Vec<(Level, String)>);

impl Findings {
    fn add(&mut self, level: Level, text: impl Into<String>) {
        let place = self.0.partition_point(|(other, _)| *other >= level);
        self.0.insert(place, (level, text.into()));
    }

    fn level(&self) -> Level {
        self.0.first().map_or(Level::Good, |finding| finding.0)
    }

    /// `what` is "gain" or "controller".
    fn verdict(self, what: &str, closing: &str) -> Verdict {
        /// More would not be read. Every flaw is among the warnings too.
        const SHOWN: usize = 3;
        let level = self.level();
        let headline = match level {
            Level::Good => format!("This {what} is fit to try on the bench."),
            Level::Caution => format!("Be careful with this {what}."),
            Level::Bad => format!("Do not apply this {what}."),
        };
        let texts = self.0.iter().take(SHOWN).map(|finding| finding.1.as_str());
        let parts: Vec<_> = [headline.as_str()].into_iter().chain(texts).chain([closing]).collect();
        Verdict { level, message: parts.join(" ").trim_end().to_owned() }
    }
}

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
            if warning.is(WarningCode::PNotPsd) {
                findings.add(Level::Bad, &warning.message);
            } else if doubts.iter().any(|&code| warning.is(code)) {
                findings.add(Level::Caution, &warning.message);
            }
        }
        let is_biased = self.check_accuracy(&mut findings, gain);
        // A disturbance that has left K where it should be is explained, and harmless.
        for flaw in self.flaws.iter().filter(|&&flaw| flaw != Flaw::Coloured || is_biased) {
            findings.add(Level::Caution, flaw.warning(self.labels).message);
        }
        if self.state_noise {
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

    /// `remedy` names the cause of a loop that is fragile on the judge's own model, and what would mend it.
    fn try_loop(&self, findings: &mut Findings, trial: &Trial, remedy: &dyn Fn() -> String) {
        let Trial { p_stable, robustness, blur, probe, .. } = *trial;
        if probe != Probe::Clear {
            let cause = if probe == Probe::Faint {
                "The probe, if there is one, moves the plant less than noise does, so the log cannot show whether the loop is stable."
            } else {
                "The log does not show how the plant answers its input: what varies in the input is noise, ripple or feedback."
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
        }
        let level = findings.level().max(Level::Caution);
        if blur < BLIND && !robustness.is_usable() {
            findings.add(level, remedy());
        }
        if let Some(warning) = trial.narrow_probe() {
            findings.add(level, warning.message);
        } else if p_stable < LIKELY && robustness.is_usable() {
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

    /// Returns whether K is further from the judge's gain than chance explains.
    fn check_accuracy(&self, findings: &mut Findings, gain: &GainCase) -> bool {
        let Accuracy { intervals, second_opinion } = gain.accuracy;
        let (distance, error) = second_opinion.filter(|_| !self.state_noise).unwrap_or_default();
        let is_biased = gain.accuracy.is_biased() && !self.state_noise;
        let is_unsure = intervals.is_some_and(|width| width > CLOSE) || distance.max(error) + error > CLOSE;
        let is_explained = self.flaws.iter().any(|&flaw| flaw != Flaw::Coloured || is_biased);
        if is_explained
            || findings.level() == Level::Bad
            || gain.trial.is_some_and(|trial| trial.blur > BLURRED || trial.probe != Probe::Clear)
        {
            // The loop, the flaw or the probe comes first, and more of the same data would not help.
        } else if is_biased && is_unsure || second_opinion.is_none() && gain.trial.is_some() {
            let suspects =
                [WarningCode::CoarseSampling, WarningCode::UnsuitedMethod, WarningCode::MethodsDisagree];
            let known = gain.warnings.iter().find(|warning| suspects.iter().any(|&code| warning.is(code)));
            let unknown = "It is not the gain that the judge's model calls for, which no interval shows. Check delay, input_held and offset, or leave them and method to the data.";
            findings.add(Level::Caution, known.map_or(unknown, |warning| &warning.message));
        } else if is_unsure {
            let width = percent(intervals.unwrap_or(0.0).max(2.0 * error).max(distance));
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

    fn summary(&self, trial: Option<&Trial>) -> String {
        trial.map_or(String::new(), |trial| {
            let (period, share) = (seconds(self.period), percent(trial.p_stable));
            format!(
                "Updated every {period}, it stabilises {share} of the models that fit the log, and {}.",
                margins(trial)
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
    fn probe_advice(&self) -> String {
        format!(
            "Add a probe to the input, such as random steps of about {} each, as strong as the rig bears.",
            seconds(self.probe_step)
        )
    }

    pub fn low_p_stable(&self) -> Option<Warning> {
        let share =
            if self.p_stable == 0.0 { "none".to_owned() } else { format!("only {}", percent(self.p_stable)) };
        let message = if self.probe == Probe::Clear {
            format!("It stabilises {share} of the models that fit the log.")
        } else {
            "The log cannot show whether it is stable.".to_owned()
        };
        (self.p_stable < LIKELY).then(|| Warning::new(WarningCode::LowPStable, message))
    }

    pub fn narrow_probe(&self) -> Option<Warning> {
        let message = format!(
            "The probe does not reach the loop's frequencies: the log does not show how the plant answers near {} Hz. {}",
            number(self.crossover / std::f64::consts::TAU),
            self.probe_advice()
        );
        (self.blur > BLURRED).then(|| Warning::new(WarningCode::NarrowProbe, message))
    }
}
