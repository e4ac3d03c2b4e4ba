//! The digital controller: the options that bear on it, its design, and its report in the log's units.

use crate::error::{Error, Result, quoted};
use crate::learn::Cost;
use crate::logs::design::{Bench, Designed, NoController, Problem, Servo};
use crate::logs::identify::State;
use crate::logs::prepared::Prepared;
use crate::logs::report::result::{Controller, ControllerPoint, OperatingPoint};
use crate::logs::verdict::Verdict;
use crate::numerics::decimal::show;
use crate::numerics::linalg::{Mat, build, to_rows};
use crate::samples::Column;
use crate::settings::unknown;

/// A period may be this many times the log's step, or the step this many times the period.
const FURTHEST_PERIOD: f64 = 1e4;

/// `None` if the model has no optimal controller.
pub(crate) fn design(bench: &Bench, Cost { q, r }: &Cost, integrated: &[usize]) -> Result<Option<Designed>> {
    match Problem::new(bench, q, r).map(|problem| problem.controller(integrated)) {
        Some(Ok(designed)) => Ok(Some(designed)),
        Some(Err(NoController::Unsolvable)) | None => Ok(None),
        Some(Err(NoController::CannotIntegrate)) => {
            let message = "A constant input cannot hold the signals in integral at any value that is asked for, as it \
                           cannot a balanced pendulum's angle or a position's rate. Integrate a position, a speed or a temperature.";
            Err(Error::config("integral", message))
        }
    }
}

impl Prepared {
    pub(crate) fn period(&self, given: Option<f64>) -> Result<f64> {
        let (step, period) = (self.data.shape.step, given.unwrap_or(self.data.shape.step));
        if (period / step).max(step / period) <= FURTHEST_PERIOD {
            return Ok(period);
        }
        let [period, step] = [period, step].map(show);
        let message = format!(
            "period is {period} s, too far from the log's step of {step} s to be judged. Give it in seconds."
        );
        Err(Error::config("period", message))
    }

    /// The signals that `integral` names.
    pub(crate) fn integrated(&self, given: &[Column]) -> Result<Vec<usize>> {
        let (names, mut signals) = (&self.log.state_names, Vec::new());
        for column in given {
            let state = find_state(column, names)?;
            let State { signal, is_rate } = self.identification.states[state];
            let fault = if is_rate {
                "is a rate, whose integral is the signal itself. Name that signal"
            } else if signals.contains(&signal) {
                "is in integral twice. Name it once"
            } else if signals.len() == self.data.shape.inputs {
                "is one too many: each input can hold only one signal at its set-point. Name fewer in integral"
            } else {
                signals.push(signal);
                continue;
            };
            return Err(Error::config("integral", format!("{} {fault}.", quoted(&names[state]))));
        }
        Ok(signals)
    }

    pub(crate) fn report(
        &self,
        bench: &Bench,
        designed: &Designed,
        verdict: Verdict,
        integrated: &[usize],
        point: Option<&OperatingPoint>,
    ) -> Controller {
        let Servo { law, start, anti_windup, feedforward } = &designed.servo;
        let (names, p) = (&self.identification.labels.signals, bench.log.signals);
        let (state, signal, input) = (&|_| 1.0, &|i| bench.log.unit(i), &|j| bench.log.unit(p + j));
        let scaled = |m: &Mat, rows: &dyn Fn(usize) -> f64, columns: &dyn Fn(usize) -> f64| {
            to_rows(&build(m.nrows(), m.ncols(), &|i, j| m[(i, j)] * rows(i) / columns(j)))
        };
        let level = |signal: usize| {
            point
                .zip(bench.log.states.iter().position(|state| state.signal == signal))
                .map_or(0.0, |(point, state)| point.x[state])
        };
        Controller {
            period: bench.period,
            signals: names.clone(),
            a: to_rows(&law.a),
            b: scaled(&law.b, state, signal),
            c: scaled(&law.c, input, state),
            d: scaled(&law.d, input, signal),
            anti_windup: scaled(anti_windup, state, input),
            start: scaled(start, state, signal),
            feedforward: scaled(feedforward, input, signal),
            integral: integrated.iter().map(|&signal| names[signal].clone()).collect(),
            operating_point: ControllerPoint {
                y: (0..p).map(level).collect(),
                u: point.map_or(vec![0.0; self.data.shape.inputs], |point| point.u.clone()),
            },
            cost_factor: designed.cost_factor,
            p_stable: designed.trial.p_stable(),
            margins: designed.trial.margins,
            verdict,
        }
    }
}

/// By its name, or by its place among the states, from 1.
fn find_state(column: &Column, names: &[String]) -> Result<usize> {
    match column {
        Column::Name(name) => {
            let known: Vec<_> = names.iter().map(String::as_str).collect();
            let exact = known.iter().position(|known| known == name);
            let found =
                exact.or_else(|| known.iter().position(|known| known.eq_ignore_ascii_case(name.trim())));
            found.ok_or_else(|| unknown("integral", "state", name, &known))
        }
        Column::Position(place) => {
            place.checked_sub(1).filter(|&state| state < names.len()).ok_or_else(|| {
                let message =
                    format!("There is no state {place}. Their places run from 1 to {}.", names.len());
                Error::config("integral", message)
            })
        }
    }
}
