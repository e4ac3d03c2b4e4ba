//! What the exported code computes, in terms that suit any language.

use std::f64::consts::TAU;

use super::notes;
use super::parts::{Loop, Source, not_a_result};
use super::template::{Law, Value};
use crate::error::{Error, Result};
use crate::numerics::decimal::show;
use crate::numerics::linalg::{Mat, Matrix, build, identity, is_finite, zeros};

/// The share of a bumpless start's gap that goes in a period, where the loop has no crossover to set the pace.
const USUAL_FADE: f64 = 0.1;
/// The code keeps a sample of each input for each step of the delay, and at most this many.
const LONGEST_DELAY: f64 = 1e4;

fn matrix(name: &str, given: &Matrix, rows: usize, columns: usize) -> Result<Mat> {
    if given.len() != rows || given.iter().any(|row| row.len() != columns) {
        return Err(not_a_result(&format!("result.{name} must be {rows} × {columns}, to suit the rest.")));
    }
    if !given.iter().flatten().all(|entry| entry.is_finite()) {
        return Err(not_a_result(&format!("result.{name} has an entry that is not finite.")));
    }
    Ok(build(rows, columns, &|i, j| given[i][j]))
}

fn vector(name: &str, given: &[f64], length: usize) -> Result<Vec<f64>> {
    if given.len() != length || !given.iter().all(|entry| entry.is_finite()) {
        return Err(not_a_result(&format!("result.{name} must be a list of {length} finite numbers.")));
    }
    Ok(given.to_vec())
}

fn period(seconds: f64) -> Result<Value> {
    if seconds > 0.0 && seconds.is_finite() {
        return Ok(Value::Number(seconds));
    }
    Err(not_a_result(&format!("The result has a period of {} s.", show(seconds))))
}

fn count(name: &str, names: &[String]) -> Result<usize> {
    if names.is_empty() {
        Err(not_a_result(&format!("The result names no {name}.")))
    } else {
        Ok(names.len())
    }
}

fn missing(what: &str) -> Error {
    Error::config("what", format!("This result has no {what} to export. Its verdict says why."))
}

/// What is left of a bumpless start's gap after a period. It goes about as fast as the loop responds.
fn fade(judged: &Loop) -> Value {
    let crossover = judged.margins.and_then(|margins| margins.crossover).filter(|&hertz| hertz > 0.0);
    Value::Number(crossover.map_or(1.0 - USUAL_FADE, |hertz| (-TAU * hertz * judged.period).exp()))
}

/// C has no empty arrays, so a system without memory gets one state that stays zero.
fn padded(matrix: Mat) -> Value {
    Value::Matrix(if matrix.is_empty() {
        zeros(matrix.nrows().max(1), matrix.ncols().max(1))
    } else {
        matrix
    })
}

impl Source {
    /// (x_op, u_op).
    fn point(&self) -> Result<(Vec<f64>, Vec<f64>)> {
        let (n, m) = (count("states", &self.names.states)?, count("inputs", &self.names.inputs)?);
        let Some(point) = &self.operating_point else { return Ok((vec![0.0; n], vec![0.0; m])) };
        Ok((vector("operating_point.x", &point.x, n)?, vector("operating_point.u", &point.u, m)?))
    }

    /// The signals that the states need, and for each state its place among them and whether it is a rate.
    fn states(&self) -> (Vec<String>, Vec<(usize, bool)>) {
        // A column may itself be called "rate(…)". It is then among the logged signals.
        let may_be_rate = |name: &String| match &self.signals {
            Some(signals) => !signals.contains(name),
            None => self.gain.as_ref().is_some_and(|gain| gain.filter_pole.is_some()),
        };
        let of_rate = |name: &String| {
            Some(name.strip_prefix("rate(")?.strip_suffix(')')?.to_owned()).filter(|_| may_be_rate(name))
        };
        let names = &self.names.states;
        let mut signals: Vec<_> = names.iter().filter(|name| of_rate(name).is_none()).cloned().collect();
        let (mut states, mut logged) = (Vec::new(), 0);
        for name in names {
            let Some(signal) = of_rate(name) else {
                states.push((logged, false));
                logged += 1;
                continue;
            };
            let place = signals.iter().position(|known| *known == signal).unwrap_or(signals.len());
            if place == signals.len() {
                signals.push(signal);
            }
            states.push((place, true));
        }
        (signals, states)
    }

    fn logged(&self) -> Vec<String> {
        self.signals.clone().unwrap_or_else(|| self.states().0)
    }
}

