//! What the user asks of the digital controller: its period, and the signals that it integrates.

use crate::error::{Error, Result, quoted};
use crate::logs::identify::{GainState, Identification};
use crate::logs::prepare::clean::Cleaned;
use crate::numerics::decimal::show;
use crate::samples::Column;
use crate::settings::{LogOptions, unknown};

/// A period may be this many times the log's step, or the step this many times the period.
const FURTHEST_PERIOD: f64 = 1e4;

pub(crate) struct Specification {
    /// Seconds between updates.
    pub period: f64,
    /// The model's outputs whose error is integrated.
    pub integrated: Vec<usize>,
}

impl Specification {
    pub fn read(given: &LogOptions, cleaned: &Cleaned, identification: &Identification) -> Result<Self> {
        let integral = given.integral.as_deref().unwrap_or_default();
        Ok(Self {
            period: period(given.period, cleaned.shape.step)?,
            integrated: integrated(integral, cleaned, &identification.states)?,
        })
    }
}

fn period(given: Option<f64>, step: f64) -> Result<f64> {
    let period = given.unwrap_or(step);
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
fn integrated(given: &[Column], cleaned: &Cleaned, states: &[GainState]) -> Result<Vec<usize>> {
    let (names, mut signals) = (&cleaned.log.state_names, Vec::new());
    for column in given {
        let state = find_state(column, names)?;
        let GainState { signal, is_rate } = states[state];
        let fault = if is_rate {
            "is a rate, whose integral is the signal itself. Name that signal"
        } else if signals.contains(&signal) {
            "is in integral twice. Name it once"
        } else if signals.len() == cleaned.shape.inputs {
            "is one too many: each input can hold only one signal at its set-point. Name fewer in integral"
        } else {
            signals.push(signal);
            continue;
        };
        return Err(Error::config("integral", format!("{} {fault}.", quoted(&names[state]))));
    }
    Ok(signals)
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
