//! What the element and the site call beside the public functions. `www/internal.d.ts` types these,
//! and they may change in any release.

use js_sys::Function;
use wasm_bindgen::prelude::*;

use super::convert::{JsResult, numbers, to_js};
use super::results::Destination::OtherThread;
use super::settings::{describe, read};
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
    OtherThread.experiment(run_with_progress(&read("config", &config)?, &mut reporter(&progress)))
}

#[wasm_bindgen(skip_typescript)]
pub fn internal_episodes(config: JsValue, chosen: JsValue) -> JsResult {
    OtherThread.rollouts(&chosen_episodes(&read("config", &config)?, &numbers("episodes", &chosen)?)?)
}

/// A frame of a timeline. It has no rollouts, which are most of a result's numbers and are the last frame's too.
#[wasm_bindgen(skip_typescript)]
pub fn internal_frame(config: JsValue) -> JsResult {
    let mut result = run_with_progress(&read("config", &config)?, &mut |_| {})?;
    result.traces.rollouts.clear();
    OtherThread.experiment(Ok(result))
}