pub(super) fn controller(source: &Source) -> Result<Law> {
    let own = source.controller.as_ref().ok_or_else(|| missing("controller"))?;
    let (signals, inputs) = (source.logged(), &source.names.inputs);
    let (n, p, m) = (own.a.len(), count("signals", &signals)?, count("inputs", inputs)?);
    let a = matrix("controller.A", &own.a, n, n)?;
    let c = matrix("controller.C", &own.c, m, n)?;
    let w = matrix("controller.anti_windup", &own.anti_windup, n, m)?;
    // Where c settles, with no error, while an input v is applied in place of its own: c = Ac + W(v − Cc).
    // With integral action Cc is then v, so the controller takes over the load that v was holding.
    let held = (n > 0).then(|| (identity(n) - &a + &w * &c).lu().solve(&w)).flatten().filter(is_finite);
    let point = &own.operating_point;
    let values = vec![
        ("name", Value::Word("lqr")),
        ("NAME", Value::Word("LQR")),
        ("class", Value::Word("Controller")),
        ("period", period(own.judged.period)?),
        ("signals", Value::Count(p)),
        ("inputs", Value::Count(m)),
        ("states", Value::Count(n.max(1))),
        ("y_op", Value::Vector(vector("controller.operating_point.y", &point.y, p)?)),
        ("u_op", Value::Vector(vector("controller.operating_point.u", &point.u, m)?)),
        ("dA", padded(&a - identity(n))),
        ("A", padded(a)),
        ("B", padded(matrix("controller.B", &own.b, n, p)?)),
        ("C", padded(c)),
        ("D", padded(matrix("controller.D", &own.d, m, p)?)),
        ("N", padded(matrix("controller.feedforward", &own.feedforward, m, p)?)),
        ("S", padded(matrix("controller.start", &own.start, n, p)?)),
        ("W", padded(w)),
        ("H", padded(held.unwrap_or_else(|| zeros(n, m)))),
        ("fade", fade(&own.judged)),
    ];
    Ok(Law { notes: notes::controller(own, &signals, inputs), values, parts: vec!["filter"] })
}

pub(super) fn gain(source: &Source) -> Result<Law> {
    let own = source.gain.as_ref().ok_or_else(|| missing("gain K"))?;
    let ((signals, states), (x_op, u_op)) = (source.states(), source.point()?);
    let has_rates = states.iter().any(|&(_, is_rate)| is_rate);
    let pole = own.filter_pole.unwrap_or(0.0);
    if !(0.0..=1.0).contains(&pole) {
        return Err(not_a_result("result.rate_filter.pole must be from 0 to 1."));
    }
    let values = vec![
        ("name", Value::Word("gain")),
        ("NAME", Value::Word("GAIN")),
        ("class", Value::Word("Gain")),
        ("period", period(own.judged.period)?),
        ("signals", Value::Count(signals.len())),
        ("inputs", Value::Count(u_op.len())),
        ("states", Value::Count(states.len())),
        ("K", Value::Matrix(matrix("K", &own.k, u_op.len(), states.len())?)),
        ("x_op", Value::Vector(x_op)),
        ("u_op", Value::Vector(u_op)),
        ("x", Value::States(states)),
        ("pole", Value::Number(pole)),
        ("fade", fade(&own.judged)),
    ];
    let notes = notes::gain(&own.judged, &signals, &source.names, has_rates);
    Ok(Law { notes, values, parts: has_rates.then_some("rates").into_iter().collect() })
}

pub(super) fn model(source: &Source) -> Result<Law> {
    let (x_op, u_op) = source.point()?;
    let (n, m) = (x_op.len(), u_op.len());
    let mut law = Law { notes: Vec::new(), values: Vec::new(), parts: Vec::new() };
    if let Some(plant) = &source.plant {
        let signals = source.logged();
        let (order, p) = (plant.a.len(), count("signals", &signals)?);
        let level = |signal| source.names.states.iter().position(|name| name == signal).map(|i| x_op[i]);
        let y_op = match &source.controller {
            Some(own) => vector("controller.operating_point.y", &own.operating_point.y, p)?,
            None => signals.iter().map(|signal| level(signal).unwrap_or(0.0)).collect(),
        };
        let (step, delay) = (period(plant.period)?, vector("plant.delay", &plant.delay, m)?);
        // Rounding must not leave a sliver of a step.
        let steps: Vec<_> = delay.iter().map(|delay| (delay / plant.period * 1e9).round() / 1e9).collect();
        if !steps.iter().all(|steps| (0.0..=LONGEST_DELAY).contains(steps)) {
            return Err(not_a_result(&format!(
                "result.plant.delay must be from 0 to {LONGEST_DELAY} steps."
            )));
        }
        let whole: Vec<_> = steps.iter().map(|&steps| steps as usize).collect();
        let a = matrix("plant.A", &plant.a, order, order)?;
        law.values.extend([
            ("period", step),
            ("order", Value::Count(order.max(1))),
            ("signals", Value::Count(p)),
            ("history", Value::Count(whole.iter().max().unwrap_or(&0) + 2)),
            ("y_op", Value::Vector(y_op)),
            ("delay", Value::Vector(delay)),
            ("whole", Value::Counts(whole)),
            ("part", Value::Vector(steps.iter().map(|steps| steps.fract()).collect())),
            ("plant_dA", padded(&a - identity(order))),
            ("plant_A", padded(a)),
            ("plant_B", padded(matrix("plant.B", &plant.b, order, m)?)),
            ("plant_C", padded(matrix("plant.C", &plant.c, p, order)?)),
        ]);
        law.notes.extend(notes::plant(plant, &signals, &source.names.inputs));
        law.parts.push("plant");
    }
    if let Some(model) = &source.model {
        law.values.extend([
            ("states", Value::Count(n)),
            ("x_op", Value::Vector(x_op)),
            ("A", Value::Matrix(matrix("model.A", &model.a, n, n)?)),
            ("B", Value::Matrix(matrix("model.B", &model.b, n, m)?)),
        ]);
        law.notes.extend(source.plant.as_ref().map(|_| String::new()));
        law.notes.extend(notes::continuous(&source.names, &source.delays));
        law.parts.push("continuous");
    }
    law.values.extend([("inputs", Value::Count(m)), ("u_op", Value::Vector(u_op))]);
    if law.parts.is_empty() { Err(missing("model")) } else { Ok(law) }
}
