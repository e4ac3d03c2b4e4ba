//! The verdict on the controller, and whether a better log would improve it.

use super::Case;
use super::format::percent;
use super::next_probe::NextProbe;
use super::reasons::{Check, Checks, Level, Reason, Verdict};
use crate::error::WarningCode;
use crate::logs::design::Designed;
use crate::logs::identify::Invalid;
use crate::logs::thresholds::NEAR_BEST;

impl Case<'_> {
    pub fn of_controller(&self, designed: &Designed) -> Verdict {
        let remedy =
            || "No more cautious design did much better. Shorten the period or the delay.".to_owned();
        let mut checks = Checks { cost: Check::Passed, ..self.checks(Some(&designed.trial), &remedy) };
        // The model holds what K cannot, so those mismatches say nothing of the controller.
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
