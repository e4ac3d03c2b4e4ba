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
    #[wasm_bindgen(js_namespace = Object, js_name = values)]
    fn object_values(values: &[f64]) -> JsValue;
    #[wasm_bindgen(js_namespace = Array, js_name = from)]
    fn array_from(values: &[f64]) -> JsValue;
}

/// Where a result goes, which decides how its lists are made. Both ways give equal plain arrays.
#[derive(Clone, Copy)]
pub(super) enum Destination {
    /// In V8, `Object.values` takes under half the time of `Array.from`.
    Caller,
    /// `Array.from` leaves the numbers unboxed, and `postMessage` then copies them in a quarter of the time.
    OtherThread,
}

fn object(fields: &[(&str, JsValue)]) -> JsResult {
    let object = Object::new();
    for (key, value) in fields {
        Reflect::set(&object, &(*key).into(), value)?;
    }
    Ok(object.into())
}

impl Destination {
    fn list(self, values: &[f64]) -> JsValue {
        match self {
            Self::Caller => object_values(values),
            Self::OtherThread => array_from(values),
        }
    }

    fn rows(self, matrix: &Matrix) -> JsValue {
        matrix.iter().map(|row| self.list(row)).collect::<Array>().into()
    }

    fn trajectory(self, Trajectory { t, x, u }: &Trajectory) -> JsResult {
        object(&[("t", self.list(t)), ("x", self.rows(x)), ("u", self.rows(u))])
    }

    pub fn rollouts(self, rollouts: &[Trajectory]) -> JsResult {
        let each = rollouts.iter().map(|rollout| self.trajectory(rollout));
        Ok(each.collect::<std::result::Result<Array, _>>()?.into())
    }

    fn traces(self, ExperimentTraces { rollouts, ensemble, closed_loop }: &ExperimentTraces) -> JsResult {
        let Ensemble { t, mean, spread } = ensemble;
        let ensemble =
            object(&[("t", self.list(t)), ("mean", self.rows(mean)), ("spread", self.rows(spread))])?;
        let ClosedLoop { none, learned, optimal } = closed_loop;
        let learned = learned.as_ref().map_or(Ok(JsValue::NULL), |learned| self.trajectory(learned))?;
        let closed_loop = object(&[
            ("none", self.trajectory(none)?),
            ("learned", learned),
            ("optimal", self.trajectory(optimal)?),
        ])?;
        object(&[
            ("rollouts", self.rollouts(rollouts)?),
            ("ensemble", ensemble),
            ("closed_loop", closed_loop),
        ])
    }

    pub fn experiment(self, result: Result<ExperimentResult>) -> JsResult {
        let ExperimentResult { config, names, learned, truth, bound, traces } = result?;
        let rest = object(&[
            ("config", to_js(Ok(config))?),
            ("names", to_js(Ok(names))?),
            ("truth", to_js(Ok(truth))?),
            ("bound", to_js(Ok(bound))?),
            ("traces", self.traces(&traces)?),
        ])?;
        Ok(Object::assign(to_js(Ok(learned))?.unchecked_ref::<Object>(), rest.unchecked_ref()).into())
    }
}
