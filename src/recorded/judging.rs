//! Tries K on the judge's bench, designs the controller there, and gives each its verdict.

use super::learning::Learning;
use super::prepared::Prepared;
use super::result::{Controller, ControllerPoint, OperatingPoint, RateFilter};
use crate::control::riccati;
use crate::error::{Error, Result, Warning, WarningCode, quoted};
use crate::judge::{
    Accuracy, Bench, Case, Designed, Flaw, GainCase, Level, Margins, NoController, Responses, Verdict,
};
use crate::learn::Cost;
use crate::linalg::{norm, to_rows};
use crate::samples::Column;
use crate::settings::{show, unknown};

/// A period may be this many times the log's step, or the step this many times the period.
const FURTHEST_PERIOD: f64 = 1e4;

pub(super) struct Judgement {
    pub verdict: Verdict,
    pub margins: Option<Margins>,
    pub rate_filter: Option<RateFilter>,
    pub controller: Option<Controller>,
    pub response: Option<Responses>,
}

impl Prepared {
    pub(super) fn period(&self, given: Option<f64>) -> Result<f64> {
        let (step, period) = (self.shape.step, given.unwrap_or(self.shape.step));
        if (period / step).max(step / period) <= FURTHEST_PERIOD {
            return Ok(period);
        }
        let [period, step] = [period, step].map(show);
        Err(Error::config(
            "period",
            format!(
                "period is {period} s, too far from the log's step of {step} s to be judged. Give it in seconds."
            ),
        ))
    }

    /// The signals that `integral` names, each by a state's name or its place among the states, from 1.
    pub(super) fn integrated(&self, given: &[Column]) -> Result<Vec<usize>> {
        let (names, mut signals) = (&self.log.state_names, Vec::new());
        for column in given {
            let state = match column {
                Column::Name(name) => {
                    let exact = names.iter().position(|known| known == name);
                    let found = exact
                        .or_else(|| names.iter().position(|known| known.eq_ignore_ascii_case(name.trim())));
                    found.ok_or_else(|| {
                        unknown(
                            "integral",
                            "state",
                            name,
                            &names.iter().map(String::as_str).collect::<Vec<_>>(),
                        )
                    })?
                }
                Column::Position(place) => {
                    place.checked_sub(1).filter(|&state| state < names.len()).ok_or_else(|| {
                        Error::config(
                            "integral",
                            format!("There is no state {place}. Their places run from 1 to {}.", names.len()),
                        )
                    })?
                }
            };
            let fault = if self.states[state].is_rate {
                "is a rate, whose integral is the signal itself. Name that signal"
            } else if signals.contains(&self.states[state].signal) {
                "is in integral twice. Name it once"
            } else if signals.len() == self.shape.inputs {
                "is one too many: each input can hold only one signal at its set-point. Name fewer in integral"
            } else {
                signals.push(self.states[state].signal);
                continue;
            };
            return Err(Error::config("integral", format!("{} {fault}.", quoted(&names[state]))));
        }
        Ok(signals)
    }

