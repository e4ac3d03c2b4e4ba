//! An experiment's result as JS data.
//!
//! Its traces are most of its numbers. Handing them over one at a time would take as long as the
//! paper's whole experiment, so each list goes in one call.

use js_sys::{Array, Object, Reflect};
use wasm_bindgen::prelude::*;

use super::convert::{JsResult, to_js};
use crate::error::Result;
use crate::{ClosedLoop, Ensemble, ExperimentResult, ExperimentTraces, Matrix, Trajectory};

#[wasm_bindgen]
extern "C" {
    /// A plain array, copied straight from the module's memory.
    #[wasm_bindgen(js_namespace = Object, js_name = values)]
    fn list(values: &[f64]) -> JsValue;
}

fn object(fields: &[(&str, JsValue)]) -> JsResult {
    let object = Object::new();
    for (key, value) in fields {
        Reflect::set(&object, &(*key).into(), value)?;
    }
    Ok(object.into())
}

fn rows(matrix: &Matrix) -> JsValue {
    matrix.iter().map(|row| list(row)).collect::<Array>().into()
}

fn trajectory(Trajectory { t, x, u }: &Trajectory) -> JsResult {
    object(&[("t", list(t)), ("x", rows(x)), ("u", rows(u))])
}

pub(super) fn rollouts_to_js(rollouts: &[Trajectory]) -> JsResult {
    Ok(rollouts.iter().map(trajectory).collect::<std::result::Result<Array, _>>()?.into())
}

fn traces(ExperimentTraces { rollouts, ensemble, closed_loop }: &ExperimentTraces) -> JsResult {
    let Ensemble { t, mean, spread } = ensemble;
    let ClosedLoop { none, learned, optimal } = closed_loop;
    let learned = learned.as_ref().map_or(Ok(JsValue::NULL), trajectory)?;
    object(&[
        ("rollouts", rollouts_to_js(rollouts)?),
        ("ensemble", object(&[("t", list(t)), ("mean", rows(mean)), ("spread", rows(spread))])?),
        (
            "closed_loop",
            object(&[("none", trajectory(none)?), ("learned", learned), ("optimal", trajectory(optimal)?)])?,
        ),
    ])
}

pub(super) fn experiment_to_js(result: Result<ExperimentResult>) -> JsResult {
    let ExperimentResult { config, names, learned, truth, bound, traces: signals } = result?;
    let rest = object(&[
        ("config", to_js(Ok(config))?),
        ("names", to_js(Ok(names))?),
        ("truth", to_js(Ok(truth))?),
        ("bound", to_js(Ok(bound))?),
        ("traces", traces(&signals)?),
    ])?;
    Ok(Object::assign(to_js(Ok(learned))?.unchecked_ref::<Object>(), rest.unchecked_ref()).into())
}
