//! The outcomes of the four checks on a loop, and the verdict that they add up to: the worst level among the reasons.

use super::reasons::{Level, Reason, Verdict};

/// A message gives this many reasons at most. More would not be read.
const SHOWN: usize = 3;

/// The default is `NotMade`, which allows `caution` at best. So a check that is skipped can never pass for `good`.
#[derive(Clone, Default)]
pub(super) enum Check {
    #[default]
    NotMade,
    Passed,
    Failed(Reason),
}

#[derive(Default)]
pub(super) struct Checks {
    pub model: Check,
    pub stability: Check,
    pub margin: Check,
    pub cost: Check,
    /// Further reasons, of any level, that belong to no check.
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
                // After a `bad` reason, the later checks could not have been made, and that is not worth saying.
                Check::NotMade if reasons.iter().all(|reason| reason.level < Level::Bad) => {
                    let message = format!("{subject} could not be checked.");
                    let remedy = "A longer log, with stronger random steps as its probe, is easier to judge.";
                    reasons.push(Reason::new("not_checked", Level::Caution, message).remedy(remedy));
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
        // Reasons that only inform are left out of the message if there is a worse one.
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
            model: Check::Failed(Reason::new("c", Level::Caution, "C.")),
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
