//! A verdict, the reasons that it is made of, and the checks that give them.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::error::Warning;

/// A message gives this many reasons at most. More would not be read.
const SHOWN: usize = 3;

/// How far to trust a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Level {
    /// It is stable, with a usable margin, on every plant that the log cannot rule out.
    Good,
    /// It may well work, but something speaks against it.
    Caution,
    /// Do not apply it.
    Bad,
}

/// One thing that bears on a verdict.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Reason {
    /// A stable name for its kind, such as `thin_margin`.
    pub code: &'static str,
    /// The best verdict that it allows. At [`Level::Good`] it only informs.
    pub level: Level,
    /// What was found.
    pub message: String,
    /// What to change, if the message does not say.
    pub remedy: Option<String>,
    /// The figures in the message, by name. In JavaScript they are fields of the reason itself.
    #[serde(flatten)]
    pub numbers: BTreeMap<&'static str, f64>,
}

/// The judgement on running a control law on the bench that was logged.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// How far to trust it: the worst level among its reasons.
    pub level: Level,
    /// The judgement, with its main reasons and their remedies.
    pub message: String,
    /// All of them, the worst first.
    pub reasons: Vec<Reason>,
}

impl Reason {
    pub(super) fn new(code: &'static str, level: Level, message: impl Into<String>) -> Self {
        Self { code, level, message: message.into(), remedy: None, numbers: BTreeMap::new() }
    }

    pub(super) fn of(warning: &Warning, level: Level) -> Self {
        Self::new(warning.code, level, &warning.message)
    }

    pub(super) fn remedy(self, remedy: impl Into<String>) -> Self {
        Self { remedy: Some(remedy.into()), ..self }
    }

    pub(super) fn with(mut self, name: &'static str, value: f64) -> Self {
        self.numbers.insert(name, value.clamp(f64::MIN, f64::MAX));
        self
    }
}

/// A check counts against a loop until it has been made.
#[derive(Clone, Default)]
pub(super) enum Check {
    #[default]
    NotMade,
    Passed,
    Failed(Reason),
}

impl From<Option<Reason>> for Check {
    fn from(objection: Option<Reason>) -> Self {
        objection.map_or(Self::Passed, Self::Failed)
    }
}

#[derive(Default)]
pub(super) struct Checks {
    pub model: Check,
    pub stability: Check,
    pub margin: Check,
    pub cost: Check,
    /// What else there is to say, of any level.
    pub notes: Vec<Reason>,
}

impl Checks {
    /// `what` is "gain" or "controller".
    pub fn verdict(self, what: &str) -> Verdict {
        let mut reasons = Vec::<Reason>::new();
        let checks = [
            (self.model, "The model"),
            (self.stability, "Stability"),
            (self.margin, "The margin"),
            (self.cost, "The cost"),
        ];
        for (check, subject) in checks {
            match check {
                Check::Failed(reason) => reasons.push(reason),
                // After a check that condemns the loop, the later ones have nothing to work on.
                Check::NotMade if reasons.iter().all(|reason| reason.level < Level::Bad) => {
                    reasons.push(Reason::new(
                        "not_checked",
                        Level::Caution,
                        format!("{subject} could not be checked."),
                    ));
                }
                _ => {}
            }
        }
        reasons.extend(self.notes);
        reasons.sort_by_key(|reason| std::cmp::Reverse(reason.level));
        let level = reasons.first().map_or(Level::Good, |reason| reason.level);
        let headline = match level {
            Level::Good => format!("This {what} is fit to try on the bench."),
            Level::Caution => format!("Be careful with this {what}."),
            Level::Bad => format!("Do not apply this {what}."),
        };
        let shown =
            reasons.iter().filter(|reason| level == Level::Good || reason.level > Level::Good).take(SHOWN);
        let texts = shown.flat_map(|reason| [&reason.message].into_iter().chain(&reason.remedy));
        let message = [&headline].into_iter().chain(texts).map(String::as_str).collect::<Vec<_>>().join(" ");
        Verdict { level, message, reasons }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loop_is_good_only_once_every_check_is_made() {
        let with = |cost: Check| Checks {
            model: Check::Passed,
            stability: Check::Passed,
            margin: Check::Passed,
            cost,
            notes: Vec::new(),
        };
        assert_eq!(Checks::default().verdict("gain").level, Level::Caution);
        assert_eq!(with(Check::NotMade).verdict("gain").reasons[0].code, "not_checked");
        assert_eq!(with(Check::Passed).verdict("gain").level, Level::Good);
    }

    #[test]
    fn the_worst_reason_comes_first_and_sets_the_level() {
        let notes =
            vec![Reason::new("a", Level::Good, "A."), Reason::new("b", Level::Bad, "B.").remedy("Mend it.")];
        let checks = Checks {
            model: Some(Reason::new("c", Level::Caution, "C.")).into(),
            stability: Check::Passed,
            margin: Check::Passed,
            cost: Check::Passed,
            notes,
        };
        let verdict = checks.verdict("gain");
        assert_eq!(verdict.reasons.iter().map(|reason| reason.code).collect::<Vec<_>>(), ["b", "c", "a"]);
        assert_eq!(
            (verdict.level, verdict.message.as_str()),
            (Level::Bad, "Do not apply this gain. B. Mend it. C.")
        );
    }
}