    /// Sets `p_stable` in the learner's report, and adds the judge's warnings to it.
    pub(super) fn judge_gain(
        &self,
        learning: &mut Learning,
        period: f64,
        integrated: &[usize],
        point: Option<&OperatingPoint>,
    ) -> Result<Judgement> {
        let (k, model) = (learning.k().cloned(), learning.model().map(|(a, b)| (a.clone(), b.clone())));
        let Learning { options, outcome, state_noise, second_opinion, is_indirect, hold_stakes, .. } =
            learning;
        let Cost { q, r } = &options.cost;
        let bench = self.judge.as_ref().and_then(|judge| Bench::new(judge, period));
        let case = Case {
            labels: &self.labels,
            flaws: self.flaws(),
            bench: bench.as_ref(),
            period,
            fit: self.fits.first().map_or(&[], |(fit, _)| &fit.judge),
            state_noise: *state_noise,
        };
        let designed = match bench.as_ref().map(|bench| bench.controller(q, r, integrated)) {
            Some(Err(NoController::CannotIntegrate)) => {
                let message = "A constant input cannot hold the signals in integral at any value that is asked for, as it \
                               cannot a balanced pendulum's angle or a position's rate. Integrate a position, a speed or a temperature.";
                return Err(Error::config("integral", message));
            }
            designed => designed.and_then(std::result::Result::ok),
        };
        let controller = bench
            .as_ref()
            .zip(designed.as_ref())
            .map(|(bench, designed)| self.report(&case, bench, designed, integrated, point));
        let level = controller.as_ref().map(|controller| controller.verdict.level);

        let k = k.as_ref();
        let law = bench.as_ref().zip(k).map(|(bench, k)| bench.law(k));
        let trial = bench.as_ref().zip(law.as_ref()).and_then(|(bench, (law, _))| bench.trial(law));
        let trial =
            trial.map(|trial| designed.as_ref().map_or(trial, |other| trial.no_clearer_than(&other.trial)));
        let learned = &mut outcome.learned;
        match (&mut learned.confidence, trial) {
            (Some(confidence), Some(trial)) => confidence.p_stable = trial.p_stable,
            // Intervals with no judge behind them would vouch for a stability that was never tried.
            (confidence @ Some(_), None) => {
                *confidence = None;
                let message =
                    "The log is too short or too broken to try the loop on, so there is no p_stable.";
                learned.warnings.push(Warning::new(WarningCode::NoConfidence, message));
            }
            (None, _) => {}
        }
        let verdict = match k {
            None => case.without_gain(&learned.warnings, level.is_some_and(|level| level != Level::Bad)),
            Some(k) => {
                let gain_at = |factor: f64| {
                    model.as_ref().and_then(|(a, b)| Some(riccati(a, b, q, &(r * factor)).ok()?.k))
                };
                let intervals = learned
                    .confidence
                    .as_ref()
                    .map(|confidence| confidence.half_width() / norm(k).max(f64::MIN_POSITIVE));
                let accuracy = Accuracy {
                    hold_stakes: *hold_stakes,
                    intervals,
                    second_opinion: second_opinion
                        .as_ref()
                        .map(|opinion| (opinion.distance(k), opinion.error)),
                };
                let is_allowed_for = *is_indirect && self.flaws() == [Flaw::Coloured];
                let misfit = options.log.is_some_and(|log| log.misfit) && !is_allowed_for;
                if intervals.is_some() && (misfit || accuracy.is_biased() && !*state_noise) {
                    let message = "The intervals show only chance. The model behind K does not fit this log, so the optimal gain may lie well outside them.";
                    learned.warnings.push(Warning::new(WarningCode::UnreliableIntervals, message));
                }
                let warnings = &learned.warnings;
                case.of_gain(&GainCase {
                    trial,
                    accuracy,
                    warnings,
                    gain_at: &gain_at,
                    controller: level,
                    delay: self.timing.delay,
                    filter_pole: law.as_ref().and_then(|(_, pole)| *pole).unwrap_or(0.0),
                })
            }
        };
        let doubts = trial.iter().flat_map(|trial| [trial.low_p_stable(), trial.narrow_probe()]).flatten();
        learned.warnings.splice(0..0, doubts);
        let laws = [law.as_ref().map(|(law, _)| law), designed.as_ref().map(|designed| &designed.law)];
        Ok(Judgement {
            verdict,
            margins: trial.and_then(|trial| trial.margins),
            rate_filter: law.as_ref().and_then(|(_, pole)| *pole).map(|pole| RateFilter { pole }),
            controller,
            response: bench.as_ref().and_then(|bench| bench.responses(laws)),
        })
    }

    fn report(
        &self,
        case: &Case,
        bench: &Bench,
        designed: &Designed,
        integrated: &[usize],
        point: Option<&OperatingPoint>,
    ) -> Controller {
        let (law, anti_windup, start) = bench.in_log_units(designed);
        let level = |signal: usize| {
            point
                .zip(self.states.iter().position(|state| state.signal == signal))
                .map_or(0.0, |(point, state)| point.x[state])
        };
        Controller {
            period: bench.period,
            signals: self.labels.signals.clone(),
            a: to_rows(&law.a),
            b: to_rows(&law.b),
            c: to_rows(&law.c),
            d: to_rows(&law.d),
            anti_windup: to_rows(&anti_windup),
            start: to_rows(&start),
            integral: integrated.iter().map(|&signal| self.labels.signals[signal].clone()).collect(),
            operating_point: ControllerPoint {
                y: (0..self.logged.len()).map(level).collect(),
                u: point.map_or(vec![0.0; self.shape.inputs], |point| point.u.clone()),
            },
            p_stable: designed.trial.p_stable,
            margins: designed.trial.margins,
            verdict: case.of_controller(&designed.trial, designed.caution),
        }
    }
}
