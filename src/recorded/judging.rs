//! Designs the controller, tries it and K on the plausible plants, and gives each its verdict.

use super::learning::Learning;
use super::prepared::Prepared;
use super::result::{Controller, ControllerPoint, OperatingPoint, RateFilter};
use crate::control::riccati;
use crate::design::{Bench, Bode, Designed, Margins, NoController, Problem, Responses, Servo, Steps};
use crate::error::{Error, Result, Warning, WarningCode, quoted};
use crate::identify::Invalid;
use crate::learn::Cost;
use crate::linalg::{Mat, build, to_rows};
use crate::samples::Column;
use crate::settings::{show, unknown};
use crate::verdict::{Case, Gain, NextProbe, Verdict};

/// A period may be this many times the log's step, or the step this many times the period.
const FURTHEST_PERIOD: f64 = 1e4;

pub(super) struct Judgement {
    pub verdict: Verdict,
    pub margins: Option<Margins>,
    pub rate_filter: Option<RateFilter>,
    pub controller: Option<Controller>,
    pub next_probe: Option<NextProbe>,
    pub response: Option<Responses>,
    pub steps: Option<Steps>,
    pub gain_steps: Option<Steps>,
    pub bode: Option<Bode>,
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

    /// Sets `p_stable` in the learner's report, and adds the trial's warnings to it.
    pub(super) fn judge(
        &self,
        learning: &mut Learning,
        period: f64,
        integrated: &[usize],
        point: Option<&OperatingPoint>,
    ) -> Result<Judgement> {
        let (Cost { q, r }, warnings) = (&learning.options.cost, self.warnings().collect::<Vec<_>>());
        let case = Case {
            labels: &self.labels,
            log: self.identified.as_ref(),
            is_feedback: self.feedback.is_some(),
            period,
            fit: self.fits.first().map_or(&[], |(fit, _)| &fit.judge),
            state_noise: learning.state_noise,
            warnings: &warnings,
        };
        let bench = case.log.and_then(|log| Bench::new(log, period));
        let problem = bench.as_ref().and_then(|bench| Problem::new(bench, q, r));
        let designed = match problem.as_ref().map(|problem| problem.controller(integrated)) {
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

        // Without a probe, the model is of the feedback or of the noise, and says nothing of K.
        let tried =
            bench.as_ref().filter(|bench| bench.log.invalid != Some(Invalid::NoProbe)).zip(learning.k());
        let pole = bench.as_ref().zip(learning.k()).and_then(|(bench, k)| bench.filter_pole(k));
        let law = tried.map(|(bench, k)| bench.filtered(k, pole.unwrap_or(0.0)));
        let trial = tried.zip(law.as_ref()).and_then(|((bench, _), law)| bench.trial(law));
        let warnings = &learning.outcome.learned.warnings;
        let verdict = match learning.k() {
            None => case.without_gain(warnings, level.is_some_and(|level| level != crate::Level::Bad)),
            Some(k) => {
                let gain = Gain {
                    bench: bench.as_ref(),
                    trial: trial.as_ref(),
                    k,
                    excess: &|k, factor| {
                        Problem::new(bench.as_ref()?, q, &(r * factor))?.excess_cost(k, pole.unwrap_or(0.0))
                    },
                    warnings,
                    gain_at: &|factor| {
                        learning.model().and_then(|(a, b)| Some(riccati(a, b, q, &(r * factor)).ok()?.k))
                    },
                    delay: self.timing.longest(),
                    filter_pole: pole.unwrap_or(0.0),
                };
                case.of_gain(&gain, level)
            }
        };
        let learned = &mut learning.outcome.learned;
        match (&mut learned.confidence, &trial) {
            (Some(confidence), Some(trial)) => confidence.p_stable = trial.p_fitted,
            // Intervals would vouch for a stability that was never tried.
            (confidence @ Some(_), None) => {
                *confidence = None;
                let message = "The log gives no model to try the loop on, so there is no p_stable.";
                learned.warnings.push(Warning::new(WarningCode::NoConfidence, message));
            }
            (None, _) => {}
        }
        learned.warnings.splice(0..0, trial.iter().flat_map(|trial| case.doubts(trial)));
        let laws = [law.as_ref(), designed.as_ref().map(|designed| &designed.servo.law)];
        let preferred = law.as_ref().filter(|_| level.is_none_or(|level| verdict.level < level));
        Ok(Judgement {
            verdict,
            margins: trial.and_then(|trial| trial.margins),
            rate_filter: pole.map(|pole| RateFilter { pole }),
            next_probe: designed
                .as_ref()
                .zip(controller.as_ref())
                .and_then(|(designed, own)| case.next_probe(designed, &own.verdict)),
            controller,
            response: bench.as_ref().and_then(|bench| bench.responses(laws)),
            steps: bench.as_ref().and_then(|bench| bench.step_responses(&designed.as_ref()?.servo)),
            gain_steps: bench.as_ref().and_then(|bench| bench.step_responses(&bench.gain_servo(preferred?)?)),
            bode: bench.as_ref().and_then(|bench| bench.bode(laws)),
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
        let (Servo { law, start, anti_windup, feedforward }, p) = (&designed.servo, self.logged.len());
        let (state, signal, input) = (&|_| 1.0, &|i| bench.log.unit(i), &|j| bench.log.unit(p + j));
        let scaled = |m: &Mat, rows: &dyn Fn(usize) -> f64, columns: &dyn Fn(usize) -> f64| {
            to_rows(&build(m.nrows(), m.ncols(), &|i, j| m[(i, j)] * rows(i) / columns(j)))
        };
        let level = |signal: usize| {
            point
                .zip(self.states.iter().position(|state| state.signal == signal))
                .map_or(0.0, |(point, state)| point.x[state])
        };
        Controller {
            period: bench.period,
            signals: self.labels.signals.clone(),
            a: to_rows(&law.a),
            b: scaled(&law.b, state, signal),
            c: scaled(&law.c, input, state),
            d: scaled(&law.d, input, signal),
            anti_windup: scaled(anti_windup, state, input),
            start: scaled(start, state, signal),
            feedforward: scaled(feedforward, input, signal),
            integral: integrated.iter().map(|&signal| self.labels.signals[signal].clone()).collect(),
            operating_point: ControllerPoint {
                y: (0..p).map(level).collect(),
                u: point.map_or(vec![0.0; self.shape.inputs], |point| point.u.clone()),
            },
            cost_factor: designed.cost_factor,
            p_stable: designed.trial.p_stable(),
            margins: designed.trial.margins,
            verdict: case.of_controller(designed),
        }
    }
}
