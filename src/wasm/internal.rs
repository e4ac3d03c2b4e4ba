//! What the element and the site call beside the public functions. `www/internal.d.ts` types these,
//! and they may change in any release.

use js_sys::Function;
use wasm_bindgen::prelude::*;

use super::convert::{JsResult, list, number, numbers, property, to_js};
use super::results::{experiment_to_js, rollouts_to_js};
use super::settings::{describe, read, sweep};
use crate::error::{Error, Result};
use crate::experiment::sweep::{Trial, summarise, trials};
use crate::experiment::{Plan, chosen_episodes, run_with_progress};

/// Calls `callback` with each whole percent that is reached.
pub(super) fn reporter(callback: &JsValue) -> impl FnMut(f64) {
    let mut next = 0.01;
    move |done| {
        if let Some(callback) = callback.dyn_ref::<Function>().filter(|_| done >= next) {
            next = done + 0.01;
            // A progress bar's fault is no reason to lose the result.
            _ = callback.call1(&JsValue::UNDEFINED, &done.into());
        }
    }
}

#[wasm_bindgen(skip_typescript)]
pub fn internal_settings() -> JsResult {
    to_js(Ok(describe()))
}

#[wasm_bindgen(skip_typescript)]
pub fn internal_resolve(config: JsValue) -> JsResult {
    to_js(Plan::new(&read("config", &config)?).map(|plan| plan.config))
}

#[wasm_bindgen(skip_typescript)]
pub fn internal_run(config: JsValue, progress: JsValue) -> JsResult {
    experiment_to_js(run_with_progress(&read("config", &config)?, &mut reporter(&progress)))
}

#[wasm_bindgen(skip_typescript)]
pub fn internal_episodes(config: JsValue, chosen: JsValue) -> JsResult {
    rollouts_to_js(&chosen_episodes(&read("config", &config)?, &numbers("episodes", &chosen)?)?)
}

// The first screen does not need it.
#[cfg(feature = "logs")]
#[wasm_bindgen(skip_typescript)]
pub fn internal_probe_part(config: JsValue) -> JsResult {
    to_js(crate::experiment::probe_part::ProbePart::new(&read("config", &config)?))
}

// Many runs are worth the fast build.
#[cfg(feature = "logs")]
#[wasm_bindgen(skip_typescript)]
pub fn internal_sweep_plan(config: JsValue, spec: JsValue) -> JsResult {
    to_js(sweep(&spec)?.plan(&read("config", &config)?))
}

#[cfg(feature = "logs")]
#[wasm_bindgen(skip_typescript)]
pub fn internal_trials(configs: JsValue, with_bound: JsValue) -> JsResult {
    let refused = |field: &str| Error::config(field, "A job takes at most 1,000 configs.");
    let configs = list("configs", &configs, 1000, &refused)?;
    let configs = configs.iter().map(|config| read("config", config)).collect::<Result<Vec<_>>>()?;
    to_js(trials(&configs, with_bound.is_truthy()))
}

#[cfg(feature = "logs")]
#[wasm_bindgen(skip_typescript)]
pub fn internal_summarise(trials: JsValue) -> JsResult {
    let read = |trial: &JsValue| -> Result<Trial> {
        let error = number("error", &property(trial, "error")?)?.abs().min(f64::INFINITY);
        let bound = property(trial, "bound")?.as_f64().filter(|bound| bound.is_finite());
        Ok(Trial { error, stable: property(trial, "stable")?.is_truthy(), k: None, bound })
    };
    let refused = |field: &str| Error::config(field, "A summary takes from 1 to 100,000 trials.");
    let trials = list("trials", &trials, 100_000, &refused)?.iter().map(read).collect::<Result<Vec<_>>>()?;
    to_js(if trials.is_empty() { Err(refused("trials")) } else { Ok(summarise(&trials)) })
}
