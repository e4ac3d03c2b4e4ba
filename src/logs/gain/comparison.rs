//! Tests of the learner's outcomes against what the identified model shows of the log.

use super::indirect::Indirect;
use crate::control::Iterate;
use crate::error::WarningCode;
use crate::learn::{Outcome, Status};
use crate::logs::identify::{Identification, Mismatch};
use crate::logs::thresholds::NEGLIGIBLE;

/// What an outcome is compared with.
pub(super) struct Reference<'a> {
    pub identification: &'a Identification,
    pub indirect: Option<&'a Indirect>,
    /// Whether a logged disturbance is among the learner's regressors.
    pub needs_disturbances: bool,
}

impl Reference<'_> {
    /// Whether ADP's gain can stand. ADP makes one equation of a window's n, so a misfit that the direct fit tolerates
    /// can ruin it. Only under noise that grows with the state is it right to differ from that fit.
    pub fn is_sound(&self, adp: &Outcome) -> bool {
        let learned = &adp.learned;
        let agrees = learned.cross_check.as_ref().is_some_and(|check| check.difference <= NEGLIGIBLE)
            && !self.is_biased(adp);
        let is_cost = !learned.warnings.iter().any(|warning| warning.is(WarningCode::PNotPsd));
        learned.status == Status::Converged && is_cost && (agrees || self.shows_state_noise(adp))
    }

    /// Whether the noise is of a kind that biases this outcome, and its gain does differ from the indirect one.
    pub fn is_biased(&self, direct: &Outcome) -> bool {
        let Some(indirect) = self.indirect else { return false };
        // The filter behind a rate colours all noise, so the direct fit is then not trusted at all.
        let differs = |Iterate { k, .. }: &Iterate| {
            indirect.differs(k, NEGLIGIBLE)
                || self.identification.has_rates() && indirect.distance(k) > NEGLIGIBLE
        };
        // A logged disturbance or refined IV removes the bias of colour, and assumes less than the indirect gain does.
        let is_cured = (direct.is_refined() || self.needs_disturbances) && !self.identification.has_rates();
        self.identification.may_be_biased() && !is_cured && direct.run.answer().is_none_or(differs)
    }

    /// Whether the noise grows with the state, by enough to move the gain. The residual that a missing state or
    /// friction leaves also grows with the state, so a log with such a mismatch does not count.
    pub fn shows_state_noise(&self, adp: &Outcome) -> bool {
        // Where ADP has no gain to compare, nothing shows that the noise is harmless.
        let matters = adp.learned.cross_check.as_ref().is_none_or(|check| check.difference > NEGLIGIBLE);
        adp.state_noise
            && matters
            && !self.identification.has_rates()
            && self.identification.mismatches().iter().all(|&mismatch| mismatch == Mismatch::Coloured)
    }
}
