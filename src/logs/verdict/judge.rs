//! Tries K on the plausible plants, and gives it its verdict.

use crate::error::{Warning, WarningCode};
use crate::learn::Learned;
use crate::logs::design::{Bench, Law, Margins, Trial};
use crate::logs::gain::Learning;
use crate::logs::identify::Invalid;
use crate::logs::prepared::Prepared;
use crate::logs::report::result::RateFilter;
use crate::logs::verdict::{Case, Gain, Level, Verdict};

pub(crate) struct Judgement {
    pub verdict: Verdict,
    /// K as a digital law, if it was tried.
    pub law: Option<Law>,
    pub margins: Option<Margins>,
    pub rate_filter: Option<RateFilter>,
}

impl Prepared {
    pub(crate) fn case<'a>(&'a self, period: f64, state_noise: bool, warnings: &'a [Warning]) -> Case<'a> {
        Case {
            labels: &self.identification.labels,
            log: self.identification.identified.as_ref(),
            is_feedback: self.identification.feedback.is_some(),
            period,
            fit: self.predictions.fits.first().map_or(&[], |(fit, _)| &fit.judge),
            state_noise,
            warnings,
            lacks_signal: self.log.lacks_signal,
        }
    }

    /// Also puts the trial's `p_stable` and warnings in the learner's report. `controller` is the verdict on that.
    pub(crate) fn judge(
        &self,
        case: &Case,
        bench: Option<&Bench>,
        learning: &mut Learning,
        controller: Option<Level>,
    ) -> Judgement {
        let warnings = &learning.outcome.learned.warnings;
        let Some(k) = learning.k() else {
            let verdict = case.without_gain(warnings, controller.is_some_and(|level| level != Level::Bad));
            return Judgement { verdict, law: None, margins: None, rate_filter: None };
        };
        let rate_filter = bench.and_then(|bench| bench.filter_pole(k)).map(|pole| RateFilter { pole });
        let filter_pole = rate_filter.map_or(0.0, |filter| filter.pole);
        // Without a probe, the model is of the feedback or of the noise, and says nothing of K.
        let bench = bench.filter(|bench| bench.log.invalid != Some(Invalid::NoProbe));
        let law = bench.map(|bench| bench.filtered(k, filter_pole));
        let trial = bench.zip(law.as_ref()).and_then(|(bench, law)| bench.trial(law));
        let gain = Gain {
            k,
            cost: &learning.options.cost,
            model: learning.model(),
            warnings,
            delay: self.identification.timing.longest(),
            filter_pole,
        };
        let verdict = case.of_gain(&gain, bench.zip(trial.as_ref()), controller);
        add_trial(&mut learning.outcome.learned, case, trial.as_ref());
        Judgement { verdict, law, margins: trial.and_then(|trial| trial.margins), rate_filter }
    }
}

fn add_trial(learned: &mut Learned, case: &Case, trial: Option<&Trial>) {
    if let Some(trial) = trial {
        learned.confidence.iter_mut().for_each(|confidence| confidence.p_stable = trial.p_fitted);
        learned.warnings.splice(..0, case.trial_warnings(trial));
    } else if learned.confidence.take().is_some() {
        // Intervals would vouch for a stability that was never tried.
        let message = "The log gives no model to try the loop on, so there is no p_stable.";
        learned.warnings.push(Warning::new(WarningCode::NoConfidence, message));
    }
}
