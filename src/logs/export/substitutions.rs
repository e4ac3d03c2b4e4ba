//! The numbers that the exported code computes with, for the controller, the gain and the model.
//!
//! Each is checked for its size and for finiteness first. The equations that they enter are in [`notes`].

use std::f64::consts::TAU;

use super::notes;
use super::parts::{MarginParts, PlantParts, ResultParts, not_a_result};
use super::template::{StateEntry, Substitutions, TemplateValue};
use crate::error::{Error, Result};
use crate::numerics::decimal::show;
use crate::numerics::linalg::{Mat, Matrix, build, identity, is_finite, zeros};

/// The share of the bumpless-transfer offset that decays in a period, for a loop with no crossover.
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

fn period(seconds: f64) -> Result<TemplateValue> {
    if seconds > 0.0 && seconds.is_finite() {
        return Ok(TemplateValue::Number(seconds));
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

/// For bumpless transfer, the code adds an offset that makes its first output the input that was being applied. This is
/// the factor on that offset in each period, exp(−ω_c·period), so that it decays as fast as the loop responds.
fn fade(period: f64, margins: Option<MarginParts>) -> TemplateValue {
    let crossover = margins.and_then(|margins| margins.crossover).filter(|&hertz| hertz > 0.0);
    TemplateValue::Number(crossover.map_or(1.0 - USUAL_FADE, |hertz| (-TAU * hertz * period).exp()))
}

/// C has no empty arrays, so a system without memory gets one state that stays zero.
fn padded(matrix: Mat) -> TemplateValue {
    TemplateValue::Matrix(if matrix.is_empty() {
        zeros(matrix.nrows().max(1), matrix.ncols().max(1))
    } else {
        matrix
    })
}

/// (x_op, u_op), which are zero if the result has no operating point.
fn operating_point(result: &ResultParts) -> Result<(Vec<f64>, Vec<f64>)> {
    let (n, m) = (count("states", &result.names.states)?, count("inputs", &result.names.inputs)?);
    let Some(point) = &result.operating_point else { return Ok((vec![0.0; n], vec![0.0; m])) };
    Ok((vector("operating_point.x", &point.x, n)?, vector("operating_point.u", &point.u, m)?))
}

/// The signals y from which K's states are formed, and how each state is. A signal of which only the rate is a state
/// comes after the others.
fn signals_and_states(result: &ResultParts) -> (Vec<String>, Vec<StateEntry>) {
    // A column may itself be called "rate(…)". It is then among the logged signals.
    let may_be_rate = |name: &String| match result.listed_signals() {
        Some(signals) => !signals.contains(name),
        None => result.gain.as_ref().is_some_and(|gain| gain.rate_filter.is_some()),
    };
    let differentiated_signal = |name: &String| {
        Some(name.strip_prefix("rate(")?.strip_suffix(')')?.to_owned()).filter(|_| may_be_rate(name))
    };
    let names = &result.names.states;
    let mut signals: Vec<_> =
        names.iter().filter(|name| differentiated_signal(name).is_none()).cloned().collect();
    let (mut states, mut logged) = (Vec::new(), 0);
    for name in names {
        let Some(signal) = differentiated_signal(name) else {
            states.push(StateEntry { signal: logged, is_rate: false });
            logged += 1;
            continue;
        };
        let place = signals.iter().position(|known| *known == signal).unwrap_or(signals.len());
        if place == signals.len() {
            signals.push(signal);
        }
        states.push(StateEntry { signal: place, is_rate: true });
    }
    (signals, states)
}

fn logged_signals(result: &ResultParts) -> Vec<String> {
    result.listed_signals().cloned().unwrap_or_else(|| signals_and_states(result).0)
}

pub(super) fn controller(result: &ResultParts) -> Result<Substitutions> {
    let controller = result.controller.as_ref().ok_or_else(|| missing("controller"))?;
    let (signals, inputs) = (logged_signals(result), &result.names.inputs);
    let (n, p, m) = (controller.a.len(), count("signals", &signals)?, count("inputs", inputs)?);
    let a = matrix("controller.A", &controller.a, n, n)?;
    let c = matrix("controller.C", &controller.c, m, n)?;
    let w = matrix("controller.anti_windup", &controller.anti_windup, n, m)?;
    // H = (I − A + WC)⁻¹W. With no error, and an input v applied in place of the controller's own, the state settles
    // where c = Ac + W(v − Cc), which is c = Hv. With integral action Cc is then v, so a controller that starts
    // there takes over the load that v was holding.
    let takeover = (n > 0).then(|| (identity(n) - &a + &w * &c).lu().solve(&w)).flatten().filter(is_finite);
    let point = &controller.operating_point;
    let values = vec![
        ("name", TemplateValue::Word("lqr")),
        ("NAME", TemplateValue::Word("LQR")),
        ("class", TemplateValue::Word("Controller")),
        ("period", period(controller.period)?),
        ("signals", TemplateValue::Count(p)),
        ("inputs", TemplateValue::Count(m)),
        ("states", TemplateValue::Count(n.max(1))),
        ("y_op", TemplateValue::Vector(vector("controller.operating_point.y", &point.y, p)?)),
        ("u_op", TemplateValue::Vector(vector("controller.operating_point.u", &point.u, m)?)),
        ("dA", padded(&a - identity(n))),
        ("A", padded(a)),
        ("B", padded(matrix("controller.B", &controller.b, n, p)?)),
        ("C", padded(c)),
        ("D", padded(matrix("controller.D", &controller.d, m, p)?)),
        ("N", padded(matrix("controller.feedforward", &controller.feedforward, m, p)?)),
        ("S", padded(matrix("controller.start", &controller.start, n, p)?)),
        ("W", padded(w)),
        ("H", padded(takeover.unwrap_or_else(|| zeros(n, m)))),
        ("fade", fade(controller.period, controller.margins)),
    ];
    Ok(Substitutions {
        notes: notes::controller(controller, &signals, inputs),
        values,
        sections: vec!["filter"],
    })
}

pub(super) fn gain(result: &ResultParts) -> Result<Substitutions> {
    let gain = result.gain.as_ref().ok_or_else(|| missing("gain K"))?;
    let ((signals, states), (x_op, u_op)) = (signals_and_states(result), operating_point(result)?);
    let has_rates = states.iter().any(|state| state.is_rate);
    let pole = gain.rate_filter.as_ref().map_or(0.0, |filter| filter.pole);
    if !(0.0..=1.0).contains(&pole) {
        return Err(not_a_result("result.rate_filter.pole must be from 0 to 1."));
    }
    let values = vec![
        ("name", TemplateValue::Word("gain")),
        ("NAME", TemplateValue::Word("GAIN")),
        ("class", TemplateValue::Word("Gain")),
        ("period", period(gain.config.period)?),
        ("signals", TemplateValue::Count(signals.len())),
        ("inputs", TemplateValue::Count(u_op.len())),
        ("states", TemplateValue::Count(states.len())),
        ("K", TemplateValue::Matrix(matrix("K", &gain.k, u_op.len(), states.len())?)),
        ("x_op", TemplateValue::Vector(x_op)),
        ("u_op", TemplateValue::Vector(u_op)),
        ("x", TemplateValue::States(states)),
        ("pole", TemplateValue::Number(pole)),
        ("fade", fade(gain.config.period, gain.margins)),
    ];
    let notes = notes::gain(gain, &signals, &result.names, has_rates);
    Ok(Substitutions { notes, values, sections: has_rates.then_some("rates").into_iter().collect() })
}

pub(super) fn model(result: &ResultParts) -> Result<Substitutions> {
    let (x_op, u_op) = operating_point(result)?;
    let (n, m) = (x_op.len(), u_op.len());
    let mut filled = match &result.plant {
        Some(plant) => identified_plant(result, plant, &x_op, m)?,
        None => Substitutions::default(),
    };
    if let Some(model) = &result.model {
        filled.values.extend([
            ("states", TemplateValue::Count(n)),
            ("x_op", TemplateValue::Vector(x_op)),
            ("A", TemplateValue::Matrix(matrix("model.A", &model.a, n, n)?)),
            ("B", TemplateValue::Matrix(matrix("model.B", &model.b, n, m)?)),
        ]);
        filled.notes.extend(result.plant.as_ref().map(|_| String::new()));
        filled.notes.extend(notes::continuous(&result.names, &result.delays));
        filled.sections.push("continuous");
    }
    filled.values.extend([("inputs", TemplateValue::Count(m)), ("u_op", TemplateValue::Vector(u_op))]);
    if filled.sections.is_empty() { Err(missing("model")) } else { Ok(filled) }
}

/// The discrete-time plant, with `m` inputs. Each delay is split into whole steps and a fraction of one.
fn identified_plant(
    result: &ResultParts,
    plant: &PlantParts,
    x_op: &[f64],
    m: usize,
) -> Result<Substitutions> {
    let signals = logged_signals(result);
    let (order, p) = (plant.a.len(), count("signals", &signals)?);
    let level = |signal| result.names.states.iter().position(|name| name == signal).map(|i| x_op[i]);
    let y_op = match &result.controller {
        Some(controller) => vector("controller.operating_point.y", &controller.operating_point.y, p)?,
        None => signals.iter().map(|signal| level(signal).unwrap_or(0.0)).collect(),
    };
    let (step, delay) = (period(plant.period)?, vector("plant.delay", &plant.delay, m)?);
    // A delay that is a whole number of steps but for rounding error becomes that number.
    let steps: Vec<_> = delay.iter().map(|delay| (delay / plant.period * 1e9).round() / 1e9).collect();
    if !steps.iter().all(|steps| (0.0..=LONGEST_DELAY).contains(steps)) {
        return Err(not_a_result(&format!("result.plant.delay must be from 0 to {LONGEST_DELAY} steps.")));
    }
    let whole: Vec<_> = steps.iter().map(|&steps| steps as usize).collect();
    let a = matrix("plant.A", &plant.a, order, order)?;
    let values = vec![
        ("period", step),
        ("order", TemplateValue::Count(order.max(1))),
        ("signals", TemplateValue::Count(p)),
        ("history", TemplateValue::Count(whole.iter().max().unwrap_or(&0) + 2)),
        ("y_op", TemplateValue::Vector(y_op)),
        ("delay", TemplateValue::Vector(delay)),
        ("whole", TemplateValue::Counts(whole)),
        ("part", TemplateValue::Vector(steps.iter().map(|steps| steps.fract()).collect())),
        ("plant_dA", padded(&a - identity(order))),
        ("plant_A", padded(a)),
        ("plant_B", padded(matrix("plant.B", &plant.b, order, m)?)),
        ("plant_C", padded(matrix("plant.C", &plant.c, p, order)?)),
    ];
    Ok(Substitutions {
        notes: notes::plant(plant, &signals, &result.names.inputs),
        values,
        sections: vec!["plant"],
    })
}
