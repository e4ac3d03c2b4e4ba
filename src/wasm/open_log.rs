//! What "Your data" calls. A worker keeps the open log at each stage, so that a call redoes only the
//! stages whose options have changed.
//!
//! Each function takes `{id, log}` first. Without `log`, it answers `undefined` unless that `id` is open.

use std::cell::RefCell;

use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::convert::{JsResult, number, property, to_js};
use super::internal::reporter;
use super::log::files;
use super::settings::read;
use crate::error::Result;
use crate::logs::options::stretches;
use crate::logs::prepare::open;
use crate::logs::prepare::overview::{LeftOut, holes, size, strips};
use crate::logs::read::{Log, preview, sheets};
use crate::logs::{Analysis, analyse, synthesise};
use crate::samples::MAX_BYTES;
use crate::settings::LogOptions;

thread_local! {
    static OPEN_LOG: RefCell<Option<OpenLog>> = const { RefCell::new(None) };
}

struct OpenLog {
    id: f64,
    files: Vec<Vec<u8>>,
    /// Each with the options that it depends on.
    read: Option<(LogOptions, Log)>,
    analysis: Option<(LogOptions, Analysis, Readiness)>,
}

/// Only the options that reading depends on.
fn reading_options(given: &LogOptions) -> LogOptions {
    let LogOptions { sheet, columns, step, time_unit, .. } = given.clone();
    LogOptions { sheet, columns, step, time_unit, ..LogOptions::new() }
}

impl OpenLog {
    fn files(&self) -> Vec<&[u8]> {
        self.files.iter().map(Vec::as_slice).collect()
    }

    fn read(&mut self, given: &LogOptions, progress: &mut dyn FnMut(f64)) -> Result<&Log> {
        let key = reading_options(given);
        // The old one goes first, so that memory never holds two.
        let kept = self.read.take().filter(|(old, _)| *old == key);
        let read = match kept {
            Some(read) => read,
            None => {
                self.analysis = None;
                let log = open::read(&self.files(), &key, progress)?;
                (key, log)
            }
        };
        Ok(&self.read.insert(read).1)
    }

    fn analysis(
        &mut self,
        given: &LogOptions,
        progress: &mut dyn FnMut(f64),
    ) -> Result<(&Analysis, &Readiness)> {
        let LogOptions {
            range, wraps, input_held, delay, delays, input_before, starts_at_rest, offset, ..
        } = given.clone();
        let key = LogOptions {
            range,
            wraps,
            input_held,
            delay,
            delays,
            input_before,
            starts_at_rest,
            offset,
            ..reading_options(given)
        };
        let kept = self.analysis.take().filter(|(old, ..)| *old == key);
        let analysis = match kept {
            Some(analysis) => analysis,
            None => {
                let (log, reading) = open::choose(self.read(&key, &mut |_| {})?.clone(), &key)?;
                let holes = holes(&log);
                let analysis = analyse(log, reading, &key, progress)?;
                let readiness = Readiness::new(&analysis, holes);
                (key, analysis, readiness)
            }
        };
        let (_, analysis, readiness) = self.analysis.insert(analysis);
        Ok((analysis, readiness))
    }
}

fn with_log<T: Serialize>(
    open: &JsValue,
    options: &JsValue,
    work: impl FnOnce(&mut OpenLog, &LogOptions) -> Result<T>,
) -> JsResult {
    let (id, log) = (number("id", &property(open, "id")?)?, property(open, "log")?);
    let options = read("options", options)?;
    // Taken out while in use, as a progress callback may call again.
    let kept = OPEN_LOG.take().filter(|opened| opened.id == id && log.is_undefined());
    let mut opened = match kept {
        Some(opened) => opened,
        None if log.is_undefined() => return Ok(JsValue::UNDEFINED),
        None => OpenLog { id, files: files(&log)?, read: None, analysis: None },
    };
    let answer = work(&mut opened, &options);
    OPEN_LOG.set(Some(opened));
    to_js(answer)
}

#[wasm_bindgen(skip_typescript)]
pub fn internal_max_log_bytes() -> usize {
    MAX_BYTES
}

#[wasm_bindgen(skip_typescript)]
pub fn internal_inspect(open: JsValue, options: JsValue) -> JsResult {
    with_log(&open, &options, |opened, given| preview(&opened.files(), &open::reading(given)?))
}

/// Works where the sheet that was chosen does not, so that another can be.
#[wasm_bindgen(skip_typescript)]
pub fn internal_sheets(open: JsValue, options: JsValue) -> JsResult {
    with_log(&open, &options, |opened, _| sheets(&opened.files()))
}

/// Shows the span of `options.range`, and otherwise the whole log.
#[wasm_bindgen(skip_typescript)]
pub fn internal_strips(open: JsValue, options: JsValue, progress: JsValue) -> JsResult {
    with_log(&open, &options, |opened, given| {
        let stretches = given.range.as_ref().map(stretches).transpose()?.unwrap_or_default();
        let view = stretches.first().zip(stretches.last()).map(|(first, last)| [first[0], last[1]]);
        Ok(strips(opened.read(given, &mut reporter(&progress))?, view))
    })
}

#[derive(Clone, Serialize)]
struct SignalSize {
    name: String,
    size: f64,
}

#[derive(Clone, Serialize)]
struct Readiness {
    states: Vec<SignalSize>,
    inputs: Vec<SignalSize>,
    /// The states that are logged, and so may be named in `integral`.
    logged: Vec<String>,
    /// The first of those that the inputs can hold at their set-points together.
    integrable: Vec<String>,
    left_out: Vec<LeftOut>,
}

impl Readiness {
    fn new(analysis: &Analysis, holes: Vec<LeftOut>) -> Self {
        let log @ Log { state_names, input_names, rate_of, .. } = &analysis.cleaned.log;
        let scale = |(channel, name): (usize, &String)| SignalSize {
            name: name.clone(),
            size: size(&analysis.data.episodes, channel),
        };
        let mut states: Vec<_> = state_names.iter().chain(input_names).enumerate().map(scale).collect();
        let logged = state_names.iter().zip(rate_of).filter(|(_, source)| source.is_none());
        let logged: Vec<_> = logged.map(|(name, _)| name.clone()).collect();
        let bad_readings = analysis.cleaned.bad_readings.iter().map(|bad| {
            let [from, to] = bad.times.map(|time| log.starts[bad.episode] + time);
            LeftOut { from, to, reason: format!("bad readings of {}", bad.column(log)) }
        });
        Self {
            inputs: states.split_off(state_names.len()),
            states,
            integrable: analysis.integrable(&logged),
            logged,
            left_out: holes.into_iter().chain(bad_readings).collect(),
        }
    }
}

#[wasm_bindgen(skip_typescript)]
pub fn internal_prepare(open: JsValue, options: JsValue, progress: JsValue) -> JsResult {
    with_log(&open, &options, |opened, given| Ok(opened.analysis(given, &mut reporter(&progress))?.1.clone()))
}

#[wasm_bindgen(skip_typescript)]
pub fn internal_learn(open: JsValue, options: JsValue, progress: JsValue) -> JsResult {
    with_log(&open, &options, |opened, given| {
        synthesise(opened.analysis(given, &mut |_| {})?.0, given, &mut reporter(&progress))
    })
}

#[wasm_bindgen(skip_typescript)]
pub fn internal_log_csv(open: JsValue, options: JsValue) -> JsResult {
    with_log(&open, &options, |opened, given| Ok(opened.read(given, &mut |_| {})?.to_csv()))
}
